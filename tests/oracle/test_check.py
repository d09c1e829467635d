import json
import math
from dataclasses import replace
from pathlib import Path

import pytest

from benchmarks.experiments.diagnoses import wrong_claims
from rws_ref import Instance, format_instance
from rws_ref.oracle.check.diagnosis import agrees
from tests.oracle import careless

# Leg 0 is 5.0000001 long, which float32 takes for 5.
POINTS = [(0, 0), (40.95, 9.0), (17.0, 35.0), (3, 4.00000012), (-26.95, 12.0)]
PROFIT, WEIGHT, CITY, TOUR, PICKED = (
    [90, 70, 50, 30],
    [9, 7, 4, 3],
    [1, 2, 3, 4],
    [0, 3, 1, 4, 2],
    [1, 2],
)
INSTANCE = Instance(
    coordinates=POINTS,
    profit=PROFIT,
    weight=WEIGHT,
    item_city=CITY,
    capacity=20,
    min_speed=0.1,
    max_speed=1,
    renting_ratio=0.5,
)


def gain(
    points=POINTS, rounding=math.ceil, tour=TOUR, picked=PICKED, legs=5, late=0, by_place=False
):
    """The objective as a careless author would write it."""
    time = 0
    for k in range(legs):
        passed = range(k + 1) if by_place else tour[: k + 1 - late]
        load = sum(WEIGHT[item] for item in picked if CITY[item] in passed)
        time += rounding(math.dist(points[tour[k]], points[tour[(k + 1) % 5]])) / (1 - 0.045 * load)
    return sum(PROFIT[item] for item in picked) - 0.5 * time


@pytest.fixture
def check(cli):
    def run(text, *options, instance=INSTANCE):
        Path("i.ttp").write_text(format_instance(instance))
        Path("s.txt").write_text(text)
        status, out, _ = cli("check", "i.ttp", "s.txt", "--json", *options)
        return status, json.loads(out)

    return run


@pytest.mark.parametrize(
    ("claim", "mistake"),
    [
        (gain(rounding=round), "distances rounded to nearest"),
        (gain(rounding=math.floor), "distances rounded down"),
        (gain(rounding=float), "distances not rounded"),
        (gain(points=[*POINTS[:3], (3, 4), POINTS[4]]), "float32 coordinates"),
        (gain(legs=4), "no return leg"),
        (gain(tour=[0, 2, 4, 1, 3]), "the tour reversed"),
        (gain(late=1), "items loaded one leg late"),
        (gain(picked=[0, 1]), "item numbers off by one"),
        (gain(picked=[2, 3]), "item numbers off by one"),
        (gain(by_place=True), "a plan indexed by tour position"),
        (gain(picked=[0, 3]), "a plan indexed by tour position"),
        (gain() + 0.001, None),
    ],
)
def test_a_wrong_claim_is_traced_to_its_mistake_and_no_other(check, claim, mistake):
    status, report = check("[1,4,2,5,3]\n[2,3]", f"--claim={claim:.6f}")
    assert (status, report["feasible"], report["gain"]) == (1, True, pytest.approx(gain()))
    assert report["claims"][0]["mistakes"] == ([mistake] if mistake else [])


def test_claims_in_the_file_and_on_the_command_line_both_count(check):
    assert check(f"[1,4,2,5,3]\n[2,3]\ngain: {gain():.3f}", f"--claim={gain()!r}")[0] == 0
    status, report = check("[1,4,2,5,3]\n[2,3]\ngain: 1.234", f"--claim={gain()!r}")
    assert status == 1 and [claim["agrees"] for claim in report["claims"]] == [False, True]


def test_every_violation_is_listed(check):
    status, report = check("[2,1,1,9]\n[1,1,2,3,4,7]")
    assert (status, report["feasible"], report["gain"]) == (1, False, None)
    assert report["violations"] == [
        "unknown city 9",
        "repeated city 1",
        "missing cities 3, 4, 5",
        "wrong start: the tour starts at city 2, not at city 1",
        "unknown item 7",
        "repeated item 1",
        "the plan weighs 23, which is 3 over the capacity of 20",
    ]


def test_an_exactly_full_knapsack_is_feasible_and_gets_a_bound(check):
    status, report = check("[1,2,3,4,5]\n[1,2,3]", instance=replace(INSTANCE, renting_ratio=0))
    assert (status, report["weight"], report["gain"]) == (0, 20, 210)
    assert report["upper_bound"] == pytest.approx(210)


@pytest.mark.parametrize(
    ("value", "right", "wrong"),
    [
        (
            421785.587,
            "421785 421786 421785.58 421785.59 4.2e5",
            "421787 421784 421785.0 421785.588",
        ),
        (-2.596, "-2.59 -2.60 -2 -3", "2.60 -2.61 -2.58 -1"),
        (81.0, "81 81.000000000000001", "80 82 80.9"),
        (81 - 1e-13, "81 81.0000000000000", "80"),
        (-1e-13, "0 0.00 -0.0", "0.01"),
    ],
)
def test_a_claim_may_be_rounded_or_cut_off(value, right, wrong):
    assert all(agrees(claim, value, 1e-12) for claim in right.split())
    assert not any(agrees(claim, value, 1e-12) for claim in wrong.split())


GOODS = list(zip(PROFIT, WEIGHT, CITY, strict=True))


def careless_claim(tour, picked, slips):
    return f"--claim={careless.gain(POINTS, GOODS, 20, 0.5, tour, picked, *slips.split()):.9f}"


@pytest.mark.parametrize(
    ("tour", "picked", "slips", "cause"),
    [
        (TOUR, PICKED, "no-rent", "the renting ratio left out"),
        (TOUR, PICKED, "manhattan", "Manhattan distances"),
        (TOUR, PICKED, "no-first no-return", "the first leg not counted and no return leg"),
        (
            TOUR,
            PICKED,
            "early times unrounded",
            "items loaded one leg early and time as distance times speed and distances not rounded",
        ),
        (TOUR, PICKED, "early times unrounded no-rent", None),
        (TOUR, [0, 1, 2, 3], "", "the right formula, applied unchecked"),
        (TOUR, [0, 1, 2, 3], "skips", "items skipped once the knapsack is full"),
        ([3, 1, 4, 2, 0], PICKED, "", "the right formula, applied unchecked"),
        ([3, 1, 4, 2, 0], PICKED, "unrounded", "distances not rounded"),
        ([0, 3, 1, 2], PICKED, "no-rent", "the renting ratio left out"),
    ],
)
def test_up_to_three_mistakes_are_composed_feasible_or_not(check, tour, picked, slips, cause):
    status, report = check(f"{tour}\n{picked}", careless_claim(tour, picked, slips))
    assert (status, report["claims"][0]["mistakes"]) == (1, [cause] if cause else [])


@pytest.mark.parametrize(
    ("claim", "said"),
    [
        (f"{gain(legs=4):.0f}", "give more digits"),
        (f"{gain(legs=4):.4f}", "no return leg"),
        (f"{gain():.0f}.00", "rounded before it was printed?"),
        ("120", "a claim that is the profit"),
        (f"{2 * (120 - gain()):.6f}", "a claim that is the travel time"),
    ],
)
def test_a_cause_needs_enough_digits(check, claim, said):
    assert check("[1,4,2,5,3]\n[2,3]", f"--claim={claim}")[1]["claims"][0]["cause"].endswith(said)


def test_a_negative_claim_may_have_an_exponent(check):
    assert check("[1,4,2,5,3]\n[]", "--claim", f"{gain(picked=[]):.3e}")[0] == 0


def test_no_cause_is_sought_on_a_tour_with_an_unknown_city(check):
    assert "no gain can" in check("[1,4,2,5,9]\n[2,3]", "--claim=1.5")[1]["claims"][0]["cause"]


@pytest.mark.slow
def test_random_wrong_claims_get_a_cause_less_than_once_in_a_thousand():
    named = [is_named for _, is_named in wrong_claims(50, 200)]
    assert len(named) == 10_000 and sum(named) < 10


@pytest.mark.parametrize("plan", ["[1,4]", "[1,0,0,1]", "[0,1,0,0,1]"])
def test_a_plan_in_tour_order_is_read_on_request_and_named_if_it_fits(check, plan):
    text, claim = f"[1,4,2,5,3]\n{plan}", f"--claim={gain():.6f}"
    status, report = check(text, claim)
    assert status == 1 and "--plan tour-order" in report["notes"][0]
    assert check(text, claim, "--plan", "tour-order")[0] == 0 and not check(text)[1]["notes"]


def test_the_objectives_are_checked_with_the_same_diagnoses(check, cli):
    time, short = (2 * (120 - gain(legs=legs)) for legs in (5, 4))
    Path("s.f").write_text(f"time profit\n{time:.9f} 120\n{short:.9f} -120.0\n".replace(".", ","))
    status, report = check("1 4 2 5 3\n0 1 1 0\n" * 2, "--objectives", "s.f")
    causes = [[claim["mistakes"] for claim in each["claims"]] for each in report["solutions"]]
    assert (status, causes) == (1, [[[], []], [["no return leg"], ["the sign reversed"]]])
    assert [each["right"] for each in report["solutions"]] == [True, False]
    for text, said in (
        ("1.5 2", "1 line for 2"),
        ("1 2\n" * 3, "more lines"),
        ("1\n2", "1 number"),
    ):
        Path("s.f").write_text(text)
        assert said in cli("check", "i.ttp", "s.txt", "--objectives", "s.f")[2]


@pytest.mark.parametrize(
    ("numbers", "listed", "by_numbers", "by_rows"),
    [((2, 3, 4, 5), [2, 3], [0, 1], [1, 2]), ((3, 1, 2, 4), [2, 3], [2, 0], [1, 2])],
)
def test_item_numbers_that_are_not_rows_are_never_silent(cli, numbers, listed, by_numbers, by_rows):
    lines = format_instance(INSTANCE).splitlines()
    lines[-4:] = (f"{number}{line[1:]}" for number, line in zip(numbers, lines[-4:], strict=True))
    Path("i.ttp").write_text("\n".join(lines))
    Path("s.txt").write_text(f"[1,4,2,5,3]\n{listed}")
    for order, picked in (("numbers", by_numbers), ("rows", by_rows)):
        said = f"(--plan {order}) it gains {gain(picked=picked):.6f}"
        assert (
            said in cli("check", "i.ttp", "s.txt")[1]
            and said in cli("explain", "i.ttp", "s.txt")[2]
        )
        out = cli("check", "i.ttp", "s.txt", "--plan", order)[1]
        assert f"{gain(picked=picked):.6f} =" in out and "note" not in out
    assert "row positions" in cli("solve", "i.ttp", "--restarts", 1, "-o", "o.txt")[2]
