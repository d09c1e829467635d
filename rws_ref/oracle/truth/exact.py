"""The objective in rational arithmetic, and how far float64 may stray from it."""

from __future__ import annotations

import math
from fractions import Fraction
from functools import partial
from typing import TypeAlias, TypeVar, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rws_ref.problem.arrays import Floats
from rws_ref.problem.instance import Instance
from rws_ref.problem.shapes import AnyPlans, AnyTours, OnePlan, OneTour, Stack, Unknown
from rws_ref.problem.solution import as_plan, as_plans, as_tours
from rws_ref.steps import legs

EPSILON = 2.0**-52
Fractions: TypeAlias = NDArray[np.object_]
Size = TypeVar("Size", float, Floats)


@overload
def exact_gain(instance: Instance, tour: Unknown, plan: AnyPlans) -> Fraction: ...
@overload
def exact_gain(instance: Instance, tour: AnyTours, plan: Unknown) -> Fraction: ...
@overload
def exact_gain(instance: Instance, tour: OneTour, plan: OnePlan) -> Fraction: ...
@overload
def exact_gain(instance: Instance, tour: Stack, plan: AnyPlans) -> Fractions: ...
@overload
def exact_gain(instance: Instance, tour: AnyTours, plan: Stack) -> Fractions: ...
@overload
def exact_gain(instance: Instance, tour: AnyTours, plan: AnyPlans) -> Fraction | Fractions: ...
def exact_gain(instance: Instance, tour: ArrayLike, plan: ArrayLike) -> Fraction | Fractions:
    """G(c, z) as a fraction. It shares no arithmetic with `evaluate`, and is scalar on purpose.

    Profits, speeds and R are the decimals that they print as, so 0.1 is 1/10. Distances are
    whole numbers that the benchmark defines through a float64 square root. Stacks, as for
    `evaluate`, give an array of fractions.

    >>> from rws_ref import worked_example
    >>> exact_gain(worked_example(), [0, 1, 2, 3, 4], [0, 1, 1, 1])
    Fraction(17137, 6601)
    """
    tours, plans = as_tours(instance, tour), as_plans(instance, plan)
    if tours.ndim > 1 or plans.ndim > 1:
        legs(instance, tours, plans)  # refuses what `evaluate` refuses
        each = np.vectorize(partial(exact_gain, instance), [object], signature="(n),(m)->()")
        return np.asarray(each(tours, plans))
    cities, picked = tours.tolist(), np.flatnonzero(as_plan(instance, plans))
    points, waiting = instance.coordinates.tolist(), [0] * len(cities)
    for item in picked:
        waiting[instance.item_city[item]] += int(instance.weight[item])
    slow, fast = _decimal(instance.min_speed), _decimal(instance.max_speed)
    load, times = 0, []
    for here, there in zip(cities, cities[1:] + cities[:1], strict=True):
        load += waiting[here]
        fullness = Fraction(load, instance.capacity)
        speed = (1 - fullness) * fast + fullness * slow
        times.append(_distance(points[here], points[there], instance.edge_type) / speed)
    profit = sum(map(_decimal, instance.profit[picked].tolist()))
    return profit - _decimal(instance.renting_ratio) * _sum(times)


@overload
def tolerance(instance: Instance, tour: Unknown, plan: AnyPlans) -> float: ...
@overload
def tolerance(instance: Instance, tour: AnyTours, plan: Unknown) -> float: ...
@overload
def tolerance(instance: Instance, tour: OneTour, plan: OnePlan) -> float: ...
@overload
def tolerance(instance: Instance, tour: Stack, plan: AnyPlans) -> Floats: ...
@overload
def tolerance(instance: Instance, tour: AnyTours, plan: Stack) -> Floats: ...
@overload
def tolerance(instance: Instance, tour: AnyTours, plan: AnyPlans) -> float | Floats: ...
def tolerance(instance: Instance, tour: ArrayLike, plan: ArrayLike) -> float | Floats:
    """How far two correct float64 evaluations of this solution can lie apart.

    It is 2**-52 * ((m + 2) * profit + (n + 8) * (v_max / v_min) * rent), as derived in
    docs/oracle.md. It scales with the two terms of G, since they may cancel. Stacks, as for
    `evaluate`, give an array.
    """
    time = legs(instance, tour, plan).time.sum(axis=-1)
    profit = np.einsum("...m,m->...", as_plans(instance, plan), np.abs(instance.profit))
    bound: Floats = terms_bound(instance, profit, instance.renting_ratio * time)
    return bound if np.ndim(bound) else float(bound)


def terms_bound(instance: Instance, profit: Size, rent: Size) -> Size:
    """`tolerance` for any solution whose two terms of G have at most these sizes."""
    rent = rent * instance.max_speed / instance.min_speed
    return EPSILON * ((instance.item_count + 2) * profit + (instance.city_count + 8) * rent)


def _decimal(value: float) -> Fraction:
    return Fraction(repr(value))


def _distance(a: list[float], b: list[float], edge_type: str) -> int:
    root = math.sqrt((a[0] - b[0]) * (a[0] - b[0]) + (a[1] - b[1]) * (a[1] - b[1]))
    return math.ceil(root) if edge_type == "CEIL_2D" else math.floor(root + 0.5)


def _sum(terms: list[Fraction]) -> Fraction:
    """By halves, so that only the last few additions have huge denominators."""
    half = len(terms) // 2
    return _sum(terms[:half]) + _sum(terms[half:]) if half else terms[0]
