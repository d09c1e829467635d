"""Varied first tours: short ones through a landscape in which rich cities stand high.

The best tours often cross themselves, with one early strand through poor cities and one late strand
through rich ones. No short tour in the plane does that, but one that also pays for climbing does.
"""

import numpy as np

from rws_ref.pricing.fractional import Priced, priced
from rws_ref.problem.arrays import Floats, Ints, Stop, Tour, backwards
from rws_ref.problem.instance import Instance
from rws_ref.solvers.plus.steps import Walk
from rws_ref.solvers.plus.tuning import FEW_CITIES
from rws_ref.solvers.plus.valuation import city_values
from rws_ref.tours.greedy import greedy_tour
from rws_ref.tours.lin_kernighan import Breadth, Graph, chained_lin_kernighan

ROUGH: Breadth = (5, 2, 1)
"""From a random order, for variety."""
DEEP: Breadth = (5, 2) + (1,) * 12
"""From a greedy tour, which is far quicker on many cities."""
HIGHEST = 3
"""In standard deviations: one very rich city is no reason for a detour."""
GRAIN = 1000
"""Lin-Kernighan rounds distances, so the mean leg is scaled to this."""


def founder(walk: Walk, edges: Ints, graph: Graph, kicks: int, stop: Stop) -> Priced:
    """A tour that is short in this graph, in its better direction."""
    n, rng = walk.instance.city_count, walk.rng
    if n <= FEW_CITIES:
        start, breadth = random_tour(walk), ROUGH
    else:
        start, breadth = greedy_tour(walk.instance, edges, rng), DEEP
    tour = chained_lin_kernighan(graph, start, rng, kicks, stop, breadth=breadth)
    return either_way(walk.instance, tour)


def random_tour(walk: Walk) -> Tour:
    """Any order of the cities."""
    return np.concatenate(([0], 1 + walk.rng.permutation(walk.instance.city_count - 1)))


def either_way(instance: Instance, tour: Tour) -> Priced:
    """The direction that gains more."""
    return max((priced(instance, way, 5) for way in (tour, backwards(tour))), key=lambda p: p.gain)


def lifted(walk: Walk, model: Priced, lift: float) -> Graph:
    """The cities at random heights of up to `lift` legs for each standard deviation of richness.

    A city is rich by what it gains from a late price of the model's tour, over an early one.
    """
    instance, rng, (city, other) = walk.instance, walk.rng, walk.pairs.T
    n, leg = instance.city_count, max(1.0, model.length.mean())
    late, early = (
        (n * np.array([1 - rng.random() / 3, rng.random() / 2])).astype(int).clip(0, n - 1)
    )
    values = city_values(instance, model.price[[late, early]])
    richness: Floats = values[:, 0] - values[:, 1]
    height = lift * rng.random() * np.minimum(richness / (richness.std() or 1), HIGHEST)
    points = GRAIN * np.column_stack((instance.coordinates / leg, height))
    graph = Graph(list(map(tuple, points.tolist())), [[] for _ in points], 0.0)
    order = np.linalg.norm(points[city] - points[other], axis=1).argsort(kind="stable")
    for a, b in zip(city[order].tolist(), other[order].tolist(), strict=True):
        graph.near[a].append((b, graph.distance(a, b)))
    return graph
