"""Lin-Kernighan kicks that feel the load. Repaired, they are variants like any other."""

import numpy as np

from rws_ref.pricing.fractional import Priced
from rws_ref.problem.arrays import Floats, Ints, positions
from rws_ref.problem.objective import speeds
from rws_ref.solvers.plus.valuation import layout, reaches, repacked_gains
from rws_ref.solvers.plus.walk import Walk, leg_rent
from rws_ref.tours.chained.beam import Beam, Landscape
from rws_ref.tours.chained.kicks import double_bridges, repaired_variants
from rws_ref.tours.chained.paths import from_home
from rws_ref.tours.chained.variants import Variants, together

REPAIR, MOVES = Beam(width=5, depth=4), 6
"""Less than for length alone, since most repairs are refused for their order."""
PROMISING_SHARE = 0.4
"""Of the kicks, those that are transplants."""
PACE_POWER = 0.7
"""A repair may itself move a leg to another time, so today's pace counts less than in full."""
REFUND = 0.5
"""The share of a transplant's added length that a repair is expected to win back."""
LEAST_REACH = 0.2
"""A transplant that reorders less makes no kick that a double bridge would not."""
FINENESS = 8
"""Weighted lengths are rounded to so many steps of a unit, which keeps their sums exact."""


def repaired_kicks(walk: Walk, now: Priced, transplants: Variants) -> Variants:
    """Random double bridges and the most promising transplants, each repaired, in both directions.

    A repair may not bring back the longest leg that its kick has cut, or most would undo the kick.
    """
    landscape, shaped = _paced(walk, now), round(walk.tuning.kicks * PROMISING_SHARE)
    bridges = double_bridges(landscape, now.tour, walk.tuning.kicks - shaped, walk.rng)
    kicked = together(bridges, _promising(walk, now, transplants, shaped))
    banned = _longest_lost(now, kicked)
    return from_home(repaired_variants(landscape, now.tour, kicked, banned, REPAIR, MOVES))


def _paced(walk: Walk, now: Priced) -> Landscape:
    """A leg is the longer, the slower the thief now is at its two cities."""
    pace = walk.instance.max_speed / speeds(walk.instance, now.load)
    weight = FINENESS * pace[positions(now.tour)] ** PACE_POWER

    def length(a: Ints, b: Ints) -> Floats:
        return np.round(walk.landscape.length(a, b) * (weight.take(a) + weight.take(b)))

    return Landscape(length, walk.landscape.near)


def _promising(walk: Walk, now: Priced, sampled: Variants, count: int) -> Variants:
    """The transplants of most worth after a repair, with a leg's rent of noise for variety."""
    laid = layout(walk.instance, now, sampled)
    added = (laid.left[sampled.heads] - now.length.sum()) / max(1, now.length.mean())
    reach = reaches(now, sampled, laid)
    legs = REFUND * added + reach * walk.rng.standard_exponential(len(reach))
    worth = repacked_gains(walk.instance, now, sampled, laid) + leg_rent(now) * legs
    far, chosen = np.flatnonzero(reach >= LEAST_REACH), np.zeros(len(reach), dtype=np.bool_)
    chosen[far[(-worth[far]).argsort()[:count]]] = True
    return sampled.only(chosen)


def _longest_lost(now: Priced, kicked: Variants) -> Ints:
    lost, longest = kicked.lost_legs(), np.zeros(len(kicked), dtype=np.int64)
    rising = now.length[lost - 1].argsort(kind="stable")
    longest[kicked.owner[kicked.seams()[1]][rising]] = lost[rising]  # the last one stays
    return longest
