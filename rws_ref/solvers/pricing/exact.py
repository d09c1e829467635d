"""The best plan for a fixed tour, by dynamic programming over weight (Neumann et al., 2018)."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from rws_ref.paper.objective import speeds
from rws_ref.problem.arrays import Plan, positions
from rws_ref.problem.distance import leg_lengths
from rws_ref.problem.errors import counted, require
from rws_ref.problem.instance import Instance
from rws_ref.problem.solution import as_tour, empty_plan

MAX_CELLS = 5 * 10**9
"""Items times loads. The table takes one bit for each."""
MAX_LOAD = 2 * 10**7


def best_plan(instance: Instance, tour: ArrayLike) -> Plan:
    """A plan with the highest G on this tour, shape (m,). Takes O(m * W) time.

    The rest of a journey depends on its past only through the load. So it is enough to know,
    item by item along the tour, the best profit less rent for each exact load.

    >>> from rws_ref import worked_example
    >>> best_plan(worked_example(), [0, 1, 2, 3, 4]).tolist()
    [False, True, True, True]
    """
    tour = as_tour(instance, tour)
    table = f"a table of {counted(instance.item_count, 'item')} by {_top(instance)} loads"
    reach = f"{MAX_CELLS:.0e} cells and {MAX_LOAD:.0e} loads"
    require(within_reach(instance), f"the exact plan needs {table}; its reach is {reach}")
    top, place = _top(instance), positions(tour)[instance.item_city]
    order = [int(i) for i in np.argsort(place, kind="stable") if instance.weight[i] <= top]
    length = leg_lengths(instance, tour)
    rent = instance.renting_ratio / speeds(instance, np.arange(top + 1.0))  # for a unit of distance

    value, taken, here = np.r_[0.0, np.full(top, -np.inf)], [], 0
    for item in order:
        if place[item] > here:
            value -= length[here : place[item]].sum() * rent
            here = place[item]
        weight = instance.weight[item]
        with_item = value[: top + 1 - weight] + instance.profit[item]
        taken.append(np.packbits(with_item > value[weight:], bitorder="little"))
        np.maximum(value[weight:], with_item, out=value[weight:])
    value -= length[here:].sum() * rent

    plan, load = empty_plan(instance), int(value.argmax())
    for item, bits in zip(reversed(order), reversed(taken), strict=True):
        before = load - int(instance.weight[item])
        if before >= 0 and bits[before // 8] >> before % 8 & 1:
            plan[item], load = True, before
    return plan


def within_reach(instance: Instance) -> bool:
    """Whether `best_plan` accepts the instance."""
    return _top(instance) <= MAX_LOAD and instance.item_count * _top(instance) <= MAX_CELLS


def _top(instance: Instance) -> int:
    return min(instance.capacity, int(instance.weight.sum()))
