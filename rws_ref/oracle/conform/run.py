"""The conformance run: ask, judge, and shrink the first failure of each operation."""

import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

from rws_ref.oracle.conform.case_files import golden_cases
from rws_ref.oracle.conform.cases import Case
from rws_ref.oracle.conform.findings import Undecided
from rws_ref.oracle.conform.judge import judge
from rws_ref.oracle.conform.port import Broken, Hung
from rws_ref.oracle.conform.random_cases import cases_on, random_cases
from rws_ref.oracle.conform.shrink import shrink
from rws_ref.problem.instance import Instance
from rws_ref.solvers.clock import Clock

Ask: TypeAlias = Callable[[Case], dict[str, Any]]
CASES = 200
SHRINK_SECONDS = 5.0


@dataclass(frozen=True)
class Failure:
    """A case that the port fails, and how."""

    kind: str  # wrong, broken or hung
    case: Case
    answer: dict[str, Any] | None
    difference: str
    mistake: str = ""
    shrunk_from: str = ""


@dataclass(frozen=True)
class Outcome:
    """How one operation fared."""

    op: str
    compared: int
    undecided: int
    seconds: float
    failure: Failure | None


def suite(op: str, count: int, seed: int, instances: Mapping[str, Instance]) -> Iterator[Case]:
    """The golden vectors, then random cases, then cases on the user's instances."""
    yield from golden_cases(op)
    yield from random_cases(op, count, seed)
    for label, instance in instances.items():
        yield from cases_on(op, instance, label, seed)


def run_operation(op: str, cases: Iterable[Case], ask: Ask, minimise: bool = True) -> Outcome:
    """Stop at the first failure, since later ones are mostly the same bug again."""
    began, compared, undecided, failure = time.monotonic(), 0, 0, None
    for case in cases:
        try:
            failure = _attempt(case, ask)
        except Undecided:
            undecided += 1
            continue
        compared += failure is None or failure.kind == "wrong"
        if failure:
            failure = _shrunk(failure, ask) if minimise and failure.kind != "hung" else failure
            break
    return Outcome(op, compared, undecided, time.monotonic() - began, failure)


def _attempt(case: Case, ask: Ask) -> Failure | None:
    try:
        answer = ask(case)
    except Broken as fault:
        return Failure("hung" if isinstance(fault, Hung) else "broken", case, None, str(fault))
    wrong = judge(case, answer)
    return Failure("wrong", case, answer, wrong.difference, wrong.mistake) if wrong else None


def _shrunk(first: Failure, ask: Ask) -> Failure:
    smallest = first

    def fails(case: Case) -> bool:
        nonlocal smallest
        try:
            failure = _attempt(case, ask)
        except Undecided:
            return False
        if failure and failure.kind == first.kind:
            smallest = failure
        return smallest is failure

    shrink(first.case, fails, Clock.start(SHRINK_SECONDS))
    # Several mistakes can fit a tiny case by chance. Those that fit both cases are the likely ones.
    both = [name for name in smallest.mistake.split(" or ") if name in first.mistake]
    mistake = " or ".join(both) or smallest.mistake or first.mistake
    return replace(smallest, mistake=mistake, shrunk_from=first.case.size())
