"""What the judges share: how they say that an answer is wrong, and how they read one."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from rws_ref.oracle.conform.cases import decoded_numbers
from rws_ref.oracle.truth.exact import rounding_bound
from rws_ref.problem.arrays import Bools, Floats, Plan, Tour
from rws_ref.problem.distance import tour_length
from rws_ref.problem.errors import InputError
from rws_ref.problem.instance import Instance


class Wrong(Exception):
    """An answer that no correct port could give."""

    def __init__(self, difference: str, mistake: str = "") -> None:
        super().__init__(difference, mistake)
        self.difference, self.mistake = difference, mistake


class Undecided(Exception):
    """The case has too many near ties to be judged. It does not count as compared."""


def numbers_in(answer: Mapping[str, Any], key: str, shape: tuple[int, ...]) -> Floats:
    """One field of an answer, which must have this shape."""
    if key not in answer:
        raise Wrong(f"the answer has no '{key}'", "the protocol is not followed")
    try:
        array = decoded_numbers(answer[key], f"'{key}'")
    except InputError as error:
        raise Wrong(str(error), "the protocol is not followed") from None
    if array.shape != shape and not array.size == 0 == np.prod(shape):
        raise Wrong(f"'{key}' has shape {array.shape}, not {shape}")
    return array.reshape(shape)


def plan_in(answer: Mapping[str, Any], instance: Instance) -> Plan:
    """The plan in an answer."""
    bits = numbers_in(answer, "plan", (instance.item_count,))
    if not np.all((bits == 0) | (bits == 1)):
        raise Wrong("'plan' holds more than 0 and 1", "a plan has a 0 or a 1 for each item")
    return np.equal(bits, 1)


def close(got: Floats, expected: Floats, slack: Floats | float) -> Bools:
    """Elementwise. An infinity is close to itself alone, and NaN to nothing."""
    with np.errstate(invalid="ignore", over="ignore"):
        within: Bools = np.isfinite(expected) & (np.abs(got - expected) <= slack)
    return np.where(got == expected, True, within)


def require_close(
    label: str,
    got: Floats,
    expected: Floats,
    slack: Floats | float,
    mistaken: Iterable[tuple[str, Floats]] = (),
) -> None:
    """Name the first entry that differs, and each mistaken calculation that gives all of `got`."""
    agree = close(got, expected, slack).ravel()
    if not agree.all():
        k = int(agree.argmin())
        fits = (name for name, values in mistaken if close(got, values, 1e-12 * abs(values)).all())
        row = np.unravel_index(k, got.shape)[:1]
        raise Wrong(
            f"{label.format(*row)}: expected {expected.flat[k]:.17g}, got {got.flat[k]:.17g}",
            " or ".join(dict.fromkeys(fits)) or precision_hint(got, expected),
        )


def precision_hint(got: Floats, expected: Floats, scale: float = 0.0) -> str:
    """The likely cause of a difference that only shows after some digits."""
    nearly = close(got, expected, 1e-5 * (abs(expected) + scale)).all()
    return "lost precision: float32, or too few digits printed (use %.17g)" if nearly else ""


def tie_slack(instance: Instance, tour: Tour) -> float:
    """The rounding in a change of G, even if it is taken as the difference of two whole gains.

    The time is that of a full knapsack on twice the tour, which no reversal can exceed.
    """
    slowest = 2 * (tour_length(instance, tour) + len(tour)) / instance.min_speed
    return 2 * rounding_bound(instance, float(np.abs(instance.profit).sum()), slowest)
