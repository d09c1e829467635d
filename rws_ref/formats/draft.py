"""What both instance formats share: the limits, the numbering, and errors that say where."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from rws_ref.problem.arrays import Bools, Floats, Ints
from rws_ref.problem.errors import FieldError, InputError, require
from rws_ref.problem.instance import Instance

LIMITS = {"cities": 1_000_000, "items": 5_000_000}


def checked_count(what: str, count: float, where: str) -> int:
    """A declared number of cities or items, checked before any memory is spent on it."""
    least, most = int(what == "cities"), LIMITS[what]
    require(count <= most, f"{where}: {count:.15g} {what} are more than the limit of {most}")
    require(count >= least and count % 1 == 0, f"{where}: {count:g} is no number of {what}")
    return int(count)


@dataclass(frozen=True)
class Draft:
    """An instance's numbers as its file gives them."""

    fields: dict[str, Any]  # the scalar arguments of Instance
    cities: Floats  # number, x, y
    items: Floats  # number, profit, weight, city
    where: Callable[[str, int | None], str]  # the place of a field, or of a row of a table
    ignored: list[str]  # the keys that are not modelled

    def instance(self) -> Instance:
        """Cities and items in the order of their numbers. Cities count from 0 or from 1."""
        order = {name: self._by_number(name) for name in LIMITS}
        numbers, n = self.cities[:, 0], len(self.cities)
        base = int(numbers.min() != 0)
        self._refuse("cities", numbers >= n + base, f"is outside {base} to {n + base - 1}")
        cities = self.cities[order["cities"]]
        _, profit, weight, city = self.items[order["items"]].T
        try:
            return Instance(
                coordinates=cities[:, 1:],
                profit=profit,
                weight=weight,
                item_city=city - base,
                **self.fields,
            )
        except FieldError as error:
            if error.index is None:
                raise InputError(f"{self.where(error.field, None)}: {error.cause}") from None
            table = "cities" if error.field == "coordinates" else "items"
            row = int(np.arange(len(getattr(self, table)))[order[table]][error.index])
            raise InputError(f"{self.where(table, row)}: {error.cause}") from None

    def item_numbers(self) -> Ints | None:
        """Row by row, or None if they count the rows from 1."""
        numbers = self.items[:, 0]
        plain = np.array_equal(numbers, 1 + np.arange(len(numbers)))
        return None if plain else numbers.clip(max=2**62).astype(np.int64)

    def _by_number(self, table: str) -> Ints | slice:
        numbers = np.ascontiguousarray(getattr(self, table)[:, 0])
        whole = np.isfinite(numbers) & (numbers >= 0) & (numbers == np.floor(numbers))
        self._refuse(table, ~whole, "is not a whole number from 0")
        if np.all(numbers[1:] > numbers[:-1]):
            return slice(None)  # the usual case, which then needs no copy
        order = np.argsort(numbers, kind="stable")
        repeated = np.zeros(len(numbers), dtype=np.bool_)
        repeated[order[1:]] = np.diff(numbers[order]) == 0
        self._refuse(table, repeated, "is repeated")
        return order

    def _refuse(self, table: str, bad: Bools, cause: str) -> None:
        if bad.any():
            row, noun = int(bad.argmax()), "city" if table == "cities" else "item"
            number = getattr(self, table)[row, 0]
            raise InputError(f"{self.where(table, row)}: {noun} {number:.15g} {cause}")
