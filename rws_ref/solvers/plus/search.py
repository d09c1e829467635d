"""rws-plus: each restart evolves a population of varied tours."""

import math
from dataclasses import replace
from functools import partial

from rws_ref.problem.instance import Instance
from rws_ref.solvers.jobs import in_jobs
from rws_ref.solvers.plus.restart import one_restart
from rws_ref.solvers.plus.swarm import is_tiny, swarm
from rws_ref.solvers.plus.tuning import GROWTH, Tuning, tuning_for
from rws_ref.solvers.plus.walk import Walk, walk_on
from rws_ref.solvers.run import ALONE, Found, Report, Run


def rws_plus(instance: Instance, run: Run, report: Report, tuning: Tuning | None = None) -> None:
    """All jobs evolve one population, unless restarts are asked for or the time allows several."""
    walk = walk_on(instance, run.stream(), tuning or tuning_for(instance.city_count))
    if instance.city_count < 3:  # there is one tour
        run = replace(run, restarts=1, jobs=1)
    shared = not run.restarts and _fillings(walk.tuning, run.jobs * run.clock.left()) == 1
    in_jobs(partial(_restarts, walk, shared), instance, run, report)


def _restarts(walk: Walk, shared: bool, instance: Instance, run: Run, report: Report) -> None:
    """Those of one job, each with an equal share of its time. A swarm takes what it needs."""
    team = run.team if shared else ALONE
    for restart in run.rounds():
        if restart % 2 and walk.tuning.swarms and is_tiny(instance) and run.tour is None:
            report(Found(swarm(instance, run.stream(restart), run.clock), "swarm", restart))
            continue
        asked = math.ceil((run.restarts - restart) / run.jobs) if run.restarts else math.inf
        clock = run.clock.share(1 / min(asked, _fillings(walk.tuning, run.clock.left())))
        found = one_restart(replace(walk, rng=run.stream(restart)), run.tour, team, clock)
        for solution, stage in found:
            report(Found(solution, stage, restart))


def _fillings(tuning: Tuning, seconds: float) -> float:
    """How many full populations this time allows, and at least one."""
    return max(1, round(seconds / (tuning.seconds * math.pow(tuning.members, 1 / GROWTH)), 0))
