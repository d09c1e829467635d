import numpy as np
import pytest

from rws_ref import delaunay_edges, evaluate, generate, paper, solve, worked_example
from rws_ref.fast.tours.chained.search import landscape_of
from rws_ref.paper import algorithm
from rws_ref.problem.arrays import never
from rws_ref.solvers.rws import lk_tour


@pytest.mark.parametrize(("cities", "category"), [(12, "A"), (30, "B"), (25, "C")])
def test_the_plain_definitions_give_the_very_result_of_solve(cities, category):
    instance = generate(cities, category)
    edges = delaunay_edges(instance.coordinates)
    landscape = landscape_of(instance, edges)
    restarts = np.random.default_rng(5).spawn(2)
    tour, plan = paper.rws(
        instance, lambda rng: lk_tour(instance, edges, landscape, rng, never), edges, restarts
    )
    result = solve(instance, seed=5, restarts=2)
    assert (tour.tolist(), plan.tolist()) == (result.tour.tolist(), result.plan.tolist())


def test_solve_runs_this_very_function_and_keeps_what_it_returns(monkeypatch):
    returned = []
    monkeypatch.setattr(algorithm, "rws", lambda *given: returned.append(paper.rws(*given)))
    result = solve(generate(30, "A"), restarts=4)
    ((tour, plan),) = returned
    assert (tour.tolist(), plan.tolist()) == (result.tour.tolist(), result.plan.tolist())


@pytest.mark.parametrize("order", [(0, 1, 2), (1, 0, 2), (2, 0, 1)])
def test_the_best_restart_wins_wherever_it_comes(order):
    # With no item picked, G is minus the length, and the first tour's 11 is the shortest.
    instance, tours = (
        worked_example(),
        np.array([[0, 1, 2, 3, 4], [0, 1, 3, 2, 4], [0, 2, 1, 4, 3]]),
    )
    idle = paper.Steps(
        directions=lambda tour: [tour],
        init_picking_plan=lambda instance, tour: np.zeros(4, bool),
        tsp_solver=lambda instance, tour, plan, edges: tour,
        kp_solver=lambda instance, tour, plan, rng: plan,
    )
    tour, plan = paper.rws(instance, tours.__getitem__, [], order, idle)
    assert tour.tolist() == [0, 1, 2, 3, 4] and evaluate(instance, tour, plan) == -11
