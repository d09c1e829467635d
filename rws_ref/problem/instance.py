"""An instance of the Travelling Thief Problem (section 2.1)."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rws_ref.problem.arrays import Bools, Floats, Ints, as_numbers, read_only
from rws_ref.problem.errors import FieldError, counted, printable, quoted, require

EDGE_TYPES = ("CEIL_2D", "EUC_2D")
LARGEST = 1e15
"""No number may be larger, nor the weights' sum: float64 then holds every load exactly."""
SPEED_RANGE = 1e9
"""The largest max_speed / min_speed. Far beyond it eq. 2.3 cancels to nothing in float64."""


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Instance:
    """n cities and m items, checked once and read-only. Lists are accepted for the arrays.

    Two instances are equal when they pose the same problem, whatever their names.

    >>> Instance(coordinates=[(0, 0), (3, 4)], profit=[20], weight=[5], item_city=[1],
    ...          capacity=10, min_speed=0.1, max_speed=1, renting_ratio=1).slowdown
    0.09
    """

    coordinates: Floats  # shape (n, 2)
    profit: Floats  # p, shape (m,)
    weight: Ints  # w, shape (m,)
    item_city: Ints  # l, shape (m,), from 0
    capacity: int  # W
    min_speed: float  # v_min, with a full knapsack
    max_speed: float  # v_max, with an empty one
    renting_ratio: float  # R
    edge_type: str
    name: str
    knapsack_type: str

    def __init__(
        self,
        *,
        coordinates: "ArrayLike",  # quoted, or `help` would spell it out
        profit: "ArrayLike",
        weight: "ArrayLike",
        item_city: "ArrayLike",
        capacity: float,
        min_speed: float,
        max_speed: float,
        renting_ratio: float,
        edge_type: str = "CEIL_2D",
        name: str = "",
        knapsack_type: str = "",
    ) -> None:
        points = as_coordinates(coordinates)
        profits, weights, cities = _items(profit, weight, item_city, len(points))
        vars(self).update(
            _constants(capacity, min_speed, max_speed, renting_ratio, edge_type),
            coordinates=read_only(points),
            profit=read_only(profits),
            weight=read_only(weights),
            item_city=read_only(cities),
            name=printable(name),
            knapsack_type=printable(knapsack_type),
        )

    @property
    def city_count(self) -> int:
        """n in the paper."""
        return len(self.coordinates)

    @property
    def item_count(self) -> int:
        """m in the paper."""
        return len(self.profit)

    @property
    def slowdown(self) -> float:
        """The speed lost for each unit of load: C = (v_max - v_min) / W."""
        return (self.max_speed - self.min_speed) / self.capacity

    def __repr__(self) -> str:
        constants = f"capacity {self.capacity:,}, renting ratio {self.renting_ratio:g}"
        speeds = f"speeds {self.min_speed:g} to {self.max_speed:g}"
        name = quoted(self.name or "unnamed", 80)
        return f"<Instance {name}: {size_of(self)}, {constants}, {speeds}, {self.edge_type}>"

    def __setstate__(self, state: dict[str, Any]) -> None:
        """An unpickled array is writable, and has a dtype that misses numpy's fast loops."""
        for name, value in state.items():
            is_array = isinstance(value, np.ndarray)
            vars(self)[name] = read_only(value.view(value.dtype.type)) if is_array else value

    def __eq__(self, other: object) -> bool:
        same = (np.array_equal(getattr(self, name), getattr(other, name)) for name in FIELDS)
        return isinstance(other, Instance) and all(same)

    def __hash__(self) -> int:
        return hash((self.city_count, self.item_count, self.capacity))


FIELDS = tuple(each.name for each in fields(Instance) if each.name not in ("name", "knapsack_type"))
"""Those that pose the problem."""


def size_of(instance: Instance) -> str:
    """For messages, as in "5 cities, 1 item"."""
    return f"{counted(instance.city_count, 'city')}, {counted(instance.item_count, 'item')}"


def as_coordinates(coordinates: ArrayLike) -> Floats:
    """Checked points in the plane, shape (n, 2)."""
    points = _finite("coordinates", coordinates)
    planar = points.ndim == 2 and points.shape[1] == 2 and len(points) > 0
    require(planar, f"coordinates must have shape (n, 2) with n >= 1, not {points.shape}")
    return points


def _items(
    profit: ArrayLike, weight: ArrayLike, item_city: ArrayLike, city_count: int
) -> tuple[Floats, Ints, Ints]:
    profits, weights = _finite("profit", profit), _finite("weight", weight)
    cities = _finite("item_city", item_city)
    flat = profits.ndim == 1 and profits.shape == weights.shape == cities.shape
    require(flat, "profit, weight and item_city must be flat and of one length")
    _refuse("weight", weights, weights < 0, "weight {} is negative")
    _refuse("weight", weights, weights != np.floor(weights), "weight {} is not a whole number")
    if weights.sum() > LARGEST:
        _refuse("weight", weights, weights.cumsum() > LARGEST, "the weights sum to more than 1e15")
    outside = (cities < 0) | (cities >= city_count) | (cities != np.floor(cities))
    known = f"none of the {city_count} cities" if city_count > 1 else "a city that is not there"
    _refuse("item_city", cities, outside, f"the item is in {known}")
    return profits, weights.astype(np.int64), cities.astype(np.int64)


def _constants(
    capacity: float, min_speed: float, max_speed: float, renting_ratio: float, edge_type: str
) -> dict[str, Any]:
    capacity, rent = _scalar("capacity", capacity), _scalar("renting_ratio", renting_ratio)
    slow, fast = _scalar("min_speed", min_speed), _scalar("max_speed", max_speed)
    if capacity < 1 or not capacity.is_integer():
        raise FieldError("capacity", f"capacity {capacity:.15g} is not a positive whole number")
    if not 0 < slow <= fast:
        raise FieldError("min_speed", f"speeds must be 0 < min <= max, not {slow:g} and {fast:g}")
    if slow < max(fast / SPEED_RANGE, 1 / LARGEST):
        raise FieldError("min_speed", f"min speed {slow:g} is too small for float64 arithmetic")
    if rent < 0:
        raise FieldError("renting_ratio", f"renting ratio {rent:g} is negative")
    if edge_type not in EDGE_TYPES:
        cause = f"edge type {quoted(str(edge_type))} is not supported, only CEIL_2D and EUC_2D"
        raise FieldError("edge_type", cause)
    return {
        "capacity": int(capacity),
        "min_speed": slow,
        "max_speed": fast,
        "renting_ratio": rent,
        "edge_type": edge_type,
    }


def _scalar(field: str, value: float) -> float:
    if isinstance(value, int | float) and abs(value) <= LARGEST:
        return float(value)
    array = _finite(field, value)
    require(array.ndim == 0, f"{field} must be one number")
    return float(array)


def _finite(field: str, values: ArrayLike) -> Floats:
    array = np.asarray(as_numbers(values, field), np.float64, "C")
    ends = (array.item(array.argmin()), array.item(array.argmax())) if array.size else (0, 0)
    if not -LARGEST <= ends[0] <= ends[1] <= LARGEST:  # both find a NaN
        cause = f"{field.replace('_', ' ')} must be finite and at most 1e15 in size, not {{}}"
        _refuse(field, array, ~(np.abs(array) <= LARGEST), cause)
    return array


def _refuse(field: str, values: Floats, bad: Bools, cause: str) -> None:
    if np.count_nonzero(bad):
        where = np.unravel_index(bad.argmax(), bad.shape)
        raise FieldError(field, cause.format(f"{values[where]:g}"), *map(int, where[:1]))
