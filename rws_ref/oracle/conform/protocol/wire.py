"""Values as the protocol spells them: plans as 0 and 1, infinity as "inf"."""

import json
import math
from array import array as packed
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rws_ref.formats.digits import digit_rows, is_whole
from rws_ref.problem.arrays import Floats, as_numbers
from rws_ref.problem.instance import FIELDS, Instance

PROTOCOL = 1
LONG = 1000


def encoded(value: Any) -> Any:
    """A value as plain lists, numbers and strings."""
    if isinstance(value, Instance | dict):
        return {key: encoded(entry) for key, entry in _fields(value).items()}
    if isinstance(value, str):
        return value
    array = np.asarray(value)
    if array.dtype.kind == "O":
        array = array.astype(np.float64)
    if array.dtype.kind == "f" and array.ndim == 1 and np.isinf(array).any():
        return ["inf" if number == math.inf else number for number in array.tolist()]
    return (array.astype(np.int64) if array.dtype == np.bool_ else array).tolist()


def spelled(value: Any) -> str:
    """`encoded(value)` as JSON with no blanks. Requests share large arrays, so those are kept."""
    return "".join(_pieces(value))


def decoded_numbers(value: Any, name: str) -> Floats:
    """The numbers that `encoded` spells."""
    if isinstance(value, list):
        with suppress(TypeError, ValueError):
            return np.frombuffer(bytes(value), np.uint8).astype(np.float64)  # a plan
        with suppress(TypeError, OverflowError):
            return np.array(packed("d", value))  # four times as fast, for a flat list
        value = [math.inf if x == "inf" else x for x in value]
    return as_numbers(value, name).astype(np.float64)


_compact = json.JSONEncoder(separators=(",", ":")).encode


def _pieces(value: Any) -> Iterator[str]:
    is_large = isinstance(value, Instance) and value.city_count + value.item_count > LONG
    if isinstance(value, dict) or is_large:
        for k, (key, entry) in enumerate(_fields(value).items()):
            yield f'{"," if k else "{"}"{key}":'
            yield from _pieces(entry)
        yield "}"
    elif isinstance(value, np.ndarray) and len(value) > LONG:
        worth_keeping = len(value) > 10 * LONG
        yield (
            _kept(value.tobytes(), value.dtype.str, value.shape) if worth_keeping else _long(value)
        )
    else:
        yield _compact(encoded(value))


@lru_cache(maxsize=64)
def _kept(data: bytes, kind: str, shape: tuple[int, ...]) -> str:
    return _long(np.frombuffer(data, kind).reshape(shape))


def _long(array: NDArray[Any]) -> str:
    """The last entry is often made unlike the rest, so it is spelled on its own."""
    body, point = array[:-1], ".0" * (array.dtype.kind == "f")
    if array.shape[1:] not in ((), (2,)) or not is_whole(body):
        return _by_value(array) if array.ndim == 1 else _compact(encoded(array))
    if array.ndim == 1:
        rows = digit_rows(body, point + ",")
    else:
        rows = digit_rows("[", body[:, 0], point + ",", body[:, 1], point + "],")
    return f"[{rows}{_compact(encoded(array[-1:]))[1:]}"


def _by_value(array: NDArray[Any]) -> str:
    """If there are few different values, each is spelled only once."""
    keys = array.view(f"i{array.itemsize}") if array.dtype.kind == "f" else array  # -0 is not 0
    ordered = np.sort(keys)
    values = ordered[np.append(True, ordered[1:] != ordered[:-1])]
    if len(values) > len(array) // 10:
        return _compact(encoded(array))
    words = np.array([f"{_compact(x)}," for x in encoded(values.view(array.dtype))], np.bytes_)
    padded: bytes = words[values.searchsorted(keys)].tobytes()
    return "[" + padded.translate(None, b"\0")[:-1].decode() + "]"


def _fields(value: Instance | dict[str, Any]) -> dict[str, Any]:
    return value if isinstance(value, dict) else {name: getattr(value, name) for name in FIELDS}
