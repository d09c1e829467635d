"""What a caller's `mypy --strict` sees. test_typing.py checks this file; nothing runs it."""

from fractions import Fraction
from typing import assert_type

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

import rws_ref
from rws_ref import evaluate, testing

Floats = NDArray[np.float64]


def one_solution_is_a_float(instance: rws_ref.Instance) -> None:
    result = rws_ref.solve(instance, scoring="net")
    tour, plan, scores = result.tour, result.plan, rws_ref.net_score(instance, result.tour)
    assert_type(evaluate(instance, [0, 1], [1]), float)
    assert_type(evaluate(instance, range(2), (True,)), float)
    assert_type(evaluate(instance, tour, plan), float)
    assert_type(evaluate(instance, tour, rws_ref.reverse_pick(instance, tour, scores, 1)), float)
    assert_type(evaluate(instance, tour, rws_ref.insertion(instance, tour, plan, scores)), float)
    assert_type(evaluate(instance, tour, rws_ref.initial_plan(instance, tour, scores, 1)), float)
    assert_type(evaluate(instance, tour, rws_ref.sa_step(instance, tour, plan, 1, [], [])), float)
    assert_type(evaluate(instance, tour, rws_ref.price_plan(instance, tour)), float)
    assert_type(evaluate(instance, tour, rws_ref.best_plan(instance, tour)), float)
    assert_type(evaluate(instance, rws_ref.two_opt_pass(instance, tour, plan, []), plan), float)


def a_stack_is_an_array(instance: rws_ref.Instance, result: rws_ref.Result) -> None:
    assert_type(evaluate(instance, [0, 1], [[0], [1]]), Floats)
    assert_type(evaluate(instance, [[0, 1], [0, 1]], [1]), Floats)
    assert_type(evaluate(instance, result.tour, np.zeros((3, 1), bool)), Floats)
    assert_type(evaluate(instance, result.tour, [result.plan, result.plan]), Floats)
    assert_type(evaluate(instance, [result.tour], result.plan), Floats)


def an_array_of_unknown_shape_is_either(instance: rws_ref.Instance) -> None:
    assert_type(evaluate(instance, np.array([0, 1]), [1]), float | Floats)
    assert_type(evaluate(instance, np.array([0, 1]), np.array([True])), float | Floats)
    assert_type(evaluate(instance, [0, 1], np.array([True])), float | Floats)


def results_are_plain_arrays(instance: rws_ref.Instance, result: rws_ref.Result) -> None:
    tour, plan = result.tour, rws_ref.insertion(instance, [0], [])
    tour, plan = tour[::-1].copy(), plan & (instance.weight < 5)
    tour, plan = np.arange(5), np.zeros(4, bool)
    assert_type(evaluate(instance, tour, plan), float)


def the_rest(instance: rws_ref.Instance) -> None:
    assert_type(rws_ref.score(instance, [0]), Floats)
    assert_type(rws_ref.net_score(instance, [0]), Floats)
    assert_type(rws_ref.legs(instance, [0], []).time, Floats)
    assert_type(rws_ref.exact_gain(instance, [0], []), Fraction)
    assert_type(rws_ref.tolerance(instance, [0], []), float)
    assert_type(rws_ref.tolerance(instance, np.array([0]), np.array([])), float)
    assert_type(rws_ref.tolerance(instance, [[0]], [1]), Floats)
    assert_type(rws_ref.exact_gain(instance, [0], [[1]]), NDArray[np.object_])
    assert_type(rws_ref.gain_bound(instance, [0]), float)
    assert_type(rws_ref.generate(5), rws_ref.Instance)
    assert_type(rws_ref.solve(instance).history[0].gain, float)


def the_definitions(instance: rws_ref.Instance) -> None:
    plan = rws_ref.paper.initial_plan(instance, [0], rws_ref.paper.score(instance, [0]), 1)
    assert_type(rws_ref.paper.evaluate(instance, [0], plan), float)
    assert_type(
        evaluate(instance, rws_ref.paper.two_opt_pass(instance, [0], plan, []), plan), float
    )


def the_parts_and_the_pictures(instance: rws_ref.Instance) -> None:
    tour = rws_ref.paper.tsp_solver(instance, rws_ref.first_tour(instance), [0], [])
    plan = rws_ref.paper.kp_solver(instance, tour, [0], np.random.default_rng(), rws_ref.sa_step)
    assert_type(evaluate(instance, tour, plan), float)
    assert_type(rws_ref.plot.tour(instance, tour, plan), Axes)


def mistakes_are_caught(instance: rws_ref.Instance) -> None:
    """Under --strict an ignore that is not needed is an error."""
    evaluate(instance, [0, 1], [1]).upper()  # type: ignore[attr-defined]
    evaluate(instance, np.array([0, 1]), np.array([1])).upper()  # type: ignore[union-attr]
    rws_ref.evalute(instance)  # type: ignore[attr-defined]
    testing.instance()  # type: ignore[attr-defined]
