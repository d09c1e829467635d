"""One restart: found a population, evolve it, and settle the items of its best."""

import math
from collections.abc import Iterator

from rws_ref.problem.arrays import Tour
from rws_ref.problem.solution import Solution, best_of
from rws_ref.solvers.clock import Clock
from rws_ref.solvers.plus.evolution import evolve
from rws_ref.solvers.plus.founders import either_way, founders
from rws_ref.solvers.plus.settling import QUICK_REPAIR, refined, settle, settling_share, whole
from rws_ref.solvers.plus.tuning import GROWTH
from rws_ref.solvers.plus.walk import Walk
from rws_ref.solvers.pricing.fractional import priced
from rws_ref.solvers.pricing.repair import EFFORTS, repaired
from rws_ref.solvers.run import Team

FOUNDING_SHARE = 0.35
"""The most of a restart's time that its founders may take."""
UNTIMED_SECONDS, UNTIMED_MEMBERS, UNTIMED_ROUNDS = 10, 8, 150
"""With no time limit a restart has the members of so many seconds, and at most so many of each."""
CANDIDATES = 8
"""So many members get whole items, since the best with fractions need not stay the best."""
FULL_STEPS = 30
"""Of Frank and Wolfe, from an empty plan to prices that have come to rest."""
REPORT_SECONDS = 2
"""Between two solutions for the history."""


def one_restart(
    walk: Walk, given: Tour | None, team: Team, clock: Clock
) -> Iterator[tuple[Solution, str]]:
    """Its solutions, each with its stage. A tour from the user is the only founder."""
    instance, tuning, timed = walk.instance, walk.tuning, clock.left() < math.inf
    seconds = team.jobs * clock.left() if timed else UNTIMED_SECONDS
    size = max(1, round(min((seconds / tuning.seconds) ** GROWTH, tuning.members)))
    size = size if timed else min(size, UNTIMED_MEMBERS)
    if given is None:
        coming = founders(walk, math.ceil(size / team.jobs), clock.share(FOUNDING_SHARE))
    else:
        coming, size = iter([either_way(instance, given)]), 1
    first = refined(instance, next(coming))
    yield (packed := repaired(instance, first)), "pricing"
    if instance.city_count < 3:
        return
    members = sorted([first, *coming], key=lambda each: -each.gain)  # in case no round follows
    settling, shown = (settling_share(first, packed) if tuning.settling else 0), clock.elapsed()
    course = clock.share(1 - settling).progress(min(3 * instance.city_count, UNTIMED_ROUNDS))
    for members in evolve(walk, members, size, team, course, clock):  # noqa: B020
        if timed and clock.elapsed() > shown + REPORT_SECONDS:
            yield whole(instance, members[0], ()), "evolution"
            shown = clock.elapsed()
    candidates = members[: CANDIDATES if settling and not clock() else 1]
    best = best_of(*(whole(instance, member, QUICK_REPAIR) for member in candidates))
    best = best_of(best, whole(instance, priced(instance, best.tour, FULL_STEPS), EFFORTS))
    yield best, "evolution"
    if settling:
        yield from ((each, "settling") for each in settle(walk, best, clock))
