"""A conformance run's result as text, JSON and JUnit XML."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any
from xml.etree import ElementTree

from rws_ref.oracle.conform.cases import OPERATIONS, PROTOCOL
from rws_ref.oracle.conform.run import Failure, Outcome
from rws_ref.problem.errors import printable


@dataclass(frozen=True)
class Report:
    """The outcomes, any fault that ended the run as a whole, and each failure's replay command."""

    outcomes: tuple[Outcome, ...]
    fault: str = ""
    replays: Mapping[str, str] = field(default_factory=dict)

    @property
    def compared(self) -> int:
        """How many answers were judged."""
        return sum(outcome.compared for outcome in self.outcomes)

    @property
    def passed(self) -> bool:
        """A run that compared nothing has not passed."""
        return self.compared > 0 and not self.fault and not self.failed()

    def failed(self) -> list[str]:
        """The operations that failed."""
        return [outcome.op for outcome in self.outcomes if outcome.failure]

    def untested(self) -> list[str]:
        """The operations that were not offered, not selected or not reached."""
        return [op for op in OPERATIONS if op not in {outcome.op for outcome in self.outcomes}]

    def verdict(self) -> str:
        """One line."""
        if self.passed:
            counts = f"{self.compared} cases in {len(self.outcomes)} of {len(OPERATIONS)}"
            return f"PASS: the port conforms on {counts} operations"
        causes = [f"the port fails {', '.join(self.failed())}"] * bool(self.failed())
        causes += [self.fault] * bool(self.fault)
        return f"FAIL: {'; '.join(causes) or 'nothing was compared'}"


def as_text(report: Report) -> str:
    """A line for each operation, the details of each failure, and the verdict."""
    lines = []
    for outcome in report.outcomes:
        undecided = f", {outcome.undecided} too close to call" * bool(outcome.undecided)
        word = "FAIL" if outcome.failure else "ok"
        lines.append(f"{outcome.op:<18} {word:<5}{outcome.compared:>6} cases{undecided}")
        if outcome.failure:
            lines.append(details(outcome.failure, report.replays.get(outcome.op, "")))
    if report.outcomes and report.untested():
        lines.append(f"not tested: {', '.join(report.untested())}")
    return "\n".join([*lines, report.verdict()])


def details(failure: Failure, replay: str = "") -> str:
    """The failing case in full, unless it is huge."""
    case = failure.case
    shrunk = f", shrunk from {failure.shrunk_from}" * (failure.shrunk_from not in ("", case.size()))
    unexplained = "none of the usual ones reproduces this answer" * (failure.kind == "wrong")
    fields = {
        "case": f"{case.name} ({case.size()}{shrunk})",
        "made to catch": "" if failure.mistake else case.catches,
        "difference": failure.difference,
        "likely mistake": failure.mistake or unexplained,
        "request": _brief(case.request()),
        "expected": _brief(case.expected()),
        "got": "" if failure.answer is None else _brief(failure.answer),
        "replay": replay,
    }
    return "\n".join(f"    {name:<16}{printable(text)}" for name, text in fields.items() if text)


def as_json(report: Report) -> dict[str, Any]:
    """Everything in the text, for programs."""

    def described(failure: Failure, op: str) -> dict[str, Any]:
        return {
            "kind": failure.kind,
            "case": failure.case.name,
            "cities": failure.case.instance.city_count,
            "items": failure.case.instance.item_count,
            "difference": failure.difference,
            "mistake": failure.mistake,
            "request": failure.case.request(),
            "expected": failure.case.expected(),
            "replay": report.replays.get(op),
        }

    return {
        "protocol": PROTOCOL,
        "passed": report.passed,
        "verdict": report.verdict(),
        "compared": report.compared,
        "untested": report.untested(),
        "operations": {
            outcome.op: {
                "compared": outcome.compared,
                "undecided": outcome.undecided,
                "seconds": outcome.seconds,
                "failure": outcome.failure and described(outcome.failure, outcome.op),
            }
            for outcome in report.outcomes
        },
    }


def as_junit(report: Report) -> str:
    """One test case for each operation, and one for the run as a whole."""
    suite = ElementTree.Element("testsuite", name="rws-ref conform")

    def add(name: str, seconds: float = 0.0) -> ElementTree.Element:
        return ElementTree.SubElement(
            suite, "testcase", classname="conform", name=name, time=f"{seconds:.3f}"
        )

    run = add("run")
    if report.fault or not (report.compared or report.failed()):
        ElementTree.SubElement(run, "failure", message=printable(report.verdict()))
    for outcome in report.outcomes:
        test = add(outcome.op, outcome.seconds)
        if failure := outcome.failure:
            element = ElementTree.SubElement(test, "failure", message=printable(failure.difference))
            element.text = details(failure, report.replays.get(outcome.op, ""))
    for op in report.untested():
        ElementTree.SubElement(add(op), "skipped")
    counts = {"tests": "testcase", "failures": "*/failure", "skipped": "*/skipped"}
    suite.attrib |= {name: str(len(suite.findall(path))) for name, path in counts.items()}
    ElementTree.indent(suite)
    return ElementTree.tostring(suite, encoding="unicode") + "\n"


def _brief(value: object, limit: int = 1200) -> str:
    text = json.dumps(value, separators=(",", ":"))
    return text if len(text) <= limit else f"{text[:limit]}... ({len(text)} characters)"
