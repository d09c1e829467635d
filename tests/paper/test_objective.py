import json
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given

import rws_ref
from benchmarks.experiments import data as published
from benchmarks.rivals.plain import Plain
from rws_ref import exact_gain, legs, tolerance
from rws_ref.oracle.conform.cases.stored import GOLDEN
from rws_ref.problem.distance import tour_length
from rws_ref.problem.solution import plan_of
from rws_ref.testing import solutions

PAPER = json.loads((GOLDEN / "worked-example.json").read_text())
EXAMPLE, TOUR = rws_ref.read_instance(GOLDEN / PAPER["instance"]), PAPER["tour"]


def test_the_built_in_example_is_the_golden_one():
    assert rws_ref.worked_example() == EXAMPLE


@pytest.mark.parametrize("solution", PAPER["solutions"])
def test_worked_example(steps, solution):
    journey = legs(EXAMPLE, TOUR, solution["plan"])
    ours = {
        "speeds": journey.speed,
        "times": journey.time,
        "travel_time": journey.time.sum(),
        "gain": steps.evaluate(EXAMPLE, TOUR, solution["plan"]),
    }
    assert journey.distance.tolist() == PAPER["distances"]
    assert journey.load.tolist() == solution["loads"]
    for name, exact in solution["exact"].items():
        expected = [float(Fraction(str(x))) for x in np.atleast_1d(exact)]
        assert np.atleast_1d(ours[name]) == pytest.approx(expected, abs=1e-12)
    for name, printed in solution["printed"].items():
        assert np.round(ours[name], 2).tolist() == np.array(printed, dtype=float).tolist()
    assert exact_gain(EXAMPLE, TOUR, solution["plan"]) == Fraction(solution["exact"]["gain"])


def test_worked_example_scores(steps):
    for figures in ("printed", "exact"):
        expected = [float(Fraction(x)) for x in PAPER["scores_at_alpha_1"][figures]]
        assert steps.score(EXAMPLE, TOUR, alpha=1) == pytest.approx(expected, rel=1e-15)


def test_an_item_in_the_first_city_is_carried_all_the_way(steps):
    moved = replace(EXAMPLE, item_city=[0, 2, 3, 4])
    assert steps.evaluate(moved, TOUR, [1, 0, 0, 0]) == pytest.approx(101 - 11 / 0.1)


@pytest.mark.parametrize(("edge_type", "lengths"), [("CEIL_2D", [3, 3, 2]), ("EUC_2D", [3, 3, 1])])
def test_rounding(edge_type, lengths):
    points = [(0, 0), (2.5, 0), (0, 1.4)]
    instance = replace(EXAMPLE, coordinates=points, item_city=[1] * 4, edge_type=edge_type)
    assert legs(instance, [0, 1, 2], [0] * 4).distance.tolist() == lengths


@given(solutions())
def test_float64_and_the_plain_loop_lie_within_half_the_tolerance_of_exact(steps, solution):
    instance, tour, plan = solution
    for gain in (steps.evaluate(*solution), Plain(instance).evaluate(tour.tolist(), plan.tolist())):
        assert abs(Fraction(gain) - exact_gain(*solution)) <= tolerance(*solution) / 2


def test_all_published_optima(steps, data):
    rows = published.table("optima")
    assert len(rows) == 332
    for name, row in rows.items():
        instance = published.small_instance(name)
        tour, items = (np.array(row[key].split(), dtype=int) - 1 for key in ("tour", "items"))
        gain = steps.evaluate(instance, tour, plan_of(instance, items))
        # Relative: the published gains themselves lie up to 1.5e-11 from the exact ones.
        assert gain == pytest.approx(float(row["gain"]), rel=1e-14, abs=0), name


def test_the_given_tours_have_their_published_lengths(data):
    for name, row in published.table("fixed-tour").items():
        if "bounded" in name:
            assert tour_length(*published.with_tour(name)) == int(row["tour_length"])
