"""The lists and the claims in a solution's text, whichever program printed them."""

import math
import re
from collections import deque
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from rws_ref.formats.files import LineError
from rws_ref.formats.lists import whole_numbers
from rws_ref.formats.siblings import refuse_siblings
from rws_ref.formats.tables import NUMBER, shows_decimal_comma, without_remark
from rws_ref.formats.text import content_lines, line_of
from rws_ref.problem.arrays import Ints
from rws_ref.problem.errors import counted, quoted, require

MAX_LINES = 1_000_000
LABELS = {
    "tour": r"(?:tsp )?tour",
    "plan": r"(?:picking |packing )?plan|items",
    "claim": r"(?:total )?gain|objective(?: value)?|ob|g",
}
LOGGED_CLAIM = (
    rf"(?im)^[ \t]*+(?:(?:best|final)[ _])?(?:{LABELS['claim']}|fitness)[ \t]*+[:=]\s*+"
    r"(?:np\.float64\()?(?![0-9.]++ ?%)([+-]?(?:\.?[0-9]|nan|inf(?:inity)?\b)[^\n\t]*+)"
)
TTPLAB, JAVA = "ttplab or SAVI", "the benchmark's Java evaluator"
JAVA_LISTS = r"(?m)^[ \t]*+tspTour[ \t:=]*+({0})\s*+(?:packingPlan[ \t:=]*+({0}))?".format(
    r"\[[^\]]*+\]?"
)
DOUBLE = r"-?(?:[0-9]++\.[0-9]++(?:E-?[0-9]++)?|NaN|Infinity)"
JAVA_FIGURES = (
    rf"(?m)^[ \t]*+(?:\S++[ \t]++)??(?:-?[0-9][0-9.E]*+[ \t]++){{4}}"
    rf"{DOUBLE}[ \t]++({DOUBLE})[ \t]++-?[0-9]++[ \t]*+$"
)
"""Perhaps a file's name; then free capacity, weight, profit, length, time, G and milliseconds."""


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
    return list(_as_java_prints(text)) or _with_claims(text)


def last_claims(log: str, count: int, first_line: int = 1) -> list[str]:
    """A claim for each of `count` solutions if the log has as many, and else only its last."""
    for pattern in (LOGGED_CLAIM, JAVA_FIGURES):
        if matches := list(deque(re.finditer(pattern, log), count + 1)):
            chosen = matches if len(matches) == count else matches[-1:]
            lines = (first_line + log.count("\n", 0, match.end()) for match in chosen)
            return [claim_in(m[1].rstrip(".,;) "), k) for m, k in zip(chosen, lines, strict=True)]
    return []


def without_claims(text: str) -> str:
    """Its lines keep their numbers."""
    return re.sub(rf"(?im)^[ \t]*+(?:{LABELS['claim']})[ \t]*+[:=](\s*+)[^\n]*+", r"\1", text)


def is_claim(word: str) -> bool:
    """Whether it is a plain decimal number that float64 can hold."""
    plain = NUMBER.fullmatch(word) and len(word.lower().partition("e")[2]) <= 4
    return bool(plain and math.isfinite(float(word)))


def claim_in(value: str, line: int) -> str:
    """The digits of a claimed gain."""
    first = without_remark(value.strip().partition("\n")[0].strip())
    first = first.replace(",", ".") if shows_decimal_comma(first) else first
    if not is_claim(first):
        raise LineError(line, f"the claimed gain {quoted(first)} is not a finite number")
    return first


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
        claims = last_claims(before, 1, start - before.count("\n"))
        lists = whole_numbers(match[1], start), whole_numbers(match[2], line)
        yield Lists(*lists, line, JAVA, claims[0] if claims else None)


def _with_claims(text: str) -> list[Lists]:
    fields = list(_labelled(text))
    kinds = [kind for kind, *_ in fields]
    if "tour" not in kinds:
        refuse_siblings(text)
        found = list(_unlabelled(text))
    else:
        tours, plans = ([f for f in fields if f[0] == kind] for kind in ("tour", "plan"))
        if len(tours) != len(plans):
            cause = "each tour needs one plan, after Plan: or Items:. Is the file truncated?"
            raise LineError(tours[-1][3], cause)
        found = []
        for (_, first, tour, start), (_, second, plan, line) in zip(tours, plans, strict=True):
            ttplab = (first.lower(), second.lower()) == ("tsp tour", "picking plan")
            name = TTPLAB if ttplab else "CoCo or other labelled lists"
            found.append(Lists(whole_numbers(tour, start), whole_numbers(plan, line), line, name))
    claims = [claim_in(value, line) for kind, _, value, line in fields if kind == "claim"]
    if claims and len(claims) != len(found):
        line = next(line for kind, _, _, line in fields if kind == "claim")
        gains, solutions = counted(len(claims), "gain"), counted(len(found), "solution")
        raise LineError(line, f"it claims {gains} for {solutions}")
    return [lists._replace(claim=c) for lists, c in zip(found, claims, strict=False)] or found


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
