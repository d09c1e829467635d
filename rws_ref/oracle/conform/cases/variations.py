"""A case with one field changed, and still valid. Asked in a row, the two expose a stale cache."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from rws_ref.oracle.conform.protocol.case import Case

Variation: TypeAlias = Callable[[Case, str, np.random.Generator], Case | None]
FIXED = ("text", "first", "last")
"""The text follows the instance, and the ends of a stretch belong together."""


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
