"""RWS: the paper's Algorithms 1 and 2."""

from collections.abc import Callable, Iterator

from numpy.random import Generator

from rws_ref.packing.initial_plan import initial_plan
from rws_ref.packing.score import SCORINGS
from rws_ref.problem.arrays import Ints, Stop, Tour, backwards, never
from rws_ref.problem.instance import Instance
from rws_ref.problem.objective import evaluated
from rws_ref.problem.solution import Solution, best_of
from rws_ref.solvers.kp_solver import kp_solver
from rws_ref.solvers.run import Found, Run
from rws_ref.tours.chained.beam import Landscape
from rws_ref.tours.chained.search import chained_lin_kernighan, landscape_of
from rws_ref.tours.delaunay import delaunay_edges
from rws_ref.tours.greedy import greedy_tour
from rws_ref.tours.two_opt import two_opt_pass

DESCENT_SHARE = 0.75
"""The most of the time left that Lin-Kernighan may take, so that every stage has its turn."""
KICK_SHARE = 0.15
"""Its kicks end sooner. A short tour's shape is luck, so a restart gains more than more kicks."""


def rws(instance: Instance, run: Run) -> Iterator[Found]:
    """Algorithm 1. Lines 9 to 11, which keep the best, are in `solve`."""
    edges = delaunay_edges(instance.coordinates)
    new_tours = starting_tours(instance, edges, run)
    for restart in run.rounds():
        rng = run.stream(restart)
        ways = new_tours(restart, rng)  # line 5
        solution = better_way(instance, ways, run, may_hurry=restart > 0)  # line 6
        yield Found(solution, "initial plan", restart)
        solution = tsp_solver(instance, solution, edges, run.clock.share(0.3))  # line 7
        yield Found(solution, "2-opt", restart)
        solution = kp_solver(instance, solution, rng, run.clock)  # line 8
        yield Found(solution, "annealing", restart)


def starting_tours(
    instance: Instance, edges: Ints, run: Run
) -> Callable[[int, Generator], tuple[Tour, ...]]:
    """For each restart, a new short tour in both directions, for the plan to choose between.

    A tour from the user takes its place, as given and backwards in turn.
    """
    if (given := run.tour) is not None:
        return lambda restart, _: (backwards(given) if restart % 2 else given,)
    landscape = landscape_of(instance, edges)

    def both_ways(_: int, rng: Generator) -> tuple[Tour, ...]:
        stop, enough = run.clock.share(DESCENT_SHARE), run.clock.share(KICK_SHARE)
        tour = lk_tour(instance, edges, landscape, rng, stop, enough)
        return tour, backwards(tour)

    return both_ways


def lk_tour(
    instance: Instance,
    edges: Ints,
    landscape: Landscape,
    rng: Generator,
    stop: Stop,
    enough: Stop = never,
) -> Tour:
    """LKTour: chained Lin-Kernighan from a randomised greedy tour, two kicks for each city."""
    start = greedy_tour(instance, edges, rng)
    return chained_lin_kernighan(landscape, start, rng, 2 * instance.city_count, stop, enough)


def better_way(instance: Instance, ways: tuple[Tour, ...], run: Run, may_hurry: bool) -> Solution:
    """The direction whose initial plan gains more. In a hurry, only the first once time is up."""
    first = packed(instance, ways[0], run)
    if may_hurry and run.clock():
        return first
    return best_of(first, *(packed(instance, tour, run) for tour in ways[1:]))


def packed(instance: Instance, tour: Tour, run: Run) -> Solution:
    """InitPickingPlan, Algorithm 2: score the items, then pick and insert them by that score."""
    scores = SCORINGS[run.scoring](instance, tour, run.alpha)  # line 1
    return evaluated(instance, tour, initial_plan(instance, tour, scores, run.beta))  # 2 to 27


def tsp_solver(instance: Instance, start: Solution, edges: Ints, stop: Stop) -> Solution:
    """TSPSolver: repeat `two_opt_pass` until it no longer improves."""
    best = start
    while not stop():
        moved = evaluated(instance, two_opt_pass(instance, best.tour, best.plan, edges), best.plan)
        if moved.gain <= best.gain:
            break
        best = moved
    return best
