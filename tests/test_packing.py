import itertools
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
    best_plan,
    evaluate,
    gain_bound,
    initial_plan,
    insertion,
    net_score,
    price_plan,
    reverse_pick,
    sa_step,
)
from rws_ref.oracle.conform.operations import OPERATIONS
from rws_ref.packing.annealing import plain_chain
from rws_ref.packing.insertion import expected_delay
from rws_ref.packing.reverse_pick import default_beta, threshold
from rws_ref.testing import assert_conforms, solutions

EXAMPLE, TOUR = rws_ref.worked_example(), [0, 1, 2, 3, 4]


@given(solutions(), st.sampled_from((0, 1, 1.5, 3)))
def test_score_is_the_plain_loop(solution, alpha):
    instance, tour, _ = solution
    expected = Plain(instance).score(tour.tolist(), alpha)
    assert rws_ref.score(instance, tour, alpha) == pytest.approx(expected, rel=1e-14)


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
def test_insertion_by_score_is_the_plain_loop(solution, data):
    (instance, tour, plan), levels = solution, st.sampled_from((-math.inf, -1, 0, 1, 2, math.inf))
    scores = data.draw(st.lists(levels, min_size=len(plan), max_size=len(plan)))
    expected = Plain(instance).insertion(tour.tolist(), plan.tolist(), scores)
    assert insertion(instance, tour, plan, scores).tolist() == expected


def test_a_long_run_of_tied_scores_goes_to_the_lower_items():
    ones = np.ones(3000)
    instance = replace(EXAMPLE, profit=ones, weight=ones, item_city=ones, capacity=1200)
    plan = insertion(replace(instance, renting_ratio=0), TOUR, 0 * ones, np.arange(3000) % 3)
    assert np.flatnonzero(plan).tolist() == sorted([*range(2, 3000, 3), *range(1, 600, 3)])


@given(solutions(), st.sampled_from((rws_ref.score, net_score)), st.sampled_from((0, 0.5, 1)))
def test_initial_plan_is_algorithm_2_with_its_loop(solution, scoring, beta):
    instance, tour, _ = solution
    scores = scoring(instance, tour)
    expected = Plain(instance).initial_plan(tour.tolist(), scores.tolist(), beta)
    assert initial_plan(instance, tour, scores, beta).tolist() == expected


def test_alpha_1_5_starts_better_than_1_on_all_of_category_a_up_to_5000_cities(data):
    for name in list(published.table("published"))[:13]:
        instance, tour = published.with_tour(name)
        plans = [
            initial_plan(instance, tour, rws_ref.score(instance, tour, a), 1) for a in (1, 1.5)
        ]
        assert np.diff(evaluate(instance, tour, plans)) > 0, name


@pytest.mark.parametrize(
    ("scores", "cause"),
    [
        ([1, 1, 1], r"4 scores are needed, one an item, not shape \(3,\)"),
        ([[1, 1, 1, 1]], r"not shape \(1, 4\)"),
        ([1, 1, math.nan, 1], "the score of item 2 is NaN"),
        (["1"] * 4, "scores must hold plain numbers"),
    ],
)
def test_bad_scores_are_refused_with_the_cause(scores, cause):
    for step, arguments in (
        (reverse_pick, (scores, 0)),
        (insertion, ([0] * 4, scores)),
        (initial_plan, (scores, 0)),
    ):
        with pytest.raises(rws_ref.InputError, match=cause):
            step(EXAMPLE, TOUR, *arguments)


@given(solutions(), st.sampled_from((0, 0.1, 0.5, 1)))
def test_reverse_pick_is_the_plain_loop(solution, beta):
    instance, tour, _ = solution
    scores = rws_ref.score(instance, tour)
    expected = Plain(instance).reverse_pick(tour.tolist(), scores.tolist(), beta)
    assert reverse_pick(instance, tour, scores, beta).tolist() == expected


@given(solutions())
def test_insertion_is_the_plain_loop_with_both_of_its_tests(solution):
    instance, tour, plan = solution
    expected = Plain(instance).insertion(tour.tolist(), plan.tolist())
    assert insertion(instance, tour, plan).tolist() == expected


@given(solutions(), st.sampled_from((0.01, 1.0, 98.0)), st.integers(0, 99))
def test_sa_step_is_the_plain_loop(solution, temperature, seed):
    (instance, tour, plan), rng = solution, np.random.default_rng(seed)
    items = rng.permutation(np.tile(np.arange(instance.item_count), 4))
    uniforms = rng.choice([0.0, *rng.random(20)], size=len(items))
    lists = (tour.tolist(), plan.tolist(), temperature, items.tolist(), uniforms.tolist())
    assert sa_step(instance, *lists).tolist() == Plain(instance).sa_step(*lists)


@pytest.mark.parametrize("category", "ABC")
@pytest.mark.parametrize("temperature", [1.0, 98.0, 5000.0])
def test_the_screen_changes_no_decision_of_a_long_chain(category, temperature):
    instance, rng = rws_ref.generate(300, category), np.random.default_rng(1)
    tour = np.argsort(np.r_[-1, instance.coordinates[1:, 0]])
    instance = replace(instance, renting_ratio=instance.renting_ratio / 8)
    arguments = (tour, np.zeros(instance.item_count, bool), temperature)
    draws = rng.integers(instance.item_count, size=6000), rng.random(6000)
    plan = sa_step(instance, *arguments, *draws)
    assert plan.any()
    assert np.array_equal(plan, plain_chain(instance, *arguments, *draws))


@pytest.mark.parametrize(
    "op",
    [
        "score",
        "net_score",
        "reverse_pick",
        "insertion",
        "insertion_by_score",
        "initial_plan",
        "sa_step",
        "two_opt_pass",
    ],
)
def test_the_reference_and_the_plain_loop_pass_the_judges(op):
    name = op.removesuffix("_by_score")

    def looped(instance, *values):
        return getattr(Plain(instance), name)(*(np.asarray(value).tolist() for value in values))

    assert_conforms(getattr(rws_ref, name), op, cases=50, seed=3)
    assert_conforms(looped, op, cases=50, seed=4)


@given(solutions())
def test_arguments_come_back_unchanged(solution):
    instance, tour, plan = solution
    scores, edges = rws_ref.score(instance, tour), rws_ref.delaunay_edges(instance.coordinates)
    items, uniforms = np.arange(instance.item_count), np.full(instance.item_count, 0.3)
    arguments = (tour, plan, scores, edges, items, uniforms)
    copies = [array.copy() for array in arguments]
    results = (
        evaluate(instance, tour, plan),
        reverse_pick(instance, tour, scores, 0),
        insertion(instance, tour, plan),
        insertion(instance, tour, plan, scores),
        initial_plan(instance, tour, scores, 0),
        sa_step(instance, tour, plan, 50, items, uniforms),
        rws_ref.two_opt_pass(instance, tour, plan, edges),
        price_plan(instance, tour),
    )
    assert all(map(np.array_equal, arguments, copies))
    assert not any(np.shares_memory(a, b) for a in arguments for b in results)


def test_t3_is_its_integral():
    def extra(x):
        return 1 / (1 - 0.09 * 3 - 0.09 * 6 * x / 11) - 1 / (1 - 0.09 * 6 * x / 11)

    assert expected_delay(EXAMPLE, 3, 5, 6, 11) == pytest.approx(quad(extra, 6, 11)[0], rel=1e-12)


@given(solutions())
def test_a_second_round_of_insertion_adds_nothing(solution):
    instance, tour, plan = solution
    once = insertion(instance, tour, plan)
    assert np.array_equal(insertion(instance, tour, once), once)


def test_the_threshold_leaves_out_infinite_and_non_positive_scores():
    scores = np.array([math.inf, 0.1, 0.7, 0, -3])
    assert threshold(scores, 0.5) == pytest.approx(0.55)
    assert threshold(scores, 1) == 0.7


def test_the_reverse_pick_stops_at_r_times_the_capacity():
    instance = replace(EXAMPLE, renting_ratio=0, weight=[1, 1, 1, 8])
    assert reverse_pick(instance, TOUR, [0, 1, 9, 9], 0).tolist() == [0, 0, 0, 1]  # 8 >= 7.5
    assert reverse_pick(instance, TOUR, [1, 1, 9, 9], 0).tolist() == [0, 0, 1, 1]


def test_beta_defaults_to_the_papers_values():
    assert [default_beta(rws_ref.generate(5, c)) for c in "ABCD"] == [1, 0.65, 0.5, 0.5]


@given(solutions(max_items=9))
def test_exact_and_priced_plans_match_brute_force_under_the_bound(solution):
    instance, tour, _ = solution
    every = np.array(list(itertools.product((False, True), repeat=instance.item_count)))
    best = evaluate(instance, tour, every[every @ instance.weight <= instance.capacity]).max()
    assert evaluate(instance, tour, best_plan(instance, tour)) == pytest.approx(best, abs=1e-8)
    assert evaluate(instance, tour, price_plan(instance, tour)) == pytest.approx(best, abs=1e-8)
    assert gain_bound(instance, tour) >= best


@pytest.mark.parametrize(("category", "cities"), [("A", 400), ("B", 40), ("C", 40)])
def test_the_bound_lies_just_above_the_exact_plan(category, cities):
    instance = rws_ref.generate(cities, category)
    tour = rws_ref.solve(instance, restarts=1).tour
    best = evaluate(instance, tour, best_plan(instance, tour))
    assert best <= gain_bound(instance, tour) <= 1.002 * best
    assert evaluate(instance, tour, price_plan(instance, tour)) >= 0.9995 * best


def test_the_bound_agrees_with_the_published_one(data):
    for name, row in published.table("fixed-tour").items():
        if name.startswith(("a280", "u724")):
            bound = gain_bound(*published.with_tour(name))
            assert float(row["reached_gain"]) <= bound <= float(row["upper_bound"]) * 1.00001


def test_the_exact_plan_refuses_a_table_too_large():
    with pytest.raises(rws_ref.InputError, match="reach"):
        best_plan(replace(EXAMPLE, weight=[10**9] * 4, capacity=10**10), TOUR)


def test_a_near_tie_may_fall_either_way_but_a_clear_case_may_not():
    delta = evaluate(EXAMPLE, TOUR, [0, 0, 0, 0]) - evaluate(EXAMPLE, TOUR, [0, 0, 0, 1])
    for uniform, accepted in ((math.exp(delta), [0, 1]), (math.exp(delta) + 1e-9, [1])):
        given_ = {"tour": TOUR, "plan": [0, 0, 0, 1], "items": [3], "uniforms": [uniform]}
        case = OPERATIONS["sa_step"].case({"instance": EXAMPLE, "temperature": 1, **given_})
        assert [z for z in (0, 1) if not case.fault({"plan": [0, 0, 0, z]})] == accepted


@pytest.mark.parametrize(
    "call",
    [
        lambda: rws_ref.score(EXAMPLE, TOUR, math.nan),
        lambda: net_score(EXAMPLE, TOUR, -1),
        lambda: initial_plan(EXAMPLE, TOUR, [1] * 4, 2),
        lambda: reverse_pick(EXAMPLE, TOUR, [1] * 4, 1.5),
        lambda: sa_step(EXAMPLE, TOUR, [0] * 4, 0, [0], [0.5]),
        lambda: sa_step(EXAMPLE, TOUR, [0] * 4, 1, [4], [0.5]),
        lambda: sa_step(EXAMPLE, TOUR, [0] * 4, 1, [0], [1.5]),
        lambda: sa_step(EXAMPLE, TOUR, [0] * 4, 1, [0, 1], [0.5]),
        lambda: insertion(EXAMPLE, TOUR, [1] * 4),
        lambda: rws_ref.two_opt_pass(EXAMPLE, TOUR, [0] * 4, [(0, 5)]),
    ],
)
def test_impossible_arguments_are_refused(call):
    with pytest.raises(rws_ref.InputError):
        call()
