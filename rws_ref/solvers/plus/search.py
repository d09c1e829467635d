"""rws-plus: each restart evolves a population of varied tours."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from rws_ref.problem.instance import Instance
from rws_ref.solvers.jobs import in_jobs
from rws_ref.solvers.plus.restart import one_restart
from rws_ref.solvers.plus.swarm import is_tiny, swarm
from rws_ref.solvers.plus.tuning import Tuning, tuning_for
from rws_ref.solvers.plus.walk import Walk
from rws_ref.solvers.run import Found, Run
from rws_ref.tours.chained.search import landscape_over
from rws_ref.tours.delaunay import delaunay_edges
from rws_ref.tours.neighbours import neighbour_pairs


def rws_plus(instance: Instance, run: Run, tuning: Tuning | None = None) -> Iterator[Found]:
    """The restarts share nothing but the neighbours."""
    tuning, edges = tuning or tuning_for(instance.city_count), delaunay_edges(instance.coordinates)
    pairs = neighbour_pairs(instance, edges)
    walk = Walk(instance, edges, pairs, landscape_over(instance, pairs), run.stream(), tuning)
    if instance.city_count < 3:  # there is one tour
        run = replace(run, restarts=1, jobs=1)
    return in_jobs(partial(_restarts, walk), instance, run)


def _restarts(walk: Walk, instance: Instance, run: Run) -> Iterator[Found]:
    """Those of one job, each with an equal share of its time. A swarm takes what it needs."""
    for restart in run.rounds():
        if restart % 2 and walk.tuning.swarms and is_tiny(instance) and run.tour is None:
            yield Found(swarm(instance, run.stream(restart), run.clock), "swarm", restart)
            continue
        clock = run.clock.share(1 / _restarts_left(run, restart, walk.tuning))
        found = one_restart(replace(walk, rng=run.stream(restart)), run.tour, clock)
        yield from (Found(solution, stage, restart) for solution, stage in found)


def _restarts_left(run: Run, restart: int, tuning: Tuning) -> float:
    """For one job: as many as its time gives full populations, or as were asked for."""
    asked = math.ceil((run.restarts - restart) / run.jobs) if run.restarts else math.inf
    return max(1, round(min(asked, run.clock.left() / (tuning.members * tuning.seconds))))
