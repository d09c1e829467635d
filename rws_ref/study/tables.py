"""A table of a report, before it is set in any format."""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias


class Figure(NamedTuple):
    """A number, already formatted."""

    digits: str
    bold: bool


Cell: TypeAlias = str | Figure


class Table(NamedTuple):
    """Rows under a header, and notes below. With no rows it is a titled paragraph."""

    title: str
    header: list[str]
    rows: list[list[Cell]]
    notes: list[str]
    kinds: Sequence[str] = ()  # of each column after the first; a narrow page sets each kind apart
