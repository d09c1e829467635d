"""Each decision of a step, with the numbers behind it. Cities, items and positions count from 1.

What was picked or applied is read off the step's result. Only the reasons are worked out here.
"""

import math
from collections.abc import Iterator
from typing import Any, TypeAlias

import numpy as np

from rws_ref.paper.annealing import sa_step
from rws_ref.paper.objective import flip_gain, loads, room
from rws_ref.paper.packing import expected_delay, insertion_order, reverse_order
from rws_ref.paper.two_opt import reversal_gains, reversals
from rws_ref.problem.arrays import Floats, Ints, Plan, Tour, positions
from rws_ref.problem.distance import leg_lengths, remaining_distance, tour_length
from rws_ref.problem.instance import Instance
from rws_ref.problem.solution import empty_plan

Row: TypeAlias = dict[str, Any]


def scored(instance: Instance, tour: Tour, scores: Floats, bar: float) -> Iterator[Row]:
    """The items by falling score."""
    remaining = remaining_distance(instance, tour)
    for item in np.argsort(-scores, kind="stable").tolist():
        figures = {"distance left": int(remaining[item]), "score": float(scores[item])}
        verdict = "above the threshold" if scores[item] > bar else "not above it"
        yield _described(instance, item) | figures | {"decision": verdict}


def reverse_picks(
    instance: Instance, tour: Tour, scores: Floats, bar: float, picked: Plan
) -> Iterator[Row]:
    """The items above the threshold, in the order of the walk, which ends before the first city."""
    plan, enough = empty_plan(instance), instance.capacity * int(np.count_nonzero(scores > 0))
    at_home = np.flatnonzero((scores > bar) & (instance.item_city == 0))
    for item in np.r_[reverse_order(instance, tour, scores, scores > bar), at_home].tolist():
        load = instance.capacity - room(instance, plan)
        change = _flip_gain(instance, tour, plan, item)
        plan[item] = picked[item]
        if picked[item]:
            verdict = "picked"
        elif instance.item_city[item] == 0:
            verdict = "skipped: it lies in the first city"
        elif load * instance.item_count >= enough:
            verdict = "skipped: the load has reached r * W"
        else:
            verdict = "skipped: it does not fit" if change is None else "skipped: it would lower G"
        yield _described(instance, item) | {
            "load": load,
            "change in G": change,
            "decision": verdict,
        }


def insertions(
    instance: Instance, tour: Tour, scores: Floats, picked: Plan, filled: Plan
) -> Iterator[Row]:
    """The items in the order of insertion, with the rents of Mei's two tests."""
    remaining, whole = remaining_distance(instance, tour).tolist(), tour_length(instance, tour)
    load, rent = instance.capacity - room(instance, picked), instance.renting_ratio
    for item in insertion_order(picked, scores).tolist():
        row, worst, expected = _described(instance, item) | {"load": load}, None, None
        weight, verdict = row["weight"], "skipped: it does not fit"
        if load + weight <= instance.capacity:
            speed, drop = instance.max_speed - instance.slowdown * load, instance.slowdown * weight
            worst = rent * remaining[item] * drop / (speed * (speed - drop))
            expected = rent * expected_delay(instance, weight, remaining[item], load, whole)
            verdict = "skipped: its profit beats neither"
            if filled[item]:
                test = "worst" if row["profit"] > worst else "expected"
                verdict, load = f"added by the {test} case", load + weight
        yield row | {"worst rent": worst, "expected rent": expected, "decision": verdict}


def applied_reversals(before: Tour, after: Tour) -> list[tuple[int, int]]:
    """The positions i and j, from 0, of each reversal that leads from one tour to the other."""
    source, moves = positions(before)[after], [(0, 0)]
    for i in np.flatnonzero(before != after).tolist():
        if i > moves[-1][1]:
            moves.append((i, int(source[i])))
    return moves[1:]


def reversal_choices(
    instance: Instance, before: Tour, after: Tour, plan: Plan, edges: Ints
) -> Iterator[Row]:
    """Every candidate of a pass, from best to worst."""
    (first, last), applied = reversals(before, edges), applied_reversals(before, after)
    gains = reversal_gains(instance, before, plan, first, last)
    for move in np.argsort(-gains, kind="stable").tolist():
        i, j, gain = int(first[move]), int(last[move]), float(gains[move])
        turned = np.concatenate((before[:i], before[j : i - 1 : -1], before[j + 1 :]))
        longer = int(tour_length(instance, turned) - tour_length(instance, before))
        verdict = "skipped: no gain"
        if (i, j) in applied:
            verdict = "applied"
        elif gain > 0 and any(a - 1 <= j and i - 1 <= b for a, b in applied):
            verdict = "skipped: it shares a leg with a better one"
        cities = {"reverse from": int(before[i]) + 1, "to city": int(before[j]) + 1}
        yield cities | {"change in length": longer, "change in G": gain, "decision": verdict}


def flips(
    instance: Instance, tour: Tour, plan: Plan, temperature: float, items: Ints, uniforms: Floats
) -> Iterator[Row]:
    """The draws of one batch. A chain can be taken draw by draw, so each is an `sa_step`."""
    for item, uniform in zip(items.tolist(), uniforms.tolist(), strict=True):
        change, holds = _flip_gain(instance, tour, plan, item), bool(plan[item])
        plan = sa_step(instance, tour, plan, temperature, [item], [uniform])
        chance = None if change is None else math.exp(min(0.0, change / temperature))
        verdict = "refused: it does not fit" if change is None else "refused"
        draw = {"item": item + 1, "flip": "drop" if holds else "pick", "change in G": change}
        verdict = "accepted" if plan[item] != holds else verdict
        yield draw | {"probability": chance, "u": uniform, "decision": verdict}


def _described(instance: Instance, item: int) -> Row:
    numbers = {"item": item + 1, "city": instance.item_city.item(item) + 1}
    return numbers | {"profit": instance.profit.item(item), "weight": instance.weight.item(item)}


def _flip_gain(instance: Instance, tour: Tour, plan: Plan, item: int) -> float | None:
    """None if the result does not fit."""
    if not plan[item] and instance.weight[item] > room(instance, plan):
        return None
    k = positions(tour)[instance.item_city[item]]
    length, load = leg_lengths(instance, tour)[k:], loads(instance, tour, plan)[k:]
    return flip_gain(instance, length, load, item, bool(plan[item]))
