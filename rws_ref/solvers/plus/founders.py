"""Varied first tours: short ones through a landscape in which rich cities stand high.

The best tours often cross themselves, with one early strand through poor cities and one late strand
through rich ones. No short tour in the plane does that, but one that also pays for climbing does.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from rws_ref.fast.tours.chained.beam import Beam, Landscape
from rws_ref.fast.tours.chained.search import chained_lin_kernighan
from rws_ref.fast.tours.greedy import greedy_tour
from rws_ref.problem.arrays import Floats, Ints, Stop, Tour, backwards
from rws_ref.problem.instance import LARGEST, Instance
from rws_ref.solvers.plus.valuation import city_values
from rws_ref.solvers.plus.walk import Walk
from rws_ref.solvers.pricing.fractional import Priced, priced

QUICK = Beam(width=5, depth=6)
"""The descent of all founders but the first: as donors they will mend one another."""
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
    """The first is short in the plane, and tells which cities are rich."""
    instance, rng = walk.instance, walk.rng
    start = greedy_tour(instance, walk.edges, rng)
    model = either_way(instance, chained_lin_kernighan(walk.landscape, start, rng, 0, stop))
    yield model
    for _ in range(count - 1):
        if stop():
            return
        landscape = Landscape(partial(_distance, lifted(walk, model)), walk.landscape.near)
        tour = chained_lin_kernighan(landscape, _warped(walk), rng, 0, stop, beam=QUICK)
        yield either_way(instance, tour)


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


def _warped(walk: Walk) -> Tour:
    """A greedy tour in a plane that is stretched one way, so that its clusters change order."""
    instance, rng, (x, y) = walk.instance, walk.rng, walk.instance.coordinates.T
    turned = (x + 1j * y) * np.exp(2j * np.pi * rng.random())
    plane = np.column_stack((turned.real * (1 + walk.tuning.warp * rng.random()), turned.imag))
    warped = replace(instance, coordinates=plane.clip(-LARGEST, LARGEST))
    return greedy_tour(warped, walk.edges, rng)


def _distance(points: Floats, a: Ints, b: Ints) -> Floats:
    step = points.take(a, axis=0) - points.take(b, axis=0)
    return np.asarray(np.ceil(np.sqrt(np.einsum("...k,...k", step, step))))
