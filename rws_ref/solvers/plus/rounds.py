"""One round of the search: propose variants of the tour in three ways, and adopt the best."""

from collections.abc import Sequence

import numpy as np

from rws_ref.fast.tours.chained.variants import together
from rws_ref.problem.arrays import Stop, Tour
from rws_ref.solvers.plus.adoption import adopted
from rws_ref.solvers.plus.crossover import children
from rws_ref.solvers.plus.kicks import repaired_kicks
from rws_ref.solvers.plus.transplants import sample_transplants
from rws_ref.solvers.plus.walk import Walk
from rws_ref.solvers.pricing.fractional import Priced


def one_round(walk: Walk, now: Priced, donors: Sequence[Tour], warmth: float, stop: Stop) -> Priced:
    """`warmth` scales every heat."""
    instance, rng, tuning = walk.instance, walk.rng, walk.tuning
    moves = sample_transplants(instance, now.tour, now.length, walk.pairs, tuning.transplants, rng)
    proposals = [(moves, tuning.shape_heat)]
    if rng.random() < tuning.kicking:
        proposals.append((repaired_kicks(walk, now), tuning.jump_heat))
    if donors:
        proposals.append((children(walk, now.tour, donors), tuning.jump_heat))
    variants, heats = zip(*proposals, strict=True)
    shape_heat = warmth * np.repeat(heats, list(map(len, variants)))
    return adopted(walk, now, together(*variants), 0, shape_heat, stop)
