"""A patch exchanges two legs that run side by side, and so joins their two subtours into one."""

from typing import NamedTuple

import numpy as np

from rws_ref.problem.arrays import Floats, Ints, positions
from rws_ref.solvers.plus.exchanges import Ends, Exchanges, coded, traced
from rws_ref.solvers.plus.walk import Walk

PER_CITY, TRIES, MOST_RINGS = 2, 8, 8
"""So many patches are drawn, and so many tried on each stretch of up to so many subtours."""
FLOOR = 0.4
"""In mean legs. It bounds the weight of a patch that costs nothing."""


class Patches(NamedTuple):
    """By rising `one`. Each joins the ends `one` and `other`, and their legs' other two ends."""

    one: Ints
    other: Ints
    cost: Floats

    def exchanges(self, chosen: Ints, owner: Ints) -> Exchanges:
        """Some of them, as parts of these exchanges."""
        one, other = self.one.take(chosen), self.other.take(chosen)
        return np.hstack(([owner, one, other], [owner, one ^ 1, other ^ 1]))


def drawn_patches(walk: Walk, ends: Ends) -> Patches:
    """Between neighbours: most often the cheap ones whose legs are far apart in the tour."""
    n, (here, there) = walk.instance.city_count, positions(ends.city[::2]).take(walk.couples)
    one, other = 2 * here - [[0], [1]], 2 * there - [[0], [1]]  # the end -1 is the last
    cost = (ends.apart(one[0], other[0]) - ends.length.take(one))[:, None] - ends.length.take(other)
    cost += ends.apart(one[:, None] ^ 1, other ^ 1)
    between = np.minimum(abs(here - there), n - abs(here - there)) - 1
    marks = (np.sqrt(between) / (np.maximum(cost, 0) + FLOOR) ** 2).cumsum()
    chosen = marks.searchsorted(np.linspace(walk.rng.random() / n, 1, PER_CITY * n) * marks[-1])
    side, other_side, couple = np.unravel_index(chosen, cost.shape)
    both = np.array([one[side, couple], other[other_side, couple]]) % (2 * n)
    order = both.argsort(axis=None)
    return Patches(both.take(order), both[::-1].take(order), cost.take(np.tile(chosen, 2)[order]))


def patched(walk: Walk, exchanges: Exchanges, patches: Patches) -> Exchanges:
    """Each subtour takes the cheapest patch that it finds to a larger, or its exchange goes."""
    n = walk.instance.city_count
    code, owner, position, ring, _ = traced(exchanges, n)
    owner, low, high = owner[::2], position[::2], position[1::2]  # of each stretch
    ring, each = np.minimum(ring[::2], ring[1::2]) // 2, np.arange(len(owner))
    size = np.bincount(ring, high - low + 1).take(ring) * len(ring) + ring  # no two rings tie
    largest = np.maximum.reduceat(size, owner.searchsorted(np.arange(owner[-1] + 1))).take(owner)
    rings = np.bincount(owner, ring == each)
    on_leg = np.append(0, np.bincount(patches.one // 2, minlength=n).cumsum())
    first, count = on_leg.take(low), on_leg.take(high) - on_leg.take(low)
    stretch = np.flatnonzero((size < largest) & (count > 0) & (rings.take(owner) <= MOST_RINGS))
    share = (np.arange(TRIES) + walk.rng.random((len(stretch), 1))).ravel() / TRIES
    stretch = stretch.repeat(TRIES)
    patch = first.take(stretch) + (share * count.take(stretch)).astype(np.int64)

    # The other leg lies inside a stretch, unless the exchange has cut it.
    after = code.searchsorted(coded(owner.take(stretch), patches.other.take(patch) | 1, n))
    joins = np.flatnonzero((after % 2 == 1) & (size.take(after // 2) > size.take(stretch)))
    joins = joins.take(patches.cost.take(patch.take(joins)).argsort())
    joins = joins.take(np.unique(ring.take(stretch.take(joins)), return_index=True)[1])
    mended = owner.take(stretch.take(joins))
    whole = np.bincount(mended, minlength=len(rings)) == rings - 1
    exchanges = np.hstack((exchanges, patches.exchanges(patch.take(joins), mended)))
    owner, one, other = exchanges.compress(whole.take(exchanges[0]), axis=1)
    return np.array([whole.cumsum().take(owner) - 1, one, other])
