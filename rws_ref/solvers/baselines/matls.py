"""MATLS (Mei, Li and Yao, 2014)."""

import numpy as np

from rws_ref.fast.tours.chained.search import chained_lin_kernighan, landscape_of
from rws_ref.fast.tours.delaunay import delaunay_edges
from rws_ref.fast.tours.greedy import greedy_tour
from rws_ref.fast.tours.lin_kernighan import candidate_graph, lin_kernighan
from rws_ref.problem.arrays import Tour, positions
from rws_ref.problem.instance import Instance
from rws_ref.problem.solution import Solution, empty_plan
from rws_ref.solvers.run import Found, Report, Run
from rws_ref.steps import evaluated, insertion

POPULATION = 30


def matls(instance: Instance, run: Run, report: Report) -> None:
    """A memetic algorithm. A restart here is one generation.

    No generation begins before the population is complete. To leave time for them, the founders'
    kicks share half of the time.
    """
    n, rng, edges = instance.city_count, run.stream(), delaunay_edges(instance.coordinates)
    graph, landscape = candidate_graph(instance, edges), landscape_of(instance, edges)
    founding = run.clock.share(0.5)
    population = [] if run.tour is None else [_inserted(instance, run.tour)]
    for given in population:
        report(Found(given, "insertion", 0))
    while len(population) < POPULATION and not (population and run.clock()):
        turn = founding.share(1 / (POPULATION - len(population)))
        tour = greedy_tour(instance, edges, rng)
        tour = chained_lin_kernighan(landscape, tour, rng, min(n // 10, 100), run.clock, turn)
        population.append(_inserted(instance, tour))
        report(Found(population[-1], "founding", 0))
    for generation in run.rounds():
        for mother, father in rng.integers(len(population), size=(POPULATION, 2)):
            if run.clock():
                return
            start, end = sorted(rng.integers(1, n + 1, size=2))
            parents = population[mother].tour, population[father].tour
            crossed = ordered_crossover(*parents, start, end)
            child = _inserted(instance, lin_kernighan(graph, crossed, rng, stop=run.clock))
            report(Found(child, "crossover", generation))
            gains = [member.gain for member in population]
            if child.gain > min(gains) and child.gain not in gains:
                population[gains.index(min(gains))] = child


def ordered_crossover(mother: Tour, father: Tour, start: int, end: int) -> Tour:
    """Positions start..end-1 from the mother, and the other cities in the father's order.

    >>> ordered_crossover(np.arange(6), np.array([0, 5, 3, 1, 4, 2]), 2, 4).tolist()
    [0, 5, 2, 3, 1, 4]
    """
    place = positions(mother)[father]
    rest = father[(place < start) | (place >= end)]
    return np.concatenate((rest[:start], mother[start:end], rest[start:]))


def _inserted(instance: Instance, tour: Tour) -> Solution:
    return evaluated(instance, tour, insertion(instance, tour, empty_plan(instance)))
