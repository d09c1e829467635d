"""Random transplants: one kind of variant that covers 2-opt, Or-opt, 3-opt and the double bridge.

A transplant cuts the piece at positions start..end-1 out of the tour, closes it into a ring, opens
the ring before position `head`, and puts it back before position `target`, perhaps `flipped`.
With target = start it stays where it was, and with head = start it keeps its own ends. The new
legs mostly join neighbours: the cheaper, the more often.
"""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from rws_ref.fast.tours.chained.variants import Variants, from_bounds
from rws_ref.problem.arrays import Bools, Floats, Ints, Tour, positions
from rws_ref.problem.distance import distance
from rws_ref.problem.instance import Instance

GREED = 3
"""A choice falls at the share u**GREED of a ranking by cost: half of them in its first eighth."""
SHORT_PIECE = 2
"""The mean number of cities in an Or-opt piece that is cut out at random."""


class Transplants(NamedTuple):
    """Moves on one tour, each field of shape (moves,). Position n is the first city again."""

    start: Ints
    end: Ints
    head: Ints
    target: Ints
    flipped: Bools

    def rows(self, chosen: Ints) -> "Transplants":
        """Some of the moves."""
        return Transplants._make(column[chosen] for column in self)

    def variants(self, n: int) -> Variants:
        """The tours that they make. The piece jumps over the stretch after it, or that before it.

        >>> move = Transplants(*np.array([[1], [4], [2], [6]]), flipped=np.array([False]))
        >>> move.variants(7).at(np.arange(7)).tolist()
        [0, 4, 5, 2, 3, 1, 6]
        """
        start, end, head, target, flipped = self
        front, back = np.minimum(start, target), np.maximum(end, target)
        one, other = np.array([head, end]), np.array([start, head])
        piece = np.where(flipped, [other, one], [one, other])
        low, high = np.stack(
            ((0 * start, front), (end, back), *piece, (front, start), (back, 0 * start + n)), axis=1
        )
        return from_bounds(n, low, high, flipped & np.isin(np.arange(6), (2, 3))[:, None])


def sample_transplants(
    instance: Instance, tour: Tour, length: Floats, pairs: Ints, count: int, rng: Generator
) -> Variants:
    """About `count` of them, a third of each kind. `pairs` holds (city, neighbour), by city."""
    n, size, city = len(tour), count // 3, np.append(tour, 0)
    here, there = positions(tour)[pairs].T
    there = np.where(there == 0, n * rng.integers(2, size=len(there)), there)

    # A loop is a piece whose hole two neighbours close.
    start, end = here[there > here + 1] + 1, there[there > here + 1]
    hole = distance(instance, city[start - 1], city[end]) - length[start - 1] - length[end - 1]
    ring = distance(instance, city[start], city[end - 1])
    # About half of the insertions and bridges will be void, so twice as many are drawn.
    loops, rings = _cheap(hole, size, rng), _cheap(hole + ring, 2 * size, rng)
    short = rng.integers(1, n, size=size)
    short_end = np.minimum(short + rng.geometric(1 / SHORT_PIECE, size=size), n)
    doors = _doors(instance, city, length, here, there, 2 * size, rng)
    kinds = (
        _reversals(start, end, n, size, rng),
        _insertions(tour, pairs, np.r_[start[loops], short], np.r_[end[loops], short_end], rng),
        _bridges(start[rings], end[rings], doors, rng),
    )
    return Transplants._make(map(np.concatenate, zip(*kinds, strict=True))).variants(n)


def _reversals(start: Ints, end: Ints, n: int, size: int, rng: Generator) -> Transplants:
    """2-opt: a loop and one of the two neighbours that close it, flipped in place."""
    shift = rng.integers(2, size=len(start))
    first, last = start - shift, end + 1 - shift
    chosen = (first > 0) & (last <= n) & (rng.random(len(start)) * len(start) < size)
    return Transplants(first, last, first, first, chosen).rows(np.flatnonzero(chosen))


def _insertions(tour: Tour, pairs: Ints, start: Ints, end: Ints, rng: Generator) -> Transplants:
    """Or-opt and 3-opt: one end of the piece goes before or after one of its neighbours."""
    by_start, after = rng.integers(2, size=(2, len(start)), dtype=np.bool_)
    mover = tour[np.where(by_start, start, end - 1)]
    offsets = pairs[:, 0].searchsorted(np.arange(len(tour) + 1))
    other = positions(tour)[pairs[_between(offsets[mover], offsets[mover + 1], rng), 1]]
    target = np.where(after, other + 1, np.where(other == 0, len(tour), other))
    return _elsewhere(Transplants(start, end, start, target, by_start != after))


def _doors(
    instance: Instance,
    city: Ints,
    length: Floats,
    here: Ints,
    there: Ints,
    size: int,
    rng: Generator,
) -> Ints:
    """Pairs of legs that run side by side: rows of head, target and flipped, by rising head."""
    flipped = rng.integers(2, size=len(here))
    doors, n = np.stack((here + 1, there + flipped, flipped)), len(length)
    head, target, _ = doors
    doors = doors[:, (head < n) & (target > 0) & (target <= n) & (abs(head - target) > 2)]
    head, target, flipped = doors
    cost = distance(instance, city[head - 1], city[target - flipped]) - length[head - 1]
    cost += distance(instance, city[head], city[target - 1 + flipped]) - length[target - 1]
    chosen = _cheap(cost, size, rng)
    return np.asarray(doors[:, chosen[head[chosen].argsort()]])


def _bridges(start: Ints, end: Ints, doors: Ints, rng: Generator) -> Transplants:
    """The double bridge: the loop becomes a ring, and joins the tour through a door on it."""
    low, high = doors[0].searchsorted(start, side="right"), doors[0].searchsorted(end)
    some = high > low
    head, target, flipped = doors[:, _between(low[some], high[some], rng)]
    return _elsewhere(Transplants(start[some], end[some], head, target, flipped == 1))


def _elsewhere(moves: Transplants) -> Transplants:
    return moves.rows(np.flatnonzero((moves.target < moves.start) | (moves.target > moves.end)))


def _cheap(cost: Floats, size: int, rng: Generator) -> Ints:
    """Random indices, mostly of low costs."""
    ranks = rng.random(size if len(cost) else 0) ** GREED * len(cost)
    return cost.argsort()[ranks.astype(np.int64)]


def _between(low: Ints, high: Ints, rng: Generator) -> Ints:
    return low + (rng.random(len(low)) * (high - low)).astype(np.int64)
