"""The conformance run: ask and judge, small cases first and then up each ladder."""

import math
import time
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice, tee

from rws_ref.oracle.conform.cases import Case
from rws_ref.oracle.conform.diagnosis import diagnosed
from rws_ref.oracle.conform.failures import Failure, Subject, attempt
from rws_ref.oracle.conform.findings import Answer, Undecided
from rws_ref.oracle.conform.ladders import BOTH, Ladder
from rws_ref.oracle.conform.port import Port
from rws_ref.oracle.conform.suite import Suite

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
    stops: dict[str, tuple[int, str]] = field(default_factory=dict)  # by unit: at what size, why
    times: list[tuple[float, float]] = field(default_factory=list)  # the port's and ours

    @property
    def cities(self) -> int:
        """The most in a right answer, short of any size at which the port stopped."""
        limit = min(self.limit("cities"), self.limit(BOTH))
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
        return [f"at {size:,} {unit}, {why}" for unit, (size, why) in self.stops.items()]

    def record(self, case: Case, subject: Subject) -> Answer | None:
        """Ask one case, and return the answer if it is right."""
        began = time.monotonic()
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
    made = [tee(suite.small()) for suite in suites]
    port.meanwhile = chain.from_iterable(ahead for ahead, _ in made)
    for suite, (_, small) in zip(suites, made, strict=True):
        yield run_operation(suite, port, small)


def run_operation(suite: Suite, subject: Subject, small: Iterable[Case] | None = None) -> Outcome:
    """Stop at the first failure, since later ones are mostly the same bug again."""
    outcome, rung = Outcome(suite.operation.name), None
    _ask_all(chain(small or suite.small(), suite.own()), subject, outcome)
    for ladder in suite.ladders():
        if not outcome.failure and (size := _climb(suite, ladder, subject, outcome)):
            rung = ladder, size
    # Small cases again, on the buffers that the large ones have used.
    _ask_all(islice(suite.alike(1), 5), subject, outcome)
    outcome.failure = outcome.failure and diagnosed(outcome.failure, suite, subject, rung)
    return outcome


def replay(cases: Iterable[Case], subject: Subject) -> list[Outcome]:
    """Ask the cases in their order, since a failure may need those before it."""
    outcomes: dict[str, Outcome] = {}
    for case in cases:
        outcome = outcomes.setdefault(case.op, Outcome(case.op))
        _ask_all([case], subject, outcome)
        if outcome.failure and outcome.failure.kind == "hung":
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
            outcome.stops[ladder.unit] = size, failure.wrong.difference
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
