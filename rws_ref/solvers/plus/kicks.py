"""Kicks that Lin-Kernighan repairs for length alone, and that are then variants like any other."""

import numpy as np

from rws_ref.fast.tours.chained.beam import Beam
from rws_ref.fast.tours.chained.kicks import double_bridges, repaired_variants
from rws_ref.fast.tours.chained.paths import from_home
from rws_ref.fast.tours.chained.variants import Variants
from rws_ref.problem.arrays import Ints
from rws_ref.solvers.plus.walk import Walk
from rws_ref.solvers.pricing.fractional import Priced

REPAIR, MOVES = Beam(width=5, depth=4), 6
"""Less than in a search for a short tour, since most repairs are refused for their order."""


def repaired_kicks(walk: Walk, now: Priced) -> Variants:
    """Random double bridges, each repaired, in both directions.

    A repair may not bring back the longest leg that its kick has cut, or most would undo the kick.
    """
    kicked = double_bridges(walk.landscape, now.tour, walk.tuning.kicks, walk.rng)
    banned = _longest_lost(now, kicked)
    return from_home(repaired_variants(walk.landscape, now.tour, kicked, banned, REPAIR, MOVES))


def _longest_lost(now: Priced, kicked: Variants) -> Ints:
    lost, longest = kicked.lost_legs(), np.zeros(len(kicked), dtype=np.int64)
    rising = now.length[lost - 1].argsort(kind="stable")
    longest[kicked.owner[kicked.seams()[1]][rising]] = lost[rising]  # the last one stays
    return longest
