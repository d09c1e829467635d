"""Many variants of one tour, each stored as the few stretches of that tour which it visits in turn.

So a variant costs what it changes, not n. A city has a *position* in the tour and a *place* in each
variant. The variants lie end to end, and place i of variant r is *slot* r*n + i.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rws_ref.problem.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Variants:
    """Stretch k runs from position first[k] of the tour to last[k], forwards or backwards.

    >>> two = Variants(5, first=np.array([0, 3, 4, 0]), last=np.array([0, 1, 4, 4]))
    >>> two.at(np.arange(10)).tolist()
    [0, 3, 2, 1, 4, 0, 1, 2, 3, 4]
    """

    n: int
    first: Ints
    last: Ints

    @cached_property
    def start(self) -> Ints:
        """The slot at which each stretch begins."""
        size = abs(self.last - self.first) + 1
        return np.asarray(size.cumsum() - size)

    @cached_property
    def owner(self) -> Ints:
        """The variant of each stretch."""
        return self.start // self.n

    @cached_property
    def heads(self) -> Ints:
        """Each variant's first stretch."""
        return np.flatnonzero(self.start == self.owner * self.n)

    @cached_property
    def inverse(self) -> "Variants":
        """Its `at(r*n + p)` is the place of the tour's position p in variant r."""
        front = self.start - self.owner * self.n
        back, ahead = front + abs(self.last - self.first), self.first <= self.last
        order = (self.owner * self.n + np.minimum(self.first, self.last)).argsort()
        first, last = np.where(ahead, front, back), np.where(ahead, back, front)
        return Variants(self.n, first[order], last[order])

    @cached_property
    def _lines(self) -> tuple[Ints, Ints]:
        """On a stretch, position = slope * slot + offset."""
        slope = np.sign(self.last - self.first)
        return slope, self.first - slope * self.start

    def __len__(self) -> int:
        return len(self.heads)

    def at(self, slots: Ints) -> Ints:
        """The position in the tour of the city in each slot."""
        stretch, (slope, offset) = self.start[1:].searchsorted(slots, side="right"), self._lines
        return slope.take(stretch) * slots + offset.take(stretch)

    def only(self, chosen: Bools) -> "Variants":
        """Some of the variants."""
        kept = chosen.take(self.owner)
        return Variants(self.n, self.first[kept], self.last[kept])

    def totals(self, values: Floats) -> Floats:
        """From a value for each stretch, the sum for each variant."""
        return np.bincount(self.owner, values).astype(np.float64)

    def before(self, values: Floats) -> Floats:
        """From a value for each stretch, the sum over those before it in its variant."""
        sums = values.cumsum() - values
        return np.asarray(sums - sums.take(self.heads).take(self.owner))

    def lost_legs(self) -> Ints:
        """The position that each leg of the tour leads into which a variant lacks.

        A variant lacks as many legs as it has seams, so the owners are those of `seams`.
        """
        return self.inverse.start[self.inverse.seams()[1]] % self.n

    def seams(self) -> tuple[Ints, Ints]:
        """The stretches before and after each leg that the tour does not have."""
        before = np.arange(len(self.first)) - 1
        before[self.heads] = np.roll(before[self.heads], -1)  # each variant is a cycle
        apart = abs(self.first - self.last[before])
        after = np.flatnonzero((apart != 1) & (apart != self.n - 1))
        return before[after], after


def unchanged(n: int, count: int) -> Variants:
    """So many copies of the tour."""
    return Variants(n, np.zeros(count, dtype=np.int64), np.full(count, n - 1))


def from_bounds(n: int, low: Ints, high: Ints) -> Variants:
    """Column r has variant r's stretches low..high-1, some of them empty. Shapes (stretches, k)."""
    some = (high > low).T
    return Variants(n, low.T[some], high.T[some] - 1)


def merged(n: int, first: Ints, last: Ints) -> Variants:
    """Two stretches that follow one another in the tour, too, become one."""
    size = abs(last - first) + 1
    ends = np.flatnonzero((abs(np.roll(first, -1) - last) != 1) | (size.cumsum() % n == 0))
    return Variants(n, first[np.append(0, ends + 1)[:-1]], last[ends])


def together(*several: Variants) -> Variants:
    """One after the other."""
    first, last = zip(*((each.first, each.last) for each in several), strict=True)
    return Variants(several[0].n, np.concatenate(first), np.concatenate(last))
