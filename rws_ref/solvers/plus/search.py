"""rws-plus: each restart evolves a population of varied tours, and a final their winners."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from rws_ref.pricing.fractional import priced
from rws_ref.problem.instance import Instance
from rws_ref.problem.solution import Solution, best_of
from rws_ref.solvers.jobs import in_jobs
from rws_ref.solvers.plus.restart import FULL_STEPS, evolved_and_settled, one_restart
from rws_ref.solvers.plus.swarm import is_tiny, swarm
from rws_ref.solvers.plus.tuning import Tuning, tuning_for
from rws_ref.solvers.plus.walk import Walk
from rws_ref.solvers.run import Found, Run
from rws_ref.tours.chained.search import landscape_over
from rws_ref.tours.delaunay import delaunay_edges
from rws_ref.tours.neighbours import neighbour_pairs

FINAL_SHARE, FINAL_WARMTH = 0.12, 0.3
"""Of the time and of the shape heats. There is a final only if there are several restarts."""
BRIEF_SETTLING = 0.2
"""Restarts leave most of the settling to the final."""


def rws_plus(instance: Instance, run: Run, tuning: Tuning | None = None) -> Iterator[Found]:
    """The final's solutions count for the restart whose winner leads it."""
    tuning, edges = tuning or tuning_for(instance.city_count), delaunay_edges(instance.coordinates)
    pairs = neighbour_pairs(instance, edges)
    walk = Walk(instance, edges, pairs, landscape_over(instance, pairs), run.stream(), tuning)
    if instance.city_count < 3:  # there is one tour
        run = replace(run, restarts=1, jobs=1)
    early = replace(run, clock=run.clock.share(1 - FINAL_SHARE))
    if is_tiny(instance) or max(run.jobs, _restarts_left(early, 0, tuning)) == 1:
        yield from in_jobs(partial(_restarts, walk), instance, run)
        return

    brief = replace(walk, tuning=replace(tuning, settling=tuning.settling * BRIEF_SETTLING))
    winners: dict[int, Solution] = {}
    for found in in_jobs(partial(_restarts, brief), instance, early):
        winners[found.restart] = best_of(winners.get(found.restart, found.solution), found.solution)
        yield found
    ranking = sorted(winners, key=lambda restart: (-winners[restart].gain, restart))
    if not run.clock():
        members = [priced(instance, winners[k].tour, FULL_STEPS) for k in ranking[: tuning.members]]
        final = evolved_and_settled(_cooled(walk), members, winners[ranking[0]], run.clock)
        yield from (Found(solution, "final", ranking[0]) for solution, _ in final)


def _restarts(walk: Walk, instance: Instance, run: Run) -> Iterator[Found]:
    """Those of one job, each with an equal share of its time. A swarm takes what it needs."""
    for restart in run.rounds():
        if restart % 2 and is_tiny(instance) and run.tour is None:
            yield Found(swarm(instance, run.stream(restart), run.clock), "swarm", restart)
            continue
        clock = run.clock.share(1 / _restarts_left(run, restart, walk.tuning))
        found = one_restart(replace(walk, rng=run.stream(restart)), run.tour, clock)
        yield from (Found(solution, stage, restart) for solution, stage in found)


def _restarts_left(run: Run, restart: int, tuning: Tuning) -> float:
    """For one job: as many as its time gives full populations, or as were asked for."""
    asked = math.ceil((run.restarts - restart) / run.jobs) if run.restarts else math.inf
    return max(1, round(min(asked, run.clock.left() / (tuning.members * tuning.seconds))))


def _cooled(walk: Walk) -> Walk:
    """The final is to combine its members, not to lose them."""
    shape, jump = FINAL_WARMTH * walk.tuning.shape_heat, FINAL_WARMTH * walk.tuning.jump_heat
    return replace(walk, tuning=replace(walk.tuning, shape_heat=shape, jump_heat=jump))
