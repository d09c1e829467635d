"""The insertion heuristic (Algorithm 2, line 18, after Mei, Li and Yao, 2014)."""

import math

import numpy as np
from numpy.typing import ArrayLike

from rws_ref.problem.arrays import Floats, Plan
from rws_ref.problem.distance import remaining_distance, tour_length
from rws_ref.problem.instance import Instance
from rws_ref.problem.objective import speeds
from rws_ref.problem.solution import as_plan, as_tour


def insertion(instance: Instance, tour: ArrayLike, plan: ArrayLike) -> Plan:
    """Add items to a plan by falling priority, each if it fits and p > R * t3.

    Mei et al. first try the worst case, p > R * t2, with all of the weight Wc picked so far on
    board for the rest of the tour. As t3 <= t2, every item that passes that test passes this
    one. Ties go to the lower item number. Shapes: tour (n,), plan (m,), result (m,).

    >>> from rws_ref import worked_example
    >>> insertion(worked_example(), [0, 1, 2, 3, 4], [0, 0, 1, 0]).tolist()
    [False, True, True, True]
    """
    tour, plan = as_tour(instance, tour), as_plan(instance, plan).copy()
    remaining, length = remaining_distance(instance, tour), tour_length(instance, tour)
    priority = priorities(instance, remaining)
    order = np.flatnonzero(~plan & (priority > 0))  # t1 <= t3, so the others cannot pass
    order = order[np.argsort(-priority[order], kind="stable")]
    carried = int(instance.weight @ plan)

    # Sequential by definition: each pick changes Wc.
    columns = (order, instance.profit[order], instance.weight[order], remaining[order])
    for item, profit, weight, to_go in zip(*(c.tolist() for c in columns), strict=True):
        if carried + weight <= instance.capacity:
            delay = expected_delay(instance, weight, to_go, carried, length)
            if profit > instance.renting_ratio * delay:
                plan[item] = True
                carried += weight
    return plan


def priorities(instance: Instance, remaining: Floats) -> Floats:
    """(p - R * t1) / w, where t1 = L * (1 / (v_max - C*w) - 1 / v_max), shape (m,).

    t1 is the delay that the item would cause in an empty knapsack. A weightless, profitable item
    has priority infinity; an item heavier than W has minus infinity.
    """
    fits = instance.weight <= instance.capacity
    weight = np.where(fits, instance.weight, 0.0)
    t1 = remaining * instance.slowdown * weight / (speeds(instance, weight) * instance.max_speed)
    priority = np.where(fits & (instance.profit > 0), np.inf, -np.inf)
    net = instance.profit - instance.renting_ratio * t1
    return np.divide(net, weight, out=priority, where=weight > 0)


def expected_delay(
    instance: Instance, weight: int, remaining: float, carried: int, length: float
) -> float:
    """t3: the delay from one more item, if the weight Wc had built up evenly along the tour.

    It is the integral over x from L1 - L to L1 of
    1 / (v_max - C*w - C*Wc*x/L1) - 1 / (v_max - C*Wc*x/L1), here in closed form.
    """
    if remaining == 0:
        return 0.0
    slowdown = instance.slowdown
    drop, last_speed = slowdown * weight, instance.max_speed - slowdown * carried
    slope = slowdown * carried / length
    level = remaining * drop / ((last_speed - drop) * (last_speed + slope * remaining))
    return math.log1p(slope * level) / slope if slope > 0 else level
