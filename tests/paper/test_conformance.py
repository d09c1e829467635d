"""Every step, as a definition and as `rws_ref` exports it, before the oracle."""

import math

import numpy as np
import pytest
from hypothesis import given

import rws_ref
from benchmarks.rivals.plain import Plain
from rws_ref.testing import assert_conforms, solutions

OPERATIONS = [
    *("evaluate", "score", "reverse_pick", "insertion", "insertion_by_score", "initial_plan"),
    *("two_opt_pass", "sa_step"),
]


@pytest.mark.parametrize("op", OPERATIONS)
def test_each_step_conforms(steps, op):
    assert_conforms(getattr(steps, op.removesuffix("_by_score")), op, cases=50, seed=3)


def test_the_net_score_conforms():
    assert_conforms(rws_ref.net_score, cases=50, seed=3)


@pytest.mark.parametrize("op", [*OPERATIONS[1:], "net_score"])
@pytest.mark.slow
def test_the_plain_python_loop_conforms(op):
    def looped(instance, *values):
        function = getattr(Plain(instance), op.removesuffix("_by_score"))
        return function(*(np.asarray(value).tolist() for value in values))

    assert_conforms(looped, op, cases=50, seed=4)


@given(solutions())
def test_lists_do_for_arrays_and_arguments_come_back_unchanged(steps, solution):
    instance, tour, plan = solution
    scores, edges = steps.score(instance, tour), rws_ref.delaunay_edges(instance.coordinates)
    items, uniforms = np.arange(instance.item_count), np.full(instance.item_count, 0.3)
    for function, *arguments in (
        (steps.evaluate, tour, plan),
        (steps.score, tour),
        (steps.reverse_pick, tour, scores, 0),
        (steps.insertion, tour, plan),
        (steps.insertion, tour, plan, scores),
        (steps.initial_plan, tour, scores, 0),
        (steps.sa_step, tour, plan, 50, items, uniforms),
        (steps.two_opt_pass, tour, plan, edges),
        (rws_ref.price_plan, tour),
    ):
        lists = [(1 * np.asarray(value)).tolist() for value in arguments]
        result = function(instance, *arguments)
        assert np.array_equal(function(instance, *lists), result)
        assert [np.asarray(value).tolist() for value in arguments] == lists
        assert not any(np.shares_memory(value, result) for value in arguments)


@pytest.mark.parametrize("kind", [np.uint8, np.int16, np.float32])
def test_narrow_types_give_the_same_results(steps, kind):
    instance, rng = rws_ref.generate(200, "A"), np.random.default_rng(0)
    tour, edges = np.r_[0, 1 + rng.permutation(199)], rws_ref.delaunay_edges(instance.coordinates)
    plan, scores = instance.weight.cumsum() <= instance.capacity, np.arange(199)
    for function, *arguments in (
        (steps.evaluate, tour, plan),
        (steps.score, tour),
        (steps.initial_plan, tour, scores, 0),
        (steps.two_opt_pass, tour, plan, edges),
        (steps.sa_step, tour, plan, 50, scores, scores % 2),
    ):
        narrow = [np.asarray(value, kind) for value in arguments]
        assert np.array_equal(function(instance, *narrow), function(instance, *arguments))


def test_a_float32_draw_is_compared_in_float64(steps):
    # Dropping item 3 of the worked example saves 1/0.82 - 1 of rent and loses its profit of 2.
    example, tour = rws_ref.worked_example(), [0, 1, 2, 3, 4]
    for temperature in range(1, 20):
        chance = math.exp((1 / 0.82 - 3) / temperature)
        plan = steps.sa_step(example, tour, [0, 0, 0, 1], temperature, [3], np.float32([chance]))
        assert plan[3] != (chance > float(np.float32(chance)))
