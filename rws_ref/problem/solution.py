"""A solution (c, z), and what makes one feasible."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rws_ref.problem.arrays import Ints, Plan, Tour, as_indices, as_numbers, read_only
from rws_ref.problem.errors import InfeasibleError, InputError, counted, require
from rws_ref.problem.instance import Instance


@dataclass(frozen=True, eq=False)
class Solution:
    """A tour, a plan and their gain G(c, z)."""

    tour: Tour
    plan: Plan
    gain: float

    def __post_init__(self) -> None:
        vars(self).update(tour=read_only(self.tour), plan=read_only(self.plan))


def best_of(*solutions: Solution) -> Solution:
    """The solution that gains most; the first of equals."""
    return max(solutions, key=lambda solution: solution.gain)


def empty_plan(instance: Instance) -> Plan:
    """The plan that picks nothing, shape (m,)."""
    return np.zeros(instance.item_count, dtype=np.bool_)


def plan_of(instance: Instance, items: ArrayLike) -> Plan:
    """The plan that picks these items, shape (m,)."""
    plan = empty_plan(instance)
    plan[np.asarray(items, dtype=np.int64)] = True
    return plan


def as_tours(instance: Instance, tours: ArrayLike) -> Tour:
    """Checked tours, shape (..., n): each a permutation that starts at city 0."""
    array, n = as_indices(tours, "the tour"), instance.city_count
    if array.ndim == 0:
        raise InputError("the tour must be a list of cities")
    if array.shape[-1] != n or not _all_tours(array):
        for row in np.ndindex(array.shape[:-1]):
            if faults := "; ".join(tour_violations(n, array[row])):
                raise InfeasibleError(f"tour {list(row)}: {faults}" if row else faults)
        raise InputError(f"a stack of tours needs rows of {n}, not shape {array.shape}")
    return array


def as_plans(instance: Instance, plans: ArrayLike) -> Plan:
    """Plans as booleans, shape (..., m). Their weight is checked by `require_fit`."""
    array = as_numbers(plans, "the plan")
    if array.shape[-1:] != (instance.item_count,):
        needed = f"the plan needs one entry for each of {counted(instance.item_count, 'item')}"
        raise InputError(f"{needed}, not shape {array.shape}")
    if array.dtype.kind == "b":
        return array
    picked = array.astype(np.bool_)
    require(not np.count_nonzero(picked != array), "the plan must hold only 0 and 1")
    return picked


def as_tour(instance: Instance, tour: ArrayLike) -> Tour:
    """One checked tour, shape (n,)."""
    array = as_tours(instance, tour)
    if array.ndim > 1:
        raise InputError(f"one tour is needed, not a stack of shape {array.shape}")
    return array


def as_plan(instance: Instance, plan: ArrayLike) -> Plan:
    """One checked plan that fits, shape (m,)."""
    array = as_plans(instance, plan)
    if array.ndim > 1:
        raise InputError(f"one plan is needed, not a stack of shape {array.shape}")
    require_fit(instance, int(instance.weight @ array))
    return array


def require_fit(instance: Instance, weight: int) -> None:
    """Eq. 2.7: the picked weight is at most W."""
    if weight > instance.capacity:
        raise InfeasibleError(*weight_violations(instance, weight))


def weight_violations(instance: Instance, weight: int) -> Iterator[str]:
    """The breach of eq. 2.7, if there is one."""
    if weight > instance.capacity:
        over = f"{weight - instance.capacity} over the capacity of {instance.capacity}"
        yield f"the plan weighs {weight}, which is {over}"


def tour_violations(city_count: int, tour: Ints, base: int = 0) -> Iterator[str]:
    """Every way in which a list of cities is no tour. Messages count from `base`."""
    yield from _listing_violations("city", "cities", city_count, tour, base)
    visited = np.isin(np.arange(city_count), tour)
    yield from _named("missing", "city", "cities", np.flatnonzero(~visited) + base)
    if len(tour) and tour[0] != 0:
        yield f"wrong start: the tour starts at city {tour[0] + base}, not at city {base}"


def item_violations(instance: Instance, items: Ints, base: int = 0) -> Iterator[str]:
    """Every way in which a list of picked items is no plan. Messages count from `base`."""
    yield from _listing_violations("item", "items", instance.item_count, items, base)
    picked = np.isin(np.arange(instance.item_count), items)
    yield from weight_violations(instance, int(instance.weight @ picked))


def _listing_violations(one: str, many: str, count: int, listed: Ints, base: int) -> Iterator[str]:
    values, repeats = np.unique(listed, return_counts=True)
    known = (values >= 0) & (values < count)
    yield from _named("unknown", one, many, values[~known] + base)
    yield from _named("repeated", one, many, values[known & (repeats > 1)] + base)


def _named(fault: str, one: str, many: str, numbers: Ints, most: int = 20) -> Iterator[str]:
    if len(numbers):
        more = f" and {len(numbers) - most} more" if len(numbers) > most else ""
        listed = ", ".join(map(str, numbers[:most]))
        yield f"{fault} {one if len(numbers) == 1 else many} {listed}{more}"


def _all_tours(tours: Ints) -> bool:
    """`argmin` and `argmax` take a fraction of the time of `min` and `max` on one short tour."""
    n = tours.shape[-1]
    if tours.size == 0:
        return True
    if tours.argmin() or tours.item(0) or tours.item(tours.argmax()) >= n:
        return False
    if tours.ndim > 1:
        if tours[..., 0].any():
            return False
        tours = tours.reshape(-1, n) + np.arange(0, tours.size, n)[:, None]
    visited = np.zeros(tours.size, np.bool_)
    visited[tours] = True
    return b"\0" not in visited.tobytes()
