from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import rws_ref
from benchmarks.rivals.plain import Plain
from rws_ref import (
    best_plan,
)
from rws_ref.paper.annealing import BATCH, TEMPERATURES, kp_solver
from rws_ref.testing import solutions

EXAMPLE, TOUR = rws_ref.worked_example(), [0, 1, 2, 3, 4]


@given(solutions(), st.sampled_from((0.01, 1.0, 98.0)), st.integers(0, 99))
def test_sa_step_is_the_plain_loop(steps, solution, temperature, seed):
    (instance, tour, plan), rng = solution, np.random.default_rng(seed)
    items = rng.permutation(np.tile(np.arange(instance.item_count), 4))
    uniforms = rng.choice([0.0, *rng.random(20)], size=len(items))
    lists = (tour.tolist(), plan.tolist(), temperature, items.tolist(), uniforms.tolist())
    assert steps.sa_step(instance, *lists).tolist() == Plain(instance).sa_step(*lists)


def test_the_temperatures_fall_from_98_to_1():
    assert TEMPERATURES[0] == 98 and TEMPERATURES[-1] > 1 > TEMPERATURES[-1] * 0.9578


@pytest.mark.parametrize(
    ("m", "spare", "draws"), [(5000, 0, 16 * 5000), (5000, 1, 5000 // 4), (8, 1, 100)]
)
def test_a_full_knapsack_gets_more_draws_in_bounded_batches(m, spare, draws):
    weight, sizes = np.r_[2, np.ones(m - 1)], []
    goods = {"profit": weight, "weight": weight, "item_city": 0 * weight, "capacity": m + spare}

    def counted(instance, tour, plan, temperature, items, uniforms):
        sizes.append(len(items))
        return plan

    kp_solver(replace(EXAMPLE, **goods), TOUR, weight == 1, np.random.default_rng(0), counted)
    assert sum(sizes) == draws * len(TEMPERATURES) and max(sizes) <= BATCH


def test_kp_solver_keeps_a_best_plan_that_it_is_given():
    def emptied(instance, tour, plan, *draws):
        return plan & False

    best = best_plan(EXAMPLE, TOUR)
    assert kp_solver(EXAMPLE, TOUR, best, np.random.default_rng(0), emptied).tolist() == [
        0,
        1,
        1,
        1,
    ]
