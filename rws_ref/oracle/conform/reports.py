"""A conformance run's result as text, JSON and JUnit XML."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from rws_ref.oracle.conform.failures.attempt import Failure
from rws_ref.oracle.conform.operations import OPERATIONS
from rws_ref.oracle.conform.ports.python import Function
from rws_ref.oracle.conform.protocol.wire import PROTOCOL
from rws_ref.oracle.conform.run import Outcome
from rws_ref.oracle.junit import Test, junit
from rws_ref.problem.errors import counted, printable

NEVER_TESTED = "Lin-Kernighan, and the annealing's schedule (no operation covers these two)"
LONGEST_SOURCE = 20_000
"""A case of more characters is not printed as Python."""


@dataclass(frozen=True)
class Report:
    """The outcomes, and what concerns the run as a whole."""

    outcomes: tuple[Outcome, ...]
    fault: str = ""  # that ended the run
    replays: Mapping[str, str] = field(default_factory=dict)  # the command for each failure
    left_out: str = ""  # by the options
    warnings: tuple[str, ...] = ()
    profile: str = "full"  # or "benchmark", or "" for a replay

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
        beyond = "instances unlike the benchmark's" * (self.profile == "benchmark")
        parts = (", ".join(self.untested()), self.left_out, beyond, NEVER_TESTED)
        return [part for part in parts if part]

    def reach(self) -> tuple[int, int | None]:
        """The cities and the items up to which every operation that grows in them was right."""
        items = [each.items for each in self.outcomes if OPERATIONS[each.op].grows_in_items()]
        return min((o.cities for o in self.outcomes), default=0), min(items, default=None)

    def verdict(self) -> str:
        """One line."""
        if not self.passed:
            causes = [f"the port fails {', '.join(self.failed())}"] * bool(self.failed())
            causes += [self.fault] * bool(self.fault)
            return f"FAIL: {'; '.join(causes) or 'nothing was compared'}"
        operations = f"{len(self.outcomes)} of {len(OPERATIONS)} operations"
        counts = f"{counted(self.compared, 'case')} in {operations}"
        counts += " of the benchmark profile" * (self.profile == "benchmark")
        return f"PASS: the port conforms on {counts}, {self._shown()}"

    def on_benchmark(self) -> "Report":
        """The same run, as far as it concerns the benchmark's instances."""
        return replace(self, outcomes=tuple(outcome.on_benchmark for outcome in self.outcomes))

    def both_verdicts(self) -> str:
        """For a full run: on the benchmark's instances, and beyond them."""
        if self.profile != "full" or not self.outcomes or self.fault:
            return ""
        if self.passed:
            return "right on the benchmark's instances, and beyond them"
        if failed := (benchmark := self.on_benchmark()).failed():
            return f"wrong on the benchmark's instances too, in {', '.join(failed)}"
        traits = dict.fromkeys(trait for outcome in self.outcomes for trait in outcome.beyond)
        beyond = "wrong beyond them" + f" on {', '.join(traits)}" * bool(traits)
        return f"right on the benchmark's instances ({benchmark._shown()}), and {beyond}"

    def _shown(self) -> str:
        line = f"shown right up to {_sizes(*self.reach())}"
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
        asked = outcome.compared + bool(outcome.failure and outcome.failure.kind != "wrong")
        result = f"FAIL on case {asked:,}" if outcome.failure else f"ok on {counted(asked, 'case')}"
        line = f"{outcome.op:<18} {result}"
        line += f", {outcome.undecided} too close to call" * bool(outcome.undecided)
        if not outcome.failure:
            items = outcome.items if OPERATIONS[outcome.op].grows_in_items() else None
            line += f", up to {_sizes(outcome.cities, items)}"
        lines += line, *[_field("tested", ", ".join(sorted(outcome.kinds)))] * bool(outcome.kinds)
        lines += (_field("stopped", stop) for stop in outcome.stopped())
        if speed := _speed(outcome):
            times = f"{speed['port']:.3g} s, and rws-ref {speed['reference']:.3g} s"
            requests = counted(speed["requests"], "large request")
            lines.append(_field("speed", f"{times}, on {requests}"))
        if outcome.failure:
            lines.append(details(outcome.failure, report.replays.get(outcome.op, "")))
        if outcome.benchmark:
            lines.append(_field("benchmark", _on_benchmark(outcome, "--profile benchmark")))
    lines += (f"warning: {printable(warning)}" for warning in report.warnings)
    lines.append(f"not tested: {'; '.join(report.not_tested())}")
    lines += [
        f"by generated cases, the port is {both}" for both in [report.both_verdicts()] if both
    ]
    return "\n".join([*lines, report.verdict()])


def _on_benchmark(outcome: Outcome, option: str) -> str:
    there = outcome.on_benchmark
    if there.failure:
        return f"fails in that profile too, on {there.failure.case.name}: see {option}"
    beyond = f"; wrong beyond it on {', '.join(outcome.beyond)}" * bool(outcome.beyond)
    return f"right on {counted(there.compared, 'case')} of that profile{beyond}"


def details(failure: Failure, replay: str = "") -> str:
    """The failing case in full, unless it is huge."""
    case, answer = failure.case, failure.answer
    untimed = case.op == "evaluate" and answer and "gain" in answer and "times" not in answer
    fields = (
        *findings(failure),
        ("hint", "add 'times' to the answer to see the first leg that differs" * bool(untimed)),
        ("request", _brief(case.line())),
        ("expected", _brief(case.expected)),
        ("got", "" if answer is None else _brief(answer)),
        ("replay", replay),
    )
    return "\n".join(_field(name, text) for name, text in fields if text)


def details_in_python(outcome: Outcome, failure: Failure, function: Function) -> str:
    """For a caller of `assert_conforms`, who has no pipe and no command line."""
    source = "\n".join(function.source(failure.case))
    pasted = len(source) <= LONGEST_SOURCE
    compare = "compare each leg with rws_ref.legs(instance, tour, plan)"
    fields = (
        *findings(failure),
        ("hint", compare * (outcome.op == "evaluate" and failure.answer is not None)),
        ("benchmark", _on_benchmark(outcome, 'profile="benchmark"') if outcome.benchmark else ""),
        ("to repeat it", "run this; the right answer is in the comment" * pasted),
    )
    lines = [_field(name, text) for name, text in fields if text]
    return "\n".join([*lines, *("", source) * pasted])


def findings(failure: Failure) -> list[tuple[str, str]]:
    """The lines that every caller gets. Some may be empty."""
    case = failure.case
    shrunk = f", shrunk from {failure.shrunk_from}" * (failure.shrunk_from not in ("", case.size()))
    return [
        ("case", f"{case.name} ({case.size()}{shrunk})"),
        ("difference", failure.wrong.difference),
        ("likely mistake", failure.mistake),
        *(("found", found) for found in failure.found),
    ]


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
        "profile": report.profile or None,
        "passed_on_benchmark": report.on_benchmark().passed if report.profile else None,
        "benchmark_verdict": report.both_verdicts() or None,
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
                "kinds": sorted(outcome.kinds) or None,
                "stops": outcome.stopped(),
                "speed": _speed(outcome),
                "failure": outcome.failure and described(outcome.failure, outcome.op),
                "passed_on_benchmark": not outcome.on_benchmark.failure if report.profile else None,
                "wrong_beyond_on": outcome.beyond,
            }
            for outcome in report.outcomes
        },
    }


def as_junit(report: Report) -> str:
    """One test case for each operation, and one for the run as a whole."""
    broke = report.fault or not (report.compared or report.failed())
    tests = [Test("run", 0, report.verdict() if broke else "", as_text(report))]
    for outcome in report.outcomes:
        test = Test(outcome.op, outcome.seconds)
        if failure := outcome.failure:
            text = details(failure, report.replays.get(outcome.op, ""))
            test = test._replace(failure=failure.wrong.difference, text=text)
        tests.append(test)
    return junit("conform", [*tests, *(Test(op, skipped=True) for op in report.untested())])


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
