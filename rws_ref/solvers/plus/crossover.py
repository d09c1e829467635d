"""Edge assembly crossover (Nagata and Kobayashi): a tour takes over one of a donor's differences.

The legs that two tours do not share fall into cycles that alternate between them. Swapping the legs
along one cycle leaves every city two legs, so it gives one ring of cities or several. The smallest
ring is then joined to another by the cheapest exchange of two legs, until one is left.

Cycles are written in the positions of the receiving tour, and walking them is sequential.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import islice
from typing import Any, TypeAlias

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from rws_ref.problem.arrays import Ints, Tour, positions

Points: TypeAlias = NDArray[np.complexfloating[Any, Any]]
"""The cities as x + iy, so that `abs` of a difference is a distance, unrounded."""


def children(
    tour: Tour, donor: Tour, points: Points, near: Ints, count: int, rng: Generator
) -> list[Tour]:
    """Up to `count` tours, in either direction. `near` has each city's neighbours, shape (n, k)."""
    cycles = islice(alternating_cycles(positions(tour)[donor], rng), count)
    joined = (_joined(rings(tour, cycle), points, near) for cycle in cycles)
    return [child for child in joined if child is not None]


def alternating_cycles(donor: Ints, rng: Generator) -> Iterator[list[int]]:
    """Between the tour 0, 1, ..., n - 1 and the donor. The first leg of each is the former's."""
    n, following = len(donor), np.concatenate((donor[1:], donor[:1]))
    step = (following - donor) % n
    shared, lacking = (step == 1) | (step == n - 1), np.ones(n, dtype=np.bool_)
    lacking[np.where(step == 1, donor, following)[shared]] = False
    own = np.flatnonzero(lacking)
    links = _links(own, (own + 1) % n), _links(donor[~shared], following[~shared])
    coins = rng.integers(2, size=2 * len(own)).tolist()
    for start in rng.permutation(own).tolist():
        path, seen = [start], {(start, 0): 0}  # a city, with whose leg is to leave it
        while options := (legs := links[(len(path) - 1) % 2])[path[-1]]:
            city, side = options.pop(-coins.pop()), len(path) % 2
            legs[city].remove(path[-1])
            if (first := seen.setdefault((city, side), len(path))) == len(path):
                path.append(city)
                continue
            yield path[first + side :] + path[first : first + side]
            while len(path) > first + 1:
                del seen[path.pop(), len(path) % 2]


def rings(tour: Tour, cycle: list[int]) -> list[Ints]:
    """The rings of cities when the tour's legs on the cycle give way to the donor's."""
    n, twice = len(tour), np.concatenate((tour, tour))
    cuts = sorted(
        b if (b - a) % n == 1 else a for a, b in zip(cycle[::2], cycle[1::2], strict=True)
    )
    mates = _links(cycle[1::2], cycle[2::2] + cycle[:1])
    stretches: dict[int, tuple[int, Ints]] = {}  # from one end: the other end, and the cities
    for first, after in zip(cuts, [*cuts[1:], cuts[0] + n], strict=True):
        last, cities = (after - 1) % n, twice[first:after]
        stretches[last], stretches[first] = (first, cities[::-1]), (last, cities)
    found = []
    for end in cuts:
        parts = []
        while end in stretches:
            far, cities = stretches.pop(end)
            stretches.pop(far, None)
            parts.append(cities)
            mates[end := mates[far].pop()].remove(far)
        if parts:
            found.append(np.concatenate(parts))
    return found


def _joined(parts: list[Ints], points: Points, near: Ints) -> Tour | None:
    """One tour from the rings, unless one of them has no neighbour outside."""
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
            return None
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
    return _ending_at(parts[0], int(parts[0].argmin()) - 1, False)


def _ending_at(ring: Ints, k: int, backwards: bool) -> Ints:
    """The ring as a path to its entry k, from the entry after that or from the one before."""
    cut = k + (not backwards)
    return np.concatenate((ring[cut:], ring[:cut]))[:: -1 if backwards else 1]


def _links(ones: Ints | list[int], others: Ints | list[int]) -> dict[int, list[int]]:
    links = defaultdict(list)
    for a, b in zip(np.asarray(ones).tolist(), np.asarray(others).tolist(), strict=True):
        links[a].append(b)
        links[b].append(a)
    return links
