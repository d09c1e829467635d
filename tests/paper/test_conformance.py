"""Every step, as a definition and as `rws_ref` exports it, before the oracle."""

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
