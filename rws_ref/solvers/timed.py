"""The paper's TSPSolver and KPSolver, with the fast steps and an eye on the clock."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

from numpy.random import Generator

from rws_ref.fast.annealing import sa_step
from rws_ref.fast.packing import initial_plan
from rws_ref.fast.two_opt import two_opt_pass
from rws_ref.paper.annealing import TEMPERATURES, batches, draws_needed, kp_solver
from rws_ref.paper.two_opt import tsp_solver
from rws_ref.problem.arrays import Floats, Ints, Plan, Stop, Tour
from rws_ref.problem.instance import Instance
from rws_ref.solvers.clock import Clock


class Parts(NamedTuple):
    """The fastest version of each step. `explain` wraps these, to watch a restart."""

    initial_plan: Callable[[Instance, Tour, Floats, float], Plan] = initial_plan
    two_opt_pass: Callable[[Instance, Tour, Plan, Ints], Tour] = two_opt_pass
    sa_step: Callable[[Instance, Tour, Plan, float, Ints, Floats], Plan] = sa_step


FASTEST = Parts()


def timed_two_opt(
    instance: Instance, tour: Tour, plan: Plan, edges: Ints, stop: Stop, parts: Parts = FASTEST
) -> Tour:
    """Once the time is up a pass changes nothing, which ends TSPSolver."""

    def one_pass(instance: Instance, tour: Tour, plan: Plan, edges: Ints) -> Tour:
        return tour if stop() else parts.two_opt_pass(instance, tour, plan, edges)

    return tsp_solver(instance, tour, plan, edges, one_pass)


def timed_annealing(
    instance: Instance,
    tour: Tour,
    plan: Plan,
    rng: Generator,
    clock: Clock,
    draws: Callable[[Instance, Plan], int] = draws_needed,
    parts: Parts = FASTEST,
) -> Plan:
    """A temperature has its `draws`, or as many as fit in its equal part of the time left."""
    to_come, seconds_per_draw = len(TEMPERATURES), 1e-6

    def sizes(plan: Plan) -> Iterator[int]:
        nonlocal to_come, seconds_per_draw
        if to_come:
            affordable = clock.left() / to_come / seconds_per_draw
            planned, began = batches(int(min(draws(instance, plan), affordable))), clock.elapsed()
            for size in planned:
                if clock():
                    to_come = 0
                    return
                yield size
            to_come -= 1
            seconds_per_draw = max(clock.elapsed() - began, 1e-6) / sum(planned)

    return kp_solver(instance, tour, plan, rng, parts.sa_step, sizes)
