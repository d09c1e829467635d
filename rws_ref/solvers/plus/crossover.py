"""Edge assembly crossover (Nagata and Kobayashi): a tour takes over one of a donor's differences.

The legs that two tours do not share fall into cycles that alternate between them. Swapping the legs
along one cycle leaves every city two legs, so it gives one ring of cities or several. The smallest
ring is then joined to another by the cheapest exchange of two legs, until one is left.

Cycles are written in the positions of the receiving tour, and walking them is sequential.
"""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any, TypeAlias

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from rws_ref.fast.tours.chained.paths import from_home
from rws_ref.fast.tours.chained.rewiring import followed, links, rings, visited
from rws_ref.fast.tours.chained.variants import Variants, merged
from rws_ref.problem.arrays import Ints, Tour, positions
from rws_ref.solvers.plus.walk import Walk

CHILDREN = 10
"""Of one donor, at most."""
NEIGHBOURS = 8
"""Rings are joined between a city and one of so many."""

Points: TypeAlias = NDArray[np.complexfloating[Any, Any]]
"""The cities as x + iy, so that `abs` of a difference is a distance, unrounded."""


def children(walk: Walk, tour: Tour, donors: Iterable[Tour]) -> Variants:
    """Each has one cycle's difference of one donor, and comes in both directions."""
    (x, y), near = walk.instance.coordinates.T, walk.landscape.near[:, :NEIGHBOURS]
    points, place, born = x + 1j * y, positions(tour), [tour[:0]]
    for donor in donors:
        for cycle in islice(alternating_cycles(place[donor], walk.rng), CHILDREN):
            born.append(joined(swapped(tour, cycle), points, near))
    order = place[np.concatenate(born)]
    return from_home(merged(len(tour), order, order))


def alternating_cycles(donor: Ints, rng: Generator) -> Iterator[list[int]]:
    """Between the tour 0, 1, ..., n - 1 and the donor. The first leg of each is the former's."""
    n, following = len(donor), np.concatenate((donor[1:], donor[:1]))
    step = (following - donor) % n
    shared, lacking = (step == 1) | (step == n - 1), np.ones(n, dtype=np.bool_)
    lacking[np.where(step == 1, donor, following)[shared]] = False
    own = np.flatnonzero(lacking)
    unshared = np.array([own, (own + 1) % n]), np.array([donor, following])[:, ~shared]
    unused = [links(legs.T.tolist()) for legs in unshared]
    choices = (-rng.integers(2, size=2 * len(own))).tolist()  # a city's first link or its last
    for start in rng.permutation(own).tolist():
        path, seen = [start], {(start, 0): 0}  # a city, with whose leg is to leave it
        while (legs := unused[(len(path) - 1) % 2])[path[-1]]:
            city, side = followed(legs, path[-1], choices.pop()), len(path) % 2
            first = seen.setdefault((city, side), len(path))
            if first == len(path):
                path.append(city)
                continue
            # The path has met itself: cut that cycle off, and go on from where it began.
            yield path[first + side :] + path[first : first + side]
            for k in range(first + 1, len(path)):
                del seen[path[k], k % 2]
            del path[first + 1 :]


def swapped(tour: Tour, cycle: list[int]) -> list[Ints]:
    """The rings of cities when the tour's legs on the cycle give way to the donor's."""
    legs, n = list(zip(cycle, cycle[1:] + cycle[:1], strict=True)), len(tour)
    twice = np.concatenate((tour, tour))  # the first stretch begins below 0
    cycles = rings(n, legs[::2], legs[1::2])
    return [visited(twice, ((first + n, last + n) for first, last in ring)) for ring in cycles]


def joined(parts: list[Ints], points: Points, near: Ints) -> Ints:
    """One cycle from the rings, or no city at all if one of them has no neighbour outside."""
    while len(parts) > 1:
        parts.sort(key=len)
        small, city = parts[0], np.concatenate(parts)
        ends = np.cumsum([len(part) for part in parts])
        starts = np.concatenate(([0], ends[:-1]))
        beside = np.arange(len(city)) + np.array([[1], [-1]])  # the next and the previous in a ring
        beside[0, ends - 1], beside[1, starts] = starts, ends - 1
        others = positions(city)[near[small]]
        i, column = np.nonzero(others >= len(small))
        if not len(i):
            return small[:0]
        # The legs (a, b) and (c, d) become (a, c) and (b, d), with b and d on either side.
        j = others[i, column]
        a, b, c, d = (points[city[k]] for k in (i, beside[:, i], j, beside[:, j]))
        cost = (abs(a - c) - abs(a - b))[:, None] - abs(c - d) + abs(b[:, None] - d)
        b_before, d_before, k = np.unravel_index(cost.argmin(), cost.shape)
        ring = int(ends.searchsorted(j[k], side="right"))
        to_a = _ending_at(small, int(i[k]), bool(b_before))
        to_c = _ending_at(parts[ring], int(j[k] - starts[ring]), bool(d_before))
        parts[ring] = np.concatenate((to_a, to_c[::-1]))
        del parts[0]
    return parts[0]


def _ending_at(ring: Ints, k: int, backwards: bool) -> Ints:
    """The ring as a path to its entry k, from the entry after that or from the one before."""
    cut = k + (not backwards)
    return np.concatenate((ring[cut:], ring[:cut]))[:: -1 if backwards else 1]
