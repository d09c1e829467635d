"""Tables as LaTeX that needs no package, is plain ASCII, and fits the page of an `article`.

A `tabular` neither wraps nor breaks, so that is done here, from estimated widths in em.
"""

import re
import unicodedata
from collections.abc import Iterator, Sequence

from rws_ref.problem.errors import printable
from rws_ref.study.tables import Cell, Figure, Table

PAGE_WIDTH, PAGE_LINES = 42, 46
"""At `\\scriptsize`, in an article of 10, 11 or 12 pt."""
GAP, INDENT, NARROWEST_NAME, WIDEST_WORD = 0.8, 1, 13, 9
WIDTHS = {
    **dict.fromkeys("ijl.,:;'!", 0.31),
    **dict.fromkeys("frst -()_", 0.41),
    **dict.fromkeys("0123456789aceo*", 0.5),
    **dict.fromkeys("bdghknpquvxyz", 0.56),
    **dict.fromkeys("ABCDEFGHIJKLNOPQRSTUVXYZ+=", 0.8),
}

SPECIAL = {char: "\\" + char for char in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",  # after \\ these two would be read as its options
    "*": "{*}",
    "`": "{`}",  # after ! or ? it would make a ligature
    '"': "''",
    "\N{MINUS SIGN}": "$-$",
    "\N{PLUS-MINUS SIGN}": r"$\pm$",
    "\N{MULTIPLICATION SIGN}": r"$\times$",
    "\N{EN DASH}": "--",
    "\N{EM DASH}": "---",
    "\N{RIGHT SINGLE QUOTATION MARK}": "'",
}
LETTERS = dict(zip("ßøØłŁæÆœŒ", ["ss", "o", "O", "l", "L", "ae", "AE", "oe", "OE"], strict=True))
MARKS = "\u0300\u0301\u0302\u0303\u0306\u0307\u0308\u030a\u030b\u030c\u0327"
ACCENTS = dict(zip(MARKS, "`'^~u.\"rHvc", strict=True))
GREEK = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ"


def as_latex(tables: Sequence[Table]) -> str:
    """To be included in a document. A table that is too wide or too long becomes several."""
    blocks = []
    for table in tables:
        blocks.append(rf"\subsection*{{{_text(table.title)}}}")
        for columns in _column_sets(table) if table.rows else ():
            blocks += _tabulars(table, columns)
        blocks += (rf"{{\raggedright {_text(note)}\par}}" for note in table.notes)
    return "\n\n".join(blocks) + "\n"


def _column_sets(table: Table) -> Iterator[dict[int, float]]:
    """The columns after the first, with their widths, in sets that each leave room for a name."""
    widths = {k: _column_width(table, k) for k in range(1, len(table.header))}
    room = PAGE_WIDTH - INDENT - min(NARROWEST_NAME, max(_width(row[0]) for row in table.rows))

    def divided(columns: list[int]) -> Iterator[dict[int, float]]:
        if len(columns) == 1 or sum(widths[k] + GAP for k in columns) <= room:
            yield {k: widths[k] for k in columns}
            return
        kinds = {k: table.kinds[k - 1] if table.kinds else "" for k in columns}
        first = [k for k in columns if kinds[k] == kinds[columns[0]]]
        first = first if first != columns else columns[: (len(columns) + 1) // 2]
        yield from divided(first)
        yield from divided([k for k in columns if k not in first])

    return divided(list(widths))


def _column_width(table: Table, k: int) -> float:
    word = min(WIDEST_WORD, max(map(_width, table.header[k].split())))
    return max(word, *(_width(row[k]) for row in table.rows))


def _tabulars(table: Table, columns: dict[int, float]) -> Iterator[str]:
    """The rows that have a figure in these columns, a page at a time."""
    name_width = PAGE_WIDTH - INDENT - sum(width + GAP for width in columns.values())
    heads = [[table.header[0]], *(_wrapped(table.header[k], w) for k, w in columns.items())]
    height = max(map(len, heads))
    header = list(map(_line, zip(*([""] * (height - len(h)) + h for h in heads), strict=True)))
    pages = [list[str]()]
    for row in table.rows:
        if any(row[k] for k in columns):
            name, *rest = _wrapped(str(row[0]), name_width)
            lines = [_line([name, *(row[k] for k in columns)])]
            lines += (rf"\hspace*{{{INDENT}em}}{_line([more])}" for more in rest)
            if len(header) + len(pages[-1]) + len(lines) > PAGE_LINES:
                pages.append([])
            pages[-1] += lines
    begin = rf"\noindent{{\scriptsize\tabcolsep={GAP / 2}em\begin{{tabular}}"
    for page in filter(None, pages):
        layout = f"{{@{{}}l{'r' * len(columns)}@{{}}}}"
        yield "\n".join((begin + layout, *header, r"\hline", *page, r"\end{tabular}}\bigskip"))


def _line(cells: Sequence[Cell]) -> str:
    return " & ".join(map(_text, cells)) + r" \\"


def _wrapped(text: str, width: float) -> list[str]:
    """Broken after a blank or an underscore where that is enough, and else anywhere."""
    lines = [""]
    for word in re.split(r"(?<=[ _])", printable(text)):
        for piece in [word] if _width(word.rstrip()) <= width else word:
            if lines[-1] and _width((lines[-1] + piece).rstrip()) > width:
                lines.append("")
            lines[-1] += piece
    return lines


def _width(cell: Cell) -> float:
    """In Computer Modern, and rather too much than too little."""
    if isinstance(cell, Figure):
        digit = 0.58 if cell.bold else 0.5
        return sum(0.8 if c in "+-" else 0.33 if c == "." else digit for c in cell.digits)
    return sum(WIDTHS.get(char, 5.5 if "U+" in _char(char) else 1.05) for char in cell)


def _text(cell: Cell) -> str:
    if isinstance(cell, Figure):
        digits = cell.digits.replace("-", "$-$")
        return rf"\textbf{{{digits}}}" if cell.bold else digits
    words = re.split("(?<=-)(?=-)", unicodedata.normalize("NFC", printable(cell)))
    return "{}".join("".join(map(_char, word)) for word in words)  # two hyphens are no dash


def _char(char: str) -> str:
    """One that pdflatex has no glyph for is given by its number."""
    parts = unicodedata.normalize("NFD", char)
    if char in SPECIAL or char.isascii():
        return SPECIAL.get(char, char)
    if char in LETTERS:
        return rf"\{LETTERS[char]}{{}}"
    if char in GREEK:
        name = unicodedata.name(char).split()[-1].lower().replace("lamda", "lambda")
        return f"$\\{name if char.islower() else name.title()}$"
    if re.match("[A-Za-z]", parts) and parts[1:] in ACCENTS:
        return rf"\{ACCENTS[parts[1:]]}{{{parts[0]}}}"
    return f"{{[}}U+{ord(char):04X}]"
