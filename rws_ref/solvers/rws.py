"""`solve`'s method `rws`: the paper's Algorithm 1, with steps that watch the clock and report."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from numpy.random import Generator

from rws_ref.fast.packing import score
from rws_ref.fast.tours.chained.beam import Landscape
from rws_ref.fast.tours.chained.search import chained_lin_kernighan, landscape_of
from rws_ref.fast.tours.delaunay import delaunay_edges
from rws_ref.fast.tours.greedy import greedy_tour
from rws_ref.paper import algorithm
from rws_ref.problem.arrays import Ints, Plan, Stop, Tour, backwards, never
from rws_ref.problem.errors import require_count
from rws_ref.problem.instance import Instance
from rws_ref.solvers.run import Found, Report, Run, random_stream
from rws_ref.solvers.timed import FASTEST, Parts, timed_annealing, timed_two_opt
from rws_ref.steps import evaluated, net_score

SCORINGS = {"printed": score, "net": net_score}
DESCENT_SHARE = 0.75
"""The most of the time left that Lin-Kernighan may take, so that every stage has its turn."""
KICK_SHARE = 0.15
"""Its kicks end sooner. A short tour's shape is luck, so a restart gains more than more kicks."""
TWO_OPT_SHARE = 0.3
"""Of the time that is left when 2-opt begins. Annealing may take the rest."""


def rws(instance: Instance, run: Run, report: Report, parts: Parts = FASTEST) -> None:
    """Each stage's solution is reported, so `solve` has the best so far at any time."""
    edges, restart = delaunay_edges(instance.coordinates), run.job
    next_tour = tour_source(instance, edges, run)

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
        return parts.initial_plan(instance, tour, scores, run.beta)

    def two_opt(instance: Instance, tour: Tour, plan: Plan, edges: Ints) -> Tour:
        report(Found(evaluated(instance, tour, plan), "initial plan", restart))
        tour = timed_two_opt(instance, tour, plan, edges, run.clock.share(TWO_OPT_SHARE), parts)
        report(Found(evaluated(instance, tour, plan), "2-opt", restart))
        return tour

    def annealing(instance: Instance, tour: Tour, plan: Plan, rng: Generator) -> Plan:
        plan = timed_annealing(instance, tour, plan, rng, run.clock, parts=parts)
        report(Found(evaluated(instance, tour, plan), "annealing", restart))
        return plan

    steps = algorithm.Steps(directions, packing, two_opt, annealing)
    algorithm.rws(instance, lambda rng: next_tour(restart, rng), edges, restarts(), steps)


def tour_source(instance: Instance, edges: Ints, run: Run) -> Callable[[int, Generator], Tour]:
    """For each restart a new short tour, or the user's: as given and backwards in turn."""
    if (given := run.tour) is not None:
        return lambda restart, _: backwards(given) if restart % 2 else given
    landscape = landscape_of(instance, edges)

    def new_tour(_: int, rng: Generator) -> Tour:
        stop, enough = run.clock.share(DESCENT_SHARE), run.clock.share(KICK_SHARE)
        return lk_tour(instance, edges, landscape, rng, stop, enough)

    return new_tour


def first_tour(instance: Instance, seed: int | Generator = 0) -> Tour:
    """Line 5 of Algorithm 1: a short tour by chained Lin-Kernighan, shape (n,). It ignores items.

    A whole number gives the tour with which `solve` begins for that seed, in one of its two
    directions. A generator is drawn from. Those of `solve`'s restarts, in order, are
    `numpy.random.default_rng(seed).spawn(restarts)`.

    >>> from rws_ref import legs, worked_example
    >>> instance = worked_example()
    >>> float(legs(instance, first_tour(instance), [0, 0, 0, 0]).distance.sum())
    11.0
    """
    if not isinstance(seed, Generator):
        require_count("the seed", seed, 0)
        seed = random_stream(seed, 0)
    edges = delaunay_edges(instance.coordinates)
    return lk_tour(instance, edges, landscape_of(instance, edges), seed, never)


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
