"""Kicks: spoil many copies of a tour, each in one place, and repair them all."""

import numpy as np
from numpy.random import Generator

from rws_ref.fast.tours.chained.beam import Beam, Landscape, improved
from rws_ref.fast.tours.chained.paths import Paths
from rws_ref.fast.tours.chained.variants import Variants, from_bounds, together
from rws_ref.problem.arrays import Ints, Tour, positions

WALK = (6, 60)
"""The fewest and the most random steps from a kick's first cut. Long walks leave a cluster."""
FIRST_CHOICES, OTHER_CHOICES = 10, 3
"""Each cut is the most wasteful of so many legs."""


def double_bridges(landscape: Landscape, tour: Tour, count: int, rng: Generator) -> Variants:
    """Up to `count` double bridges among four legs near one another.

    The first cut is from a random sample, and the others from the ends of random walks from there.
    """
    n, length = len(tour), landscape.length
    waste = length(np.roll(tour, 1), tour) - landscape.near_length.min(axis=1)[tour]

    def most_wasteful(legs: Ints) -> Ints:
        return np.asarray(np.choose(waste[legs].argmax(axis=0), legs))

    first = most_wasteful(rng.integers(n, size=(FIRST_CHOICES, 1, count)))
    trail = [tour[first - rng.integers(2, size=(3, count))]]
    for draw in rng.random((WALK[1], 3, count)):
        trail.append(landscape.neighbours(trail[-1], draw))
    steps = (WALK[0] * (WALK[1] / WALK[0]) ** rng.random(count)).astype(np.int64)
    ends = np.take_along_axis(np.array(trail), steps - np.arange(OTHER_CHOICES)[:, None, None], 0)
    others = most_wasteful((positions(tour)[ends] + rng.integers(2, size=ends.shape)) % n)

    cuts = np.sort(np.vstack((first, others)), axis=0)
    a, b, c, d = cuts[:, np.diff(cuts, axis=0).all(axis=0)]
    low, high = np.array([0 * a, c, b, a, d]), np.array([a, d, c, b, 0 * a + n])
    return from_bounds(n, low, high)


def repaired_variants(
    landscape: Landscape, tour: Tour, variants: Variants, banned: Ints, beam: Beam, moves: int
) -> Variants:
    """Each variant makes up to so many moves that start by cutting one of its seams.

    They return in another order, and without those that have become the tour again.
    """
    finished = []
    for _ in range(moves):
        after = variants.seams()[1].repeat(2)  # either side of a seam can be the free end
        owner, way = variants.owner[after], np.resize([1, -1], len(after))
        paths = Paths(owner, (variants.start[after] - (way < 0)) % len(tour), way)
        some, better = improved(landscape, tour, variants, paths, banned, beam)
        finished.append(variants.only(~some & (np.bincount(owner, minlength=len(some)) > 0)))
        variants, banned = better, banned[some]
        if not len(variants):
            break
    return together(*finished, variants)
