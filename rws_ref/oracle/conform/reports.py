"""A conformance run's result as text, JSON and JUnit XML."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any
from xml.etree import ElementTree

from rws_ref.oracle.conform.failures import Failure
from rws_ref.oracle.conform.operations import OPERATIONS
from rws_ref.oracle.conform.run import Outcome
from rws_ref.oracle.conform.wire import PROTOCOL
from rws_ref.problem.errors import counted, printable

NEVER_TESTED = "Lin-Kernighan, and the annealing's schedule"


@dataclass(frozen=True)
class Report:
    """The outcomes, and what concerns the run as a whole."""

    outcomes: tuple[Outcome, ...]
    fault: str = ""  # that ended the run
    replays: Mapping[str, str] = field(default_factory=dict)  # the command for each failure
    left_out: str = ""  # by the options
    warnings: tuple[str, ...] = ()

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

    def not_tested(self) -> list[str]:
        """All that the verdict does not cover."""
        parts = (", ".join(self.untested()), self.left_out, NEVER_TESTED)
        return [part for part in parts if part]

    def reach(self) -> tuple[int, int | None]:
        """The cities and the items up to which every operation that grows in them was right."""
        items = [
            outcome.items for outcome in self.outcomes if OPERATIONS[outcome.op].grows_in_items()
        ]
        return min((o.cities for o in self.outcomes), default=0), min(items, default=None)

    def verdict(self) -> str:
        """One line."""
        if not self.passed:
            causes = [f"the port fails {', '.join(self.failed())}"] * bool(self.failed())
            causes += [self.fault] * bool(self.fault)
            return f"FAIL: {'; '.join(causes) or 'nothing was compared'}"
        counts = f"{self.compared} cases in {len(self.outcomes)} of {len(OPERATIONS)} operations"
        line = f"PASS: the port conforms on {counts}, shown right up to {_sizes(*self.reach())}"
        if stopped := [outcome for outcome in self.outcomes if outcome.stops]:
            first = min(stopped, key=lambda outcome: outcome.cities)
            line += f"; {first.op} stopped {first.stopped()[0]}"
        return line


def _sizes(cities: int, items: int | None) -> str:
    more = "" if items is None else f" and {counted(items, 'item')}"
    return counted(cities, "city") + more


def as_text(report: Report) -> str:
    """A line for each operation, the details of each failure, and the verdict."""
    lines = list[str]()
    for outcome in report.outcomes:
        line = (
            f"{outcome.op:<18} {'FAIL' if outcome.failure else 'ok':<5}{outcome.compared:>6} cases"
        )
        line += f", {outcome.undecided} too close to call" * bool(outcome.undecided)
        if not outcome.failure:
            items = outcome.items if OPERATIONS[outcome.op].grows_in_items() else None
            line += f", up to {_sizes(outcome.cities, items)}"
        lines += line, *(_field("stopped", stop) for stop in outcome.stopped())
        if speed := _speed(outcome):
            times = f"{speed['port']:.3g} s, and rws-ref {speed['reference']:.3g} s"
            lines.append(
                _field("speed", f"{times}, on {counted(speed['requests'], 'large request')}")
            )
        if outcome.failure:
            lines.append(details(outcome.failure, report.replays.get(outcome.op, "")))
    lines += (f"warning: {printable(warning)}" for warning in report.warnings)
    return "\n".join([*lines, f"not tested: {'; '.join(report.not_tested())}", report.verdict()])


def details(failure: Failure, replay: str = "") -> str:
    """The failing case in full, unless it is huge."""
    case = failure.case
    shrunk = f", shrunk from {failure.shrunk_from}" * (failure.shrunk_from not in ("", case.size()))
    fields = (
        ("case", f"{case.name} ({case.size()}{shrunk})"),
        ("difference", failure.wrong.difference),
        ("likely mistake", failure.mistake),
        *(("found", found) for found in failure.found),
        ("request", _brief(case.line())),
        ("expected", _brief(case.expected)),
        ("got", "" if failure.answer is None else _brief(failure.answer)),
        ("replay", replay),
    )
    return "\n".join(_field(name, text) for name, text in fields if text)


def as_json(report: Report) -> dict[str, Any]:
    """Everything in the text, for programs."""

    def described(failure: Failure, op: str) -> dict[str, Any]:
        return {
            "kind": failure.kind,
            "case": failure.case.name,
            "cities": failure.case.instance.city_count,
            "items": failure.case.instance.item_count,
            "difference": failure.wrong.difference,
            "mistake": failure.mistake,
            "found": failure.found,
            "earlier_requests": len(failure.earlier),
            "request": failure.case.request(),
            "expected": failure.case.expected,
            "replay": report.replays.get(op),
        }

    return {
        "protocol": PROTOCOL,
        "passed": report.passed,
        "verdict": report.verdict(),
        "compared": report.compared,
        **dict(zip(("cities", "items"), report.reach(), strict=True)),
        "untested": report.untested(),
        "not_tested": report.not_tested(),
        "warnings": report.warnings,
        "operations": {
            outcome.op: {
                "compared": outcome.compared,
                "undecided": outcome.undecided,
                "seconds": outcome.seconds,
                "cities": outcome.cities,
                "items": outcome.items,
                "stops": outcome.stopped(),
                "speed": _speed(outcome),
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
    ElementTree.SubElement(run, "system-out").text = as_text(report)
    for outcome in report.outcomes:
        test = add(outcome.op, outcome.seconds)
        if failure := outcome.failure:
            message = printable(failure.wrong.difference)
            element = ElementTree.SubElement(test, "failure", message=message)
            element.text = details(failure, report.replays.get(outcome.op, ""))
    for op in report.untested():
        ElementTree.SubElement(add(op), "skipped")
    counts = {"tests": "testcase", "failures": "*/failure", "skipped": "*/skipped"}
    suite.attrib |= {name: str(len(suite.findall(path))) for name, path in counts.items()}
    ElementTree.indent(suite)
    return ElementTree.tostring(suite, encoding="unicode") + "\n"


def _speed(outcome: Outcome) -> dict[str, Any] | None:
    if not outcome.times:
        return None
    port, ours = map(sum, zip(*outcome.times, strict=True))
    return {"requests": len(outcome.times), "port": port, "reference": ours}


def _field(name: str, text: str) -> str:
    return f"    {name:<16}{printable(text)}"


def _brief(value: object, limit: int = 1200) -> str:
    text = value if isinstance(value, str) else json.dumps(value, separators=(",", ":"))
    return text if len(text) <= limit else f"{text[:limit]}... ({len(text)} characters)"
