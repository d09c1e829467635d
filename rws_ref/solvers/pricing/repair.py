"""From prices to a real plan: dynamic programming over the items that the prices leave in doubt.

Going against an item's price costs at least its surplus |p - price * w|. So only items whose
surplus is below the gap between a known plan and the bound can be different in a better plan.
"""

from __future__ import annotations

from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from rws_ref.paper.objective import loads, speeds
from rws_ref.problem.arrays import Floats, Ints, Plan, positions, suffix_sum
from rws_ref.problem.instance import Instance
from rws_ref.problem.solution import Solution, as_tour, best_of
from rws_ref.solvers.pricing.fractional import Priced, priced
from rws_ref.steps import evaluated

STEPS = 200
Efforts: TypeAlias = tuple[tuple[int, int], ...]
EFFORTS: Efforts = ((16, 100), (400, 3000))
"""The most items in doubt and the most partial plans: first to narrow the gap, then to close it."""


def price_plan(instance: Instance, tour: ArrayLike) -> Plan:
    """A plan at or near the best for this tour, shape (m,), at any size of instance.

    >>> from rws_ref import worked_example
    >>> price_plan(worked_example(), [0, 1, 2, 3, 4]).tolist()
    [False, True, True, True]
    """
    return repaired(instance, priced(instance, as_tour(instance, tour), STEPS)).plan.copy()


def gain_bound(instance: Instance, tour: ArrayLike) -> float:
    """A proven upper bound on the gain of any plan on this tour, rounding allowed for.

    >>> from rws_ref import worked_example
    >>> gain_bound(worked_example(), [0, 1, 2, 3, 4]) > 2.6
    True
    """
    prices = priced(instance, as_tour(instance, tour), STEPS)
    scale = abs(prices.profit) + abs(prices.profit - prices.gain)
    return prices.bound + 1e-11 * scale * instance.max_speed / instance.min_speed


def repaired(instance: Instance, prices: Priced, efforts: Efforts = EFFORTS) -> Solution:
    """The best plan found around the prices. It is the best of all if no effort's limit binds."""
    place = positions(prices.tour)[instance.item_city]
    surplus = instance.profit - prices.price[place] * instance.weight
    light = instance.weight <= instance.capacity
    wanted = np.flatnonzero((surplus > 0) & light)
    base = np.zeros(instance.item_count, dtype=np.bool_)
    if instance.weight[wanted].sum() > instance.capacity:  # rounding at the break item
        wanted = wanted[np.argsort(-surplus[wanted] / np.maximum(instance.weight[wanted], 1e-9))]
    base[wanted[instance.weight[wanted].cumsum() <= instance.capacity]] = True
    best, doubt = evaluated(instance, prices.tour, base), np.abs(surplus)
    for most, beam in efforts:
        gap = max(0.0, prices.bound - best.gain) * (1 + 1e-9) + 1e-9
        core = np.flatnonzero((doubt <= gap) & light)
        core = core[np.argsort(doubt[core], kind="stable")[:most]]
        core = core[np.argsort(place[core], kind="stable")]
        plan = _best_flips(instance, prices, base, core, place[core], gap, beam)
        best = best_of(best, evaluated(instance, prices.tour, plan))
    return best


def _best_flips(
    instance: Instance, prices: Priced, base: Plan, core: Ints, place: Ints, gap: float, beam: int
) -> Plan:
    """`base` with the best subset of the `core` items flipped. They come in tour order.

    A partial plan is its change in load and its change in G so far. One is dropped if a lighter
    one gains as much, if it can no longer fit, or if at the prices it trails by more than `gap`.
    """
    load = loads(instance, prices.tour, base)
    sign = np.where(base[core], -1, 1)
    weight, profit = sign * instance.weight[core], sign * instance.profit[core]
    room = instance.capacity - load[-1] - suffix_sum(np.r_[np.minimum(weight, 0.0), 0])[1:]
    slopes, poles = _stretches(instance, prices.length, load, place)
    extra, value, trail = np.zeros(1), np.zeros(1), []
    for k in range(len(core)):  # each item's choices depend on the plans so far
        count = len(extra)
        extra = np.concatenate((extra, extra + weight[k]))
        value = np.concatenate((value, value + profit[k]))
        kept = extra.argsort(kind="stable")
        kept = kept[: extra[kept].searchsorted(room[k], side="right")]
        outlook = value[kept] - prices.price[place[k]] * extra[kept]
        cut = outlook.max() - gap
        if len(kept) > beam:
            cut = max(cut, np.partition(outlook, -beam)[-beam])
        kept = kept[outlook >= cut]
        record = np.maximum.accumulate(value[kept])
        kept = kept[np.concatenate(([True], record[1:] > record[:-1]))]
        extra = extra[kept]
        value = value[kept] - slopes[k] * extra / np.maximum(1 - poles[k] * extra, 1e-12)
        trail.append((kept, count))
    plan, row = base.copy(), int(value.argmax())
    for item, (kept, count) in zip(core[::-1], reversed(trail), strict=True):
        flipped, row = divmod(int(kept[row]), count)
        plan[item] ^= bool(flipped)
    return plan


def _stretches(
    instance: Instance, length: Floats, load: Floats, place: Ints
) -> tuple[Floats, Floats]:
    """The rent for extra load x from one core item to the next, as slope * x / (1 - pole * x).

    That is exact where the load is level, and right to second order where it is not.
    """
    speed = speeds(instance, load)
    sums = (suffix_sum(length / speed**power)[place] for power in (2, 3))
    second, third = (-np.diff(each, append=0.0) for each in sums)
    pole = instance.slowdown * third / np.where(second > 0, second, np.inf)
    return instance.renting_ratio * instance.slowdown * second, pole
