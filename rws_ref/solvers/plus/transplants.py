"""One kind of move that covers 2-opt, Or-opt, 3-opt and the double bridge.

A transplant cuts the piece at positions start..end-1 out of the tour, closes it into a ring, opens
the ring before position `head`, and puts it back before position `target`, perhaps `flipped`.
With target = start it stays where it was, and with head = start it keeps its own ends.
"""

from collections.abc import Iterable
from typing import NamedTuple, TypeAlias

import numpy as np

from rws_ref.problem.arrays import Bools, Floats, Ints, Tour, prefix_sum
from rws_ref.problem.distance import distance
from rws_ref.problem.instance import Instance

Transplant: TypeAlias = tuple[int, int, int, int, bool]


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


class Seams(NamedTuple):
    """The lengths of the legs that each move makes, and the change in the tour's length."""

    gap: Floats  # over the hole that the piece leaves; 0 if it stays
    ring: Floats  # between the piece's old ends; 0 if it keeps them
    entry: Floats
    leave: Floats
    added: Floats

    def rows(self, chosen: Ints) -> "Seams":
        """Those of some of the moves."""
        return Seams._make(column[chosen] for column in self)


def seams(instance: Instance, tour: Tour, length: Floats, moves: Transplants) -> Seams:
    """The new legs of each move. `length` holds the tour's present legs, shape (n,)."""
    start, end, head, target, flipped = moves
    city, stays, unopened = np.append(tour, 0), target == start, head == start
    front, back = city[head], city[np.where(unopened, end, head) - 1]
    gap = np.where(stays, 0, distance(instance, city[start - 1], city[end]))
    ring = np.where(unopened, 0, distance(instance, city[end - 1], city[start]))
    entry = distance(instance, city[target - 1], np.where(flipped, back, front))
    leave = distance(instance, np.where(flipped, front, back), city[np.where(stays, end, target)])
    cut = length[start - 1] + length[end - 1]
    cut += np.where(stays, 0, length[target - 1]) + np.where(unopened, 0, length[head - 1])
    return Seams(gap, ring, entry, leave, gap + ring + entry + leave - cut)


def reach(length: Floats, moves: Transplants) -> Floats:
    """How much each move reorders: the root of its piece times how far that goes, in tours."""
    start, end, head, target, flipped = moves
    x = prefix_sum(length) / max(length.sum(), 1)
    piece = x[end - 1] - x[start]
    jump = np.where(target > end, x[target - 1] - x[end], x[start] - x[target])
    return np.asarray(np.sqrt(piece * (jump + (flipped | (head != start)) * piece / 2)))


def transplanted(tour: Tour, moves: Iterable[Transplant]) -> Tour:
    """The tour after moves that share no leg. One may well jump over another.

    >>> transplanted(np.arange(7), [(1, 4, 2, 6, False)]).tolist()
    [0, 4, 5, 2, 3, 1, 6]
    """
    slot = np.arange(len(tour), dtype=np.float64)
    for start, end, head, target, flipped in moves:
        turn = (np.arange(start, end) - head) % (end - start) / (4 * len(tour))
        slot[start:end] = target - 0.5 + (-turn if flipped else turn)
    return tour[slot.argsort(kind="stable")]
