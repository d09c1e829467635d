"""Judges of the operations that return numbers. Each raises `Wrong`, or returns nothing."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from rws_ref.oracle.check.mistakes import mistaken_distances, mistaken_gains
from rws_ref.oracle.conform.cases import FIELDS
from rws_ref.oracle.conform.findings import (
    Wrong,
    close,
    numbers_in,
    precision_hint,
    require_close,
    tie_slack,
)
from rws_ref.oracle.truth.exact import EPSILON, tolerance
from rws_ref.packing.score import net_score, score
from rws_ref.problem.arrays import Floats, Ints, Plan, Tour, positions, suffix_sum
from rws_ref.problem.distance import distance, leg_lengths, remaining_distance
from rws_ref.problem.errors import quoted
from rws_ref.problem.instance import Instance
from rws_ref.problem.objective import evaluate, legs, loads, speeds
from rws_ref.tours.two_opt import new_legs, reversal_gains

Answer = Mapping[str, Any]
PARSE_SLACK = 4 * EPSILON
"""Relative. A hand-written number reader may be a few bits off."""
SCORE_SLACK = 1e-13
"""Relative. A power taken as exp(alpha * log(w)) is up to alpha * log(w) roundings off."""


def judge_parse(answer: Answer, instance: Instance, text: str) -> None:
    """Every field is that of the instance in the text."""
    got = answer.get("instance")
    if not isinstance(got, dict):
        raise Wrong("the answer has no 'instance' object", "the protocol is not followed")
    if got.get("edge_type") != instance.edge_type:
        found = quoted(repr(got.get("edge_type")))
        hint = "a carriage return is kept" if "\\r" in found else "EDGE_WEIGHT_TYPE is not read"
        raise Wrong(f"edge_type: expected {instance.edge_type}, got {found}", hint)
    for name in FIELDS[:-1]:
        expected = np.asarray(getattr(instance, name), dtype=np.float64)
        mistaken = {
            "numbers left counting from 1": expected + 1,
            "decimals cut off": np.trunc(expected),
            "a 32-bit integer": (expected + 2**31) % 2**32 - 2**31,
        }
        if name == "profit":
            mistaken["profit and weight swapped"] = instance.weight.astype(np.float64)
        label, values = name + "[{}]" * bool(expected.ndim), numbers_in(got, name, expected.shape)
        require_close(
            label, values, expected, np.asarray(PARSE_SLACK * abs(expected)), mistaken.items()
        )


def judge_distance(answer: Answer, instance: Instance, origins: Ints, destinations: Ints) -> None:
    """Distances are whole numbers, so they are compared exactly."""
    require_close(
        "the distance from origins[{0}] to destinations[{0}]",
        numbers_in(answer, "distances", origins.shape),
        distance(instance, origins, destinations),
        0,
        mistaken_distances(instance, origins, destinations),
    )


def judge_evaluate(answer: Answer, instance: Instance, tour: Tour, plan: Plan) -> None:
    """G within the tolerance. The optional `times` only serve to find the first wrong leg."""
    got, expected = numbers_in(answer, "gain", ()), np.array(evaluate(instance, tour, plan))
    slack = tolerance(instance, tour, plan)
    if close(got, expected, slack):
        return
    journey = legs(instance, tour, plan)
    fitting = [
        mistaken
        for mistaken in mistaken_gains(instance, tour, np.flatnonzero(plan))
        if close(got, np.array(mistaken.gain), slack + 1e-12 * abs(mistaken.gain))
    ]
    times = fitting[0].time if fitting else None
    if "times" in answer:
        times = numbers_in(answer, "times", tour.shape)
    difference = f"gain: expected {expected:.17g}, got {got:.17g} (tolerance {slack:.1e})"
    if times is None:
        difference += "; add 'times' to the answer to see the first leg that differs"
    elif (agree := close(times, journey.time, 1e-12 * journey.time)).all():
        difference += "; every leg's time is right, so the profit or the sum is not"
    else:
        k = int(agree.argmin())
        difference += (
            f"; leg {k}, from city {tour[k]} to {tour[(k + 1) % len(tour)]}, has distance "
            f"{journey.distance[k]:.0f}, load {journey.load[k]:.0f} and speed "
            f"{journey.speed[k]:.12g}, so time {journey.time[k]:.12g}, not {times[k]:.12g}"
        )
    names = " or ".join(dict.fromkeys(mistaken.name for mistaken in fitting))
    rent = instance.renting_ratio * float(journey.time.sum())
    raise Wrong(difference, names or precision_hint(got, expected, rent))


def judge_score(answer: Answer, instance: Instance, tour: Tour, alpha: float) -> None:
    """Each score within a relative tolerance."""
    got, expected = (
        numbers_in(answer, "scores", instance.profit.shape),
        score(instance, tour, alpha),
    )
    mistaken = _mistaken_scores(instance, tour, alpha)
    require_close("the score of item {}", got, expected, SCORE_SLACK * abs(expected), mistaken)


def judge_net_score(answer: Answer, instance: Instance, tour: Tour, alpha: float) -> None:
    """Each net score within the rounding of its two terms."""
    got = numbers_in(answer, "scores", instance.profit.shape)
    expected, slack = net_score(instance, tour, alpha), net_score_slack(instance, tour, alpha)
    mistaken = {
        "eq. 3.2 in place of the net score": score(instance, tour, alpha),
        "alpha ignored": net_score(instance, tour, 1),
        "alpha fixed at 1.5": net_score(instance, tour, 1.5),
        "negative scores turned into 0": np.maximum(expected, 0),
    }
    require_close("the net score of item {}", got, expected, slack, mistaken.items())


def net_score_slack(instance: Instance, tour: Tour, alpha: float) -> Floats:
    """Profit and rent may cancel, and so may the two times in t1, so it scales with all three."""
    slowest = remaining_distance(instance, tour) / instance.min_speed
    rent = instance.renting_ratio * slowest * instance.max_speed / instance.min_speed
    terms = SCORE_SLACK * (np.abs(instance.profit) + instance.renting_ratio * slowest)
    with np.errstate(over="ignore"):
        return np.asarray((terms + 16 * EPSILON * rent) / np.maximum(instance.weight, 1.0) ** alpha)


def judge_two_opt_gains(
    answer: Answer, instance: Instance, tour: Tour, plan: Plan, first: Ints, last: Ints
) -> None:
    """Each reversal's gain within the rounding of two whole evaluations."""
    load = loads(instance, tour, plan)
    expected = reversal_gains(instance, tour, load, first, last)
    length, speed = leg_lengths(instance, tour), speeds(instance, load)
    entry, leave = new_legs(instance, tour, first, last)
    outer = (length[first - 1] - entry) / speed[first - 1] + (length[last] - leave) / speed[last]
    mistaken = {
        "the sign reversed": -expected,
        "the loads inside the stretch left as they were": instance.renting_ratio * outer,
        "the renting ratio left out": expected / (instance.renting_ratio or 1),
    }
    got, label = numbers_in(answer, "gains", first.shape), "reversing first[{0}]..last[{0}]"
    require_close(label, got, expected, tie_slack(instance, tour), mistaken.items())


def _mistaken_scores(instance: Instance, tour: Tour, alpha: float) -> Iterator[tuple[str, Floats]]:
    profit, weight = instance.profit, instance.weight.astype(np.float64)
    remaining, length = remaining_distance(instance, tour), leg_lengths(instance, tour)

    def over(remaining: Floats, power: float = alpha, numerator: Floats = profit) -> Floats:
        with np.errstate(all="ignore"):
            return numerator / (weight**power * remaining)

    yield "no return leg in the remaining distance", over(remaining - length[-1])
    yield "the distance from the start, not to the end", over(length.sum() - remaining)
    yield "the city's number used as its position", over(suffix_sum(length)[instance.item_city])
    yield "alpha ignored", over(remaining, 1)
    yield "alpha fixed at 1.5", over(remaining, 1.5)
    yield "alpha applied to the profit too", over(remaining, alpha, np.abs(profit) ** alpha)
    yield "0 where the score is infinite", np.nan_to_num(score(instance, tour, alpha), posinf=0)
    for name, wrong in mistaken_distances(instance, tour, np.roll(tour, -1)):
        yield name, over(suffix_sum(wrong)[positions(tour)[instance.item_city]])
