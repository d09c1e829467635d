"""Make a failing case small enough to work through by hand."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from rws_ref.oracle.conform.cases import Case
from rws_ref.oracle.conform.judge import is_fair
from rws_ref.oracle.conform.random_cases import spelled
from rws_ref.problem.arrays import Bools, Stop
from rws_ref.problem.errors import InputError

ROWS = ("origins", "destinations", "first", "last", "edges", "items", "uniforms")
"""The arguments that list questions or draws. Those of one case have the same length."""


def shrink(case: Case, fails: Callable[[Case], bool], stop: Stop) -> Case:
    """Drop rows, cities and items, and simplify numbers, for as long as the case still fails."""

    def attempt(change: Callable[[Case], Case]) -> bool:
        nonlocal case
        with suppress(InputError):
            smaller = _respelled(change(case))
            if smaller.request() != case.request() and is_fair(smaller):
                smaller.expected()  # raises if the change has made the arguments invalid
                if not stop() and fails(smaller):
                    case = smaller
                    return True
        return False

    before = None
    while case is not before and not stop():
        before = case
        for count, keep in _PARTS:
            chunk = count(case)
            while chunk and not stop():
                end = count(case)
                while end > 0 and not stop():
                    index = np.arange(count(case))
                    attempt(partial(keep, kept=(index < end - chunk) | (index >= end)))
                    end -= chunk
                chunk //= 2
        for change in _simplifications():
            attempt(change)
    return case


def _row_count(case: Case) -> int:
    return max((len(case.arguments[name]) for name in ROWS if name in case.arguments), default=0)


def _keep_rows(case: Case, kept: Bools) -> Case:
    return _with(
        case, {name: value[kept] for name, value in case.arguments.items() if name in ROWS}
    )


def _keep_items(case: Case, kept: Bools) -> Case:
    if "items" in case.arguments:
        case = _keep_rows(case, kept[case.arguments["items"]])
        case = _with(case, {"items": (kept.cumsum() - 1)[case.arguments["items"]]})
    lists = {
        name: case.arguments[name][kept] for name in ("plan", "scores") if name in case.arguments
    }
    fields = {
        name: getattr(case.instance, name)[kept] for name in ("profit", "weight", "item_city")
    }
    return _with(case, lists, **fields)


def _keep_items_and_room(case: Case, kept: Bools) -> Case:
    """The capacity falls by the weight that goes, for failures that need a full knapsack."""
    capacity = case.instance.capacity - int(case.instance.weight[~kept].sum())
    return _with(_keep_items(case, kept), {}, capacity=capacity)


def _keep_cities(case: Case, kept: Bools) -> Case:
    """`kept` covers the cities after the first, which always stays."""
    kept = np.r_[True, kept]
    case = _keep_items(case, kept[case.instance.item_city])
    for names in (("origins", "destinations"), ("first", "last"), ("edges",)):
        if names[0] in case.arguments:
            alive = kept[case.arguments["tour"]] if "first" in names else kept
            ends = np.column_stack([case.arguments[name] for name in names])
            case = _keep_rows(case, np.all(alive[ends], axis=1))
            case = _with(case, {name: (alive.cumsum() - 1)[case.arguments[name]] for name in names})
    number, tour = kept.cumsum() - 1, case.arguments.get("tour")
    return _with(
        case,
        {} if tour is None else {"tour": number[tour[kept[tour]]]},
        coordinates=case.instance.coordinates[kept],
        item_city=number[case.instance.item_city],
    )


_PARTS: tuple[tuple[Callable[[Case], int], Callable[..., Case]], ...] = (
    (_row_count, _keep_rows),
    (lambda case: case.instance.city_count - 1, _keep_cities),
    (lambda case: case.instance.item_count, _keep_items),
    (lambda case: case.instance.item_count, _keep_items_and_room),
)


def _simplifications() -> Iterator[Callable[[Case], Case]]:
    """Each leads to rounder or smaller numbers, so that shrinking ends."""
    yield lambda c: _with(c, {}, edge_type="CEIL_2D")
    yield lambda c: _with(c, {}, min_speed=0.1, max_speed=1)
    yield lambda c: _with(c, {}, renting_ratio=1)
    yield lambda c: _with(c, {}, coordinates=np.trunc(c.instance.coordinates) + 0.0)
    yield lambda c: _with(c, {}, coordinates=np.trunc(c.instance.coordinates / 10) + 0.0)
    yield lambda c: _with(c, {}, profit=np.ceil(c.instance.profit))
    yield lambda c: _with(c, {}, profit=np.ceil(c.instance.profit / 10))
    yield lambda c: _with(c, {}, weight=c.instance.weight // 10, capacity=c.instance.capacity // 10)


def _with(case: Case, arguments: dict[str, Any], **fields: Any) -> Case:
    instance = replace(case.instance, **fields) if fields else case.instance
    return replace(case, instance=instance, arguments={**case.arguments, **arguments})


def _respelled(case: Case) -> Case:
    if case.op != "parse":
        return case
    text = case.arguments["text"]
    return _with(case, {"text": spelled(case.instance, "\r" in text, "\t" in text, "e+" in text)})
