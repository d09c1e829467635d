"""The `.f` files of GECCO 2019: the travel time and the profit claimed for each solution."""

from itertools import islice

from rws_ref.formats.claims import is_claim
from rws_ref.formats.files import LineError, PathLike, about, read_bytes
from rws_ref.formats.lists import refuse_instance
from rws_ref.formats.tables import number, shows_decimal_comma, split_rows
from rws_ref.formats.text import decoded
from rws_ref.problem.errors import counted, quoted, require


def read_objectives(path: PathLike, count: int) -> list[tuple[str, str]]:
    """The two claims for each of `count` solutions, with their digits."""
    with about(path):
        text = decoded(read_bytes(path))
        refuse_instance(text, "list of objectives")
        rows = list(islice(split_rows(text), count + 2))
        if len(rows) > 1 and _is_title(rows[0][1][0]):
            _require_order(*rows.pop(0))
        comma = any(shows_decimal_comma(cell) for _, cells in rows for cell in cells)
        claims = [_pair(line, cells, comma) for line, cells in rows]
        solutions = counted(count, "solution")
        require(len(claims) <= count, f"it has more lines than the {solutions}")
        require(len(claims) == count, f"it has {counted(len(claims), 'line')} for {solutions}")
    return claims


def _is_title(cell: str) -> bool:
    return cell[0].isalpha() and cell.lower() not in ("nan", "inf", "infinity")


def _require_order(line: int, title: list[str]) -> None:
    if "profit" in title[0].lower() and "time" in title[-1].lower():
        raise LineError(line, "the columns must be in the order travel time, profit")


def _pair(line: int, cells: list[str], decimal_comma: bool) -> tuple[str, str]:
    if len(cells) != 2:
        found = counted(len(cells), "number")
        raise LineError(line, f"a line needs a travel time and a profit, but this has {found}")
    for cell in cells:
        number(cell, line, decimal_comma)
        if not is_claim(cell.replace(",", ".")):
            raise LineError(line, f"{quoted(cell)} is not a finite number")
    return cells[0].replace(",", "."), cells[1].replace(",", ".")
