from fractions import Fraction

import pytest

import rws_ref
from benchmarks.experiments import data as published
from rws_ref import evaluate, exact_gain, tolerance

EXAMPLE, TOUR = rws_ref.worked_example(), [0, 1, 2, 3, 4]


def test_the_tolerance_follows_profit_and_rent_where_the_gain_is_zero():
    assert tolerance(EXAMPLE, TOUR, [1, 0, 0, 0]) == pytest.approx(
        2**-52 * (6 * 101 + 13 * 10 * 101), abs=1e-20
    )


def test_the_tolerance_holds_on_a_benchmark_instance(data):
    instance, tour = published.with_tour("rl1304_n13030_uncorr_10")
    solution = instance, tour, rws_ref.price_plan(instance, tour)
    assert abs(Fraction(evaluate(*solution)) - exact_gain(*solution)) <= tolerance(*solution) / 2


def test_stacks_give_each_rows_exact_gain_and_tolerance():
    plans = [[1, 0, 0, 0], [0, 1, 1, 1]]
    for tours in (TOUR, [TOUR, TOUR]):
        assert exact_gain(EXAMPLE, tours, plans).tolist() == [0, Fraction(17137, 6601)]
        alone = [tolerance(EXAMPLE, TOUR, plan) for plan in plans]
        assert tolerance(EXAMPLE, tours, plans).tolist() == alone
    with pytest.raises(rws_ref.InputError, match="do not stack"):
        exact_gain(EXAMPLE, [TOUR] * 3, plans)
