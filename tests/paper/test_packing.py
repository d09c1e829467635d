import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

import rws_ref
from benchmarks.experiments import data as published
from benchmarks.rivals.plain import Plain
from rws_ref import (
    evaluate,
    initial_plan,
    net_score,
)
from rws_ref.paper.packing import default_beta, expected_delay, threshold
from rws_ref.testing import solutions

EXAMPLE, TOUR = rws_ref.worked_example(), [0, 1, 2, 3, 4]


@given(solutions(), st.sampled_from((0, 1, 1.5, 3)))
def test_score_is_the_plain_loop(steps, solution, alpha):
    instance, tour, _ = solution
    expected = Plain(instance).score(tour.tolist(), alpha)
    assert steps.score(instance, tour, alpha) == pytest.approx(expected, rel=1e-14)


@given(solutions(), st.sampled_from((0, 1, 1.5, 3)))
def test_net_score_is_the_plain_loop(solution, alpha):
    instance, tour, _ = solution
    expected = Plain(instance).net_score(tour.tolist(), alpha)
    assert net_score(instance, tour, alpha) == pytest.approx(expected, rel=1e-9, abs=1e-9)


def test_net_scores_of_the_worked_example_by_hand():
    t1 = [10 * (1 / 0.1 - 1), 5 * (1 / 0.82 - 1), 2 * (1 / 0.64 - 1), 1 * (1 / 0.82 - 1)]
    expected = (np.array([101, 8, 8, 2]) - t1) / np.sqrt([1000, 8, 64, 8])
    assert net_score(EXAMPLE, TOUR) == pytest.approx(expected, rel=1e-13)


def test_net_score_is_what_the_authors_program_gives(data):
    paths = sorted((data / "authors-scores").glob("*.txt"))
    assert len(paths) == 6
    for path in paths:
        ours = net_score(*published.with_tour(path.stem))
        assert ours == pytest.approx(np.loadtxt(path), rel=1e-9, abs=0), path.name


@given(solutions(), st.data())
def test_insertion_by_score_is_the_plain_loop(steps, solution, data):
    (instance, tour, plan), levels = solution, st.sampled_from((-math.inf, -1, 0, 1, 2, math.inf))
    scores = data.draw(st.lists(levels, min_size=len(plan), max_size=len(plan)))
    expected = Plain(instance).insertion(tour.tolist(), plan.tolist(), scores)
    assert steps.insertion(instance, tour, plan, scores).tolist() == expected


def test_a_long_run_of_tied_scores_goes_to_the_lower_items(steps):
    ones = np.ones(3000)
    instance = replace(EXAMPLE, profit=ones, weight=ones, item_city=ones, capacity=1200)
    plan = steps.insertion(replace(instance, renting_ratio=0), TOUR, 0 * ones, np.arange(3000) % 3)
    assert np.flatnonzero(plan).tolist() == sorted([*range(2, 3000, 3), *range(1, 600, 3)])


@given(solutions(), st.sampled_from((rws_ref.score, net_score)), st.sampled_from((0, 0.5, 1)))
def test_initial_plan_is_algorithm_2_with_its_loop(steps, solution, scoring, beta):
    instance, tour, _ = solution
    scores = scoring(instance, tour)
    expected = Plain(instance).initial_plan(tour.tolist(), scores.tolist(), beta)
    assert steps.initial_plan(instance, tour, scores, beta).tolist() == expected


def test_alpha_1_5_starts_better_than_1_on_all_of_category_a_up_to_5000_cities(data):
    for name in list(published.table("published"))[:13]:
        instance, tour = published.with_tour(name)
        plans = [
            initial_plan(instance, tour, rws_ref.score(instance, tour, a), 1) for a in (1, 1.5)
        ]
        assert np.diff(evaluate(instance, tour, plans)) > 0, name


@given(solutions(), st.sampled_from((0, 0.1, 0.5, 1)))
def test_reverse_pick_is_the_plain_loop(steps, solution, beta):
    instance, tour, _ = solution
    scores = steps.score(instance, tour)
    expected = Plain(instance).reverse_pick(tour.tolist(), scores.tolist(), beta)
    assert steps.reverse_pick(instance, tour, scores, beta).tolist() == expected


@given(solutions())
def test_insertion_is_the_plain_loop_with_both_of_its_tests(steps, solution):
    instance, tour, plan = solution
    expected = Plain(instance).insertion(tour.tolist(), plan.tolist())
    assert steps.insertion(instance, tour, plan).tolist() == expected


def test_t3_is_its_integral():
    def extra(x):
        return 1 / (1 - 0.09 * 3 - 0.09 * 6 * x / 11) - 1 / (1 - 0.09 * 6 * x / 11)

    assert expected_delay(EXAMPLE, 3, 5, 6, 11) == pytest.approx(quad(extra, 6, 11)[0], rel=1e-12)


@given(solutions())
def test_a_second_round_of_insertion_adds_nothing(steps, solution):
    instance, tour, plan = solution
    once = steps.insertion(instance, tour, plan)
    assert np.array_equal(steps.insertion(instance, tour, once), once)


def test_the_threshold_leaves_out_infinite_and_non_positive_scores():
    scores = np.array([math.inf, 0.1, 0.7, 0, -3])
    assert threshold(scores, 0.5) == pytest.approx(0.55)
    assert threshold(scores, 1) == 0.7


def test_the_reverse_pick_stops_at_r_times_the_capacity(steps):
    instance = replace(EXAMPLE, renting_ratio=0, weight=[1, 1, 1, 8])
    assert steps.reverse_pick(instance, TOUR, [0, 1, 9, 9], 0).tolist() == [0, 0, 0, 1]  # 8 >= 7.5
    assert steps.reverse_pick(instance, TOUR, [1, 1, 9, 9], 0).tolist() == [0, 0, 1, 1]


def test_beta_defaults_to_the_papers_values():
    assert [default_beta(rws_ref.generate(5, c)) for c in "ABCD"] == [1, 0.65, 0.5, 0.5]
