"""The population's course, in which the heat falls, the field narrows and the haste wears off."""

import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

from rws_ref.pricing.fractional import Priced, priced
from rws_ref.problem.arrays import Stop
from rws_ref.problem.errors import InputError
from rws_ref.problem.instance import Instance
from rws_ref.solvers.clock import Clock
from rws_ref.solvers.plus.breeding import Nursery, crossed, nursery_for
from rws_ref.solvers.plus.steps import Walk, kick_round, transplant_round

HASTE_ENDS = 0.45
"""The share of the course after which the instance is the real one."""
COOLING = 1.5
"""The heat is its first value times the share that is left, to this power."""
NARROWING, LAST_RIVAL = 0.35, 0.9
"""The share of the course in which the field shrinks by a factor of e, and by which one is left."""
FEWEST_ROUNDS = 3
"""In a generation. A few members soon have nothing more to learn from one another."""
LIVE_DONORS = 0.3
"""The share of donors that are drawn from the field. The others may have dropped out."""


@dataclass
class Member:
    """One annealing chain."""

    now: Priced
    best: Priced

    def move_to(self, state: Priced) -> None:
        """Go there, and remember it if it is the best so far."""
        self.now, self.best = state, state if state.gain > self.best.gain else self.best


def evolve(
    walk: Walk, founders: list[Priced], course: Iterable[float], stop: Stop
) -> Iterator[list[Priced]]:
    """The members' best states after each generation, with the leader first."""
    instance, tuning, size = walk.instance, walk.tuning, len(founders)
    everyone = _ranked([Member(each, each) for each in founders])
    field = everyone[:]  # those still in the running, who stay at the front of everyone
    nursery = nursery_for(instance, walk.pairs) if size > 1 else None
    narrow = min(LAST_RIVAL, NARROWING * math.log(size)) or 1
    for done in course:
        present = hasty(instance, tuning.haste * max(0, 1 - done / HASTE_ENDS))
        if present is not walk.instance:
            walk = replace(walk, instance=present)
            for member in field:
                member.now = member.best = priced(present, member.now.tour, 3, member.now)
        field = everyone[: min(len(field), max(1, round(size ** (1 - done / narrow))))]
        for member in field:
            if not stop():
                _turn(walk, nursery, member, field, everyone, (1 - done) ** COOLING, stop)
        everyone[: len(field)] = field = _ranked(field)
        yield [member.best for member in everyone]


def hasty(instance: Instance, haste: float) -> Instance:
    """The empty thief is faster by this share, the full one is not, and the rent makes up for it.

    Early legs are then cheap, so a tour goes out of its way to leave rich cities for last. As the
    haste wears off, it keeps the detours that really pay, of which a local search sees few.
    """
    if haste:
        with suppress(InputError):  # beyond the limits of an instance
            # The mean speed of a good tour rises a little less than the greatest.
            speed, rent = instance.max_speed * (1 + haste), (1 + haste) ** 0.8
            return replace(instance, max_speed=speed, renting_ratio=instance.renting_ratio * rent)
    return instance


def progress(steps: int, clock: Clock) -> Iterator[float]:
    """From 0 towards 1: by the clock if it has a deadline, and else in so many steps."""
    total, done = clock.left(), 0
    while total > 0 and not clock() and (total < math.inf or done < steps):
        yield done / steps if total == math.inf else 1 - clock.left() / total
        done += 1


def _turn(
    walk: Walk,
    nursery: Nursery | None,
    member: Member,
    field: list[Member],
    everyone: list[Member],
    warmth: float,
    stop: Stop,
) -> None:
    rng, tuning = walk.rng, walk.tuning
    if nursery:
        for _ in range(tuning.crossings):
            donors = field if rng.random() < LIVE_DONORS else everyone
            donor = donors[rng.integers(len(donors))].best.tour
            member.move_to(crossed(walk, nursery, member.now, donor))
    for _ in range(int(max(tuning.rounds, FEWEST_ROUNDS / len(field)) + rng.random())):
        if not stop():
            member.move_to(transplant_round(walk, member.now, warmth, stop))
            member.move_to(kick_round(walk, member.now, warmth, stop))


def _ranked(members: list[Member]) -> list[Member]:
    return sorted(members, key=lambda member: -member.best.gain)
