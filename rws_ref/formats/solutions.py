"""Solution files: the competitions' two lists, what other programs print, and our JSON."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from rws_ref.formats.claims import claim_in
from rws_ref.formats.files import LineError, PathLike, about, read_bytes
from rws_ref.formats.lists import numbering, opened, refuse_instance, whole_numbers
from rws_ref.formats.plans import FORMS, ORDERS, SecondList
from rws_ref.formats.solution_text import JAVA, TTPLAB, Lists, lists_in
from rws_ref.formats.text import decoded, json_value, require_modest_json
from rws_ref.problem.arrays import Ints
from rws_ref.problem.errors import InputError, quoted, require
from rws_ref.problem.instance import Instance
from rws_ref.problem.solution import Solution

JSON_FORMAT = "rws-ref-solution/1"


@dataclass(frozen=True, eq=False)
class Written:
    """A solution as a file gives it, counted from 0 but not yet checked: it may be infeasible."""

    tour: Ints
    items: Ints
    claim: str | None  # the gain that the file claims, with its digits
    base: int  # the file's number for the first city
    read_as: str
    others: Mapping[str, Ints]  # the items in each of the `ORDERS` that nothing rules out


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
    path: PathLike, instance: Instance, plan: str | None = None, item_numbers: Ints | None = None
) -> list[Written]:
    """Every solution in a file. `plan` is one of `FORMS` or `ORDERS`, if the user knows it."""
    with about(path):
        return parse_solutions(read_bytes(path), instance, plan, item_numbers)


def parse_solutions(
    data: str | bytes, instance: Instance, plan: str | None = None, item_numbers: Ints | None = None
) -> list[Written]:
    """As `read_solutions`, for a file's content."""
    text = decoded(data)
    refuse_instance(text, "solution")
    if re.search("TOUR_SECTION", text, re.IGNORECASE):
        raise LineError(1, "this is a bare tour with no plan: give it to `solve --tour`")
    found = [_from_json(text)] if re.match(r"\s*+\{", text) else lists_in(text)
    return [_interpreted(lists, instance, plan or "", item_numbers) for lists in found]


def _from_json(text: str) -> Lists:
    require_modest_json(text)
    data = json_value(text, parse_float=str)  # a claim keeps its digits
    version = data.get("format", JSON_FORMAT)
    require(version == JSON_FORMAT, f"format {quoted(str(version))} is not {JSON_FORMAT}")
    key = "items" if "items" in data else "plan"
    for name in ("tour", key):
        flat = isinstance(data.get(name), list) and all(
            isinstance(entry, int | str) for entry in data[name]
        )
        require(
            flat, f"this is JSON, but not a solution of ours: it has no list of numbers '{name}'"
        )
    tour, plan = (
        whole_numbers(" ".join(str(+x if isinstance(x, int) else x) for x in data[name]), 1)
        for name in ("tour", key)
    )
    claim = None if data.get("gain") is None else claim_in(str(data["gain"]), 1)
    return Lists(tour, plan, 1, "JSON", claim, "items" * (key == "items"))


def _interpreted(lists: Lists, instance: Instance, plan: str, item_numbers: Ints | None) -> Written:
    """Items are numbered as the cities are."""
    base = numbering(lists.tour, instance.city_count)
    second = SecondList(lists.plan, opened(lists.tour) - base, base, instance, item_numbers)
    form, order = plan * (plan in FORMS), plan * (plan in ORDERS)
    if lists.format == JAVA and not order:
        order = "tour-order"
    if lists.format == TTPLAB and not form:
        form = "bits" if np.isin(lists.plan, (0, 1)).all() else "cities"
    try:
        form = form or lists.plan_form or second.form(order)
        items = second.items(form, order)
    except InputError as error:
        raise LineError(lists.line, str(error)) from None
    read_as = f"{lists.format}; numbered from {base}; {FORMS[form]} {ORDERS.get(order, '')}"
    others = {} if order else second.in_other_orders(form)
    return Written(second.tour, items, lists.claim, base, read_as.rstrip(), others)
