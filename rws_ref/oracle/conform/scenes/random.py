"""Random instances and tours. Each trait is drawn on its own, so that the rare ones meet."""

from typing import TypeVar

import numpy as np

from rws_ref.oracle.conform.scenes.roots import beside_steps, on_steps
from rws_ref.oracle.conform.scenes.scene import Scene, pick
from rws_ref.problem.arrays import Floats, Ints, Tour, positions
from rws_ref.problem.instance import Instance

Values = TypeVar("Values", Floats, Ints)
SPEEDS = (
    *((0.1, 1), (0.1, 1), (0.1, 1), (0.1, 1), (0.5, 2.5), (0.25, 0.75), (0.7, 1.1), (1, 1)),
    *((0.01, 1), (1e-4, 1), (3, 40), (1234.5, 2000), (1.23456789e-13, 9.87654321e-13)),
)
ROUND = sorted({n + d for k in range(37) for n in (2**k, 10 ** (k // 4)) for d in (-1, 0, 1)})
"""Where tables, blocks and integer types end."""


def random_scene(rng: np.random.Generator, n: int, m: int) -> Scene:
    """Rent is of the same size as profit, so that decisions go both ways."""
    tour, edge_type = random_tour(rng, n), pick(rng, "EUC_2D", "CEIL_2D", "CEIL_2D", "CEIL_2D")
    points, (weight, capacity) = _points(rng, tour, edge_type), _weights(rng, m)
    richest = pick(rng, 4, 100, 1000, 1000, 10**10)
    whole = rng.integers(pick(rng, -richest // 4, 0, 1, 1), richest + 1, size=m)
    unit = pick(rng, 1, 1, 1, 1, 100, 100, 1e6, 1e18)  # an epsilon shows when all sums are tiny
    profit = _with_outlier(rng, whole / unit, (0.1 / unit, -2 * richest / unit, 2**33 / unit))
    slow, fast = pick(rng, *SPEEDS)
    length = np.hypot(*np.diff(points[tour], axis=0, append=points[:1]).T).sum() + n
    rent = (np.abs(whole).sum() + 1) / unit * fast / length * 2 ** rng.uniform(-4, 3)
    instance = Instance(
        coordinates=points,
        profit=profit,
        weight=weight,
        item_city=_item_cities(rng, n, m),
        capacity=capacity,
        min_speed=slow,
        max_speed=fast,
        renting_ratio=float(f"{min(rent, 1e14):.{pick(rng, 3, 3, 12)}g}") * (rng.random() > 0.08),
        edge_type=edge_type,
    )
    return Scene(instance, tour, rng)


def narrow_scene(bits: int, rng: np.random.Generator, n: int, m: int) -> Scene:
    """The capacity, each distance and each profit fit in so many bits, and their sums do not."""
    top, tour = 2**bits - 1, random_tour(rng, n)
    instance = Instance(
        coordinates=rng.integers(int(0.7 * top), size=(n, 2)),
        profit=rng.integers(top, size=m),
        weight=rng.integers(1, 3 * top // m + 2, size=m),
        item_city=rng.integers(1, n, size=m),
        capacity=top + pick(rng, 0, 0, 1),
        min_speed=0.1,
        max_speed=1,
        renting_ratio=0.3,
    )
    return Scene(instance, tour, rng)


def rounding_scene(edge_type: str, side: int, rng: np.random.Generator, n: int, m: int) -> Scene:
    """Plain items, on points `beside_steps`."""
    scene = narrow_scene(10, rng, n, m)
    points = beside_steps(rng, scene.tour, edge_type, side)
    return scene.changed(coordinates=points, edge_type=edge_type, renting_ratio=300 / side)


def exact_scene(rng: np.random.Generator, n: int, m: int) -> Scene:
    """Nothing rounds here (`is_exact`), and the numbers are so small that ties abound."""
    instance = Instance(
        coordinates=rng.integers(5, size=(n, 2)),
        profit=rng.integers(-1, 5, size=m),
        weight=2 ** rng.integers(3, size=m) * (rng.random(m) > 0.1),
        item_city=rng.integers(n, size=m),
        capacity=max(m, 1),
        min_speed=0.5,
        max_speed=1,
        renting_ratio=int(rng.integers(1, 4)),
    )
    scene = Scene(instance, random_tour(rng, n), rng)
    all_or_nothing = {"weight": 4 * (instance.weight > 0), "capacity": 4}
    return scene.changed(**scene.pick({"renting_ratio": 0}, {"min_speed": 1}, all_or_nothing))


def random_tour(rng: np.random.Generator, n: int) -> Tour:
    """Any order of the cities after the first."""
    return np.append(0, 1 + rng.permutation(n - 1))


def _points(rng: np.random.Generator, tour: Tour, edge_type: str) -> Floats:
    if rng.random() < 0.2:
        return on_steps(rng, tour, edge_type)
    side = pick(rng, 4, 30, 1000, 1000, 2 ** rng.uniform(-2, 34), 2 ** rng.uniform(14, 34))
    scattered = rng.uniform(-1 / 4, 1, size=(len(tour), 2))
    points = side * pick(rng, scattered, scattered, scattered, on_ring(rng, tour))
    points += pick(rng, 0, 0, 0, 0, 10**6, 2**31)
    points = _with_outlier(rng, np.round(points, pick(rng, 0, 0, 2, 3)), (0.375, 2**26))
    if rng.random() < 0.2:  # next to nothing is left to go from the last city
        points[tour[-1]] = points[0] = np.round(points[0])
        points[tour[-1], 0] += pick(rng, 0, 1, 1)
    return np.asarray(points + 0.0)


def _weights(rng: np.random.Generator, m: int) -> tuple[Ints, int]:
    """The capacity is mostly the weight of some subset, so that it can be met exactly."""
    heaviest = pick(rng, 3, 10, 1000, 1000, int(2 ** rng.uniform(10, 36)), 2**36)
    weight = rng.integers(pick(rng, 0, 1, 1), heaviest + 1, size=m)
    spread = np.maximum(weight >> rng.integers(36, size=m), weight > 0)
    at_edges = rng.choice(ROUND[: np.searchsorted(ROUND, heaviest) + 3], m)
    weight = pick(rng, weight, weight, weight, spread, at_edges)
    weight = _with_outlier(rng, weight, (2**31, 2**32, 2**16))
    capacity = max(1, int(weight[rng.random(m) < rng.uniform(0.1, 1)].sum()))
    return weight, capacity * pick(rng, *[1] * 9, 3)


def _item_cities(rng: np.random.Generator, n: int, m: int) -> Ints:
    """Anywhere, or crowded into two cities."""
    cities = np.arange(min(n - 1, pick(rng, 0, 1)), n)
    return rng.choice(cities if rng.random() < 0.8 else rng.choice(cities, 2), m)


def _with_outlier(rng: np.random.Generator, values: Values, offsets: tuple[float, ...]) -> Values:
    """Now and then the last is unlike the rest, for a fast path that is chosen by a sample."""
    values[-1:] += pick(rng, *offsets) * (rng.random() < 0.15)
    return values


def on_ring(rng: np.random.Generator, tour: Tour) -> Floats:
    """Points in the unit disc for which the tour is short, as a solver's tours are."""
    angle = 2 * np.pi * (positions(tour) + rng.random(len(tour))) / len(tour)
    return np.column_stack((np.cos(angle), np.sin(angle)))


def with_steps(scene: Scene) -> Scene:
    """The scene, with its points `on_steps`."""
    return scene.changed(coordinates=on_steps(scene.rng, scene.tour, scene.instance.edge_type))
