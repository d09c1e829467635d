"""`rws_ref.testing`, as a pytest user meets it."""

import re
import subprocess
import sys
import traceback
from dataclasses import replace
from unittest import SkipTest

import numpy as np
import pytest

import rws_ref
from rws_ref.oracle.conform.operations import OPERATIONS
from rws_ref.oracle.conform.ports.python import Function
from rws_ref.testing import assert_conforms, golden_cases
from tests.oracle.evaluators import Exact, Running, Whole


def failure_of(*given, **options):
    with pytest.raises(AssertionError) as caught:
        assert_conforms(*given, **options)
    return str(caught.value)


def pasted(lines, **names):
    """Run the lines. The last one's value and its comment are the result."""
    *lines, last = lines
    exec("\n".join(lines), names)
    return eval(last, names), last.partition("  # ")[2]


@pytest.mark.slow
def test_assert_conforms():
    def backwards_sum(instance, tour, plan):
        time = sum(rws_ref.legs(instance, tour, plan).time[::-1].tolist())
        return sum(instance.profit[plan][::-1].tolist()) - instance.renting_ratio * time

    assert_conforms(backwards_sum, cases=50)
    assert_conforms(rws_ref.parse, cases=10)
    with pytest.raises(AssertionError, match="as float32"):
        assert_conforms(lambda *solution: np.float32(rws_ref.evaluate(*solution)))
    with pytest.raises(AssertionError, match="ZeroDivisionError"):
        assert_conforms(lambda *_: 1 / 0, "score")


@pytest.mark.slow
def test_assert_conforms_has_aimed_cases_at_once_and_large_ones_on_request():
    def capped(instance, tour, plan, scores):
        return rws_ref.insertion(instance, tour, plan, scores * (np.arange(len(scores)) < 2000))

    def cut_off(instance, tour, plan, temperature, items, uniforms):
        return rws_ref.sa_step(instance, tour, plan, temperature, items, uniforms.clip(1e-9))

    with pytest.raises(AssertionError, match="wrong on those made to test"):
        assert_conforms(cut_off, "sa_step")
    assert_conforms(capped, "insertion_by_score", cases=0)
    with pytest.raises(AssertionError, match=r"with 2,\d+ items"):
        assert_conforms(capped, "insertion_by_score", cases=0, large=True)


def test_a_middle_size_may_be_declined_but_not_answered_wrongly(capsys):
    def declines(instance, tour, plan):
        if len(tour) > 1000:
            raise ValueError("too many cities")
        return rws_ref.evaluate(instance, tour, plan)

    def wrong(instance, tour, plan):
        return rws_ref.evaluate(instance, tour, plan) + (len(tour) > 1000)

    assert_conforms(declines, cases=0)
    assert "not tested further at 1,103 cities, it raised ValueError" in capsys.readouterr().err
    assert "right up to 1,000 cities, wrong from 1,001" in failure_of(wrong, cases=0)


def test_an_exception_is_chained_and_the_assumed_operation_is_named():
    def sa_step_nb(instance, tour, plan, temperature=None, *draws):
        return 1 / temperature

    with pytest.raises(AssertionError, match=r'assumed.*assert_conforms\(sa_step_nb, "') as caught:
        assert_conforms(sa_step_nb, cases=0)
    assert isinstance(caught.value.__cause__, TypeError)
    assert traceback.extract_tb(caught.tb)[-1].name == "sa_step_nb"  # where --pdb stops


def test_a_failure_ends_with_python_that_repeats_it_and_speaks_of_no_pipe():
    def no_return_leg(instance, tour, plan):
        time = rws_ref.legs(instance, tour, plan).time[:-1].sum()
        return instance.profit @ plan - instance.renting_ratio * time

    report = failure_of(no_return_leg, "evaluate")
    assert "likely mistake  no return leg" in report
    assert not re.search("times|--|request|assumed", report)
    lines = report.partition("\n\n")[2].splitlines()
    assert len(lines) == 5
    got, comment = pasted(lines, no_return_leg=no_return_leg)
    assert got != float(comment) == pasted(lines, no_return_leg=rws_ref.evaluate)[0]


@pytest.mark.parametrize("op", OPERATIONS)
def test_every_golden_case_can_be_checked_and_pasted(op):
    right = Whole if op == "moves" else OPERATIONS[op].reference
    for golden in golden_cases(op):
        golden.check(right)
        case = golden._case
        got, comment = pasted(Function(right).source(case), **{right.__name__: right})
        if op == "moves":
            assert got == pytest.approx(float(comment))
        else:
            assert case.answered(got) == case.expected


def test_a_golden_case_fails_a_wrong_answer_and_skips_a_missing_method():
    case = golden_cases("evaluate")[1]
    assert case.expected == pytest.approx(17137 / 6601) == rws_ref.evaluate(*case.arguments)
    with pytest.raises(AssertionError, match="catches: items loaded one leg late"):
        case.check(lambda *_: 2.6)
    flips, reversals, *_ = golden_cases("moves")
    flips.check(Running)
    with pytest.raises(SkipTest):
        reversals.check(Running)


@pytest.mark.slow
def test_pytest_names_each_golden_case(tmp_path):
    (tmp_path / "test_mine.py").write_text(
        "import pytest, rws_ref, rws_ref.testing\n"
        "@pytest.mark.parametrize('case', rws_ref.testing.golden_cases('score'))\n"
        "def test_it(case): case.check(rws_ref.score)\n"
    )
    out = subprocess.check_output([sys.executable, "-m", "pytest", "-v"], cwd=tmp_path, text=True)
    assert "test_it[score/alpha] PASSED" in out


@pytest.mark.slow
def test_the_profile_and_the_users_instances(tmp_path):
    def whole_profits(instance, tour, plan):
        assert instance.city_count != 53
        return rws_ref.evaluate(replace(instance, profit=instance.profit // 1), tour, plan)

    assert_conforms(whole_profits, profile="benchmark", cases=0)
    mine = rws_ref.generate(53, "A")
    (path := tmp_path / "mine.ttp").write_text(rws_ref.format_instance(mine))
    for instance, name in ((mine, "your instance 0"), ([path], "mine.ttp")):
        options = {"profile": "benchmark", "cases": 0, "instance": instance}
        assert re.search(f"on .*{name}", failure_of(whole_profits, **options))
    with pytest.raises(rws_ref.InputError, match="choose from full, benchmark"):
        assert_conforms(whole_profits, profile="quick")


@pytest.mark.parametrize(
    ("wrong_if", "trait"),
    [
        (lambda p, plan: p.edge_type == "EUC_2D", "with EUC_2D:"),
        (lambda p, plan: p.weight @ plan == p.capacity, "when the given plan fills the knapsack"),
    ],
)
@pytest.mark.slow
def test_a_mistake_with_no_name_gets_what_its_failures_share(wrong_if, trait):
    report = failure_of(lambda p, tour, plan: rws_ref.evaluate(p, tour, plan) + wrong_if(p, plan))
    assert f"it fails only {trait}" in report


@pytest.mark.slow
def test_failures_that_share_nothing_get_no_trait():
    def erratic(instance, tour, plan):
        return rws_ref.evaluate(instance, tour, plan) + (hash(instance.renting_ratio) % 7 == 0)

    assert "it fails only" not in failure_of(erratic)


@pytest.mark.parametrize(
    ("evaluator", "tested"),
    [(Whole, "flip, reverse, shift, swap"), (lambda *given: Running(*given), "flip")],
)
@pytest.mark.slow
def test_a_right_evaluator_passes_and_is_told_what_was_tested(capsys, evaluator, tested):
    assert_conforms(evaluator, "moves", cases=30)
    assert capsys.readouterr().err == f"moves conforms (tested: {tested})\n"


def test_the_golden_moves_are_right_in_exact_arithmetic():
    cases = golden_cases("moves")
    assert len(cases) == 5
    for case in cases:
        case.check(Exact)


def test_an_evaluator_needs_a_method():
    with pytest.raises(rws_ref.InputError, match="none of the methods flip, reverse"):
        assert_conforms(lambda *_: object(), "moves")


@pytest.mark.slow
def test_a_wrong_price_shrinks_to_one_move():
    class Unsigned(Whole):
        def swap(self, i, j, keep):
            return abs(super().swap(i, j, keep))

    report = failure_of(Unsigned)
    assert "the price is wrong" in report and "only with a swap" in report
    assert report.count("\nevaluator.") == 1


@pytest.mark.slow
def test_a_stale_cache_shrinks_to_the_move_that_spoils_it_and_the_next():
    class Stale(Whole):
        def shift(self, i, j, keep):
            before = self.gain
            delta, self.gain = super().shift(i, j, keep), before
            return delta

    report = failure_of(Stale)
    assert "the state is wrong after the kept shift" in report
    assert report.count("\nevaluator.") == 2
    got, comment = pasted(report.partition("\n\n")[2].splitlines(), Stale=Stale)
    assert got != pytest.approx(float(comment))


@pytest.mark.slow
def test_drift_beyond_rounding_fails():
    class Drifting(Running):
        def toggle(self, item):
            super().toggle(item)
            self.profit *= 1 + 1e-13

    assert "does not conform (tested: flip)" in failure_of(Drifting)


@pytest.mark.slow
def test_a_population_passes_unless_a_row_leaks_or_an_axis_is_guessed():
    def leaking(instance, tours, plans):
        return rws_ref.evaluate(instance, np.roll(tours, 1, axis=0), plans)

    def guessing(instance, tours, plans):
        return rws_ref.evaluate(instance, tours, plans) + (len(tours) == instance.item_count)

    assert_conforms(rws_ref.evaluate, "evaluate_many", cases=30)
    assert "each of these 2 rows is right alone" in failure_of(leaking, "evaluate_many")
    assert "only with as many rows as items" in failure_of(guessing, "evaluate_many")


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda gains: gains[:, None], "has shape (1, 1), not (1,)"),
        (lambda gains: None, "it returned None"),
        (iter, "it returned <iterator"),
    ],
)
def test_right_numbers_in_a_wrong_form_get_no_likely_mistake(spoil, words):
    report = failure_of(lambda *given: spoil(rws_ref.evaluate(*given)), "evaluate_many")
    assert words in report and "likely mistake" not in report


def test_a_function_that_keeps_state_is_told_so_and_nothing_else():
    scratch = [0]

    def uncleared(instance, tours, plans):
        scratch[0] += len(tours)
        return rws_ref.evaluate(instance, tours, plans) + (scratch[0] > 1)

    report = failure_of(uncleared, "evaluate_many", instance=None)
    assert "keeps state between calls" in report and report.count("    found") == 1
