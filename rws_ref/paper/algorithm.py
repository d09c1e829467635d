"""Algorithm 1: RWS from start to end. Line numbers are those of Algorithm 1."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from rws_ref.paper.annealing import kp_solver
from rws_ref.paper.objective import evaluate
from rws_ref.paper.packing import default_beta, initial_plan, score
from rws_ref.paper.two_opt import tsp_solver
from rws_ref.problem.arrays import Ints, Plan, Tour, backwards
from rws_ref.problem.instance import Instance


def both_directions(tour: Tour) -> tuple[Tour, Tour]:
    """The tour, and the same from city 0 the other way round. The paper does not say which."""
    return tour, backwards(tour)


def init_picking_plan(instance: Instance, tour: Tour) -> Plan:
    """InitPickingPlan: all of Algorithm 2, with the paper's alpha and beta."""
    return initial_plan(instance, tour, score(instance, tour), default_beta(instance))


@dataclass(frozen=True)
class Steps:
    """What Algorithm 1 calls. Each step is the plain definition, unless another is given."""

    directions: Callable[[Tour], Iterable[Tour]] = both_directions
    init_picking_plan: Callable[[Instance, Tour], Plan] = init_picking_plan
    tsp_solver: Callable[[Instance, Tour, Plan, Ints], Tour] = tsp_solver
    kp_solver: Callable[[Instance, Tour, Plan, np.random.Generator], Plan] = kp_solver


def rws(
    instance: Instance,
    lk_tour: Callable[[np.random.Generator], Tour],
    edges: Ints,
    restarts: Iterable[np.random.Generator],
    steps: Steps | None = None,
) -> tuple[Tour, Plan]:
    """Algorithm 1: the best tour (n,) and plan (m,) of all restarts, and the first of equals.

    `restarts` gives the random numbers for each, and at least one; it ends when the time is up,
    after 600 s in the paper. `lk_tour` builds a new short tour from city 0, with no thought of the
    items: any Lin-Kernighan will do. `edges` (e, 2) are those of the Delaunay triangulation.
    `rws_ref.solve` runs this function, with faster steps that also watch the clock.

    With a random order in place of Lin-Kernighan:

    >>> from rws_ref import delaunay_edges, worked_example
    >>> instance, restarts = worked_example(), map(np.random.default_rng, range(3))
    >>> edges = delaunay_edges(instance.coordinates)
    >>> tour, plan = rws(instance, lambda rng: np.r_[0, 1 + rng.permutation(4)], edges, restarts)
    >>> tour.tolist(), plan.tolist(), round(evaluate(instance, tour, plan), 2)
    ([0, 4, 3, 2, 1], [True, False, False, False], 81.0)
    """
    steps, best_gain = steps or Steps(), -math.inf  # lines 1 to 3
    for rng in restarts:  # line 4
        ways = steps.directions(lk_tour(rng))  # line 5
        starts = [(way, steps.init_picking_plan(instance, way)) for way in ways]  # line 6
        tour, plan = max(starts, key=lambda start: evaluate(instance, *start))  # the better way
        tour = steps.tsp_solver(instance, tour, plan, edges)  # line 7
        plan = steps.kp_solver(instance, tour, plan, rng)  # line 8
        if (gain := evaluate(instance, tour, plan)) > best_gain:  # line 9
            best, best_gain = (tour, plan), gain  # line 10
    return best  # line 13; 11 and 12 only close the blocks
