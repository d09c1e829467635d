"""RWS: the paper's Algorithms 1 and 2."""

from collections.abc import Iterator

import numpy as np

from rws_ref.packing.annealing import sa_step
from rws_ref.packing.insertion import insertion
from rws_ref.packing.reverse_pick import reverse_pick
from rws_ref.packing.score import score
from rws_ref.problem.arrays import Ints, Stop, Tour, backwards
from rws_ref.problem.instance import Instance
from rws_ref.problem.objective import evaluated
from rws_ref.problem.solution import Solution, best_of, empty_plan
from rws_ref.solvers.clock import Clock
from rws_ref.solvers.run import Found, Run
from rws_ref.tours.delaunay import delaunay_edges
from rws_ref.tours.greedy import greedy_tour
from rws_ref.tours.lin_kernighan import Graph, candidate_graph, chained_lin_kernighan
from rws_ref.tours.two_opt import two_opt_pass

TEMPERATURES = tuple(t for step in range(200) if (t := 98 * 0.9578**step) > 1)
"""CS2SA's schedule: from 98, times 0.9578, down to 1."""
TOUR_SHARE = 0.75
"""The most that Lin-Kernighan may take of the time left, so that every stage has its turn."""


def rws(instance: Instance, run: Run) -> Iterator[Found]:
    """Algorithm 1. Lines 9 to 11, which keep the best, are in `solve`."""
    edges = delaunay_edges(instance.coordinates)
    tours = starting_tours(instance, edges, run)
    for restart in run.rounds():
        plans = [initial_plan(instance, tour, run.alpha, run.beta) for tour in next(tours)]
        solution = best_of(*plans)  # lines 5 and 6
        yield Found(solution, "initial plan", restart)
        solution = tsp_solver(instance, solution, edges, run.clock.share(0.3))  # line 7
        yield Found(solution, "2-opt", restart)
        solution = kp_solver(instance, solution, run.rng, run.clock)  # line 8
        yield Found(solution, "annealing", restart)


def starting_tours(instance: Instance, edges: Ints, run: Run) -> Iterator[tuple[Tour, ...]]:
    """Line 5, without end: a new short tour in both directions, for the plan to choose between.

    A tour from the user takes its place, as given and backwards in turn.
    """
    while run.tour is not None:
        yield (run.tour,)
        yield (backwards(run.tour),)
    graph = candidate_graph(instance, edges)
    while True:
        tour = lk_tour(instance, edges, graph, run.rng, run.clock.share(TOUR_SHARE))
        yield tour, backwards(tour)


def lk_tour(
    instance: Instance, edges: Ints, graph: Graph, rng: np.random.Generator, stop: Stop
) -> Tour:
    """LKTour: chained Lin-Kernighan from a randomised greedy tour, one kick for each city."""
    start = greedy_tour(instance, edges, rng)
    return chained_lin_kernighan(graph, start, rng, instance.city_count, stop)


def initial_plan(instance: Instance, tour: Tour, alpha: float, beta: float) -> Solution:
    """Algorithm 2: the reverse pick, then insertion; the best plan seen.

    The loop of line 6 ends when a round adds nothing, and that is always the second round: more
    load only makes an item dearer, so what was refused once is refused again.
    """
    picked = reverse_pick(instance, tour, score(instance, tour, alpha), beta)  # lines 1 to 15
    filled = insertion(instance, tour, picked)  # lines 16 to 22
    plans = (filled, picked, empty_plan(instance))
    return best_of(*(evaluated(instance, tour, plan) for plan in plans))  # lines 23 to 25


def tsp_solver(instance: Instance, start: Solution, edges: Ints, stop: Stop) -> Solution:
    """TSPSolver: repeat `two_opt_pass` until it no longer improves."""
    best = start
    while not stop():
        moved = evaluated(instance, two_opt_pass(instance, best.tour, best.plan, edges), best.plan)
        if moved.gain <= best.gain:
            break
        best = moved
    return best


def kp_solver(
    instance: Instance, start: Solution, rng: np.random.Generator, clock: Clock
) -> Solution:
    """KPSolver: `sa_step` at each temperature; the best plan seen, the given one included.

    A temperature has one draw for every two items and at least 100, or as many as fit in an
    equal part of the time that is left.
    """
    best, plan, m = start, start.plan, instance.item_count
    seconds_per_draw = 1e-6
    for done, temperature in enumerate(TEMPERATURES):
        if m == 0 or clock():
            break
        affordable = clock.left() / (len(TEMPERATURES) - done) / seconds_per_draw
        draws, began = int(max(100, min(m / 2, affordable))), clock.elapsed()
        items, uniforms = rng.integers(m, size=draws), rng.random(draws)
        plan = sa_step(instance, start.tour, plan, temperature, items, uniforms)
        best = best_of(best, evaluated(instance, start.tour, plan))
        seconds_per_draw = max(clock.elapsed() - began, 1e-6) / draws
    return best
