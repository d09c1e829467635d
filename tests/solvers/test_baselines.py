import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given

from benchmarks.rivals.plain import Plain
from rws_ref import evaluate, generate, insertion, solve, worked_example
from rws_ref.problem.arrays import never
from rws_ref.solvers.baselines import cs2sa, matls
from rws_ref.solvers.baselines.s5 import pack, pack_iterative
from rws_ref.solvers.clock import Clock
from rws_ref.solvers.run import Run
from rws_ref.testing import solutions

EXAMPLE, TOUR = worked_example(), np.arange(5)


def run(clock, restarts=None):
    return Run(0, clock, restarts, None, 1.5, 1, "printed")


def test_pack_leaves_the_return_leg_out_of_the_distance():
    # Only one of the last two items fits. Without the return leg the last has no distance left.
    instance = replace(EXAMPLE, profit=[0, 0, 90, 20], weight=[1, 1, 6, 6])
    assert pack(instance, TOUR, 5).plan.tolist() == [0, 0, 0, 1]


def test_below_200_items_pack_skips_an_item_that_loses_and_goes_on():
    instance = replace(EXAMPLE, profit=[0, 8, 0, 0.01], weight=[1, 2, 1, 2])
    assert pack(instance, TOUR, 5).plan.tolist() == [0, 1, 0, 0]


def test_pack_ends_when_its_block_is_down_to_one():
    # 200 like items go in pairs. The k-th costs 1/(1 - 0.004k) - 1/(1 - 0.004(k - 1)) on the last
    # leg, so 51 are worth their profit, and the 51st and 52nd together are not.
    costs = np.diff(1 / (1 - 0.004 * np.arange(53)))
    profit = np.full(200, 0.75 * costs[50] + 0.25 * costs[51])
    instance = replace(EXAMPLE, profit=profit, weight=[1] * 200, item_city=[4] * 200, capacity=225)
    assert pack(instance, TOUR, 5).plan.sum() == 50


def test_pack_iterative_finds_what_its_first_exponent_misses():
    # Item 0, which fills the knapsack, is ranked first at exponent 5 and last at 0.3. The last
    # city's item would come before it at any exponent, so it has no profit here.
    small = replace(EXAMPLE, profit=[101, 8, 8, 0])
    assert pack(small, TOUR, 5).plan.tolist() == [1, 0, 0, 0]
    assert pack(small, TOUR, 0.3).plan.tolist() == [0, 1, 1, 0]
    instance = generate(60, "B")
    tour = solve(instance, restarts=1).tour
    assert pack_iterative(instance, tour, never).gain > pack(instance, tour, 5).gain


@given(solutions())
def test_cs2sa_drops_the_one_item_that_brute_force_would(solution):
    instance, tour, plan = solution
    others = [plan, *(plan & ~np.eye(len(plan), dtype=bool))]
    dropped = cs2sa.without_worst_item(instance, tour, plan)
    assert (dropped != plan).sum() <= 1
    best = evaluate(instance, tour, others).max()
    assert evaluate(instance, tour, dropped) == pytest.approx(best, abs=1e-8)


def test_cs2sas_worst_case_insertion_is_its_formula():
    instance, tour = generate(40, "C"), np.arange(40)
    instance = replace(instance, renting_ratio=instance.renting_ratio / 4)
    plain, expected, held = Plain(instance), [], 0
    to_go, order = plain._remaining(tour.tolist()), plain.net_score(tour.tolist(), 1)
    for item in sorted(range(390), key=lambda item: -order[item]):
        more = held + plain.weight[item]
        t2 = to_go[item] * (1 / plain.speed(more) - 1 / plain.speed(held))
        if more <= plain.capacity and plain.profit[item] > plain.rent * t2:
            expected, held = [*expected, item], more
    plan = cs2sa.worst_case_insertion(instance, tour)
    assert np.flatnonzero(plan).tolist() == sorted(expected)
    assert 0 < plan.sum() < insertion(instance, tour, [0] * 390).sum()


@pytest.mark.parametrize(
    ("items", "draws"), [(130, 130 * 13896), (313, 313 * 7298), (10**6, 30_000)]
)
def test_cs2sa_has_ttplabs_draws(items, draws):
    zeros = np.zeros(items)
    instance = replace(EXAMPLE, profit=zeros, weight=zeros, item_city=zeros)
    assert cs2sa.tuned_draws(instance, zeros > 0) == draws


def test_cs2sa_goes_on_while_it_has_time(monkeypatch):
    rules = []

    def unchanged(instance, tour, plan, rng, clock, draws):
        rules.append(draws)
        return plan

    monkeypatch.setattr(cs2sa, "timed_annealing", unchanged)
    cs2sa.cs2sa(EXAMPLE, run(Clock.start(1e6, lambda: len(rules) == 25)), lambda found: None)
    assert len(rules) == 25 and set(rules) == {cs2sa.tuned_draws}


def test_matls_founds_30_tours_even_when_their_half_of_the_time_is_gone():
    class HalfGone(Clock):
        def share(self, fraction):
            return Clock(0, -math.inf)

    found = []
    matls.matls(generate(30, "A"), run(HalfGone(0), 1), found.append)
    assert [each.stage for each in found] == ["founding"] * 30 + ["crossover"] * 30
