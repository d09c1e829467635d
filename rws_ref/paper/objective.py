"""The objective G(c, z): section 2.1."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rws_ref.problem.arrays import Floats, Ints, Plan, Tour
from rws_ref.problem.distance import leg_lengths
from rws_ref.problem.instance import Instance


def city_weights(instance: Instance, plan: Plan) -> Floats:
    """Eq. 2.1: W_z(i), the sum of w * z over the items of city i. Shape (n,), by city."""
    weights = np.zeros(instance.city_count, dtype=np.int64)
    np.add.at(weights, instance.item_city, instance.weight * plan)
    return weights.astype(np.float64)


def loads(instance: Instance, tour: Tour, plan: Plan) -> Floats:
    """Eq. 2.2: W_cz(k), the load on leg k. Shape (n,), by leg.

    Items are loaded before the thief leaves their city, so the sum is over the positions 0 to k.
    (The paper misprints it as a sum over the whole tour.)
    """
    return city_weights(instance, plan).take(tour).cumsum()


def speeds(instance: Instance, load: Floats | Ints) -> Floats:
    """Eq. 2.3: v = v_max - C * load, in the shape of `load`."""
    return instance.max_speed - instance.slowdown * load


def evaluate(instance: Instance, tour: ArrayLike, plan: ArrayLike) -> float:
    """Eq. 2.4: the gain G = sum(p * z) - R * T, for a tour (n,) and a plan (m,).

    >>> from rws_ref import worked_example
    >>> round(evaluate(worked_example(), [0, 1, 2, 3, 4], [0, 1, 1, 1]), 2)
    2.6
    """
    tour, plan = np.asarray(tour, np.int64), np.asarray(plan, np.bool_)
    time = travel_time(instance, leg_lengths(instance, tour), loads(instance, tour, plan))
    return float(total_profit(instance, plan) - instance.renting_ratio * time)


def total_profit(instance: Instance, plan: Plan) -> Any:
    """Eq. 2.4's first term, sum(p * z): one number for each plan of shape (m,)."""
    # Unlike `@`, einsum stays on one core and sums in the same order on every installation.
    return np.einsum("...m,m->...", plan, instance.profit)


def travel_time(instance: Instance, length: Floats, load: Floats) -> Any:
    """Eq. 2.5 and 2.6: T = sum(d / v), one number for the lengths d and loads of all n legs.

    2.6 sums up to the last city, with the division misprinted outside. 2.5 adds the return leg.
    """
    return (length / speeds(instance, load)).sum(axis=-1)


def room(instance: Instance, plan: Plan) -> int:
    """Eq. 2.7: W - sum(w * z). A plan fits if this is 0 or more, and every step keeps it so."""
    return instance.capacity - int(instance.weight @ plan)


def flip_gain(instance: Instance, length: Floats, load: Floats, item: int, picked: bool) -> float:
    """The change in G from flipping an item: picking it, or dropping it if it is `picked`.

    `length` and `load` are those of the legs from the item's city on, since no others change.
    """
    sign = -1 if picked else 1
    before, after = speeds(instance, load), speeds(instance, load + sign * instance.weight[item])
    # sum |d/after - d/before|, in a form that subtracts no nearly equal numbers
    delay = instance.slowdown * instance.weight[item] * (length / (before * after)).sum()
    return float(sign * (instance.profit[item] - instance.renting_ratio * delay))
