"""Exchange legs of a tour for others. Walking the result is sequential."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import TypeAlias

import numpy as np

from rws_ref.fast.tours.chained.beam import Landscape
from rws_ref.fast.tours.chained.variants import Variants
from rws_ref.problem.arrays import Ints, Tour, positions

Leg: TypeAlias = tuple[int, int]
Stretch: TypeAlias = tuple[int, int]
"""Its first and its last position."""


def rewired(landscape: Landscape, tour: Tour, variants: Variants) -> Tour:
    """One cycle with the changes of the variants that are no longer than the tour, shortest first.

    A change is left out if one of its legs is gone, or if it would now split the cycle.
    """
    (before, after), cut = variants.seams(), variants.lost_legs()
    lost = tour[np.array([cut - 1, cut])]
    won = tour[np.array([variants.last[before], variants.first[after]])]
    owner = variants.owner[after]
    added = np.bincount(owner, landscape.length(*won) - landscape.length(*lost))
    rows = owner.searchsorted(np.arange(len(added) + 1)).tolist()

    cycle, place, n = tour.copy(), positions(tour), len(tour)
    for k in added.argsort(kind="stable")[: np.count_nonzero(added <= 0)].tolist():
        old, new = (place[legs[:, rows[k] : rows[k + 1]]].T.tolist() for legs in (lost, won))
        if old and all(abs(a - b) in (1, n - 1) for a, b in old):
            (outside, *stretches), *others = rings(n, old, new)
            if not others:
                low, high = outside[1] + 1, outside[0] + n
                cycle[low:high] = cities = visited(cycle, stretches)
                place[cities] = np.arange(low, high)
    return cycle


def rings(n: int, old: Iterable[Leg], new: Iterable[Leg]) -> Iterator[list[Stretch]]:
    """The cycles that are left of 0, 1, ..., n - 1 when its `old` legs give way to the `new`.

    Each is a list of stretches. The very first runs over the tour's end, and so
    begins below 0.

    >>> list(rings(8, [(1, 2), (4, 5)], [(1, 5), (2, 4)]))
    [[(-3, 1)], [(2, 4)]]
    """
    cuts, mates = sorted(b if (b - a) % n == 1 else a for a, b in old), defaultdict(list)
    for a, b in new:
        mates[a].append(b)
        mates[b].append(a)
    stretches: dict[int, Stretch] = {}  # by the end at which each is entered
    for first, after in zip([cuts[-1] - n, *cuts], cuts, strict=False):
        stretches[(after - 1) % n], stretches[first % n] = (after - 1, first), (first, after - 1)
    for end in reversed(cuts):
        ring = []
        while end in stretches:
            ring.append(stretches.pop(end))
            far = ring[-1][1] % n
            stretches.pop(far, None)
            end = mates[far].pop()
            mates[end].remove(far)
        if ring:
            yield ring


def visited(tour: Tour, stretches: Iterable[Stretch]) -> Ints:
    """The cities along these stretches."""
    pieces = [tour[a : b + 1] if a <= b else tour[b : a + 1][::-1] for a, b in stretches]
    return np.concatenate(pieces)
