"""One restart: found a population, evolve it, and settle the items of its best."""

import math
from collections.abc import Iterator

from rws_ref.problem.arrays import Tour
from rws_ref.problem.solution import Solution, best_of
from rws_ref.solvers.clock import Clock
from rws_ref.solvers.plus.evolution import evolve, progress
from rws_ref.solvers.plus.founders import either_way, founders
from rws_ref.solvers.plus.settling import QUICK_REPAIR, refined, settle, settling_share, whole
from rws_ref.solvers.plus.walk import Walk
from rws_ref.solvers.pricing.fractional import Priced, priced
from rws_ref.solvers.pricing.repair import EFFORTS, repaired

FOUNDING_SHARE = 0.35
"""The most of a restart's time that its founders may take."""
UNTIMED_SECONDS, UNTIMED_MEMBERS, UNTIMED_GENERATIONS = 10, 8, 50
"""With no time limit a restart has the members of so many seconds, and at most so many of each."""
CANDIDATES = 8
"""So many members get whole items, since the best with fractions need not stay the best."""
FULL_STEPS = 30
"""Of Frank and Wolfe, from an empty plan to prices that have come to rest."""
REPORT_SECONDS = 2
"""Between two solutions for the history."""


def one_restart(walk: Walk, given: Tour | None, clock: Clock) -> Iterator[tuple[Solution, str]]:
    """Its solutions, each with its stage. A tour from the user is the only founder."""
    instance, tuning = walk.instance, walk.tuning
    if given is not None:
        members = iter([either_way(instance, given)])
    else:
        size = clock.left() / tuning.seconds
        if size == math.inf:
            size = min(UNTIMED_SECONDS / tuning.seconds, UNTIMED_MEMBERS)
        count = max(1, min(round(size), tuning.members))
        members = founders(walk, count, clock.share(FOUNDING_SHARE))
    first = refined(instance, next(members))
    yield (solution := repaired(instance, first)), "pricing"
    if instance.city_count > 2:
        yield from _evolved_and_settled(walk, [first, *members], solution, clock)


def _evolved_and_settled(
    walk: Walk, members: list[Priced], packed: Solution, clock: Clock
) -> Iterator[tuple[Solution, str]]:
    """`packed` is the first member with whole items. What they lose decides the time for each."""
    instance, shown = walk.instance, clock.elapsed()
    settling = settling_share(members[0], packed) if walk.tuning.settling else 0
    generations = progress(min(instance.city_count, UNTIMED_GENERATIONS), clock.share(1 - settling))
    for members in evolve(walk, members, generations, clock):  # noqa: B020
        if clock.left() < math.inf and clock.elapsed() > shown + REPORT_SECONDS:
            yield whole(instance, members[0], ()), "evolution"
            shown = clock.elapsed()
    candidates = members[: CANDIDATES if settling and not clock() else 1]
    best = best_of(*(whole(instance, member, QUICK_REPAIR) for member in candidates))
    best = best_of(best, whole(instance, priced(instance, best.tour, FULL_STEPS), EFFORTS))
    yield best, "evolution"
    if settling:
        yield from ((each, "settling") for each in settle(walk, best, clock))
