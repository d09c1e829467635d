"""Formats of bare numbers that are mistaken for ours. Each is known by its shape, and named."""

from itertools import islice

from rws_ref.formats.tables import NUMBER, split_rows
from rws_ref.problem.errors import require


def refuse_siblings(text: str) -> None:
    """For a text that has no header and no labelled list."""
    rows = [cells for _, cells in islice(split_rows(text[:50_000]), 10)]
    rows = rows[bool(rows) and rows[0][0][0].isalpha() :]  # a title
    if not rows or not all(NUMBER.fullmatch(c.replace(",", ".")) for row in rows for c in row):
        return
    widths, first = [len(row) for row in rows], {float(c.replace(",", ".")) for c in rows[0]}
    is_matrix = widths[:3] == [1, 1, 1] and max(widths) > 1 and max(first) >= 2  # n comes first
    require(
        not is_matrix,
        "this is the distance-matrix format of Bonyadi et al. (2013), which is not read",
    )
    require(
        set(widths) != {2} or first in ({0, 1}, {1, 2}),  # that is a tour of two cities
        "this is a GECCO 2019 objectives file (.f), which needs its .x file: "
        "rws-ref check INSTANCE FILE.x --objectives FILE.f",
    )
