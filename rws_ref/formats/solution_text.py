"""The lists and the claims in a solution's text, whichever program printed them."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from rws_ref.formats.claims import CLAIM_LABEL, JAVA_FIGURES, claim_in, last_claims, without_claims
from rws_ref.formats.files import LineError
from rws_ref.formats.lists import whole_numbers
from rws_ref.formats.siblings import refuse_siblings
from rws_ref.formats.text import content_lines, line_of
from rws_ref.problem.arrays import Ints
from rws_ref.problem.errors import counted, quoted, require

MAX_LINES = 1_000_000
LABELS = {
    "tour": r"(?:tsp )?tour",
    "plan": r"(?:picking |packing )?plan|items",
    "claim": CLAIM_LABEL,
}
TTPLAB, JAVA = "ttplab or SAVI", "the benchmark's Java evaluator"
JAVA_LISTS = r"(?m)^[ \t]*+tspTour[ \t:=]*+({0})\s*+(?:packingPlan[ \t:=]*+({0}))?".format(
    r"\[[^\]]*+\]?"
)


class Lists(NamedTuple):
    """The two lists of one solution, before they are interpreted."""

    tour: Ints
    plan: Ints
    line: int  # of the plan
    format: str
    claim: str | None = None
    plan_form: str = ""  # if the format says it


def lists_in(text: str) -> list[Lists]:
    """Every solution in the text."""
    fields = list(_labelled(text))
    found = list(_as_java_prints(text)) or list(_paired(fields)) or list(_unlabelled(text))
    claims = [claim_in(value, line) for kind, _, value, line in fields if kind == "claim"]
    if claims and len(claims) != len(found):
        line = next(line for kind, _, _, line in fields if kind == "claim")
        gains, solutions = counted(len(claims), "gain"), counted(len(found), "solution")
        raise LineError(line, f"it claims {gains} for {solutions}")
    return [lists._replace(claim=c) for lists, c in zip(found, claims, strict=False)] or found


def _as_java_prints(text: str) -> Iterator[Lists]:
    """Its claim stands in a line of figures, before the lists."""
    line, offset = 1, 0
    for count, match in enumerate(re.finditer(JAVA_LISTS, text)):
        require(count < MAX_LINES, f"more than the limit of {MAX_LINES} lists")
        before = text[offset : match.start()]
        start = line + before.count("\n")
        line, offset = start + match[0].count("\n"), match.end()
        _require_closed(match[1], start)
        if match[2] is None:
            raise LineError(start, "each tour needs one plan: is the file truncated?")
        _require_closed(match[2], line)
        claims = last_claims(before, JAVA_FIGURES, 1, start - before.count("\n"))
        lists = whole_numbers(match[1], start), whole_numbers(match[2], line)
        yield Lists(*lists, line, JAVA, claims[0] if claims else None)


def _paired(fields: list[tuple[str, str, str, int]]) -> Iterator[Lists]:
    """Each labelled tour with its plan."""
    tours, plans = ([f for f in fields if f[0] == kind] for kind in ("tour", "plan"))
    if tours and len(tours) != len(plans):
        cause = "each tour needs one plan, after 'Plan:' or 'Items:': is the file truncated?"
        raise LineError(tours[-1][3], cause)
    for (_, first, tour, start), (_, second, plan, line) in zip(tours, plans, strict=False):
        ttplab = (first.lower(), second.lower()) == ("tsp tour", "picking plan")
        name = TTPLAB if ttplab else "CoCo or other labelled lists"
        yield Lists(whole_numbers(tour, start), whole_numbers(plan, line), line, name)


def _labelled(text: str) -> Iterator[tuple[str, str, str, int]]:
    """Kind, label, value and line of each `label: value`. A value may stand on the next lines."""
    label = "|".join(f"(?P<{kind}>{words})" for kind, words in LABELS.items())
    value = r"\s*+(?P<value>[\[(][^\])]*+[\])]?|(?:[0-9+.-][^\n]*+(?:\n[ \t]*+)?)*+)"
    line, offset = 1, 0
    pattern = re.compile(rf"^[ \t]*+(?:{label})[ \t]*+[:=]{value}", re.IGNORECASE | re.MULTILINE)
    for count, match in enumerate(pattern.finditer(text)):
        kind = next(kind for kind in LABELS if match[kind])
        line, offset = line + text.count("\n", offset, match.start("value")), match.start("value")
        require(count < MAX_LINES, f"more than the limit of {MAX_LINES} lists")
        _require_closed(match["value"], line)
        yield kind, match[kind], match["value"], line


def _unlabelled(text: str) -> Iterator[Lists]:
    """Lists in brackets, which may wrap, or else one list on each line."""
    refuse_siblings(text)
    lines = list(islice(content_lines(without_claims(text)), MAX_LINES + 1))
    require(len(lines) <= MAX_LINES, f"more than the limit of {MAX_LINES} lines")
    lines = [(line, row) for line, row in lines if row.strip("\"',; \t")]
    if len(lines) > 1 and lines[0][1].lstrip("\"'")[:1].isalpha():
        lines.pop(0)  # a title
    bracketed = any("[" in row for _, row in lines)
    lists = list(_in_brackets(lines)) if bracketed else lines
    numbers = [whole_numbers(row, line) for line, row in lists]
    if len(lists) % 2 or not lists:
        raise LineError(
            lists[-1][0] if lists else line_of(text, len(text) - 1),
            "a solution is a tour and then a plan, and a plan is missing (write [] for no items)",
        )
    name = "the competitions' two lists" if bracketed else "tour and plan lines (GECCO 2019)"
    for k in range(0, len(lists), 2):
        yield Lists(numbers[k], numbers[k + 1], lists[k + 1][0], name)


def _in_brackets(lines: list[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    """For no items, the benchmark's own code writes a lone `]`."""
    text = "\n".join(row for _, row in lines)
    text = re.sub(r"""(?<=\])(["',; \t]*+\n["' \t]*+)\]""", r"\1[]", text)
    row, offset = 0, 0
    for count, match in enumerate(re.finditer(r"""\[[^\[\]]*+\]?|[^\s,;"'\[]++""", text)):
        row, offset = row + text.count("\n", offset, match.start()), match.start()
        require(count < MAX_LINES, f"more than the limit of {MAX_LINES} lists")
        if match[0][0] != "[":
            raise LineError(lines[row][0], f"{quoted(match[0])} stands outside the lists")
        _require_closed(match[0], lines[row][0])
        yield lines[row][0], match[0]


def _require_closed(value: str, line: int) -> None:
    if value.startswith(("[", "(")) and not value.endswith(("]", ")")):
        raise LineError(line, "a list is not closed: is the file truncated?")
