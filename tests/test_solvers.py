import itertools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings

import rws_ref
from benchmarks.experiments import data as published
from rws_ref import InputError, best_plan, evaluate, generate, solve
from rws_ref.problem.arrays import backwards, never
from rws_ref.problem.objective import evaluated
from rws_ref.solvers.clock import Clock
from rws_ref.solvers.kp_solver import BATCH, TEMPERATURES, kp_solver
from rws_ref.solvers.rws import tsp_solver
from rws_ref.solvers.solve import METHODS, budget
from rws_ref.testing import instances

HEURISTICS = [method for method in METHODS if method != "exact"]
SMALL = generate(16, "B")


def started(tour, scoring=rws_ref.score, alpha=1.5, beta=0.65):
    plan = rws_ref.initial_plan(SMALL, tour, scoring(SMALL, tour, alpha), beta)
    return evaluated(SMALL, tour, plan)


@pytest.mark.parametrize("method", HEURISTICS)
def test_a_seed_gives_one_solution_and_an_honest_history(method):
    first, second = (solve(SMALL, method=method, seed=7, restarts=2) for _ in range(2))
    assert np.array_equal(first.tour, second.tour) and np.array_equal(first.plan, second.plan)
    gains = [step.gain for step in first.history]
    assert gains == sorted(set(gains))
    assert first.gain == gains[-1] == evaluate(SMALL, first.tour, first.plan) > 0


@pytest.mark.parametrize("method", HEURISTICS)
@settings(max_examples=12)
@given(instance=instances(max_cities=9))
def test_every_method_copes_with_odd_instances(method, instance):
    result = solve(instance, method=method, restarts=1)
    assert result.gain == evaluate(instance, result.tour, result.plan)
    assert result.gain <= solve(instance, method="exact").gain + 1e-7


@pytest.mark.parametrize("method", HEURISTICS)
@pytest.mark.parametrize(
    "limits", [{"stop": lambda: True}, {"time_limit": 1e-9}, {"time_limit": 0.1}]
)
def test_a_search_cut_short_still_has_a_solution(method, limits):
    result = solve(SMALL, method=method, **limits)
    assert result.gain == evaluate(SMALL, result.tour, result.plan)


@pytest.mark.parametrize("method", HEURISTICS)
def test_no_method_reads_the_name_or_the_kind(method):
    renamed = replace(SMALL, name="eil76-TTP", knapsack_type="other")
    assert len({solve(each, method=method, restarts=1).gain for each in (SMALL, renamed)}) == 1


def test_alpha_beta_and_the_scoring_each_change_the_initial_plan():
    instance, gains = generate(100, "A"), set()
    tour = solve(instance, restarts=1).tour
    for scoring, alpha, beta in (
        ("printed", 1.5, 1),
        ("printed", 1, 1),
        ("printed", 0, 1),
        ("printed", 0, 0),
        ("net", 1.5, 1),
        ("net", 1, 1),
    ):
        scores = {"printed": rws_ref.score, "net": rws_ref.net_score}[scoring](
            instance, tour, alpha
        )
        gain = evaluate(instance, tour, rws_ref.initial_plan(instance, tour, scores, beta))
        settings = {"scoring": scoring, "alpha": alpha, "beta": beta}
        assert solve(instance, tour=tour, stop=lambda: True, **settings).gain == gain
        gains.add(gain)
    assert len(gains) == 6


@pytest.mark.parametrize("scoring", ["Net", "", None, ["net"]])
def test_an_unknown_scoring_is_refused(scoring):
    with pytest.raises(InputError, match=r"unknown scoring .*: choose from printed, net"):
        solve(SMALL, scoring=scoring)


@pytest.mark.parametrize(("capacity", "draws"), [(9999, 16 * 5000), (10**4, 5000 // 4)])
def test_a_full_knapsack_gets_more_draws_in_bounded_batches(monkeypatch, capacity, draws):
    weight, sizes = np.r_[5001, np.ones(4999)], []
    instance = replace(SMALL, profit=weight, weight=weight, item_city=0 * weight, capacity=capacity)

    def counted(instance, tour, plan, temperature, items, uniforms):
        sizes.append(len(items))
        return plan

    monkeypatch.setattr("rws_ref.solvers.kp_solver.sa_step", counted)
    start = evaluated(instance, np.arange(16), weight == 1)
    kp_solver(instance, start, np.random.default_rng(0), Clock.start())
    assert sum(sizes) == draws * len(TEMPERATURES) and max(sizes) <= BATCH


def test_the_default_budget_and_schedule():
    assert (budget("rws", None, None), budget("rws", None, 3), budget("rws", 5, 3)) == (10, None, 5)
    assert TEMPERATURES[0] == 98 and TEMPERATURES[-1] > 1 > TEMPERATURES[-1] * 0.9578


def test_a_given_tour_is_used_as_given_and_then_backwards():
    tour = np.arange(16)
    for restarts, ways in ((1, [tour]), (2, [tour, backwards(tour)])):
        result = solve(SMALL, tour=tour, restarts=restarts)
        assert result.history[0].gain == started(tour).gain
        assert result.gain >= max(started(way).gain for way in ways)


def test_a_restart_takes_the_direction_whose_initial_plan_gains_more(monkeypatch):
    tour = solve(SMALL, restarts=1).tour
    gains = [started(way).gain for way in (tour, backwards(tour))]
    for way in (tour, backwards(tour)):
        monkeypatch.setattr("rws_ref.solvers.rws.lk_tour", lambda *_, way=way: way)
        assert solve(SMALL, restarts=1).history[0].gain == max(gains) > min(gains)


def test_a_later_restart_packs_no_second_direction_once_the_time_is_up(monkeypatch):
    calls = []

    def counted(*arguments):
        calls.append(arguments)
        return rws_ref.initial_plan(*arguments)

    monkeypatch.setattr("rws_ref.solvers.rws.initial_plan", counted)
    for enough, made in ((1, 2), (3, 3)):
        calls.clear()
        solve(SMALL, restarts=5, stop=lambda enough=enough: len(calls) >= enough)
        assert len(calls) == made


def test_the_two_solvers_end_where_they_should():
    edges = rws_ref.delaunay_edges(SMALL.coordinates)
    moved = tsp_solver(SMALL, started(np.arange(16)), edges, never)
    assert np.array_equal(rws_ref.two_opt_pass(SMALL, moved.tour, moved.plan, edges), moved.tour)
    best = evaluated(SMALL, moved.tour, best_plan(SMALL, moved.tour))
    assert kp_solver(SMALL, best, np.random.default_rng(0), Clock.start()).gain == best.gain


@settings(max_examples=40)
@given(instances(max_cities=5, max_items=7))
def test_exact_is_brute_force(instance):
    every = np.array(list(itertools.product((False, True), repeat=instance.item_count)))
    fitting = every[every @ instance.weight <= instance.capacity]
    tours = np.array([(0, *rest) for rest in itertools.permutations(range(1, instance.city_count))])
    best = evaluate(instance, tours[:, None], fitting).max()
    assert solve(instance, method="exact").gain == pytest.approx(best, abs=1e-8)


@pytest.mark.slow
def test_exact_reproduces_a_sample_of_the_published_optima(data):
    rows = [(name, row) for name, row in published.table("optima").items() if name < "eil51_n10"]
    for name, row in rows[::8]:
        gain = solve(published.small_instance(name), method="exact").gain
        assert gain == pytest.approx(float(row["gain"]), abs=1e-9), name


def test_exact_refuses_what_it_cannot_prove():
    with pytest.raises(InputError, match="its reach is"):
        solve(generate(30), method="exact")
    with pytest.raises(InputError, match="before it had proved"):
        solve(generate(6), method="exact", stop=lambda: True)


@pytest.mark.parametrize(
    ("category", "per_city", "elevenths"), [("A", 1, 1), ("B", 5, 5), ("C", 10, 10), ("D", 10, 9)]
)
def test_the_generator_follows_the_benchmark(category, per_city, elevenths):
    instance = generate(40, category, seed=2)
    assert instance == generate(40, category, seed=2) != generate(40, category, seed=3)
    assert np.bincount(instance.item_city).tolist() == [0] + [per_city] * 39
    assert instance.capacity == elevenths * instance.weight.sum() // 11
    rent_free = replace(instance, renting_ratio=0)
    tour = solve(replace(instance, profit=0 * instance.profit), restarts=1).tour
    knapsack = best_plan(rent_free, tour)
    gains = [evaluate(instance, way, knapsack) for way in (tour, backwards(tour))]
    assert min(map(abs, gains)) < 0.15 * instance.profit[knapsack].sum()


@pytest.mark.parametrize("cities", [1, 2, 3])
def test_the_generator_at_the_smallest_sizes(cities):
    assert [generate(cities, category).city_count for category in "ABCD"] == [cities] * 4
