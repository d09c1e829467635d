"""What the published benchmark's files can hold, and scenes that stay within it."""

from dataclasses import replace
from functools import lru_cache, partial

import numpy as np

from rws_ref.examples.generator import CORRELATED, KINDS, SIMILAR, Category, stocked
from rws_ref.formats.benchmark_text import benchmark_text
from rws_ref.oracle.conform.scenes.ladders import BOTH, TEN_EACH, Ladder
from rws_ref.oracle.conform.scenes.random import random_tour
from rws_ref.oracle.conform.scenes.roots import SIDES, beside_steps, star
from rws_ref.oracle.conform.scenes.scene import Arguments, Maker, Scene, pick
from rws_ref.problem.arrays import Floats, Ints, Tour
from rws_ref.problem.distance import tour_length
from rws_ref.problem.instance import Instance

FEWEST = 51
"""The cities of eil51."""
FEWEST_SHOWN = 5
"""Those of the smallest published optimum. A failure is explained on so few."""
SIZES = (2_503, 18_517, 85_900)
COORDINATE, PROFIT, WEIGHT, CAPACITY, RENT = 1_250_000, 4_400, 4_000, 8 * 10**8, 300
"""The largest of each."""


def is_within(instance: Instance) -> bool:
    """Whether a file of the benchmark could hold it, but for having few cities."""
    n, m = instance.city_count, instance.item_count
    shaped = n >= FEWEST_SHOWN and m % (n - 1) == 0 and 1 <= m // (n - 1) <= 10
    return (
        shaped and np.abs(instance.coordinates).max() <= COORDINATE and _cut(instance) == instance
    )


def fitted(scene: Scene, maker: Maker) -> Arguments:
    """A maker's arguments, cut down to what the benchmark holds. Nothing if that cannot be."""
    given, own = scene.arguments(maker), scene.instance
    made: Instance = given["instance"]
    if (made.city_count, made.item_count) != (own.city_count, own.item_count):
        return {}
    if np.abs(made.coordinates).max() > COORDINATE:
        return {}
    if made.weight.max() > WEIGHT:
        made = replace(made, weight=own.weight, capacity=own.capacity)
    given["instance"] = instance = made if made is own else _cut(made)
    if "plan" in given:
        plan = np.asarray(given["plan"], dtype=np.bool_)
        given["plan"] = plan & ((instance.weight * plan).cumsum() <= instance.capacity)
    return given | ({"text": benchmark_text(instance)} if "text" in given else {})


def _cut(instance: Instance) -> Instance:
    points = instance.coordinates
    return replace(
        instance,
        coordinates=np.round(points, 10 if np.abs(points).max() < 1000 else 3) + 0.0,
        profit=np.round(instance.profit).clip(1, PROFIT),
        weight=instance.weight.clip(1, WEIGHT),
        item_city=1 + np.arange(instance.item_count) % (instance.city_count - 1),
        capacity=min(instance.capacity, CAPACITY),
        min_speed=0.1,
        max_speed=1,
        renting_ratio=round(min(instance.renting_ratio, RENT), 2),
        edge_type="CEIL_2D",
    )


def benchmark_scene(rng: np.random.Generator, n: int, per_city: int) -> Scene:
    """Built as the benchmark is. Now and then the heaviest item does not fit."""
    tour, category = random_tour(rng, n), Category(pick(rng, *KINDS), per_city, pick(rng, 1, 5, 10))
    instance = stocked(_points(rng, tour), category, rng)
    rent = _even_rent(instance, tour) * 2 ** rng.uniform(-4, 2) * (rng.random() > 0.1)
    scene = Scene(replace(instance, renting_ratio=round(min(rent, RENT), 2)), tour, rng)
    if rng.random() < 0.1:
        return scene.changed(capacity=max(instance.weight.max() - 1, 1))
    return scene


def at_limits(rng: np.random.Generator, k: int) -> Scene:
    """Ten of the heaviest and richest items in each city. The further limits take turns with k."""
    scene = benchmark_scene(rng, FEWEST, 10)
    tour, unit = scene.tour, rng.uniform(-1, 1, (FEWEST, 2))
    unit[tour[1:3]] = (-1, 1), (1, -1)
    hairs = rng.integers(999, size=(FEWEST // 2, 1)) * (-1, 0) + (-1e-10, 0)
    layouts = (
        np.round(COORDINATE * unit, 3),
        np.round(999.9 * unit, 10),
        star(tour, hairs),  # the tenth decimal decides each distance
        -beside_steps(rng, tour, "CEIL_2D", SIDES[3 + k // 4 % 4]),
    )
    profit, weight = ([PROFIT], [WEIGHT]) - rng.integers(50, size=(2, scene.instance.item_count))
    capacity = (weight.sum(), weight.sum() * 10 // 11, CAPACITY)[k % 3]
    if lightest := k == 8:  # in the largest knapsack, far apart, at the highest rent
        profit, weight = PROFIT + 1 - profit, 1 + weight % 5
    goods = {"profit": profit, "weight": weight, "capacity": capacity}
    scene = scene.changed(coordinates=layouts[k % 4] + 0.0, **goods)
    rent = (
        RENT
        if k % 5 == 0 or lightest
        else np.clip(_even_rent(scene.instance, tour) / 8, 0.01, RENT)
    )
    return scene.changed(renting_ratio=round(rent, 2))


def tied(scene: Scene) -> Scene:
    """A small grid. Either equal items differ by a hair in rent, or the whole load is a hair."""
    n, m = scene.instance.city_count, scene.instance.item_count
    side, ones = int(n**0.5) + 1, np.ones(m)
    points = np.column_stack(np.divmod(scene.rng.permutation(side * side)[:n], side))
    scene = scene.changed(coordinates=points, profit=ones, weight=ones)
    if scene.rng.random() < 0.5:
        rent = scene.pick(0, 0.01, 0.01, 0.01)
        return scene.changed(profit=PROFIT * ones, capacity=m // 2 + 1, renting_ratio=rent)
    rent, weight = scene.pick(0.01, 0.01, 0.5, 3), scene.rng.integers(1, 20, m)
    return scene.changed(weight=weight, capacity=2**29, renting_ratio=rent)


def _points(rng: np.random.Generator, tour: Tour) -> Floats | Ints:
    """Like eil76's, dsj1000's, u574's, ch130's or usa13509's, or on a pitch like d2103's."""
    unit = rng.random((len(tour), 2))
    points = pick(
        rng,
        np.round(5 + 70 * unit),
        np.round(1_200_000 * unit - pick(rng, 0, 120_000)),
        np.round(490 + 3000 * unit, 2),
        np.round(700 * unit, 10),
        np.round(245_000 + 1_000_000 * unit, 3),
        np.round(0.1 + (127, 25.4) * np.round((30, 2) * unit), 1),
    )
    if rng.random() < 0.15:  # two cities at one point, as a280 has
        points[tour[-1]] = points[pick(rng, 0, tour[1])]
    return np.asarray(points + 0.0)


def _even_rent(instance: Instance, tour: Tour) -> float:
    """At about this R, half of the items pay."""
    price = instance.slowdown * tour_length(instance, tour)
    return float(instance.profit.sum() / instance.weight.sum() / price) if price else 0.0


def benchmark_sizes(maker: Maker) -> tuple[Ladder, ...]:
    """Up to pla85900 with an item in each city, and then with ten."""
    one, ten = (partial(_on_large, maker, per_city) for per_city in (1, 10))
    return Ladder(BOTH, SIZES, 1, one), Ladder(TEN_EACH, SIZES, 1, ten)


def benchmark_rung(maker: Maker, cities: int, label: str = "") -> Ladder:
    """One more case, with ten items in each city."""
    return Ladder(TEN_EACH, (cities,), 0, partial(_on_large, maker, 10), label)


def benchmark_rows(maker: Maker, unit: str, rows: int) -> Ladder:
    """One more case, with a long list on few cities."""

    def make(size: int, rng: np.random.Generator) -> Arguments:
        return fitted(replace(benchmark_scene(rng, FEWEST, 1), rows=size), maker)

    return Ladder(unit, (rows,), 0, make, middle=rows)


def _on_large(maker: Maker, per_city: int, size: int, rng: np.random.Generator) -> Arguments:
    return fitted(Scene(*_large(size, per_city), rng, rows=101), maker)


@lru_cache(maxsize=8)
def _large(n: int, per_city: int) -> tuple[Instance, Tour]:
    """With ten items a city, the loads are the benchmark's largest.

    The last city is among those that lie far off, and comes late, where a mistake in it counts.
    """
    rng = np.random.default_rng((n, per_city))
    category = Category(SIMILAR if per_city > 1 else CORRELATED, per_city, 10)
    points, tour = (
        rng.integers(1000, size=(n, 2)) * 25,
        np.insert(random_tour(rng, n - 1), -1, n - 1),
    )
    points[::-40] *= (50, -50)
    instance = stocked(points, category, rng)
    rent = round(min(_even_rent(instance, tour) / 4, RENT), 2)
    return replace(instance, renting_ratio=max(rent, 0.01)), tour
