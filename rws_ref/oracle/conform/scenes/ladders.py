"""A ladder is a run of ever larger cases. Only one size grows, so a plain port can answer."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from rws_ref.oracle.conform.scenes.random import ROUND, random_scene, random_tour
from rws_ref.oracle.conform.scenes.scene import Arguments, Maker, Scene
from rws_ref.problem.arrays import Ints, Tour
from rws_ref.problem.distance import tour_length
from rws_ref.problem.instance import Instance

FEW_CITIES, FEW_ITEMS, ANY = 23, 301, 10**9
LOWEST = 8
BOTH = "cities with an item each"
TEN_EACH = "cities with ten items each"
LISTS = (1_103, 8_192, 131_101)


class Ladder(NamedTuple):
    """Some sizes are round, and the others leave vectors and threads' chunks a remainder."""

    unit: str  # what grows
    sizes: tuple[int, ...]
    per_city: int  # how many of them a benchmark instance has for each city, at most
    make: Callable[[int, np.random.Generator], Arguments]  # for any size from LOWEST on
    label: str = ""  # tells it from another with the same unit
    middle: int = 1_103  # the size that `assert_conforms` goes up to by default


def many_cities(maker: Maker) -> Ladder:
    """Up to the cities of pla85900, the benchmark's largest instance, with few items."""
    return Ladder("cities", (2_503, 18_517, 85_900), 1, partial(_grown, maker, ANY, FEW_ITEMS))


def many_items(maker: Maker) -> Ladder:
    """Up to the items of pla85900, in few cities."""
    return Ladder("items", (2_503, 20_480, 858_990), 10, partial(_grown, maker, FEW_CITIES, ANY))


def odd_items(maker: Maker) -> Ladder:
    """pla85900's items divide by 2, 3, 5 and 11. So a sum that invites threads gets a prime too."""
    return many_items(maker)._replace(sizes=(131_101,), per_city=0, label=", a prime")


def many_of_both(maker: Maker) -> Ladder:
    """Up to where n * m passes 32 bits."""
    return Ladder(BOTH, (1_024, 9_011, 70_001), 1, partial(_grown, maker, ANY, ANY))


def _grown(maker: Maker, cities: int, items: int, size: int, rng: np.random.Generator) -> Arguments:
    """A case of this size, but with at most so many cities and items."""
    return large_scene(rng, min(size, cities), min(size, items)).arguments(maker)


def all_sizes(maker: Maker) -> tuple[Ladder, ...]:
    """The three ladders of an instance's size."""
    return many_cities(maker), many_items(maker), many_of_both(maker)


def any_traits(maker: Maker, label: str) -> tuple[Ladder, ...]:
    """A case of thousands of cities, and one of items, with a random instance's rare traits."""

    def cities(size: int, rng: np.random.Generator) -> Arguments:
        return replace(random_scene(rng, size, min(size, 131)), rows=61).arguments(maker)

    def items(size: int, rng: np.random.Generator) -> Arguments:
        return random_scene(rng, min(size, FEW_CITIES), size).arguments(maker)

    return Ladder("cities", (4_201,), 0, cities, label), Ladder("items", (4_201,), 0, items, label)


def aliased(low: Ints, high: Ints, n: int) -> tuple[Ints, Ints]:
    """The pairs, and more that share a 32-bit key, be it of two halves or a * n + b."""
    a, b = np.minimum(low[:4], 999), np.minimum(high[:4], 999) + 1001
    rows, columns = divmod(2**32, n)
    shifts = ((0, 0), (1, 0), (0, 2**16), (2**16, 2**16), (rows, columns), (rows + 1, columns - n))
    more = np.concatenate([np.c_[a + i, b + j] for i, j in shifts])
    more = more[np.all((more >= 0) & (more < n), axis=1)]
    return np.r_[more[:, 0], low], np.r_[more[:, 1], high]


def layout_scene(rng: np.random.Generator, per_city: int) -> Scene:
    """Items in the benchmark's order, but for the last, which a fast path must not miss."""
    scene = large_scene(rng, FEW_CITIES, per_city * (FEW_CITIES - 1))
    cities = np.resize(np.arange(1, FEW_CITIES), scene.instance.item_count)
    return scene.changed(item_city=np.append(cities[:-1], 1))


def sorted_scene(rng: np.random.Generator, per_city: int) -> Scene:
    """As many items in each city as the benchmark has, but listed city by city."""
    scene = large_scene(rng, FEW_CITIES, per_city * (FEW_CITIES - 1))
    return scene.changed(item_city=np.arange(1, FEW_CITIES).repeat(per_city))


def large_scene(rng: np.random.Generator, n: int, m: int) -> Scene:
    """Operations share the instance, which saves making it and spelling it for each."""
    return Scene(*_large(n, m), rng, rows=101)


@lru_cache(maxsize=48)
def _large(n: int, m: int) -> tuple[Instance, Tour]:
    """Items come in few types, so that long lists hold ties. The knapsack holds 40% of them.

    Only the last city, and the last of up to 100,000 profits, have decimals.
    """
    rng = np.random.default_rng((n, m))
    tour, types = random_tour(rng, n), rng.integers(1, 1000, size=(2, 16))
    profit, weight = types[:, rng.integers(16, size=m)]
    # Some items lie where blocks of positions begin or end, and the last in the last city.
    seams = [size for size in (*ROUND, *range(0, n, 4096)) if 30 < size < n - 1][: m // 2]
    places = np.r_[seams, rng.permutation(np.delete(np.arange(n), seams))].astype(np.int64)
    cities = np.r_[tour[places][tour[places] != n - 1][: m - 1], n - 1]
    crowd = np.where(rng.random(max(m - n, 0)) < 0.5, n // 2, rng.integers(n, size=max(m - n, 0)))
    instance = Instance(
        coordinates=rng.integers(10**6, size=(n, 2)) + 0.5 * (np.arange(n) == n - 1)[:, None],
        profit=profit + 0.5 * (np.arange(m) == m - 1) * (m < 10**5),
        weight=weight,
        item_city=np.r_[crowd, cities],
        capacity=1 + weight.sum() * 2 // 5,
        min_speed=0.1,
        max_speed=1,
        renting_ratio=0,
    )
    rent = 0.05 / (instance.slowdown * tour_length(instance, tour))  # low: the knapsack fills
    return replace(instance, renting_ratio=float(f"{rent:.3g}")), tour
