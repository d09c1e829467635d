"""Varied first tours: short ones through a landscape in which rich cities stand high.

The best tours often cross themselves, with one early strand through poor cities and one late strand
through rich ones. No short tour in the plane does that, but one that also pays for climbing does.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from rws_ref.fast.tours.chained.beam import Beam, Landscape
from rws_ref.fast.tours.chained.search import DESCENT, KICKS_AT_ONCE, chained_lin_kernighan
from rws_ref.fast.tours.greedy import greedy_tour
from rws_ref.fast.tours.lin_kernighan import Breadth, graph_of, lin_kernighan
from rws_ref.problem.arrays import Floats, Ints, Stop, Tour, backwards
from rws_ref.problem.instance import Instance
from rws_ref.solvers.plus.tuning import FEW_CITIES
from rws_ref.solvers.plus.valuation import city_values
from rws_ref.solvers.plus.walk import Walk
from rws_ref.solvers.pricing.fractional import Priced, priced

ROUGH: Breadth = (5, 2, 1)
"""A shallow descent from a random order, for variety."""
QUICKER = Beam(width=12, depth=16)
"""The descent of all founders but the first."""
KICKS = 2
"""For each city, for a lone founder. k founders share 1/k of these, as crossing gains more."""
HIGHEST = 3
"""In standard deviations above 0: one very rich city is no reason for a detour.

With ten items a city most reach it, so that only the poor ones stand apart. Counting from the mean
instead gains nothing.
"""
LATE, EARLY = 1 / 3, 1 / 2
"""The shares of the tour, from its end and from its start, in which the two prices are drawn."""
GRAIN = 1000
"""Lin-Kernighan rounds distances, so the mean leg is scaled to this."""
FIRST_STEPS = 5
"""Of Frank and Wolfe, from an empty plan. They are enough to tell the better direction."""


def founders(walk: Walk, count: int, stop: Stop) -> Iterator[Priced]:
    """The first is short in the plane, and its prices tell the others which cities are rich."""
    yield (model := _founder(walk, None, count, stop))
    for _ in range(count - 1):
        if stop():
            return
        yield _founder(walk, lifted(walk, model), count, stop)


def either_way(instance: Instance, tour: Tour) -> Priced:
    """The direction that gains more."""
    ways = (priced(instance, way, FIRST_STEPS) for way in (tour, backwards(tour)))
    return max(ways, key=lambda way: way.gain)


def lifted(walk: Walk, model: Priced) -> Floats:
    """The cities in space, shape (n, 3), up to `lift` legs high for each deviation of richness.

    A city is rich by what it gains from a late price of the model's tour, over an early one.
    """
    instance, rng, n = walk.instance, walk.rng, walk.instance.city_count
    late, early = n - 1 - int(n * LATE * rng.random()), int(n * EARLY * rng.random())
    values = city_values(instance, model.price[[late, early]])
    richness = values[:, 0] - values[:, 1]
    height = walk.tuning.lift * rng.random() * np.minimum(richness / (richness.std() or 1), HIGHEST)
    return GRAIN * np.column_stack((instance.coordinates / max(1.0, model.length.mean()), height))


def _founder(walk: Walk, points: Floats | None, count: int, stop: Stop) -> Priced:
    """A short tour through these points, or through the plane. Many cities need a greedy start."""
    instance, rng, n = walk.instance, walk.rng, walk.instance.city_count
    if n <= FEW_CITIES:
        graph = graph_of(instance.coordinates if points is None else points, walk.pairs)
        start = np.concatenate(([0], 1 + rng.permutation(n - 1)))
        return either_way(instance, lin_kernighan(graph, start, rng, ROUGH, stop))
    landscape, beam = walk.landscape, DESCENT
    if points is not None:
        landscape, beam = Landscape(partial(_distance, points), landscape.near), QUICKER
    kicks = KICKS * n // count**2 // KICKS_AT_ONCE * KICKS_AT_ONCE
    start = greedy_tour(instance, walk.edges, rng)
    tour = chained_lin_kernighan(landscape, start, rng, kicks, stop, beam=beam)
    return either_way(instance, tour)


def _distance(points: Floats, a: Ints, b: Ints) -> Floats:
    step = points.take(a, axis=0) - points.take(b, axis=0)
    return np.asarray(np.ceil(np.sqrt(np.einsum("...k,...k", step, step))))
