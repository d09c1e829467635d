"""A case with a field or two changed: to expose a stale cache, or to see what a failure needs."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import product
from typing import Any, TypeAlias

import numpy as np

from rws_ref.oracle.conform.cases.fairness import is_fair
from rws_ref.oracle.conform.protocol.case import MOVE_KEYS, Case
from rws_ref.problem.errors import InputError
from rws_ref.problem.instance import LARGEST, Instance

Variation: TypeAlias = Callable[[Case, str, np.random.Generator], Case | None]
FIXED = ("text", "first", "last", *MOVE_KEYS)
"""The text follows the instance, and the parts of a stretch or a move belong together."""
Change: TypeAlias = Callable[[Instance], dict[str, Any]]
"""It gives new values for some fields of an instance."""
SIMPLER: tuple[Change, ...] = (
    lambda p: {"edge_type": "CEIL_2D"},
    lambda p: {"min_speed": 0.1, "max_speed": 1},
    lambda p: {"renting_ratio": 1},
    lambda p: {"coordinates": np.trunc(p.coordinates) + 0.0},
    lambda p: {"coordinates": np.trunc(p.coordinates / 10) + 0.0},
    lambda p: {"profit": np.ceil(p.profit)},
    lambda p: {"profit": np.ceil(p.profit / 10)},
    lambda p: {"weight": p.weight // 10, "capacity": p.capacity // 10},
)
"""Each leads to rounder or smaller numbers, so that shrinking ends."""
GENTLER: tuple[Change, ...] = (
    lambda p: {"edge_type": "EUC_2D"},
    lambda p: {"coordinates": p.coordinates - np.floor(p.coordinates.min())},
    lambda p: {"coordinates": p.coordinates.astype("f4")},
    lambda p: {"coordinates": p.coordinates + np.arange(p.city_count)[:, None]},
    lambda p: {"profit": p.profit.astype("f4")},
    lambda p: {"profit": np.where(p.profit > 0, p.profit, 1)},
    lambda p: {
        "profit": np.round(p.profit * (k := _lift(p))),
        "renting_ratio": p.renting_ratio * k,
    },
    lambda p: {"profit": p.profit * 1e-24, "renting_ratio": 0},
    lambda p: {"weight": p.weight % 2**7},
    lambda p: {"capacity": p.capacity << 8},
    lambda p: {"weight": p.weight + (p.weight == 0), "capacity": p.capacity + p.item_count},
    lambda p: {"item_city": np.maximum(p.item_city, 1)},
)
"""Each takes a trait away, and changes little else."""


def _lift(instance: Instance) -> float:
    """The power of two that takes the profits and R as high as they may go."""
    most = max(np.abs(instance.profit).max(initial=1e-99), instance.renting_ratio)
    return float(2 ** np.floor(np.log2(LARGEST / most)))


def with_fields(change: Change, case: Case) -> Case:
    """It may raise `InputError`."""
    return case.changed({}, **change(case.instance))


def valid(changes: Iterable[tuple[Change, Case]]) -> Iterator[Case]:
    """The changed cases that may be asked."""
    for change, case in changes:
        with suppress(InputError):
            other = with_fields(change, case)
            _ = other.expected  # raises if the change has made the arguments invalid
            if is_fair(other) and other.operation.admits(other):
                yield other


def plainer(case: Case) -> Iterator[Case]:
    """The case without one or another of its traits."""
    return valid(product(SIMPLER + GENTLER, [case]))


def with_other(case: Case, key: str, rng: np.random.Generator) -> Case | None:
    """A list is shuffled between its ends, which keeps its length, its sum and its extremes."""
    value = _field(case, key)
    if key in FIXED:
        return None
    if key == "edge_type":
        value = "EUC_2D" if value == "CEIL_2D" else "CEIL_2D"
    elif key == "plan":
        value = value & (rng.random(len(value)) < 0.7)
    elif key == "weight":
        value = value - value // 3
    elif isinstance(value, np.ndarray):
        rng.shuffle((value := value.copy())[1:-1])
    else:
        value = 2 * value if key in ("capacity", "max_speed") else value / 2
    return _with(case, key, value)


def with_swap(case: Case, key: str, rng: np.random.Generator) -> Case | None:
    """Two entries change places. A plan keeps its weight, and items that change are picked."""
    value, weight = _field(case, key), case.instance.weight
    if key in FIXED or not isinstance(value, np.ndarray) or len(value) < 8:
        return None
    pairs = 1 + 2 * rng.integers(len(value) // 2 - 1, size=(2, 500))  # a stride skips odd places
    (a, b), plan = pairs, case.arguments.get("plan", np.zeros(len(weight), np.bool_))
    fit = (value[a] != value[b]).reshape(len(a), -1).any(axis=1)
    if key == "coordinates" and "origins" in case.arguments:
        fit &= np.isin(a, case.arguments["origins"])
    if key == "plan":
        fit &= weight[a] == weight[b]
    elif key in ("profit", "weight", "item_city") and plan.any():
        fit &= plan[a] & (plan[b] == (key != "profit"))
    if not fit.any():
        return None
    value, pair = value.copy(), pairs[:, fit.argmax()]
    value[pair] = value[pair[::-1]]
    return _with(case, key, value)


def _field(case: Case, key: str) -> Any:
    return case.arguments[key] if key in case.arguments else getattr(case.instance, key)


def _with(case: Case, key: str, value: Any) -> Case:
    return case.changed({key: value}) if key in case.arguments else case.changed({}, **{key: value})
