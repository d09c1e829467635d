import json
import math
from dataclasses import FrozenInstanceError, replace
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import rws_ref
from benchmarks.experiments import data as published
from benchmarks.rivals.plain import Plain
from rws_ref import InfeasibleError, InputError, evaluate, exact_gain, legs, tolerance
from rws_ref.oracle.conform.cases.stored import GOLDEN
from rws_ref.problem.distance import tour_length
from rws_ref.problem.solution import plan_of
from rws_ref.testing import instances, plans, solutions, tours

PAPER = json.loads((GOLDEN / "worked-example.json").read_text())
EXAMPLE, TOUR = rws_ref.read_instance(GOLDEN / PAPER["instance"]), PAPER["tour"]


def test_the_built_in_example_is_the_golden_one():
    assert rws_ref.worked_example() == EXAMPLE


@pytest.mark.parametrize("solution", PAPER["solutions"])
def test_worked_example(solution):
    journey = legs(EXAMPLE, TOUR, solution["plan"])
    ours = {
        "speeds": journey.speed,
        "times": journey.time,
        "travel_time": journey.time.sum(),
        "gain": evaluate(EXAMPLE, TOUR, solution["plan"]),
    }
    assert journey.distance.tolist() == PAPER["distances"]
    assert journey.load.tolist() == solution["loads"]
    for name, exact in solution["exact"].items():
        expected = [float(Fraction(str(x))) for x in np.atleast_1d(exact)]
        assert np.atleast_1d(ours[name]) == pytest.approx(expected, abs=1e-12)
    for name, printed in solution["printed"].items():
        assert np.round(ours[name], 2).tolist() == np.array(printed, dtype=float).tolist()
    assert exact_gain(EXAMPLE, TOUR, solution["plan"]) == Fraction(solution["exact"]["gain"])


def test_worked_example_scores():
    for figures in ("printed", "exact"):
        expected = [float(Fraction(x)) for x in PAPER["scores_at_alpha_1"][figures]]
        assert rws_ref.score(EXAMPLE, TOUR, alpha=1) == pytest.approx(expected, rel=1e-15)


def test_an_item_in_the_first_city_is_carried_all_the_way():
    moved = replace(EXAMPLE, item_city=[0, 2, 3, 4])
    assert evaluate(moved, TOUR, [1, 0, 0, 0]) == pytest.approx(101 - 11 / 0.1)


@pytest.mark.parametrize(("edge_type", "lengths"), [("CEIL_2D", [3, 3, 2]), ("EUC_2D", [3, 3, 1])])
def test_rounding(edge_type, lengths):
    points = [(0, 0), (2.5, 0), (0, 1.4)]
    instance = replace(EXAMPLE, coordinates=points, item_city=[1] * 4, edge_type=edge_type)
    assert legs(instance, [0, 1, 2], [0] * 4).distance.tolist() == lengths


@given(solutions())
def test_float64_and_the_plain_loop_lie_within_half_the_tolerance_of_exact(solution):
    instance, tour, plan = solution
    for gain in (evaluate(*solution), Plain(instance).evaluate(tour.tolist(), plan.tolist())):
        assert abs(Fraction(gain) - exact_gain(*solution)) <= tolerance(*solution) / 2


def test_the_tolerance_follows_profit_and_rent_where_the_gain_is_zero():
    assert tolerance(EXAMPLE, TOUR, [1, 0, 0, 0]) == pytest.approx(
        2**-52 * (6 * 101 + 13 * 10 * 101), abs=1e-20
    )


def test_the_tolerance_holds_on_a_benchmark_instance(data):
    instance, tour = published.with_tour("rl1304_n13030_uncorr_10")
    solution = instance, tour, rws_ref.price_plan(instance, tour)
    assert abs(Fraction(evaluate(*solution)) - exact_gain(*solution)) <= tolerance(*solution) / 2


@given(instances(), st.data())
def test_stacks_broadcast(instance, draws):
    some_tours = np.array([draws.draw(tours(instance)) for _ in range(3)])
    some_plans = np.array([draws.draw(plans(instance)) for _ in range(2)])
    single = np.array([[evaluate(instance, t, z) for z in some_plans] for t in some_tours])
    assert evaluate(instance, some_tours[:, None], some_plans) == pytest.approx(single)
    assert evaluate(instance, some_tours, some_plans[0]) == pytest.approx(single[:, 0])
    assert evaluate(instance, some_tours[0], some_plans) == pytest.approx(single[0])
    assert legs(instance, some_tours[0], some_plans).distance.shape == (2, instance.city_count)


def test_all_published_optima(data):
    rows = published.table("optima")
    assert len(rows) == 332
    for name, row in rows.items():
        instance = published.small_instance(name)
        tour, items = (np.array(row[key].split(), dtype=int) - 1 for key in ("tour", "items"))
        gain = evaluate(instance, tour, plan_of(instance, items))
        # Relative: the published gains themselves lie up to 1.5e-11 from the exact ones.
        assert gain == pytest.approx(float(row["gain"]), rel=1e-14, abs=0), name


def test_the_given_tours_have_their_published_lengths(data):
    for name, row in published.table("fixed-tour").items():
        if "bounded" in name:
            assert tour_length(*published.with_tour(name)) == int(row["tour_length"])


@pytest.mark.parametrize(
    ("tour", "plan", "error", "cause"),
    [
        ([0, 1, 1, 3, 4], [0] * 4, InfeasibleError, "repeated city 1; missing city 2"),
        ([0, 1, 2, 3], [0] * 4, InfeasibleError, "missing city 4"),
        ([0, 1, 2, 3, -1], [0] * 4, InfeasibleError, "unknown city -1"),
        ([1, 0, 2, 3, 4], [0] * 4, InfeasibleError, "starts at city 1"),
        ([TOUR, [0, 1, 2, 3, 3]], [0] * 4, InfeasibleError, r"tour \[1\]: repeated city 3"),
        (TOUR, [1, 1, 0, 0], InfeasibleError, "2 over the capacity of 10"),
        (TOUR, [0, 1], InputError, "each of 4 items"),
        (TOUR, [0, 1, 2, 3], InputError, "only 0 and 1"),
        ([0, 1.5, 2, 3, 4], [0] * 4, InputError, "whole numbers"),
        ("01234", [0] * 4, InputError, "plain numbers"),
        ([TOUR] * 2, [[0] * 4] * 3, InputError, "do not stack"),
    ],
)
def test_bad_arguments_are_named(tour, plan, error, cause):
    with pytest.raises(error, match=cause):
        evaluate(EXAMPLE, tour, plan)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"profit": [1, 2, 3]}, "one length"),
        ({"profit": [1, math.nan, 3, 4]}, r"profit\[1\]"),
        ({"coordinates": [1, 2]}, "shape"),
        ({"capacity": 0}, "capacity"),
        ({"weight": [1e15, 1, 1, 1]}, "sum to more"),
    ],
)
def test_bad_instances_are_named(change, cause):
    with pytest.raises(InputError, match=cause):
        replace(EXAMPLE, **change)


def test_an_instance_is_frozen_and_owns_its_arrays():
    profit = np.array([1.0, 2, 3, 4])
    instance = replace(EXAMPLE, profit=profit)
    profit[0] = 9
    assert instance.profit[0] == 1
    with pytest.raises(ValueError, match="read-only"):
        instance.weight[0] = 1
    with pytest.raises(FrozenInstanceError):
        instance.capacity = 1
