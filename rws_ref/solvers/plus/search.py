"""rws-plus: each restart evolves a population of varied tours."""

import math
from dataclasses import replace
from functools import partial

from rws_ref.fast.tours.chained.search import landscape_over
from rws_ref.fast.tours.delaunay import delaunay_edges
from rws_ref.fast.tours.neighbours import neighbour_pairs
from rws_ref.problem.instance import Instance
from rws_ref.solvers.jobs import in_jobs
from rws_ref.solvers.plus.restart import one_restart
from rws_ref.solvers.plus.swarm import is_tiny, swarm
from rws_ref.solvers.plus.tuning import Tuning, tuning_for
from rws_ref.solvers.plus.walk import Walk
from rws_ref.solvers.run import Found, Report, Run


def rws_plus(instance: Instance, run: Run, report: Report, tuning: Tuning | None = None) -> None:
    """The restarts share nothing but the neighbours."""
    tuning, edges = tuning or tuning_for(instance.city_count), delaunay_edges(instance.coordinates)
    pairs = neighbour_pairs(instance, edges)
    walk = Walk(instance, edges, pairs, landscape_over(instance, pairs), run.stream(), tuning)
    if instance.city_count < 3:  # there is one tour
        run = replace(run, restarts=1, jobs=1)
    in_jobs(partial(_restarts, walk), instance, run, report)


def _restarts(walk: Walk, instance: Instance, run: Run, report: Report) -> None:
    """Those of one job, each with an equal share of its time. A swarm takes what it needs."""
    for restart in run.rounds():
        if restart % 2 and walk.tuning.swarms and is_tiny(instance) and run.tour is None:
            report(Found(swarm(instance, run.stream(restart), run.clock), "swarm", restart))
            continue
        clock = run.clock.share(1 / _restarts_left(run, restart, walk.tuning))
        found = one_restart(replace(walk, rng=run.stream(restart)), run.tour, clock)
        for solution, stage in found:
            report(Found(solution, stage, restart))


def _restarts_left(run: Run, restart: int, tuning: Tuning) -> float:
    """For one job: as many as its time gives full populations, or as were asked for."""
    asked = math.ceil((run.restarts - restart) / run.jobs) if run.restarts else math.inf
    return max(1, round(min(asked, run.clock.left() / (tuning.members * tuning.seconds))))
