"""The population's course, in which the heat falls and the field narrows."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from rws_ref.fast.tours.chained.variants import together
from rws_ref.problem.arrays import Stop, Tour
from rws_ref.solvers.clock import Clock
from rws_ref.solvers.plus.adoption import adopted
from rws_ref.solvers.plus.crossover import children
from rws_ref.solvers.plus.kicks import repaired_kicks
from rws_ref.solvers.plus.transplants import sample_transplants
from rws_ref.solvers.plus.walk import Walk
from rws_ref.solvers.pricing.fractional import Priced

COOLING = 1.5
"""The heat is its first value times the share that is left, to this power."""
NARROWING, LAST_RIVAL = 0.35, 0.9
"""The share of the course in which the field shrinks by a factor of e, and by which one is left."""
LIVE_DONORS = 0.3
"""The share of donors that are drawn from the field alone."""


class Member(NamedTuple):
    """One annealing chain."""

    now: Priced
    best: Priced

    def at(self, state: Priced) -> "Member":
        """After a step."""
        return Member(state, state if state.gain > self.best.gain else self.best)


def evolve(
    walk: Walk, founders: list[Priced], course: Iterable[float], stop: Stop
) -> Iterator[list[Priced]]:
    """The members' best states after each generation, with the leader first.

    The *field* is the leading members, who are still in the running.
    """
    members, size = _ranked(Member(each, each) for each in founders), len(founders)
    narrow = min(LAST_RIVAL, NARROWING * math.log(size)) or 1  # 0 for a lone member
    for done in course:
        field = max(1, round(size ** (1 - done / narrow)))
        for k in range(field):
            if not stop():
                donors, warmth = _donors(walk, members, field), (1 - done) ** COOLING
                members[k] = members[k].at(one_round(walk, members[k].now, donors, warmth, stop))
        members[:field] = _ranked(members[:field])
        yield [member.best for member in members]


def one_round(walk: Walk, now: Priced, donors: Sequence[Tour], warmth: float, stop: Stop) -> Priced:
    """Propose variants in three ways, and adopt the best. `warmth` scales every heat."""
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


def progress(steps: int, clock: Clock) -> Iterator[float]:
    """From 0 towards 1: by the clock if it has a deadline, and else in so many steps."""
    total, done = clock.left(), 0
    while total > 0 and not clock() and (total < math.inf or done < steps):
        yield done / steps if total == math.inf else 1 - clock.left() / total
        done += 1


def _donors(walk: Walk, members: list[Member], field: int) -> list[Tour]:
    """Members who have dropped out may still have what the field lacks."""
    count = walk.tuning.donors if len(members) > 1 else 0
    among = np.where(walk.rng.random(count) < LIVE_DONORS, field, len(members))
    return [members[k].best.tour for k in walk.rng.integers(among)]


def _ranked(members: Iterable[Member]) -> list[Member]:
    return sorted(members, key=lambda member: -member.best.gain)
