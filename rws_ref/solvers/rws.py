"""`solve`'s method `rws`: the paper's Algorithm 1, with steps that watch the clock and report."""

from collections.abc import Callable, Iterator

from numpy.random import Generator

from rws_ref.fast.annealing import sa_step
from rws_ref.fast.tours.chained.beam import Landscape
from rws_ref.fast.tours.chained.search import chained_lin_kernighan, landscape_of
from rws_ref.fast.tours.delaunay import delaunay_edges
from rws_ref.fast.tours.greedy import greedy_tour
from rws_ref.fast.two_opt import two_opt_pass
from rws_ref.paper import algorithm
from rws_ref.paper.annealing import TEMPERATURES, batches, draws_needed, kp_solver
from rws_ref.paper.packing import initial_plan, score
from rws_ref.paper.two_opt import tsp_solver
from rws_ref.problem.arrays import Ints, Plan, Stop, Tour, backwards, never
from rws_ref.problem.instance import Instance
from rws_ref.solvers.clock import Clock
from rws_ref.solvers.run import Found, Report, Run
from rws_ref.steps import evaluated, net_score

SCORINGS = {"printed": score, "net": net_score}
DESCENT_SHARE = 0.75
"""The most of the time left that Lin-Kernighan may take, so that every stage has its turn."""
KICK_SHARE = 0.15
"""Its kicks end sooner. A short tour's shape is luck, so a restart gains more than more kicks."""
TWO_OPT_SHARE = 0.3
"""Of the time that is left when 2-opt begins. Annealing may take the rest."""


def rws(instance: Instance, run: Run, report: Report) -> None:
    """Each stage's solution is reported, so `solve` has the best so far at any time."""
    edges, restart = delaunay_edges(instance.coordinates), run.job
    first_tour = first_tours(instance, edges, run)

    def restarts() -> Iterator[Generator]:
        nonlocal restart
        for restart in run.rounds():
            yield run.stream(restart)

    def directions(tour: Tour) -> Iterator[Tour]:
        """Only one for a tour from the user, or in a later restart once the time is up."""
        one_way, other_way = algorithm.both_directions(tour)
        yield one_way
        if run.tour is None and not (restart > 0 and run.clock()):
            yield other_way

    def packing(instance: Instance, tour: Tour) -> Plan:
        scores = SCORINGS[run.scoring](instance, tour, run.alpha)
        return initial_plan(instance, tour, scores, run.beta)

    def two_opt(instance: Instance, tour: Tour, plan: Plan, edges: Ints) -> Tour:
        report(Found(evaluated(instance, tour, plan), "initial plan", restart))
        tour = timed_two_opt(instance, tour, plan, edges, run.clock.share(TWO_OPT_SHARE))
        report(Found(evaluated(instance, tour, plan), "2-opt", restart))
        return tour

    def annealing(instance: Instance, tour: Tour, plan: Plan, rng: Generator) -> Plan:
        plan = timed_annealing(instance, tour, plan, rng, run.clock)
        report(Found(evaluated(instance, tour, plan), "annealing", restart))
        return plan

    steps = algorithm.Steps(directions, packing, two_opt, annealing)
    algorithm.rws(instance, lambda rng: first_tour(restart, rng), edges, restarts(), steps)


def timed_two_opt(instance: Instance, tour: Tour, plan: Plan, edges: Ints, stop: Stop) -> Tour:
    """Once the time is up a pass changes nothing, which ends TSPSolver."""

    def one_pass(instance: Instance, tour: Tour, plan: Plan, edges: Ints) -> Tour:
        return tour if stop() else two_opt_pass(instance, tour, plan, edges)

    return tsp_solver(instance, tour, plan, edges, one_pass)


def timed_annealing(
    instance: Instance,
    tour: Tour,
    plan: Plan,
    rng: Generator,
    clock: Clock,
    draws: Callable[[Instance, Plan], int] = draws_needed,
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

    return kp_solver(instance, tour, plan, rng, sa_step, sizes)


def first_tours(instance: Instance, edges: Ints, run: Run) -> Callable[[int, Generator], Tour]:
    """For each restart a new short tour, or the user's: as given and backwards in turn."""
    if (given := run.tour) is not None:
        return lambda restart, _: backwards(given) if restart % 2 else given
    landscape = landscape_of(instance, edges)

    def new_tour(_: int, rng: Generator) -> Tour:
        stop, enough = run.clock.share(DESCENT_SHARE), run.clock.share(KICK_SHARE)
        return lk_tour(instance, edges, landscape, rng, stop, enough)

    return new_tour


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
