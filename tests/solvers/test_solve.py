import itertools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings

import rws_ref
from rws_ref import InputError, evaluate, generate, solve
from rws_ref.paper.annealing import TEMPERATURES
from rws_ref.problem.arrays import backwards
from rws_ref.solvers.clock import Clock
from rws_ref.solvers.run import Run
from rws_ref.solvers.rws import rws
from rws_ref.solvers.solve import METHODS, budget
from rws_ref.solvers.timed import Parts, timed_annealing
from rws_ref.steps import evaluated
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


def test_the_default_budget():
    assert (budget("rws", None, None), budget("rws", None, 3), budget("rws", 5, 3)) == (10, None, 5)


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


def test_a_later_restart_packs_no_second_direction_once_the_time_is_up():
    calls = []

    def counted(*arguments):
        calls.append(arguments)
        return rws_ref.initial_plan(*arguments)

    for enough, made in ((1, 2), (3, 3)):
        calls.clear()
        clock = Clock.start(interrupted=lambda enough=enough: len(calls) >= enough)
        run = Run(0, clock, 5, None, 1.5, 0.65, "printed")
        rws(SMALL, run, lambda found: None, Parts(initial_plan=counted))
        assert len(calls) == made


def test_a_short_time_cuts_the_draws_and_a_stop_ends_the_annealing():
    class Hurried(Clock):
        def left(self):
            return 0.0

    def counted(instance, tour, plan, temperature, items, uniforms):
        sizes.append(len(items))
        return plan

    instance, sizes, polls = generate(100, "C"), [], itertools.count()
    start = instance, np.arange(100), np.zeros(990, bool), np.random.default_rng(0)
    timed_annealing(*start, Hurried(0), parts=Parts(sa_step=counted))
    timed_annealing(
        *start, Clock.start(interrupted=lambda: next(polls) == 3), parts=Parts(sa_step=counted)
    )
    assert sizes == [100] * len(TEMPERATURES) + [990 // 4] * 3
