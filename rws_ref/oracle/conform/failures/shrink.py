"""Make a failing case small enough to work through by hand."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from rws_ref.oracle.conform.cases.fairness import is_fair
from rws_ref.oracle.conform.cases.variations import SIMPLER, with_fields
from rws_ref.oracle.conform.protocol.case import DRAW_KEYS, PAIR_KEYS, ROW_KEYS, Case
from rws_ref.problem.arrays import Bools, Stop
from rws_ref.problem.errors import InputError

FEWEST_CITIES = 3
"""With fewer there is no tour to speak of, and most mistakes look alike."""


def shrink(case: Case, fails: Callable[[Case], bool], stop: Stop) -> Case:
    """Drop rows, cities and items, and simplify numbers, for as long as the case still fails."""

    def attempt(change: Callable[[Case], Case]) -> bool:
        nonlocal case
        with suppress(InputError):
            smaller = change(case)
            if smaller.instance.city_count >= fewest and smaller.line() != case.line():
                _ = smaller.expected  # raises if the change has made the arguments invalid
                if is_fair(smaller) and not stop() and fails(smaller):
                    case = smaller
                    return True
        return False

    before, fewest = None, min(FEWEST_CITIES, case.instance.city_count)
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
        for change in SIMPLER:
            if not stop():
                attempt(partial(with_fields, change))
    return case


def _row_count(names: tuple[str, ...], case: Case) -> int:
    return len(case.arguments.get(names[0], ()))


def _kept(lists: Mapping[str, Any], names: tuple[str, ...], kept: Bools) -> dict[str, Any]:
    return {name: lists[name][kept] for name in names if name in lists}


def _keep_rows(names: tuple[str, ...], case: Case, kept: Bools) -> Case:
    return case.changed(_kept(case.arguments, names, kept))


def _keep_items(case: Case, kept: Bools) -> Case:
    if "items" in case.arguments:
        case = _keep_rows(DRAW_KEYS, case, kept[case.arguments["items"]])
        case = case.changed({"items": (kept.cumsum() - 1)[case.arguments["items"]]})
    lists = _kept(case.arguments, ("plan", "scores"), kept)
    lists |= case.operation.thinned(case, np.ones(case.instance.city_count, np.bool_), kept)
    fields = _kept(vars(case.instance), ("profit", "weight", "item_city"), kept)
    return case.changed(lists, **fields)


def _keep_items_and_room(case: Case, kept: Bools) -> Case:
    """The capacity falls by the weight that goes, for failures that need a full knapsack."""
    capacity = case.instance.capacity - int(case.instance.weight[~kept].sum())
    return _keep_items(case, kept).changed({}, capacity=capacity)


def _item_sets(case: Case) -> int:
    """How many times the items go round the cities, if they are in the benchmark's order."""
    sets, rest = divmod(case.instance.item_count, max(case.instance.city_count - 1, 1))
    return 0 if rest else sets


def _keep_item_sets(case: Case, kept: Bools) -> Case:
    return _keep_items(case, kept.repeat(case.instance.item_count // len(kept)))


def _keep_cities(case: Case, kept: Bools) -> Case:
    """`kept` covers the cities after the first, which always stays."""
    kept = np.r_[True, kept]
    case = _keep_items(case, kept[case.instance.item_city])
    for names in PAIR_KEYS:
        if names[0] in case.arguments:
            alive = kept[case.arguments["tour"]] if "first" in names else kept
            ends = np.column_stack([case.arguments[name] for name in names])
            case = _keep_rows(names, case, np.all(alive[ends], axis=1))
            new_number = alive.cumsum() - 1
            case = case.changed({name: new_number[case.arguments[name]] for name in names})
    number, tour = kept.cumsum() - 1, case.arguments.get("tour")
    renumbered = {} if tour is None else {"tour": number[tour[kept[tour]]]}
    renumbered |= case.operation.thinned(case, kept, np.ones(case.instance.item_count, np.bool_))
    points, cities = case.instance.coordinates[kept], number[case.instance.item_city]
    return case.changed(renumbered, coordinates=points, item_city=cities)


_PARTS: tuple[tuple[Callable[[Case], int], Callable[..., Case]], ...] = (
    *((partial(_row_count, names), partial(_keep_rows, names)) for names in ROW_KEYS),
    (lambda case: case.instance.city_count - 1, _keep_cities),
    (_item_sets, _keep_item_sets),
    (lambda case: case.instance.item_count, _keep_items),
    (lambda case: case.instance.item_count, _keep_items_and_room),
)
