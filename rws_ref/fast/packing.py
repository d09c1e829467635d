"""The twins of `paper.packing`: most items are decided by bounds on their rent.

An item's rent grows with the weight carried. So an item that pays at the most that can have been
picked before it is taken, and one that does not pay at the least is left. Only those in between
need the definition's formula, and no decision changes.
"""

import math

import numpy as np

from rws_ref.fast.kept import kept
from rws_ref.fast.objective import safety
from rws_ref.paper import packing
from rws_ref.paper.objective import evaluate, flip_gain, room
from rws_ref.problem.arrays import Floats, Ints, Plan, Tour, positions, suffix_sum
from rws_ref.problem.distance import leg_lengths, remaining_distance, tour_length
from rws_ref.problem.instance import Instance

RUN = 512
"""The fewest items that `insertion` bounds at once. Shorter runs cost more than the plain loop."""


@kept
def _powers(instance: Instance, alpha: float) -> Floats:
    return np.asarray(instance.weight**alpha, np.float64)


def score(instance: Instance, tour: Tour, alpha: float) -> Floats:
    """What `paper.score` returns. The powers of the weights are the same for every tour."""
    burden = remaining_distance(instance, tour)
    with np.errstate(over="ignore", invalid="ignore"):
        burden *= _powers(instance, float(alpha))
        if len(burden) and burden[burden.argmin()] > 0:
            return np.divide(instance.profit, burden, out=burden)
        return packing.ratio(instance.profit, burden)


def reverse_pick(instance: Instance, tour: Tour, scores: Floats, beta: float) -> Plan:
    """What `paper.reverse_pick` returns. Each leg's load is between 0 and the plan's weight."""
    m, capacity, rent = instance.item_count, instance.capacity, instance.renting_ratio
    plan, (bar, positive) = np.zeros(m, dtype=np.bool_), _threshold(scores, beta)
    order = packing.reverse_order(instance, tour, scores, scores > bar)
    if len(order) == 0:
        return plan
    length, boarding = leg_lengths(instance, tour), np.zeros(instance.city_count)
    place = positions(tour)[instance.item_city[order]]
    columns = (
        order,
        place,
        instance.profit[order],
        instance.weight[order],
        suffix_sum(length)[place],
    )
    fastest, slowdown, margin, carried = instance.max_speed, instance.slowdown, safety(instance), 0

    for item, k, profit, weight, remaining in zip(*(c.tolist() for c in columns), strict=True):
        if carried * m >= positive * capacity:
            break
        if carried + weight > capacity:
            continue
        drag, last_speed = slowdown * weight * remaining, fastest - slowdown * carried
        least = drag / (fastest * (fastest - slowdown * weight))
        most = drag / (last_speed * (last_speed - slowdown * weight))
        if profit >= rent * (most * (1 + margin)) or (
            profit >= rent * (least * (1 - margin))
            and flip_gain(instance, length[k:], boarding[k:].cumsum(), item, picked=False) >= 0
        ):
            plan[item] = True
            boarding[k] += weight
            carried += weight
    return plan


def _threshold(scores: Floats, beta: float) -> tuple[float, int]:
    """With the number of positive scores. As a rule all are positive and finite."""
    if len(scores) and scores[scores.argmin()] > 0 and (top := scores[scores.argmax()]) < math.inf:
        return float((1 - beta) * (scores.sum() / len(scores)) + beta * top), len(scores)
    return packing.threshold(scores, beta), int(np.count_nonzero(scores > 0))


def insertion(instance: Instance, tour: Tour, plan: Plan, scores: Floats | None) -> Plan:
    """What `paper.insertion` returns. It bounds a run of the order at a time."""
    if instance.item_count < RUN:
        return packing.insertion(instance, tour, plan, scores)
    to_go, whole = remaining_distance(instance, tour), tour_length(instance, tour)
    scores = packing.net_score(instance, to_go, 1) if scores is None else scores
    order, plan = packing.insertion_order(plan, scores), plan.copy()
    capacity, rent, margin = instance.capacity, instance.renting_ratio, safety(instance)
    carried, size = capacity - room(instance, plan), max(RUN, min(len(order) // 16, 16 * RUN))

    def pays(items: Ints, at: Ints | int, factor: float) -> Plan:
        delay = expected_delays(instance, instance.weight[items], to_go[items], at, whole)
        return instance.profit[items] > rent * (factor * delay)

    for start in range(0, len(order), size):
        items = order[start : start + size]
        items = items[carried + instance.weight[items] <= capacity]
        items = items[pays(items, carried, 1 - margin)]
        weights = instance.weight[items]
        most = carried + weights.cumsum()  # with the item itself
        sure = (most <= capacity) & pays(items, most.clip(max=capacity) - weights, 1 + margin)
        plan[items[sure]] = True
        least, items, more = carried + (weights * sure).cumsum()[~sure], items[~sure], 0
        columns = items, instance.profit[items], weights[~sure], to_go[items], least
        for item, profit, weight, left, held in zip(*(c.tolist() for c in columns), strict=True):
            if held + more + weight <= capacity:
                delay = packing.expected_delay(instance, weight, left, held + more, whole)
                if profit > rent * delay:
                    plan[item] = True
                    more += weight
        carried += int(weights @ sure) + more
    return plan


def expected_delays(
    instance: Instance, weight: Ints, remaining: Floats, carried: Ints | int, whole: float
) -> Floats:
    """`paper.expected_delay` for many items at once, each of which must fit."""
    drop, lost = instance.slowdown * weight, instance.slowdown * carried
    last_speed, slope = instance.max_speed - lost, lost / max(whole, 1)
    flat = remaining * drop / ((last_speed - drop) * (last_speed + slope * remaining))
    return np.divide(np.log1p(slope * flat), slope, out=flat, where=slope > 0)


def initial_plan(instance: Instance, tour: Tour, scores: Floats, beta: float) -> Plan:
    """What `paper.initial_plan` returns."""
    picked = reverse_pick(instance, tour, scores, beta)
    filled = insertion(instance, tour, picked, scores)
    return max(filled, picked, key=lambda plan: evaluate(instance, tour, plan))
