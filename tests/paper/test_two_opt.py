import itertools

import numpy as np
import pytest
from hypothesis import given

from rws_ref import delaunay_edges, evaluate, generate, paper, two_opt_pass
from rws_ref.paper.two_opt import reversal_gains, reversals, tsp_solver
from rws_ref.testing import solutions


def reversed_stretch(tour, i, j):
    return np.r_[tour[:i], tour[i : j + 1][::-1], tour[j + 1 :]]


@given(solutions(max_cities=9))
def test_candidates_and_their_gains_by_brute_force(solution):
    instance, tour, plan = solution
    n, edges = len(tour), delaunay_edges(instance.coordinates)
    known, expected = set(map(frozenset, edges.tolist())), {}
    for i, j in itertools.combinations(range(1, n), 2):
        if {frozenset((tour[i - 1], tour[j])), frozenset((tour[i], tour[(j + 1) % n]))} & known:
            expected[i, j] = evaluate(instance, reversed_stretch(tour, i, j), plan) - evaluate(
                *solution
            )
    first, last = reversals(tour, edges)
    assert list(zip(first.tolist(), last.tolist(), strict=True)) == list(expected)
    gains = reversal_gains(instance, tour, plan, first, last)
    assert gains == pytest.approx(list(expected.values()), abs=1e-8)


@given(solutions(max_cities=14))
def test_the_twin_makes_the_very_same_pass(solution):
    edges = delaunay_edges(solution[0].coordinates)
    assert np.array_equal(two_opt_pass(*solution, edges), paper.two_opt_pass(*solution, edges))


def test_tsp_solver_ends_where_no_pass_improves():
    instance, tour = generate(16, "B"), np.arange(16)
    plan, edges = (
        instance.weight.cumsum() <= instance.capacity,
        delaunay_edges(instance.coordinates),
    )
    moved, once = (f(instance, tour, plan, edges) for f in (tsp_solver, two_opt_pass))
    assert evaluate(instance, moved, plan) > evaluate(instance, once, plan)
    assert np.array_equal(two_opt_pass(instance, moved, plan, edges), moved)
