"""An exchange cuts some legs of the tour and joins their ends anew. Hundreds are traced at once.

Leg k has the *ends* 2k, at position k, and 2k + 1, at position k + 1. So `end ^ 1` is its other
end. What lies between the cuts falls into one ring of cities, or into several: the subtours.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from rws_ref.fast.tours.chained.paths import from_home
from rws_ref.fast.tours.chained.variants import Variants, together
from rws_ref.problem.arrays import Floats, Ints, Tour, positions
from rws_ref.problem.instance import Instance

UPSET = 0.4
"""A variant that reverses this share of the cities, or moves them far, may be better backwards."""

Exchanges: TypeAlias = Ints
"""Shape (3, new legs): each one's exchange, counted from 0, and the two ends that it joins."""


class Ends(NamedTuple):
    """Of one tour, each of shape (2n,). Lengths are unrounded, in units of the mean leg."""

    city: Ints
    point: NDArray[np.complexfloating[Any, Any]]  # x + iy
    length: Floats  # of the end's leg

    def apart(self, one: Ints, other: Ints) -> Floats:
        """The length of a leg between these ends."""
        return np.asarray(abs(self.point.take(one) - self.point.take(other)))


def ends_of(instance: Instance, tour: Tour) -> Ends:
    """The city, the point and the leg's length at each end."""
    x, y = instance.coordinates.take(city := np.roll(tour.repeat(2), -1), axis=0).T
    point = x + 1j * y
    length = abs(point[::2] - point[1::2])
    return Ends(city, point / (unit := length.mean() or 1), length.repeat(2) / unit)


def listed(*several: Exchanges) -> Exchanges:
    """One after the other."""
    before = np.cumsum([0, *(each[0].max(initial=-1) + 1 for each in several)])
    owner, one, other = np.hstack(several)
    return np.array([owner + before[:-1].repeat([each.shape[1] for each in several]), one, other])


class Traced(NamedTuple):
    """The ends of all stretches, by exchange and position. Those of stretch s are 2s and 2s + 1."""

    code: Ints  # rising
    owner: Ints
    position: Ints  # n is home again
    ring: Ints  # the first of the ends by which its ring enters stretches, if it enters by this one
    rank: Ints  # how many stretches it enters from there to this one


def coded(owner: Ints, end: Ints | int, n: int) -> Ints:
    """One number for an exchange and an end. The tour starts at the end -1, and stops at 2n."""
    return owner * (2 * n + 2) + end + 1


def traced(exchanges: Exchanges, n: int) -> Traced:
    """Follow every ring both ways, in steps that double. A leg from n to 0 closes that of home."""
    owner, one, other = exchanges
    each = np.arange(owner.max(initial=-1) + 1)
    owner, end = np.r_[each, owner, each, owner], np.r_[0 * each - 1, one, 0 * each + 2 * n, other]
    code = coded(owner, end, n)
    order, scale = code.argsort(), 2 * len(code) + 1
    before = np.roll(positions(order), len(code) // 2).take(order) ^ 1
    key, steps = scale * np.arange(len(code)), 1  # ring * scale + rank
    while ((earlier := key.take(before) + steps) < key).any():
        key, before, steps = np.minimum(key, earlier), before.take(before), 2 * steps
    ring, position = key // scale, (end.take(order) + 1) // 2
    return Traced(code.take(order), owner.take(order), position, ring, key - ring * scale)


def tours_of(exchanges: Exchanges, n: int) -> Variants:
    """Those that leave one ring, and cut no leg twice.

    >>> tours_of(np.array([[0, 0, 1, 1], [2, 3, 2, 3], [8, 9, 9, 8]]), 9).at(np.arange(9)).tolist()
    [0, 1, 4, 3, 2, 5, 6, 7, 8]
    """
    code, owner, position, ring, rank = traced(exchanges, n)
    from_start, void = code.take(ring) == coded(owner, -1, n), np.zeros(len(code), dtype=np.bool_)
    void[owner[::2][~(from_start[::2] | from_start[1::2])]] = True
    void[owner[1:][code[1:] == code[:-1]]] = True
    entry = np.flatnonzero(from_start & ~void.take(owner) & (position < n))
    entry = entry.take((ring + rank).take(entry).argsort())
    first, last = position.take(entry), np.minimum(position.take(entry ^ 1), n - 1)
    tours = Variants(n, first, last)
    moved = (last < first) | (abs(tours.start - tours.owner * n - first) > n / 4)
    upset = tours.totals(moved * (abs(last - first) + 1.0)) > UPSET * n
    return together(tours.only(~upset), from_home(tours.only(upset)))
