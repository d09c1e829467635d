"""rws-plus: found a population of varied tours, evolve it, and settle the items of its best."""

import math
from collections.abc import Iterator
from itertools import islice

from rws_ref.pricing.fractional import Priced, priced
from rws_ref.pricing.repair import EFFORTS, repaired
from rws_ref.problem.arrays import Ints
from rws_ref.problem.instance import Instance
from rws_ref.problem.solution import Solution, best_of
from rws_ref.solvers.clock import Clock
from rws_ref.solvers.plus.evolution import evolve, progress
from rws_ref.solvers.plus.founders import either_way, founder, lifted, random_tour
from rws_ref.solvers.plus.settling import QUICK_REPAIR, refined, settle, settling_share, whole
from rws_ref.solvers.plus.steps import Walk
from rws_ref.solvers.plus.tuning import Tuning, tuning_for
from rws_ref.solvers.run import Found, Run
from rws_ref.tours.delaunay import delaunay_edges
from rws_ref.tours.lin_kernighan import candidate_graph
from rws_ref.tours.neighbours import neighbour_pairs

FOUNDING_SHARE = 0.35
"""The most of a restart's time that its founders may take."""
FOUNDING_KICKS = 0.9
"""For each city, for a lone founder. Where there are many, crossing them gains more than kicks."""
UNTIMED_SECONDS, UNTIMED_MEMBERS, UNTIMED_GENERATIONS = 10, 8, 50
"""With no time limit a restart has the members of so many seconds, and at most so many of each."""
TINY = 50
"""Below so many cities fractions can mislead. Every other restart only settles a random tour."""
FINALISTS = 8
"""So many members get whole items, since the best with fractions need not stay the best."""
REPORT_SECONDS = 2
"""Between two solutions for the history."""


def rws_plus(instance: Instance, run: Run, tuning: Tuning | None = None) -> Iterator[Found]:
    """Each restart is a whole search, with an equal share of the time."""
    tuning, edges = tuning or tuning_for(instance.city_count), delaunay_edges(instance.coordinates)
    pairs, graph = neighbour_pairs(instance, edges), candidate_graph(instance, edges)
    walk = Walk(instance, pairs, graph, run.rng, tuning)
    for restart in run.rounds():
        clock, members = _budget(run, restart, tuning)
        if run.tour is None and instance.city_count < TINY and restart % 2:
            start = whole(instance, priced(instance, random_tour(walk), 8), QUICK_REPAIR)
            yield from (Found(each, "settling", restart) for each in settle(walk, start, clock))
            continue
        if run.tour is None:
            founders = _founders(walk, edges, members, clock.share(FOUNDING_SHARE))
        else:
            founders = iter([either_way(instance, run.tour)])
        prices = refined(instance, first := next(founders))
        yield Found(solution := repaired(instance, prices), "pricing", restart)
        if instance.city_count < 3:
            return
        share = settling_share(prices, solution) * tuning.settle
        for solution, stage in _search(walk, [first, *founders], share, clock):
            yield Found(solution, stage, restart)


def _budget(run: Run, restart: int, tuning: Tuning) -> tuple[Clock, int]:
    """The time of this restart, and the members that it is enough for."""
    if run.clock.left() == math.inf:
        clock, members = run.clock, min(UNTIMED_SECONDS / tuning.seconds, UNTIMED_MEMBERS)
    else:
        ample = round(run.clock.left() / (tuning.members * tuning.seconds))
        clock = run.clock.share(1 / max(1, min(ample, (run.restarts or math.inf) - restart)))
        members = clock.left() / tuning.seconds
    return clock, max(1, min(round(members), tuning.members))


def _founders(walk: Walk, edges: Ints, count: int, clock: Clock) -> Iterator[Priced]:
    """The first is short in the plane, and its prices tell the others which cities are rich."""
    kicks = int(FOUNDING_KICKS * walk.instance.city_count / count**1.5)
    yield (model := founder(walk, edges, walk.graph, kicks, clock))
    for _ in islice(iter(clock, True), count - 1):
        yield founder(walk, edges, lifted(walk, model, walk.tuning.lift), kicks, clock)


def _search(
    walk: Walk, members: list[Priced], settling: float, clock: Clock
) -> Iterator[tuple[Solution, str]]:
    instance, shown = walk.instance, clock.elapsed()
    generations = progress(min(instance.city_count, UNTIMED_GENERATIONS), clock.share(1 - settling))
    for members in evolve(walk, members, generations, clock):  # noqa: B020
        if clock.left() < math.inf and clock.elapsed() > shown + REPORT_SECONDS:
            yield whole(instance, members[0], ()), "evolution"
            shown = clock.elapsed()
    finalists = members[: FINALISTS if settling and not clock() else 1]
    best = best_of(*(whole(instance, member, QUICK_REPAIR) for member in finalists))
    best = best_of(best, whole(instance, priced(instance, best.tour, 30), EFFORTS))
    yield best, "evolution"
    if settling:
        yield from ((each, "settling") for each in settle(walk, best, clock))
