"""A restart's stages as text, and as JSON. Both count from 1."""

import math
import textwrap
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from rws_ref.formats.solutions import solution_fields
from rws_ref.problem.solution import Solution
from rws_ref.trace.decisions import Row
from rws_ref.trace.stages import Stage

MOST_PASSES = 12
"""Of 2-opt, on a large instance. Those between the first few and the last are left out."""
LEVELS = 12
"""About so many temperatures are shown."""


def as_json(stages: Sequence[Stage]) -> list[Any]:
    """Each stage with its solution, its decisions and what a port needs to repeat it."""
    return [
        _plain(
            {"stage": stage.name, "paper": stage.paper, **solution_fields(stage.solution)}
            | {"decisions": stage.rows, "counts": stage.counts, **stage.facts}
        )
        for stage in stages
    ]


def as_text(stages: Sequence[Stage], in_full: bool) -> str:
    """A paragraph for each stage."""
    passes = [stage for stage in stages if stage.name.startswith("2-opt")]
    hidden = [] if in_full else [stage.name for stage in passes[MOST_PASSES - 1 : -1]]
    blocks, before = [], None
    for stage in stages:
        if stage.name not in hidden:
            blocks.append("\n".join(_lines(stage, before, in_full)))
        elif stage.name == hidden[0]:
            blocks.append(f"... and so on, up to {hidden[-1]}")
        before = stage.solution
    return "\n\n".join([*blocks, f"RESULT: G = {stages[-1].solution.gain:z,.2f}"])


def _lines(stage: Stage, before: Solution | None, in_full: bool) -> Iterator[str]:
    after = stage.solution
    gains = f"{before.gain:z,.2f} -> " if before else ""
    yield f"{stage.name.upper()} ({stage.paper}): G = {gains}{after.gain:z,.2f}"
    yield from textwrap.wrap(stage.story, 96, initial_indent="  ", subsequent_indent="  ")
    yield from _table(stage.rows)
    if (total := sum(stage.counts.values())) > len(stage.rows):
        yield f"    These are {len(stage.rows)} of all {total:,}:"
        yield from (f"    {count:>9,} {outcome}" for outcome, count in stage.counts.items())
    if levels := stage.facts.get("temperatures"):
        yield "  G at the end of some temperatures, and the best so far:"
        shown = np.linspace(0, len(levels) - 1, LEVELS).round().astype(np.int64)
        keys = {"temperature": "temperature", "draws": "draws", "gain": "G", "best": "best G"}
        yield from _table([{keys[key]: levels[k][key] for key in keys} for k in shown])
    if in_full:
        tour, items = (" ".join(map(str, v + 1)) for v in (after.tour, np.flatnonzero(after.plan)))
        yield f"  now: tour {tour}, items {items or 'none'}"


def _table(rows: Sequence[Row]) -> Iterator[str]:
    """Numbers stand to the right of their columns, and words to the left."""
    columns = []
    for key, first in rows[0].items() if rows else ():
        cells = [key, *(_cell(key, row[key]) for row in rows)]
        pad, width = str.ljust if isinstance(first, str) else str.rjust, max(map(len, cells))
        columns.append([pad(cell, width) for cell in cells])
    return ("    " + "  ".join(line).rstrip() for line in zip(*columns, strict=True))


def _cell(key: str, value: object) -> str:
    if not isinstance(value, float):
        return "-" if value is None else str(value)
    digits = {"score": ".4g", "profit": ".15g", "probability": ".3f", "u": ".3f"}
    return format(value, digits.get(key, "z,.2f"))


def _plain(value: Any) -> Any:
    """As in the protocol of `conform`, infinity is "inf"."""
    if isinstance(value, dict):
        return {key: _plain(value[key]) for key in value}
    if isinstance(value, list | np.ndarray):
        return [_plain(each) for each in (value if isinstance(value, list) else value.tolist())]
    return str(value) if isinstance(value, float) and math.isinf(value) else value
