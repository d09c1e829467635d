"""The best Lin-Kernighan move of each variant, by one beam search for all of them.

A step is that of `lin_kernighan.find_move`. But where that follows one chain of steps and goes back
if it fails, this keeps each variant's most promising chains and extends them side by side.

    before:  end ... loose  target ... base      the path, from index 0 to index n - 1
    after:   loose ... end  target ... base      its prefix is flipped, and loose is the free end
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rws_ref.fast.tours.chained.paths import Paths, flipped, moved
from rws_ref.fast.tours.chained.variants import Variants
from rws_ref.problem.arrays import Bools, Floats, Ints, Tour, positions

CLOSING_WEIGHT = 0.15
"""A chain's promise is its credit, less this share of the leg that would close it now."""
NO_BAN = -1
"""In place of a banned leg."""


@dataclass(frozen=True, eq=False)
class Landscape:
    """How long the legs are, and which of them a move may add."""

    length: Callable[[Ints, Ints], Floats]
    near: Ints  # shape (n, k); a city that has fewer neighbours fills its row itself

    @cached_property
    def near_length(self) -> Floats:
        """The length to each neighbour, and infinity for the filling."""
        city = np.arange(len(self.near))[:, None]
        return np.where(self.near == city, np.inf, self.length(city, self.near))

    @cached_property
    def _degree(self) -> Ints:
        return np.asarray(np.isfinite(self.near_length).sum(axis=1))

    def neighbours(self, cities: Ints, draws: Floats) -> Ints:
        """A random one for each draw from 0 to 1. The two shapes broadcast together."""
        column = (draws * self._degree.take(cities)).astype(np.int64)
        return np.asarray(self.near.take(cities * self.near.shape[1] + column))


class Beam(NamedTuple):
    """So many chains of each variant are kept, for so many steps."""

    width: int
    depth: int


def improved(
    landscape: Landscape, tour: Tour, variants: Variants, paths: Paths, banned: Ints, beam: Beam
) -> tuple[Bools, Variants]:
    """Which variants have a move on their paths that shortens them, and those after their best.

    Variant r may not add the tour's leg into position banned[r]. That into 0 is the return leg.
    """
    n, length, position = len(tour), landscape.length, positions(tour)
    base, end = (tour.take(variants.at(paths.slot(index, n))) for index in (-1, 0))
    saved, best_path = np.zeros(len(variants)), np.zeros(len(variants), dtype=np.int64)
    best_flips = np.zeros((beam.depth, len(variants)), dtype=np.int64)
    # A chain has a path, its flips so far, its free end, and its credit: length cut less added.
    path: Ints = np.arange(len(end))
    flips: Ints = np.zeros((0, len(end)), dtype=np.int64)
    credit = length(base, end)

    def leg(a: Ints, b: Ints) -> Ints:
        return np.asarray(np.minimum(a, b) * n + np.maximum(a, b))

    ban = np.where(banned == NO_BAN, NO_BAN, leg(tour[banned - 1], tour[banned]))

    for depth in range(beam.depth):
        # Join the free end to each neighbour that the credit pays for.
        left = credit[:, None] - landscape.near_length.take(end, axis=0)
        option = np.flatnonzero(left > saved.take(paths.owner.take(path))[:, None])
        if not len(option):
            break
        chain, target = option // left.shape[1], landscape.near.take(end, axis=0).take(option)
        path, flips, end = path.take(chain), flips.take(chain, axis=1), end.take(chain)
        on = paths.rows(path)

        # Cut the leg before that neighbour. `was` and `beside` are the indices of its two cities
        # before all flips: if those were not adjacent, the chain itself has added the leg.
        was = on.index_at(variants.inverse.at(on.owner * n + position.take(target)), n)
        flip = flipped(was, flips) - 1
        beside = flipped(flip, flips[::-1])
        legal = (flip > 0) & (was < n - 1) & (abs(beside - was) == 1)
        legal &= leg(end, target) != ban.take(on.owner)
        end, flips = tour.take(variants.at(on.slot(beside, n))), np.vstack((flips, flip))
        credit, closing = left.take(option) + length(target, end), length(end, base.take(path))

        # Remember each variant's best closed tour, and go on with its most promising chains.
        closed = credit - closing
        best = np.flatnonzero(legal & (closed > saved.take(on.owner)))
        allowed = leg(end[best], base[path[best]]) != ban[on.owner[best]]
        best = _best(best[allowed], on.owner, closed, 1)
        saved[on.owner[best]], best_path[on.owner[best]] = closed[best], path[best]
        best_flips[: depth + 1, on.owner[best]] = flips[:, best]
        if depth + 1 < beam.depth:
            promise = credit - CLOSING_WEIGHT * closing
            kept = _best(np.flatnonzero(legal), on.owner, promise, beam.width)
            path, end, credit = path.take(kept), end.take(kept), credit.take(kept)
            flips = flips.take(kept, axis=1)

    some = saved > 0
    chosen = paths.rows(best_path[some])._replace(owner=np.arange(np.count_nonzero(some)))
    return some, moved(variants.only(some), chosen, best_flips[best_flips.any(axis=1)][:, some])


def _best(chains: Ints, owner: Ints, value: Floats, count: int) -> Ints:
    """Of these chains, up to `count` for each owner, by falling value."""
    owner, value = owner.take(chains), value.take(chains)
    # One key sorts by owner and then by value.
    order = (owner * (2 * abs(value).max(initial=0) + 1) - value).argsort(kind="stable")
    owner, kept = owner.take(order), np.ones(len(order), dtype=np.bool_)
    kept[count:] = owner[count:] != owner[:-count]
    return np.asarray(chains.take(order[kept]))
