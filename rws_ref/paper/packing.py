"""The first plan for a tour: sections 3.1 and 3.2. Line numbers are those of Algorithm 2.

score (line 1) rates the items. reverse_pick (3 to 15) takes the very best from the last city
backwards. insertion (2, and 16 to 22) adds others by falling score. initial_plan joins the two.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from rws_ref.paper.objective import evaluate, flip_gain, room, speeds
from rws_ref.problem.arrays import Floats, Ints, Plan, Tour, positions
from rws_ref.problem.distance import leg_lengths, remaining_distance, tour_length
from rws_ref.problem.instance import Instance

ALPHA = 1.5
"""The paper's exponent on the weight (section 3.1). Above 1, it counts against heavy items."""


def score(instance: Instance, tour: ArrayLike, alpha: float = ALPHA) -> Floats:
    """Eq. 3.2 and line 1: p / (w**alpha * remaining). Shape (m,), for a tour (n,).

    `remaining` is how far the item would be carried: the legs from its city on, the return leg
    included. In the worked example the heavy item 0 leads at alpha = 1, and is last at 1.5:

    >>> from rws_ref import worked_example
    >>> score(worked_example(), [0, 1, 2, 3, 4], alpha=1).tolist()
    [1.01, 0.8, 1.0, 1.0]
    >>> score(worked_example(), [0, 1, 2, 3, 4]).round(2).tolist()
    [0.32, 0.57, 0.5, 0.71]
    """
    remaining = remaining_distance(instance, np.asarray(tour, np.int64))
    with np.errstate(over="ignore", invalid="ignore"):
        return ratio(instance.profit, instance.weight ** float(alpha) * remaining)


def ratio(worth: Floats, burden: Floats) -> Floats:
    """worth / burden. Where the burden is 0 it is infinity for a positive worth, and else 0."""
    return np.divide(worth, burden, out=np.where(worth > 0, np.inf, 0.0), where=burden > 0)


def threshold(scores: Floats, beta: float) -> float:
    """Eq. 3.3, lines 3 and 8: between the mean and the maximum of the finite positive scores.

    The paper's avg + (max - avg) * beta is rearranged, so that beta = 1 gives exactly the maximum.
    Then no finite score is above it. With a lower beta and all scores equal, rounding decides.
    """
    positive = scores[(scores > 0) & np.isfinite(scores)]
    if len(positive) == 0:
        return 0.0
    return float((1 - beta) * positive.mean() + beta * positive.max())


def default_beta(instance: Instance) -> float:
    """Line 5 and section 4.1: 1, 0.65 and 0.5 for about 1, 5 and 10 items per city."""
    per_city = instance.item_count / max(instance.city_count - 1, 1)
    return 1.0 if per_city < 2 else 0.65 if per_city < 7 else 0.5


def reverse_order(instance: Instance, tour: Tour, scores: Floats, among: Plan) -> Ints:
    """Eq. 3.1, which reverses a sequence: the items `among`, from the tour's last city back.

    Line 7 ends at the second city, so items of city 0 are left out. Within a city the items go by
    falling score, and ties go to the lower item number.
    """
    items = np.flatnonzero(among & (instance.item_city != 0))
    position = positions(tour)[instance.item_city[items]]
    return items[np.lexsort((items, -scores[items], -position))]  # the last key sorts first


def reverse_pick(instance: Instance, tour: ArrayLike, scores: ArrayLike, beta: float) -> Plan:
    """Lines 3 to 15: a plan (m,), for a tour (n,) and scores (m,).

    In reverse order, pick each item above the threshold that fits and does not lower G (section
    3.2). Stop once the load has reached r * W, where r is the share of the m scores above 0.
    With eq. 3.2 and positive profits r is 1, and at the paper's beta few items pass, or none.

    >>> from rws_ref import worked_example
    >>> reverse_pick(worked_example(), [0, 1, 2, 3, 4], [1.01, 0.8, 1, 1], beta=0).tolist()
    [False, False, True, True]
    """
    tour, scores = np.asarray(tour, np.int64), np.asarray(scores, np.float64)
    position, length = positions(tour), leg_lengths(instance, tour)
    m, positive = instance.item_count, int(np.count_nonzero(scores > 0))  # r = positive / m
    plan, load = np.zeros(m, dtype=np.bool_), np.zeros(instance.city_count)  # line 4
    above = scores > threshold(scores, beta)  # line 8

    # A loop, since each pick changes what the next one costs. load[-1] is the plan's weight.
    for item in reverse_order(instance, tour, scores, above).tolist():
        if int(load[-1]) * m >= positive * instance.capacity:  # line 12, in whole numbers
            break
        k, weight = position[instance.item_city[item]], instance.weight[item]
        fits = load[-1] + weight <= instance.capacity
        if fits and flip_gain(instance, length[k:], load[k:], item, picked=False) >= 0:
            plan[item] = True  # line 9
            load[k:] += weight  # line 10
    return plan


def insertion_order(plan: Plan, scores: Floats) -> Ints:
    """Line 2: the unpicked items with a score above 0, highest first, ties to the lower number."""
    items = np.flatnonzero(~plan & (scores > 0))
    return items[np.argsort(-scores[items], kind="stable")]


def insertion(
    instance: Instance, tour: ArrayLike, plan: ArrayLike, scores: ArrayLike | None = None
) -> Plan:
    """Lines 16 to 22: the plan (m,) with further items, for a tour (n,) and scores (m,).

    By falling score, add each item that fits and whose profit exceeds the rent of its expected
    delay. This is the heuristic of Mei, Li and Yao (2014), which line 18 only names. RWS always
    gives it scores. Without them it goes in Mei's own order, by `net_score` at alpha = 1.

    >>> from rws_ref import worked_example
    >>> insertion(worked_example(), [0, 1, 2, 3, 4], [0, 0, 0, 0], [1.01, 0.8, 1, 1]).tolist()
    [True, False, False, False]
    """
    tour, plan = np.asarray(tour, np.int64), np.array(plan, np.bool_)
    to_go, whole = remaining_distance(instance, tour), tour_length(instance, tour)
    scores = net_score(instance, to_go, 1) if scores is None else np.asarray(scores, np.float64)
    order = insertion_order(plan, scores)
    # Each item's figures in that order, as plain numbers, which a loop reads fastest.
    columns = (order, instance.profit[order], instance.weight[order], to_go[order])
    carried = instance.capacity - room(instance, plan)  # the paper's W_c

    # A loop, since each pick changes the weight carried.
    for item, profit, weight, remaining in zip(*(c.tolist() for c in columns), strict=True):
        if carried + weight <= instance.capacity:  # line 17
            delay = expected_delay(instance, weight, remaining, carried, whole)
            if profit > instance.renting_ratio * delay:  # line 18
                plan[item] = True
                carried += weight
    return plan


def expected_delay(
    instance: Instance, weight: int, remaining: float, carried: int, whole: float
) -> float:
    """Mei's t3: the time that one more item adds, if the weight carried had built up evenly.

    On a tour of length `whole`, the speed after a distance x would be
    v(x) = v_max - C * carried * x / whole. So t3 is the integral of 1 / (v(x) - C*w) - 1 / v(x)
    over the last `remaining` of the tour. (Mei et al. first test a worst case, t2. As t3 <= t2,
    that test adds no item.)
    """
    if remaining == 0:
        return 0.0
    slowdown = instance.slowdown
    drop, last_speed = slowdown * weight, instance.max_speed - slowdown * carried
    slope = slowdown * carried / whole
    # `flat` is t3 if the slope is 0. One logarithm keeps digits that a difference of two loses.
    flat = remaining * drop / ((last_speed - drop) * (last_speed + slope * remaining))
    return math.log1p(slope * flat) / slope if slope > 0 else flat


def initial_plan(instance: Instance, tour: ArrayLike, scores: ArrayLike, beta: float) -> Plan:
    """Algorithm 2 after line 1: a plan (m,), for a tour (n,) and scores (m,).

    Line 6 repeats all this while there is room, which need never end. One round is enough: more
    load only makes an item cost more, so what was refused once would be refused again.

    >>> from rws_ref import worked_example
    >>> instance, tour = worked_example(), [0, 1, 2, 3, 4]
    >>> initial_plan(instance, tour, score(instance, tour), beta=1).tolist()
    [False, True, True, True]
    """
    picked = reverse_pick(instance, tour, scores, beta)  # lines 3 to 15
    filled = insertion(instance, tour, picked, scores)  # lines 2 and 16 to 22
    # Lines 23 to 27. Insertion only estimates what an item costs, so it may have lowered G.
    lowered = evaluate(instance, tour, filled) < evaluate(instance, tour, picked)
    return picked if lowered else filled


def net_score(instance: Instance, remaining: Floats, alpha: float) -> Floats:
    """What the authors' program uses in place of eq. 3.2: (p - R * t1) / w**alpha.

    Mei's t1 = remaining * (1 / (v_max - C*w) - 1 / v_max) is the time that the item would add to
    an empty knapsack. An item heavier than W scores 0. Shapes (m,).
    """
    fits = instance.weight <= instance.capacity
    weight = np.where(fits, instance.weight, 0.0)
    t1 = remaining * instance.slowdown * weight / (speeds(instance, weight) * instance.max_speed)
    net = np.where(fits, instance.profit - instance.renting_ratio * t1, 0.0)
    with np.errstate(over="ignore"):
        return ratio(net, weight ** float(alpha))
