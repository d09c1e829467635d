"""rws-plus: each restart evolves a population of varied tours, and a final their winners."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from rws_ref.pricing.fractional import Priced, priced
from rws_ref.pricing.repair import EFFORTS, repaired
from rws_ref.problem.instance import Instance
from rws_ref.problem.solution import Solution, best_of
from rws_ref.solvers.clock import Clock
from rws_ref.solvers.jobs import in_jobs
from rws_ref.solvers.plus.evolution import evolve, progress
from rws_ref.solvers.plus.founders import either_way, founders, random_tour
from rws_ref.solvers.plus.settling import QUICK_REPAIR, refined, settle, settling_share, whole
from rws_ref.solvers.plus.tuning import Tuning, tuning_for
from rws_ref.solvers.plus.walk import Walk
from rws_ref.solvers.run import Found, Run
from rws_ref.tours.chained.search import landscape_of
from rws_ref.tours.delaunay import delaunay_edges
from rws_ref.tours.neighbours import neighbour_pairs

FINAL_SHARE, FINAL_WARMTH = 0.12, 0.3
"""Of the time and of the heats. There is a final only if there are several restarts."""
BRIEF_SETTLING = 0.2
"""Restarts leave most of the settling to the final."""
FOUNDING_SHARE = 0.35
"""The most of a restart's time that its founders may take."""
UNTIMED_SECONDS, UNTIMED_MEMBERS, UNTIMED_GENERATIONS = 10, 8, 50
"""With no time limit a restart has the members of so many seconds, and at most so many of each."""
TINY = 50
"""Below so many cities fractions can mislead. Every other restart only settles a random tour."""
CANDIDATES = 8
"""So many members get whole items, since the best with fractions need not stay the best."""
FULL_STEPS = 30
"""Of Frank and Wolfe, from an empty plan to prices that have come to rest."""
REPORT_SECONDS = 2
"""Between two solutions for the history."""


def rws_plus(instance: Instance, run: Run, tuning: Tuning | None = None) -> Iterator[Found]:
    """The final's solutions count for the restart whose winner leads it."""
    tuning, edges = tuning or tuning_for(instance.city_count), delaunay_edges(instance.coordinates)
    pairs, landscape = neighbour_pairs(instance, edges), landscape_of(instance, edges)
    walk = Walk(instance, edges, pairs, landscape, run.stream(), tuning)
    if instance.city_count < TINY or max(run.jobs, _restarts_left(run, 0, tuning)) == 1:
        yield from in_jobs(partial(_restarts, walk), instance, run)
        return
    brief = replace(walk, tuning=replace(tuning, settling=tuning.settling * BRIEF_SETTLING))
    before, winners = replace(run, clock=run.clock.share(1 - FINAL_SHARE)), dict[int, Solution]()
    for found in in_jobs(partial(_restarts, brief), instance, before):
        winners[found.restart] = best_of(winners.get(found.restart, found.solution), found.solution)
        yield found
    ranking = sorted(winners, key=lambda restart: (-winners[restart].gain, restart))
    if not run.clock():
        members = [priced(instance, winners[k].tour, FULL_STEPS) for k in ranking[: tuning.members]]
        for solution, _ in _search(_cooled(walk), members, winners[ranking[0]], run.clock):
            yield Found(solution, "final", ranking[0])


def _cooled(walk: Walk) -> Walk:
    """The final is to combine its members, not to lose them."""
    heats = ("heat", "shape_heat", "jump_heat")
    lower = {name: FINAL_WARMTH * getattr(walk.tuning, name) for name in heats}
    return replace(walk, tuning=replace(walk.tuning, haste=0, **lower))


def _restarts(walk: Walk, instance: Instance, run: Run) -> Iterator[Found]:
    """Each is a whole search, with an equal share of this job's time."""
    for restart in run.rounds():
        walk = replace(walk, rng=run.stream(restart))
        clock = run.clock.share(1 / _restarts_left(run, restart, walk.tuning))
        yield from (Found(*each, restart) for each in _restart(walk, run, restart, clock))


def _restarts_left(run: Run, restart: int, tuning: Tuning) -> float:
    """For this job: as many as the time gives full populations, or as were asked for."""
    asked = math.ceil((run.restarts - restart) / run.jobs) if run.restarts else math.inf
    ample = run.clock.left() / (tuning.members * tuning.seconds)
    return max(1, min(round(ample, 0), asked))


def _restart(walk: Walk, run: Run, restart: int, clock: Clock) -> Iterator[tuple[Solution, str]]:
    instance, tuning = walk.instance, walk.tuning
    if run.tour is not None:
        members = iter([either_way(instance, run.tour)])
    elif instance.city_count < TINY and restart % 2:
        start = whole(instance, either_way(instance, random_tour(walk)), QUICK_REPAIR)
        yield from ((each, "settling") for each in settle(walk, start, clock))
        return
    else:
        size = clock.left() / tuning.seconds
        if size == math.inf:
            size = min(UNTIMED_SECONDS / tuning.seconds, UNTIMED_MEMBERS)
        count = max(1, min(round(size), tuning.members))
        members = founders(walk, count, clock.share(FOUNDING_SHARE))
    first = refined(instance, next(members))
    yield (solution := repaired(instance, first)), "pricing"
    if instance.city_count > 2:
        yield from _search(walk, [first, *members], solution, clock)


def _search(
    walk: Walk, members: list[Priced], packed: Solution, clock: Clock
) -> Iterator[tuple[Solution, str]]:
    """Evolve, give the best whole items, and settle. `packed` is the first member with them."""
    instance, shown = walk.instance, clock.elapsed()
    settling = settling_share(members[0], packed) * walk.tuning.settling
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
