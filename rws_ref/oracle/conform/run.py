"""The conformance run: ask and judge, small cases first and then up each ladder."""

import math
import time
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice, tee

from rws_ref.oracle.conform.cases.profile import BenchmarkSuite
from rws_ref.oracle.conform.cases.suite import Suite
from rws_ref.oracle.conform.failures.attempt import Failure, attempt
from rws_ref.oracle.conform.failures.beyond import wrong_traits
from rws_ref.oracle.conform.failures.diagnosis import diagnosed
from rws_ref.oracle.conform.ports.pipe import Port
from rws_ref.oracle.conform.ports.subject import Subject
from rws_ref.oracle.conform.protocol.answers import Answer, Undecided
from rws_ref.oracle.conform.protocol.case import Case
from rws_ref.oracle.conform.scenes.ladders import BOTH, TEN_EACH, Ladder

TIMED = 25_000
"""The reference is timed on large requests up to this size. More would slow the run."""


@dataclass
class Outcome:
    """How one operation has fared so far."""

    op: str
    compared: int = 0
    undecided: int = 0
    seconds: float = 0.0
    failure: Failure | None = None
    sizes: set[tuple[int, int]] = field(default_factory=set)  # n and m of the right answers
    kinds: set[str] = field(default_factory=set)  # of the moves that were asked
    stops: dict[str, tuple[int, Failure]] = field(default_factory=dict)  # by unit: at what size
    times: list[tuple[float, float]] = field(default_factory=list)  # the port's and ours
    benchmark: "Outcome | None" = None  # on the profile, after a failure in a full run
    beyond: tuple[str, ...] = ()  # the traits that it is wrong on, if it is right there

    @property
    def on_benchmark(self) -> "Outcome":
        """The outcome that speaks for the benchmark's instances."""
        return self.benchmark or self

    @property
    def hung(self) -> bool:
        """Whether there is no use in going on."""
        failures = (self.failure, self.on_benchmark.failure)
        return all(failure and failure.kind == "hung" for failure in failures)

    @property
    def cities(self) -> int:
        """The most in a right answer, short of any size at which the port stopped."""
        limit = min(map(self.limit, ("cities", BOTH, TEN_EACH)))
        return max((n for n, _ in self.sizes if n < limit), default=0)

    @property
    def items(self) -> int:
        """Likewise."""
        return max((m for _, m in self.sizes if m < self.limit("items")), default=0)

    def limit(self, unit: str) -> float:
        """The size at which the port stopped, or infinity."""
        return self.stops[unit][0] if unit in self.stops else math.inf

    def stopped(self) -> list[str]:
        """Why each ladder was not climbed to its top."""
        stops = self.stops.items()
        return [f"at {size:,} {unit}, {stop.wrong.difference}" for unit, (size, stop) in stops]

    def record(self, case: Case, subject: Subject) -> Answer | None:
        """Ask one case, and return the answer if it is right."""
        began = time.monotonic()
        self.kinds.update(map(str, set(case.arguments.get("kinds", ()))))
        try:
            result = attempt(case, subject)
        except Undecided:
            self.undecided += 1
            return None
        finally:
            self.seconds += time.monotonic() - began
        if isinstance(result, Failure):
            self.compared, self.failure = self.compared + (result.kind == "wrong"), result
            return None
        self.compared += 1
        self.sizes.add((case.instance.city_count, case.instance.item_count))
        return result


def run_all(suites: Sequence[Suite], port: Port) -> Iterator[Outcome]:
    """While the port works on a large case, the later operations' small ones are made."""
    made = [tee(_small(suite)) for suite in suites]
    port.meanwhile = chain.from_iterable(ahead for ahead, _ in made)
    for suite, (_, small) in zip(suites, made, strict=True):
        yield outcome_of(suite, port, small)


def outcome_of(suite: Suite, subject: Subject, small: Iterable[Case] | None = None) -> Outcome:
    """All that a run finds out about one operation."""
    return with_benchmark(run_operation(suite, subject, small), suite, subject)


def with_benchmark(outcome: Outcome, suite: Suite, subject: Subject) -> Outcome:
    """An operation that fails in a full run is then tried on the benchmark profile."""
    if outcome.failure and not isinstance(suite, BenchmarkSuite):
        subject.close()
        profile = BenchmarkSuite.beside(suite)
        outcome.benchmark, _ = first_failure(profile, subject, profile.small())
        if not outcome.benchmark.failure:
            outcome.beyond = tuple(wrong_traits(profile, subject))
    return outcome


def run_operation(suite: Suite, subject: Subject, small: Iterable[Case] | None = None) -> Outcome:
    """Stop at the first failure, since later ones are mostly the same bug again."""
    outcome, rung = first_failure(suite, subject, small or _small(suite))
    outcome.failure = outcome.failure and diagnosed(outcome.failure, suite, subject, rung)
    return outcome


def _small(suite: Suite) -> Iterator[Case]:
    yield from suite.small()
    if not isinstance(suite, BenchmarkSuite):
        yield from BenchmarkSuite.beside(suite).sample()


def first_failure(
    suite: Suite, subject: Subject, small: Iterable[Case]
) -> tuple[Outcome, tuple[Ladder, int] | None]:
    """With the ladder and the size, if the failure is on one."""
    outcome, rung = Outcome(suite.operation.name), None
    _ask_all(chain(small, suite.own()), subject, outcome)
    for ladder in suite.ladders():
        if not outcome.failure and (size := _climb(suite, ladder, subject, outcome)):
            rung = ladder, size
    _ask_all(closing_cases(suite), subject, outcome)
    return outcome, rung


def closing_cases(suite: Suite) -> Iterator[Case]:
    """Small cases again, on the buffers that the large ones have used."""
    return islice(suite.alike(1), 5)


def replay(cases: Iterable[Case], subject: Subject) -> list[Outcome]:
    """Ask the cases in their order, since a failure may need those before it."""
    outcomes: dict[str, Outcome] = {}
    for case in cases:
        outcome = outcomes.setdefault(case.op, Outcome(case.op))
        _ask_all([case], subject, outcome)
        if outcome.hung:
            break
    return list(outcomes.values())


def _ask_all(cases: Iterable[Case], subject: Subject, outcome: Outcome) -> None:
    for case in () if outcome.failure else cases:
        outcome.record(case, subject)
        if outcome.failure:
            return


def _climb(suite: Suite, ladder: Ladder, subject: Subject, outcome: Outcome) -> int:
    """The size at which the port fails, or 0. To give no answer is no failure unless required."""
    for size in ladder.sizes:
        if size >= outcome.limit(ladder.unit):
            break
        if not (case := suite.rung(ladder, size)):
            continue
        answer = outcome.record(case, subject)
        if failure := outcome.failure:
            if not failure.unanswered or suite.requires(case):
                return size
            outcome.compared, outcome.failure = outcome.compared - (failure.kind == "wrong"), None
            outcome.stops[ladder.unit] = size, failure
            break
        if answer and size <= TIMED and not ladder.label:
            _time(case, answer.get("seconds"), outcome)
    return 0


def _time(case: Case, seconds: object, outcome: Outcome) -> None:
    """Time the reference too, if the port gave its time. Anything else there is an unknown key."""
    if isinstance(seconds, int | float) and not isinstance(seconds, bool) and 0 <= seconds < 1e9:
        inputs, began = case.inputs(), time.perf_counter()
        case.operation.reference(*inputs)
        outcome.times.append((seconds, time.perf_counter() - began))
