"""Lists of whole numbers, of which tours and plans are made."""

import re

import numpy as np

from rws_ref.formats.draft import LIMITS
from rws_ref.formats.files import LineError
from rws_ref.problem.arrays import Ints
from rws_ref.problem.errors import quoted

CELL = r"""[^\s,;|"'\[\](){}]++"""
WHOLE = re.compile(r"[+-]?[0-9]{1,15}(?:\.0*)?")


def whole_numbers(text: str, line: int) -> Ints:
    """The numbers in some text that starts on `line`, whatever separates them."""

    def value(cell: re.Match[str]) -> int:
        if not WHOLE.fullmatch(cell[0]):
            here = line + text.count("\n", 0, cell.start())
            raise LineError(here, f"{quoted(cell[0])} is not the number of a city or an item")
        return int(cell[0].partition(".")[0])

    cells = zip(range(LIMITS["items"] + 1), re.finditer(CELL, text), strict=False)
    numbers = np.fromiter((value(cell) for _, cell in cells), dtype=np.int64)
    if len(numbers) > LIMITS["items"]:
        raise LineError(line, f"the list is longer than the limit of {LIMITS['items']}")
    return numbers


def numbering(cities: Ints, city_count: int) -> int:
    """0 if the cities are numbered from 0, else 1. A whole tour always shows which."""
    return 0 if 0 in cities and city_count not in cities else 1


def opened(cities: Ints) -> Ints:
    """The list without a last entry that only closes the cycle."""
    return cities[:-1] if len(cities) > 1 and cities[0] == cities[-1] else cities


def refuse_instance(text: str, wanted: str) -> None:
    """The commonest slip on a command line."""
    if re.search(r"""NODE_COORD_SECTION|CAPACITY OF KNAPSACK|"nodes"\s*:""", text, re.IGNORECASE):
        raise LineError(1, f"this is an instance, not a {wanted}: are the arguments swapped?")
