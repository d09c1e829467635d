"""Plain loops under Numba, as a porter would first write them. It is a file for `--mine` too."""

import importlib
import math
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from rws_ref import Instance
from rws_ref.problem.arrays import Bools, Floats, Ints, Plan, Tour

_Function = TypeVar("_Function", bound=Callable[..., Any])
Fields = tuple[Floats, Floats, Ints, Ints, int, float, float, float, bool]


def _compiled(function: _Function) -> _Function:
    compiled: _Function = importlib.import_module("numba").njit(function)
    return compiled


def evaluate(instance: Instance, tour: Tour, plan: Plan) -> float:
    return _gain(_fields(instance), tour, plan)


def evaluate_many(instance: Instance, tours: Ints, plans: Bools) -> Floats:
    return _gains(_fields(instance), tours, plans)


def score(instance: Instance, tour: Tour, alpha: float) -> Floats:
    return _scores(_fields(instance), tour, alpha)


def _fields(p: Instance) -> Fields:
    """Numba takes arrays and numbers, but no `Instance`."""
    arrays, rounds_up = (p.coordinates, p.profit, p.weight, p.item_city), p.edge_type == "CEIL_2D"
    return *arrays, p.capacity, p.min_speed, p.max_speed, p.renting_ratio, rounds_up


@_compiled
def _rounded(dx: float, dy: float, rounds_up: bool) -> float:
    root = math.sqrt(dx * dx + dy * dy)
    return math.ceil(root) if rounds_up else math.floor(root + 0.5)


@_compiled
def _gain(fields: Fields, tour: Tour, plan: Plan) -> float:
    xy, profit, weight, item_city, capacity, slow, fast, rent, rounds_up = fields
    n, slowdown = len(tour), (fast - slow) / capacity
    waiting, total, load, time = np.zeros(n, np.int64), 0.0, 0, 0.0
    for item in range(len(plan)):
        if plan[item]:
            waiting[item_city[item]] += weight[item]
            total += profit[item]
    for k in range(n):
        a, b = tour[k], tour[k + 1 if k + 1 < n else 0]
        load += waiting[a]
        length = _rounded(xy[a, 0] - xy[b, 0], xy[a, 1] - xy[b, 1], rounds_up)
        time += length / (fast - slowdown * load)
    return total - rent * time


@_compiled
def _gains(fields: Fields, tours: Ints, plans: Bools) -> Floats:
    gains = np.empty(len(tours))
    for row in range(len(tours)):
        gains[row] = _gain(fields, tours[row], plans[row])
    return gains


@_compiled
def _scores(fields: Fields, tour: Tour, alpha: float) -> Floats:
    xy, profit, weight, item_city, _, _, _, _, rounds_up = fields
    to_go, scores, left, b = np.empty(len(tour)), np.empty(len(profit)), 0.0, tour[0]
    for a in tour[::-1]:
        left += _rounded(xy[a, 0] - xy[b, 0], xy[a, 1] - xy[b, 1], rounds_up)
        to_go[a], b = left, a
    for item in range(len(profit)):
        burden = weight[item] ** alpha * to_go[item_city[item]]
        scores[item] = profit[item] / burden if burden else math.inf if profit[item] > 0 else 0.0
    return scores
