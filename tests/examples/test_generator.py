from dataclasses import replace

import numpy as np
import pytest

from rws_ref import best_plan, evaluate, generate, solve
from rws_ref.problem.arrays import backwards


@pytest.mark.parametrize(
    ("category", "per_city", "elevenths"), [("A", 1, 1), ("B", 5, 5), ("C", 10, 10), ("D", 10, 9)]
)
def test_the_generator_follows_the_benchmark(category, per_city, elevenths):
    instance = generate(40, category, seed=2)
    assert instance == generate(40, category, seed=2) != generate(40, category, seed=3)
    assert np.bincount(instance.item_city).tolist() == [0] + [per_city] * 39
    assert instance.capacity == elevenths * instance.weight.sum() // 11
    rent_free = replace(instance, renting_ratio=0)
    tour = solve(replace(instance, profit=0 * instance.profit), restarts=1).tour
    knapsack = best_plan(rent_free, tour)
    gains = [evaluate(instance, way, knapsack) for way in (tour, backwards(tour))]
    assert min(map(abs, gains)) < 0.15 * instance.profit[knapsack].sum()


@pytest.mark.parametrize("cities", [1, 2, 3])
def test_the_generator_at_the_smallest_sizes(cities):
    assert [generate(cities, category).city_count for category in "ABCD"] == [cities] * 4
