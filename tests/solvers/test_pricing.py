import itertools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given

import rws_ref
from benchmarks.experiments import data as published
from rws_ref import (
    best_plan,
    evaluate,
    gain_bound,
    price_plan,
)
from rws_ref.solvers.pricing.fractional import priced
from rws_ref.testing import solutions

EXAMPLE, TOUR = rws_ref.worked_example(), [0, 1, 2, 3, 4]


@given(solutions(max_items=9))
def test_exact_and_priced_plans_match_brute_force_under_the_bound(solution):
    instance, tour, _ = solution
    every = np.array(list(itertools.product((False, True), repeat=instance.item_count)))
    best = evaluate(instance, tour, every[every @ instance.weight <= instance.capacity]).max()
    assert evaluate(instance, tour, best_plan(instance, tour)) == pytest.approx(best, abs=1e-8)
    assert evaluate(instance, tour, price_plan(instance, tour)) == pytest.approx(best, abs=1e-8)
    assert gain_bound(instance, tour) >= best


@pytest.mark.parametrize(("category", "cities"), [("A", 400), ("B", 40), ("C", 40)])
def test_the_bound_lies_just_above_the_exact_plan(category, cities):
    instance = rws_ref.generate(cities, category)
    tour = rws_ref.solve(instance, restarts=1).tour
    best = evaluate(instance, tour, best_plan(instance, tour))
    assert best <= gain_bound(instance, tour) <= 1.002 * best
    assert evaluate(instance, tour, price_plan(instance, tour)) >= 0.9995 * best


@pytest.mark.parametrize("category", "BC")
def test_the_prices_of_one_tour_pack_another_in_one_step(category):
    """A third of the cities change places with another. The plan's own prices are far off."""
    instance = rws_ref.generate(300, category)
    tour = rws_ref.solve(instance, method="s5", restarts=1).tour
    old, other = priced(instance, tour, 50), np.r_[tour[:100], tour[200:], tour[100:200]]
    best = evaluate(instance, other, price_plan(instance, other))
    lost = best - priced(instance, other, 0, old).gain
    carried = priced(instance, other, 1, old)
    own = priced(instance, other, 1, replace(old, bound=np.inf))
    assert best - carried.gain < 0.02 * lost < best - own.gain
    assert carried.bound == np.inf > priced(instance, other, 2, old).bound >= best


def test_the_bound_agrees_with_the_published_one(data):
    for name, row in published.table("fixed-tour").items():
        if name.startswith(("a280", "u724")):
            bound = gain_bound(*published.with_tour(name))
            assert float(row["reached_gain"]) <= bound <= float(row["upper_bound"]) * 1.00001


def test_the_exact_plan_refuses_a_table_too_large():
    with pytest.raises(rws_ref.InputError, match="reach"):
        best_plan(replace(EXAMPLE, weight=[10**9] * 4, capacity=10**10), TOUR)
