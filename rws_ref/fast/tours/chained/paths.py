"""A variant opened at one leg is a path, and a Lin-Kernighan move reverses prefixes of it."""

from typing import NamedTuple

import numpy as np

from rws_ref.fast.tours.chained.variants import Variants, merged, together
from rws_ref.problem.arrays import Ints, distinct


class Paths(NamedTuple):
    """Index 0 of a path is its free end, and index n - 1 is its base. Shapes (paths,)."""

    owner: Ints  # the variant
    origin: Ints  # the place of the free end in it
    way: Ints  # 1 if the path runs as the variant does, and else -1

    def rows(self, chosen: Ints) -> "Paths":
        """Some of the paths."""
        return Paths._make(column.take(chosen) for column in self)

    def slot(self, index: Ints | int, n: int) -> Ints:
        """Where each path has this index."""
        return self.owner * n + _modulo(self.origin + index * self.way, n)

    def index_at(self, place: Ints, n: int) -> Ints:
        """The index that each path has at this place of its variant."""
        return _modulo((place - self.origin) * self.way, n)


def flipped(index: Ints, flips: Ints) -> Ints:
    """Where each index is after its prefixes 0..flips[0], 0..flips[1], ... are reversed in turn.

    >>> flipped(np.arange(5), np.array([[3], [1]])).tolist()
    [3, 2, 0, 1, 4]
    """
    for flip in flips:
        mirrored = flip - index
        index = index + (mirrored >= 0) * (mirrored - index)  # `where` is slower on a random mask
    return index


def moved(variants: Variants, paths: Paths, flips: Ints) -> Variants:
    """Each variant becomes its one path, after that path's flips, shape (depth, variants).

    >>> one = Variants(6, first=np.array([0]), last=np.array([5]))
    >>> path = Paths(owner=np.array([0]), origin=np.array([2]), way=np.array([-1]))  # 2 1 0 5 4 3
    >>> moved(one, path, flips=np.array([[2]])).at(np.arange(6)).tolist()
    [0, 1, 2, 5, 4, 3]
    """
    n = variants.n
    # Trace the two sides of each cut leg back through the flips before it.
    sides = np.stack((flips, flips + 1))
    for depth in range(len(flips) - 1, 0, -1):
        sides[:, depth:] = flipped(sides[:, depth:], flips[depth - 1 : depth])
    cuts = np.vstack((np.zeros_like(paths.way), sides.max(axis=0) * (flips > 0)))
    low = distinct(np.append(variants.start, paths.slot(cuts - (paths.way < 0), n)))
    # No cut lies inside the pieces that begin at these slots, so their ends tell where they go.
    ends, owner = np.stack((low, np.append(low, len(variants) * n)[1:] - 1)), low // n
    index = flipped(paths.rows(owner).index_at(ends - owner * n, n), flips.take(owner, axis=1))
    order, position = (owner * n + index.min(axis=0)).argsort(), variants.at(ends)
    first, last = np.where(index[0] <= index[1], position, position[::-1])
    return merged(n, first[order], last[order])


def from_home(variants: Variants) -> Variants:
    """Each variant as a tour from position 0, and then each of them the other way round."""
    count = len(variants)
    home, way = variants.inverse.at(np.arange(count) * variants.n), np.repeat([1, -1], count)
    paths = Paths(np.arange(2 * count), np.tile(home, 2), way)
    return moved(together(variants, variants), paths, np.zeros((0, 2 * count), dtype=np.int64))


def _modulo(values: Ints, n: int) -> Ints:
    """numpy divides by a constant several times faster than it takes a remainder."""
    return values - values // n * n
