"""What the judges share: how they say that an answer is wrong, and how they read one."""

import math
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeAlias

import numpy as np

from rws_ref.oracle.conform.protocol.wire import decoded_numbers
from rws_ref.problem.arrays import Bools, Floats, Plan
from rws_ref.problem.errors import InputError
from rws_ref.problem.instance import Instance

Answer: TypeAlias = Mapping[str, Any]
FINE = 1e-4
"""A relative error below this speaks of precision, and one above it of the formula."""


class Wrong(Exception):
    """An answer that no correct port could give. A wrong number has a relative `error`."""

    def __init__(self, difference: str, error: float = math.inf) -> None:
        super().__init__(difference, error)
        self.difference, self.error = difference, error

    def kind(self) -> tuple[str, bool]:
        """What stays the same when the same bug shows on a smaller case."""
        return re.sub(r"-?\d[\d.e+-]*", "", self.difference), self.error < FINE


class Undecided(Exception):
    """The case has too many near ties to be judged. It does not count as compared."""


@contextmanager
def during(step: str) -> Iterator[None]:
    """Name the step in what its judge finds."""
    try:
        yield
    except Wrong as wrong:
        raise Wrong(f"in {step}, {wrong.difference}", wrong.error) from None


def numbers_in(answer: Answer, key: str, shape: tuple[int, ...]) -> Floats:
    """One field of an answer, which must have this shape. A first length of -1 is any."""
    if key not in answer:
        raise Wrong(f"the answer has no '{key}'")
    try:
        array = decoded_numbers(answer[key], f"'{key}'")
    except InputError as error:
        raise Wrong(str(error)) from None
    if shape[:1] == (-1,):
        shape = (len(array) if array.ndim else 0, *shape[1:])
    if array.shape != shape and not array.size == 0 == math.prod(shape):
        raise Wrong(f"'{key}' has shape {array.shape}, not {shape}")
    return array.reshape(shape)


def object_in(answer: Answer, key: str) -> Answer:
    """A field that holds further fields."""
    if not isinstance(fields := answer.get(key), dict):
        raise Wrong(f"the answer has no '{key}' object")
    return fields


def plan_in(answer: Answer, instance: Instance, key: str = "plan") -> Plan:
    """The plan in an answer."""
    bits = numbers_in(answer, key, (instance.item_count,))
    if not np.all((bits == 0) | (bits == 1)):
        raise Wrong(f"'{key}' holds more than a 0 or a 1 for each item")
    return np.equal(bits, 1)


def close(got: Floats, expected: Floats, slack: Floats | float) -> Bools:
    """Elementwise. An infinity is close to itself alone, and NaN to nothing."""
    with np.errstate(invalid="ignore", over="ignore"):
        within: Bools = np.isfinite(expected) & (np.abs(got - expected) <= slack)
    return np.where(got == expected, True, within)


def require_close(
    label: str, got: Floats, expected: Floats, slack: Floats | float, scale: Floats | float
) -> None:
    """Name the first entry that differs. The error is the largest, relative to `scale`."""
    differs = ~close(got, expected, slack)
    if differs.any():
        k = int(differs.argmax())
        row = np.unravel_index(k, got.shape)[:1]
        raise Wrong(
            f"{label.format(*row)}: expected {expected.flat[k]:.17g}, got {got.flat[k]:.17g}",
            relative(np.where(differs, got, 0) - np.where(differs, expected, 0), scale),
        )


def relative(difference: Floats | float, scale: Floats | float) -> float:
    """The largest |difference / scale|. It is infinite where that is no number."""
    with np.errstate(all="ignore"):
        ratio = np.where(np.equal(difference, 0), 0, np.abs(np.divide(difference, scale)))
    return float(np.where(np.isnan(ratio), np.inf, ratio).max())


def wrong_pick(item: int, picked: bool, room: int, profit: float, cost: float) -> Wrong:
    """The fault in picking or leaving an item, given the room that it would leave, and its rent."""
    if room < 0:
        return Wrong(f"item {item} is picked, but is {-room} over the capacity when its turn comes")
    fits = "fills the knapsack exactly" if room == 0 else "fits"
    return Wrong(
        f"item {item} is {'picked' if picked else f'left, but {fits}'}: when its turn comes, its "
        f"profit is {profit:.17g} and the rent counted against it is {cost:.17g}"
    )
