from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import rws_ref
from rws_ref import generate, solve
from rws_ref.pricing.fractional import priced
from rws_ref.problem.arrays import backwards
from rws_ref.problem.distance import leg_lengths
from rws_ref.problem.objective import speeds
from rws_ref.solvers.plus.breeding import estimates, nursery_for
from rws_ref.solvers.plus.crossover import alternating_cycles, children, rings
from rws_ref.solvers.plus.evolution import hasty
from rws_ref.solvers.plus.sampling import sample_transplants
from rws_ref.solvers.plus.transplants import Transplants, reach, seams, transplanted
from rws_ref.solvers.plus.valuation import city_values, kept_plan_gains, repacked_gains
from rws_ref.tours.cycle import Cycle
from rws_ref.tours.neighbours import neighbour_pairs

SMALL = generate(16, "B")


@pytest.fixture(params="AC", scope="module")
def sampled(request):
    instance = generate(200, request.param)
    now = priced(instance, solve(instance, restarts=1).tour, 50)
    pairs = neighbour_pairs(instance, rws_ref.delaunay_edges(instance.coordinates))
    moves = sample_transplants(instance, now.tour, now.length, pairs, 500, np.random.default_rng(0))
    tours = [transplanted(now.tour, [move]) for move in zip(*moves, strict=True)]
    return instance, now, moves, seams(instance, now.tour, now.length, moves), tours


def test_transplants_are_valued_as_the_tours_that_they_make(sampled):
    instance, now, moves, new, tours = sampled
    assert all(tour[0] == 0 and len(set(tour)) == 200 for tour in tours)
    assert (moves.head > moves.start).any() and (moves.target == moves.start).any()
    kept = [priced(instance, tour, 0, now) for tour in tours]
    assert new.added.tolist() == [each.length.sum() - now.length.sum() for each in kept]
    expected = [each.gain - now.gain for each in kept]
    assert kept_plan_gains(instance, now, moves, new) == pytest.approx(
        expected, abs=1e-8 * now.profit
    )
    real = [priced(instance, tour, 10, now).gain - now.gain for tour in tours]
    assert np.corrcoef(repacked_gains(instance, now, moves, new), real)[0, 1] > 0.9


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


def legs_of(*cycles):
    return Counter(frozenset(leg) for c in cycles for leg in zip(c, np.roll(c, -1), strict=True))


@given(st.integers(3, 30).flatmap(lambda n: st.permutations(range(n))), st.integers(0, 99))
def test_the_alternating_cycles_are_the_difference_of_two_tours(donor, seed):
    tour, lost, won = np.arange(len(donor)), Counter(), Counter()
    for cycle in alternating_cycles(np.array(donor), np.random.default_rng(seed)):
        legs = list(map(frozenset, zip(cycle, cycle[1:] + cycle[:1], strict=True)))
        out, into = Counter(legs[::2]), Counter(legs[1::2])
        assert legs_of(*rings(tour, cycle)) == legs_of(tour) - out + into
        lost, won = lost + out, won + into
    assert (lost, won) == (legs_of(tour) - legs_of(donor), legs_of(donor) - legs_of(tour))


def test_two_rings_are_joined_by_the_cheapest_exchange():
    """The donor is a double bridge away, so each of its two cycles cuts the tour in two."""
    tour, rng = np.arange(16), np.random.default_rng(0)
    donor = np.r_[0:3, 11:14, 7:11, 3:7, 14:16]
    points, near = SMALL.coordinates @ [1, 1j], np.tile(tour, (16, 1))

    def length(cycle):
        return abs(points[cycle] - points[np.roll(cycle, 1)]).sum()

    expected = [
        min(
            length(np.r_[np.roll(one, i), np.roll(other, j)[::way]])
            for i in range(len(one))
            for j in range(len(other))
            for way in (1, -1)
        )
        for one, other in ((np.r_[3:11], np.r_[11:16, 0:3]), (np.r_[7:14], np.r_[14:16, 0:7]))
    ]
    born = children(tour, donor, points, near, 9, rng)
    assert all(child[0] == 0 and sorted(child) == list(tour) for child in born)
    assert sorted(map(length, born)) == pytest.approx(sorted(expected))


def test_the_estimate_is_nearer_to_the_priced_gain_than_the_kept_plan_is(sampled):
    instance, now, _, _, tours = sampled
    tours = np.array([now.tour, *tours[::5], backwards(now.tour)])
    pairs = neighbour_pairs(instance, rws_ref.delaunay_edges(instance.coordinates))
    guess = estimates(
        instance, nursery_for(instance, pairs), now, tours, leg_lengths(instance, tours)
    )
    real = [priced(instance, tour, 20, now).gain for tour in tours]
    assert guess[0] == pytest.approx(now.gain, abs=1e-3 * now.profit)
    kept = np.array([priced(instance, tour, 0, now).gain for tour in tours])
    assert abs(guess - real).mean() < abs(kept - real).mean() / 2


def test_reach_by_hand():
    """On 100 equal legs: one city goes far, 20 legs jump over 45, and 50 are reversed."""
    moves = Transplants(
        *map(np.array, ([5, 10, 10], [6, 31, 61], [5, 10, 10], [90, 77, 10], [False, False, True]))
    )
    assert reach(np.ones(100), moves) == pytest.approx([0, 0.3, 0.125**0.5])


def test_haste_speeds_up_only_the_empty_thief_and_stays_within_the_limits():
    assert speeds(hasty(SMALL, 2), np.array([0, SMALL.capacity])) == pytest.approx([3, 0.1])
    extreme = replace(SMALL, min_speed=1e-9)
    assert hasty(SMALL, 0) is SMALL and hasty(extreme, 2) is extreme


def test_a_cycle_knows_the_edges_that_it_saved():
    cycle = Cycle(np.arange(6))
    cycle.exchange(0, 1, 3, 4)
    assert [cycle.had(*edge) for edge in ((1, 0), (5, 0), (0, 3))] == [True, True, False]


@pytest.mark.slow
def test_a_population_of_many_cities_improves_on_its_first_founder():
    """Beyond 400 cities the founders start from greedy tours, and kicks take part."""
    instance = generate(420, "A")
    stages = []
    result = solve(instance, method="rws-plus", restarts=1, on_improvement=stages.append)
    assert result.gain == rws_ref.evaluate(instance, result.tour, result.plan) > stages[0].gain
