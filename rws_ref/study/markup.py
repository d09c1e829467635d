"""Tables as Markdown, CSV and LaTeX. Text stays text in each: never markup, never a formula."""

import csv
import io
import re
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

from rws_ref.problem.errors import printable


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


LATEX = {char: "\\" + char for char in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",  # after \\ these two would be read as its options
    "*": "{*}",
}


def as_markdown(tables: Sequence[Table]) -> str:
    """GitHub's tables. An underscore between letters or digits is no markup, and is left."""

    def text(cell: Cell) -> str:
        if isinstance(cell, Figure):
            return f"**{cell.digits}**" if cell.bold else cell.digits
        special = r"[\\`*\[\]<>|$~&#!@]|(?<![^\W_])_|_(?![^\W_])|:(?=\S)|(?<=www)\."
        return re.sub(special, r"\\\g<0>", printable(cell))

    blocks = []
    for title, header, rows, notes in tables:
        lines = [f"| {' | '.join(map(text, row))} |" for row in _with_header(header, rows)]
        lines.insert(1, "|---" + "|--:" * (len(header) - 1) + "|")
        blocks += [f"## {text(title)}", *["\n".join(lines)] * bool(rows), *map(text, notes)]
    return "\n\n".join(blocks) + "\n"


def as_csv(tables: Sequence[Table]) -> str:
    """One value in each row, so that all tables fit one file: table, row, column, value."""

    def text(cell: Cell) -> str:
        if isinstance(cell, Figure):
            return cell.digits
        return re.sub(r"^(?=[=+\-@])", "'", printable(cell))  # a spreadsheet would calculate it

    lines: list[Sequence[Cell]] = [("table", "row", "column", "value")]
    for title, header, rows, notes in tables:
        for name, *cells in rows:
            lines += (
                (title, name, *pair) for pair in zip(header[1:], cells, strict=True) if pair[1]
            )
        lines += ((title, "note", "", note) for note in notes)
    output = io.StringIO()
    csv.writer(output, lineterminator="\n").writerows(map(text, line) for line in lines)
    return output.getvalue()


def as_latex(tables: Sequence[Table]) -> str:
    """Plain `tabular` environments, to be included in a document. They need no package."""

    def text(cell: Cell) -> str:
        if isinstance(cell, Figure):
            return rf"\textbf{{{cell.digits}}}" if cell.bold else cell.digits
        return "".join(LATEX.get(char, char) for char in printable(cell))

    blocks = []
    for title, header, rows, notes in tables:
        lines = [" & ".join(map(text, row)) + r" \\" for row in _with_header(header, rows)]
        begin = rf"\begin{{tabular}}{{l{'r' * (len(header) - 1)}}}"
        body = "\n".join((begin, lines[0], r"\hline", *lines[1:], r"\end{tabular}"))
        blocks += [rf"\subsection*{{{text(title)}}}", *[body] * bool(rows), *map(text, notes)]
    return "\n\n".join(blocks) + "\n"


def _with_header(header: list[str], rows: list[list[Cell]]) -> list[Sequence[Cell]]:
    return [header, *rows]


FORMATS: dict[str, Callable[[Sequence[Table]], str]] = {
    "markdown": as_markdown,
    "csv": as_csv,
    "latex": as_latex,
}
