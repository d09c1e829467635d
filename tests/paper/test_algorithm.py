from functools import partial

import numpy as np
import pytest

from rws_ref import (
    InputError,
    delaunay_edges,
    evaluate,
    first_tour,
    generate,
    paper,
    solve,
    worked_example,
)
from rws_ref.paper import algorithm


@pytest.mark.parametrize(("cities", "category"), [(12, "A"), (30, "B"), (25, "C")])
def test_the_plain_definitions_give_the_very_result_of_solve(cities, category):
    instance = generate(cities, category)
    edges = delaunay_edges(instance.coordinates)
    restarts = np.random.default_rng(5).spawn(2)
    tour, plan = paper.rws(instance, partial(first_tour, instance), edges, restarts)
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


@pytest.mark.parametrize("seed", [0, 3])
def test_a_seeds_first_tour_is_the_one_that_solve_begins_with(seed):
    instance = generate(150, "B")
    tour, other = first_tour(instance, seed), first_tour(instance, seed + 1)
    ways = tour, np.r_[0, tour[:0:-1]]
    best = max(evaluate(instance, t, algorithm.init_picking_plan(instance, t)) for t in ways)
    assert solve(instance, seed=seed, restarts=1).history[0].gain == best
    assert tour.tolist() != other.tolist()


@pytest.mark.parametrize("seed", [-1, 0.5, None])
def test_first_tour_refuses_what_is_no_seed(seed):
    with pytest.raises(InputError, match="the seed"):
        first_tour(worked_example(), seed)


def test_the_two_solvers_take_lists():
    # The heavy item is best picked last, which gains 101 - 10 - 1 / 0.1.
    example, rng = worked_example(), np.random.default_rng(0)
    tour = paper.tsp_solver(example, [0, 1, 2, 3, 4], [1, 0, 0, 0], [(0, 4)])
    plan = paper.kp_solver(example, tour.tolist(), [0, 0, 0, 0], rng)
    assert evaluate(example, tour, plan) == pytest.approx(81)
