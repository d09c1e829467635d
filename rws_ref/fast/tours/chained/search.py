"""LKTour in Algorithm 1 (section 2.2): descend, then kick and repair again and again."""

from functools import partial

import numpy as np
from numpy.random import Generator

from rws_ref.fast.tours.chained.beam import NO_BAN, Beam, Landscape, improved
from rws_ref.fast.tours.chained.kicks import double_bridges, repaired_variants
from rws_ref.fast.tours.chained.paths import Paths
from rws_ref.fast.tours.chained.rewiring import rewired
from rws_ref.fast.tours.chained.variants import unchanged
from rws_ref.fast.tours.neighbours import neighbour_pairs, neighbour_table
from rws_ref.problem.arrays import Ints, Stop, Tour, from_first_city, never, positions
from rws_ref.problem.distance import distance
from rws_ref.problem.instance import Instance

NEIGHBOURS = 12
"""With eight, clustered cities lose the long legs between their clusters."""
DESCENT, REPAIR = Beam(width=20, depth=20), Beam(width=8, depth=5)
"""After a kick, shallow moves gain more in a second than deep ones."""
MOVES = 12
"""The most that one repair makes. Few need more, and each costs the whole batch a round."""
CITIES_AT_ONCE, KICKS_AT_ONCE = 500, 400
"""Enough to make numpy's cost for a call small. In larger batches more changes clash."""


def landscape_of(instance: Instance, edges: Ints) -> Landscape:
    """From the Delaunay edges, shape (k, 2)."""
    return landscape_over(instance, neighbour_pairs(instance, edges))


def landscape_over(instance: Instance, pairs: Ints) -> Landscape:
    """From the `neighbour_pairs`."""
    return Landscape(partial(distance, instance), neighbour_table(instance, pairs, NEIGHBOURS))


def chained_lin_kernighan(
    landscape: Landscape,
    tour: Tour,
    rng: Generator,
    kicks: int,
    stop: Stop = never,
    enough: Stop = never,
    beam: Beam = DESCENT,
) -> Tour:
    """Descend from a tour. Then kick it in batches, and keep each repair that is no longer.

    `stop` ends the search anywhere, and `enough` ends only the kicks. `beam` is the descent's.
    """
    tour = descended(landscape, tour, beam, rng, stop)
    for done in range(0, kicks if len(tour) >= 8 else 0, KICKS_AT_ONCE):
        if stop() or enough():
            break
        kicked = double_bridges(landscape, tour, min(KICKS_AT_ONCE, kicks - done), rng)
        no_ban = np.full(len(kicked), NO_BAN)
        repaired = repaired_variants(landscape, tour, kicked, no_ban, REPAIR, MOVES)
        tour = rewired(landscape, tour, repaired)
    return from_first_city(tour)


def descended(landscape: Landscape, cycle: Tour, beam: Beam, rng: Generator, stop: Stop) -> Tour:
    """Try both legs of each city, until it has no move and its legs stay as they are."""
    n = len(cycle)
    waiting, sides = np.full(n, n > 3), _sides(cycle)
    while waiting.any() and not stop():
        cities = rng.permutation(np.flatnonzero(waiting))[:CITIES_AT_ONCE]
        owner, way = np.arange(2 * len(cities)) // 2, np.tile([1, -1], len(cities))
        paths = Paths(owner, (positions(cycle)[cities][owner] + way) % n, way)
        copies, no_ban = unchanged(n, len(cities)), np.full(len(cities), NO_BAN)
        waiting[cities], variants = improved(landscape, cycle, copies, paths, no_ban, beam)
        cycle = rewired(landscape, cycle, variants)
        before, sides = sides, _sides(cycle)
        waiting |= (sides != before).any(axis=0)
    return cycle


def _sides(cycle: Tour) -> Ints:
    """The lower and the higher of the two cities beside each, shape (2, n)."""
    sides = np.roll(cycle, 1), np.roll(cycle, -1)
    return np.array([np.minimum(*sides), np.maximum(*sides)]).take(positions(cycle), axis=1)
