"""Long tables of whole numbers as text, without a Python object for each number."""

from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rws_ref.problem.arrays import Ints

GROUP = 10_000
"""Four digits are looked up at a time."""


def is_whole(values: NDArray[Any]) -> bool:
    """Whether `digit_rows` can spell them. It knows no -0."""
    if values.dtype.kind != "f":
        return values.dtype.kind in "bi" and bool(
            np.all((values >= -(10**15)) & (values <= 10**15))
        )
    signed_zero = (values == 0) & np.signbit(values)
    return bool(np.all((np.abs(values) <= 1e15) & (values == np.floor(values)) & ~signed_zero))


def digit_rows(*parts: NDArray[Any] | str) -> str:
    """Each row is the parts in turn: a column's number, or a text of up to four letters."""
    columns = [column for part in parts for column in _words(part)]
    table = np.empty((max(map(np.size, columns)), len(columns)), dtype=np.uint32)
    for k, column in enumerate(columns):
        table[:, k] = column
    return table.tobytes().translate(None, b"\0").decode()


def _words(part: NDArray[Any] | str) -> Iterator[Any]:
    """Columns of four bytes, in which a 0 stands for nothing."""
    if isinstance(part, str):
        yield _packed([part])
        return
    if (negative := part < 0).any():
        yield _packed(["-"]) * negative
    yield from _groups(np.abs(part.astype(np.int64)), 0)


def _groups(values: Ints, zero: int) -> Iterator[Any]:
    """Zeros lead only a group that follows another. `zero` is 1 where 0 is not written."""
    if values.max() < GROUP:
        yield _spellings()[zero].take(values)
        return
    high = values // GROUP
    yield from _groups(high, 1)
    yield _spellings().take(values - GROUP * high + GROUP * np.where(high, 2, zero))


@cache
def _spellings() -> NDArray[np.uint32]:
    """Plain, with nothing for 0, and with leading zeros. Shape (3, GROUP)."""
    plain = [*map(str, range(GROUP))]
    return _packed([*plain, "", *plain[1:], *(word.zfill(4) for word in plain)]).reshape(3, -1)


def _packed(words: list[str]) -> NDArray[np.uint32]:
    return np.array(words, dtype="S4").view(np.uint32)
