from dataclasses import replace

import numpy as np
import pytest

import rws_ref
from rws_ref import generate, solve
from rws_ref.fast.tours.chained.variants import Variants, together
from rws_ref.problem.arrays import never
from rws_ref.solvers.plus import adoption
from rws_ref.solvers.plus.adoption import spliced
from rws_ref.solvers.plus.kicks import repaired_kicks
from rws_ref.solvers.plus.swarm import item_groups, swarm, tour_moves
from rws_ref.solvers.plus.trails import proposed
from rws_ref.solvers.plus.tuning import tuning_for
from rws_ref.solvers.plus.valuation import city_values, kept_plan_gains, layout, repacked_gains
from rws_ref.solvers.plus.walk import Walk, walk_on
from rws_ref.solvers.pricing.fractional import priced
from tests.fast.test_lin_kernighan import spelled

SMALL = generate(16, "B")


@pytest.fixture(params="AC", scope="module")
def some(request):
    """Variants of one tour, of every kind."""
    instance = generate(200, request.param)
    tour, donor = (solve(instance, method="s5", restarts=1, seed=seed).tour for seed in (0, 1))
    now = priced(instance, tour, 50)
    walk = walk_on(instance, np.random.default_rng(0), replace(tuning_for(200), borrowed=60))
    kinds = proposed(walk, tour, [donor, np.arange(200)]), repaired_kicks(walk, now)
    assert all(map(len, kinds))
    return instance, now, together(*kinds)


def test_variants_are_valued_as_the_tours_that_they_are(some):
    instance, now, variants = some
    tours, laid = now.tour[spelled(variants)], layout(instance, now, variants)
    assert not tours[:, 0].any()
    kept = [priced(instance, tour, 0, now) for tour in tours]
    assert laid.left[variants.heads].tolist() == [each.length.sum() for each in kept]
    expected = [each.gain - now.gain for each in kept]
    assert kept_plan_gains(instance, now, variants, laid) == pytest.approx(
        expected, abs=1e-8 * now.profit
    )
    real = [priced(instance, tour, 10, now).gain - now.gain for tour in tours]
    assert np.corrcoef(repacked_gains(instance, now, variants, laid), real)[0, 1] > 0.9


def test_a_spliced_variant_is_that_variant(some):
    *_, variants = some
    for k, expected in enumerate(spelled(variants)):
        move = tuple(np.c_[variants.first, variants.last][variants.owner == k].tolist())
        order, place = np.arange(201), np.arange(201)
        assert spliced(order, place, move) or expected.tolist() == list(range(200))
        assert order.tolist() == [*expected, 200] and place[order].tolist() == list(range(201))


def test_a_variant_is_spliced_into_another_only_if_they_do_not_interleave():
    order, place = np.arange(11), np.arange(11)
    assert spliced(order, place, ((0, 0), (6, 8), (1, 5), (9, 9)))
    assert not spliced(order, place, ((0, 2), (6, 3), (7, 9)))
    assert not spliced(order, place, ((0, 0), (2, 1), (3, 9)))
    assert spliced(order, place, ((0, 1), (4, 2), (5, 9)))
    assert order.tolist() == [0, 6, 7, 8, 1, 4, 3, 2, 5, 9, 10]


def test_a_return_leg_that_is_gone_stops_only_the_variants_that_cut_it():
    order, place = np.arange(9), np.arange(9)
    assert spliced(order, place, ((0, 4), (7, 5)))
    assert not spliced(order, place, ((0, 1), (7, 2)))
    assert spliced(order, place, ((0, 0), (2, 1), (3, 7)))
    assert order.tolist() == [0, 2, 1, 3, 4, 7, 6, 5, 8]


def test_a_refused_variant_takes_those_like_it_out_of_the_running(monkeypatch):
    """Three swaps of neighbours. The first keeps 95 of the 110 that repacking promises it.

    At that trust the second is worth -100 + 109 * 95/110 < 0, and the third -1 + 3 * 95/110 > 0.
    """
    hoped, sure, real = np.array([[10.0, 9, 2], [-100, -100, -1], [-5, -6, 1]])
    now, tried = priced(SMALL, np.arange(16), 0), []
    first, last = [0, 2, 3, 0, 5, 6, 0, 8, 9], [0, 1, 15, 3, 4, 15, 6, 7, 15]

    def trial(walk, tour, start, floor):
        tried.append((swapped := tour[[1, 4, 7]] != [1, 4, 7]).tolist())
        return replace(now, tour=tour, gain=now.gain + real[swapped].sum())

    monkeypatch.setattr(adoption, "repacked_gains", lambda *_: hoped)
    monkeypatch.setattr(adoption, "kept_plan_gains", lambda *_: sure)
    monkeypatch.setattr(Walk, "tried", trial)
    walk = walk_on(SMALL, np.random.default_rng(0), tuning_for(16))
    best = adoption.adopted(walk, now, Variants(16, np.array(first), np.array(last)), 0, never)
    assert tried[:2] == [[True, False, False], [False, False, True]]
    assert best.gain == now.gain + 1


def test_city_values_are_their_definition():
    prices, expected = np.array([0, 0.3, 0.8]), np.zeros((16, 3))
    for profit, weight, city in zip(SMALL.profit, SMALL.weight, SMALL.item_city, strict=True):
        expected[city] += np.maximum(0, profit - prices * weight)
    assert city_values(SMALL, prices) == pytest.approx(expected)


@pytest.mark.parametrize("category", "ABC")
def test_rws_plus_finds_small_optima(category):
    instance = generate(8, category, seed=1)
    optimum = solve(instance, method="exact").gain
    assert solve(instance, method="rws-plus", restarts=3).gain == pytest.approx(optimum)


@pytest.mark.parametrize(("n", "restarts"), [(1, 1), (2, 1), (3, 2), (6, 2)])
def test_later_restarts_cope_with_no_items_and_with_one_possible_tour(n, restarts):
    instance = replace(generate(n), profit=[], weight=[], item_city=[], renting_ratio=1)
    result = solve(instance, method="rws-plus", restarts=2)
    assert (result.gain, result.restarts) == (solve(instance, method="exact").gain, restarts)


def test_a_swarm_has_every_two_opt_and_or_opt_move():
    """By hand, for four cities after home."""
    reversals, of_one = "2134 1324 1243 3214 1432 4321", "2314 2341 1342 3124 4123 1423"
    expected = sorted(f"1234 {reversals} {of_one} 3412 3421 4312".split())
    assert ["".join(map(str, order)) for order in tour_moves(5)] == ["0" + e for e in expected]


def test_a_swarm_moves_an_item_or_a_city_or_nothing():
    three = replace(SMALL, profit=[1, 1, 1], weight=[1, 1, 1], item_city=[2, 1, 2])
    groups = [np.flatnonzero(row).tolist() for row in item_groups(three)]
    assert groups == [[0], [1], [2], [0, 2], [1], [0, 2], []]


@pytest.mark.slow
def test_a_swarm_alone_finds_a_small_optimum():
    instance = generate(9, "A", seed=2)
    found = swarm(instance, np.random.default_rng(0), lambda: False)
    assert found.gain == pytest.approx(solve(instance, method="exact").gain)


@pytest.mark.slow
def test_a_swarm_is_not_melted_by_the_rent_of_moves_that_overload_the_thief():
    instance = replace(generate(9, "A", seed=1), min_speed=1e-6)
    found = swarm(instance, np.random.default_rng(0), lambda: False)
    assert found.gain == pytest.approx(solve(instance, method="exact").gain)


@pytest.mark.parametrize("changes", [{}, {"capacity": 1}, {"renting_ratio": 0}])
def test_a_swarm_that_is_stopped_at_once_has_a_solution(changes):
    instance = replace(SMALL, **changes)
    found = swarm(instance, np.random.default_rng(0), lambda: True)
    assert found.gain == rws_ref.evaluate(instance, found.tour, found.plan)


@pytest.mark.slow
def test_a_population_of_many_cities_improves_on_its_first_founder():
    instance = generate(420, "A")
    stages = []
    result = solve(instance, method="rws-plus", restarts=1, on_improvement=stages.append)
    assert result.gain == rws_ref.evaluate(instance, result.tour, result.plan) > stages[0].gain


@pytest.mark.slow
@pytest.mark.parametrize("n", [3, 4, 5, 30])
@pytest.mark.parametrize("shape", ["one point", "a line", "two points"])
def test_rws_plus_copes_with_cities_that_span_no_plane(n, shape):
    x = {"one point": np.zeros(n), "a line": np.arange(n), "two points": np.arange(n) % 2}[shape]
    instance = replace(generate(n, "B"), coordinates=np.column_stack((x, x)))
    result = solve(instance, method="rws-plus", restarts=1)
    assert result.gain == rws_ref.evaluate(instance, result.tour, result.plan)
    if n <= 5:
        assert result.gain == pytest.approx(solve(instance, method="exact").gain)


def test_rws_plus_takes_the_largest_coordinates_and_time_limit():
    corners = 1e15 * np.array([[1, 1], [-1, 1], [1, -1], [-1, -1], [0, 0.5]])
    instance = replace(generate(5, "B"), coordinates=corners)
    result = solve(instance, method="rws-plus", restarts=1)
    assert result.gain == pytest.approx(solve(instance, method="exact").gain)
    assert solve(
        instance, method="rws-plus", restarts=1, time_limit=1e308, stop=lambda: True
    ).tour.any()
