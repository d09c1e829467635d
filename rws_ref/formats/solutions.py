"""Solution files: the competitions' two lists, ttplab and SAVI, CoCo, GECCO 2019, and our JSON."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

import numpy as np

from rws_ref.formats.files import LineError, PathLike, about, read_bytes
from rws_ref.formats.lists import numbering, opened, refuse_instance, whole_numbers
from rws_ref.formats.tables import NUMBER
from rws_ref.formats.text import content_lines, decoded, json_value, line_of
from rws_ref.problem.arrays import Ints
from rws_ref.problem.errors import quoted, require
from rws_ref.problem.instance import Instance
from rws_ref.problem.solution import Solution

PLAN_FORMS = {"items": "a list of items", "bits": "a 0/1 plan", "cities": "each item's city or 0"}
JSON_FORMAT = "rws-ref-solution/1"
MAX_LINES = 1_000_000
LABELS = {
    "tour": r"(?:tsp )?tour",
    "plan": r"(?:picking |packing )?plan|items",
    "claim": r"(?:total )?gain|objective(?: value)?|ob|g",
}


@dataclass(frozen=True, eq=False)
class Written:
    """A solution as a file gives it, counted from 0 but not yet checked: it may be infeasible."""

    tour: Ints
    items: Ints
    claim: str | None  # the gain that the file claims, with its digits
    format: str
    base: int  # the file's number for the first city
    plan_form: str  # a key of PLAN_FORMS

    def describe(self) -> str:
        """How the file was read."""
        return f"{self.format}; numbered from {self.base}; {PLAN_FORMS[self.plan_form]}"


class _Lists(NamedTuple):
    """The two lists of one solution, before they are interpreted."""

    tour: Ints
    plan: Ints
    line: int  # of the plan
    format: str
    plan_form: str | None = None
    claim: str | None = None


def format_solution(solution: Solution) -> str:
    """The competitions' format: the tour and the picked items, both from 1."""
    lists = (solution.tour + 1, np.flatnonzero(solution.plan) + 1)
    return "".join(f"[{','.join(map(str, numbers.tolist()))}]\n" for numbers in lists)


def solution_fields(solution: Solution) -> dict[str, object]:
    """The keys that make a JSON object a solution that `parse_solutions` reads."""
    return {
        "gain": solution.gain,
        "tour": (solution.tour + 1).tolist(),
        "items": (np.flatnonzero(solution.plan) + 1).tolist(),
    }


def read_solutions(
    path: PathLike, instance: Instance, plan_form: str | None = None
) -> list[Written]:
    """Every solution in a file. `plan_form` settles a second list that could be read two ways."""
    with about(path):
        return parse_solutions(read_bytes(path), instance, plan_form)


def parse_solutions(
    data: str | bytes, instance: Instance, plan_form: str | None = None
) -> list[Written]:
    """As `read_solutions`, for a file's content."""
    text = decoded(data)
    refuse_instance(text, "solution")
    if re.search("TOUR_SECTION", text, re.IGNORECASE):
        raise LineError(1, "this is a bare tour with no plan: give it to `solve --tour`")
    found = [_from_json(text)] if re.match(r"\s*+\{", text) else _from_text(text)
    return [_interpreted(lists, instance, plan_form) for lists in found]


def _from_json(text: str) -> _Lists:
    require(sum(map(text.count, ",[{")) <= 8_000_000, "the JSON is too large for a solution")
    data = json_value(text, parse_float=str)  # a claim keeps its digits
    version = data.get("format", JSON_FORMAT)
    require(version == JSON_FORMAT, f"format {quoted(str(version))} is not {JSON_FORMAT}")
    key = "items" if "items" in data else "plan"
    for name in ("tour", key):
        flat = isinstance(data.get(name), list) and all(
            isinstance(entry, int | str) for entry in data[name]
        )
        require(flat, f"the JSON needs a list of numbers under '{name}'")
    tour, plan = (
        whole_numbers(" ".join(str(+x if isinstance(x, int) else x) for x in data[name]), 1)
        for name in ("tour", key)
    )
    claim = None if data.get("gain") is None else _claim(str(data["gain"]), 1)
    return _Lists(tour, plan, 1, "JSON", "items" if key == "items" else None, claim)


def _from_text(text: str) -> list[_Lists]:
    fields = list(_labelled(text))
    kinds = [kind for kind, *_ in fields]
    if "tour" not in kinds:
        found = list(_unlabelled(text))
    else:
        tours, plans = ([f for f in fields if f[0] == kind] for kind in ("tour", "plan"))
        if len(tours) != len(plans):
            raise LineError(tours[-1][3], "each tour needs one plan: is the file truncated?")
        found = []
        for (_, label, tour, start), (_, _, plan, line) in zip(tours, plans, strict=True):
            ttplab = label.lower().startswith("tsp")
            name = "ttplab or SAVI" if ttplab else "CoCo or other labelled lists"
            found.append(_Lists(whole_numbers(tour, start), whole_numbers(plan, line), line, name))
    claims = [_claim(value, line) for kind, _, value, line in fields if kind == "claim"]
    if claims and len(claims) != len(found):
        line = next(line for kind, _, _, line in fields if kind == "claim")
        raise LineError(line, f"{len(claims)} gains are claimed for {len(found)} solutions")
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


def _unlabelled(text: str) -> Iterator[_Lists]:
    """Lists in brackets, which may wrap, or else one list on each line."""
    without_claims = re.sub(
        rf"(?im)^[ \t]*+(?:{LABELS['claim']})[ \t]*+[:=](\s*+)[^\n]*+", r"\1", text
    )
    lines = list(islice(content_lines(without_claims), MAX_LINES + 1))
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
        yield _Lists(numbers[k], numbers[k + 1], lists[k + 1][0], name)


def _in_brackets(lines: list[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    text = "\n".join(row for _, row in lines)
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


def _claim(value: str, line: int) -> str:
    first = value.strip().partition("\n")[0].strip()
    if not NUMBER.fullmatch(first):
        raise LineError(line, f"the claimed gain {quoted(first)} is not a finite number")
    return first


def _interpreted(lists: _Lists, instance: Instance, plan_form: str | None) -> Written:
    """Items are numbered as the cities are. Between two sound readings, the user chooses."""
    base, plan = numbering(lists.tour, instance.city_count), lists.plan
    readings = {"items": plan - base}
    if len(plan) == instance.item_count:
        if np.all((plan == 0) | (plan == 1)):
            readings["bits"] = np.flatnonzero(plan)
        elif base == 1 and np.all((plan == 0) | (plan == instance.item_city + 1)):
            readings["cities"] = np.flatnonzero(plan)
    form = plan_form or lists.plan_form or _only_reading(lists, readings, instance.item_count)
    if form not in readings:
        raise LineError(
            lists.line, f"this is not {PLAN_FORMS[form]} for {instance.item_count} items"
        )
    return Written(opened(lists.tour) - base, readings[form], lists.claim, lists.format, base, form)


def _only_reading(lists: _Lists, readings: dict[str, Ints], item_count: int) -> str:
    listed, other = readings["items"], list(readings)[-1]
    if lists.format.startswith("ttplab"):
        return "bits" if other == "bits" else "cities"
    if other == "items":
        # Many zeros and ones are a plan of the wrong length, not one item picked many times.
        return "bits" if len(listed) > 2 and lists.plan.max() <= 1 else "items"
    sound = len(set(listed.tolist())) == len(listed) and np.all(
        (listed >= 0) & (listed < item_count)
    )
    if sound and not np.array_equal(np.sort(listed), readings[other]):
        raise LineError(
            lists.line,
            f"this could be {PLAN_FORMS['items']} or {PLAN_FORMS[other]}: "
            f"say which with --plan items or --plan {other}",
        )
    return "items" if sound else other
