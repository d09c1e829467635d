"""For pytest users: an assertion that a function conforms, golden cases, Hypothesis strategies.

The strategies need the `testing` extra. The rest needs numpy alone.
"""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NoReturn, TypeAlias
from unittest import SkipTest

from rws_ref.formats.files import PathLike
from rws_ref.formats.instances import read_instance
from rws_ref.oracle.conform.cases import stored
from rws_ref.oracle.conform.cases.profile import PROFILES
from rws_ref.oracle.conform.cases.suite import CASES
from rws_ref.oracle.conform.failures.attempt import Failure
from rws_ref.oracle.conform.operations import OPERATIONS, moves
from rws_ref.oracle.conform.ports.python import Function, kinds_of, offered_kinds
from rws_ref.oracle.conform.protocol.case import Case
from rws_ref.oracle.conform.reports import details_in_python
from rws_ref.oracle.conform.run import Outcome, outcome_of, replay
from rws_ref.problem.errors import require, require_count
from rws_ref.problem.instance import Instance

if TYPE_CHECKING:
    from rws_ref.oracle.strategies import instances, plans, solutions, tours

__all__ = ["assert_conforms", "golden_cases", "instances", "plans", "solutions", "tours"]

Source: TypeAlias = Instance | PathLike
ASSUMED = (
    "\nNo operation was named, so evaluate was assumed. To name another, write as in "
    f'assert_conforms({{}}, "sa_step"). They are: {", ".join(OPERATIONS)}.'
)


def assert_conforms(
    function: Callable[..., object],
    operation: str | None = None,
    *,
    cases: int = CASES,
    seed: int = 0,
    large: bool = False,
    profile: str = "full",
    instance: Source | Iterable[Source] | None = None,
) -> None:
    """Raise `AssertionError`, with a shrunk case, unless `function` is a right `operation`.

    It is called as the function of that name in `rws_ref` is, or is the class of `moves`. The
    operation defaults to the function's own name if that is one, to `moves` for a class with its
    methods, and else to `evaluate`.

    It must answer the small cases, and may decline those of a middle size by raising. With `large`
    it must answer cases of the benchmark's size. `profile="benchmark"` asks only what the
    benchmark's files hold. `instance` adds cases on your own instances or files.

    >>> import rws_ref
    >>> assert_conforms(rws_ref.score, cases=10)
    """
    __tracebackhide__ = True
    name = getattr(function, "__name__", "")
    guess = name if name in OPERATIONS else "moves" if kinds_of(function) else ""
    op = _known(operation or guess or "evaluate")
    require(profile in PROFILES, f"unknown profile {profile!r}: choose from {', '.join(PROFILES)}")
    require_count("cases", cases, 0)
    require_count("the seed", seed, 0)
    kinds = offered_kinds(function) if op == "moves" else ()
    asked, subject = moves.operation(kinds) if kinds else OPERATIONS[op], Function(function)
    suite = PROFILES[profile](asked, cases, seed, _labelled(instance or ()), middle=not large)
    outcome = outcome_of(suite, subject)
    tested = f" (tested: {', '.join(kinds)})" * bool(kinds)
    headline = f"{op} does not conform{tested}"
    if outcome.failure:
        if not (operation or guess):
            headline += ASSUMED.format(subject.name())
        _fail(headline, outcome, outcome.failure, subject)
    for (_, stop), where in zip(outcome.stops.values(), outcome.stopped(), strict=True):
        if large:
            _fail(f"{headline}: {where}", outcome, stop, subject)
        print(f"{op} was not tested further {where}", file=sys.stderr)
    if kinds:
        print(f"{op} conforms{tested}", file=sys.stderr)


@dataclass(frozen=True, repr=False)
class GoldenCase:
    """One stored case. pytest takes its `__name__` for the test's id."""

    _case: Case

    @property
    def __name__(self) -> str:
        return self._case.name

    def __repr__(self) -> str:
        return f"<{self._case.name}, which catches: {self._case.catches}>"

    @property
    def arguments(self) -> tuple[Any, ...]:
        """Those of the operation's function, as fresh copies."""
        return self._case.inputs()

    @property
    def expected(self) -> Any:
        """The reference's answer, as plain lists and numbers. At a tie others are right too."""
        return self._case.expected[self._case.operation.answer]

    def check(self, function: Callable[..., object]) -> None:
        """Raise `AssertionError` on a wrong answer. Skip the test if a class lacks its moves."""
        __tracebackhide__ = True
        case, subject = self._case, Function(function)
        if case.op == "moves" and not moves.admits(offered_kinds(function), case):
            raise SkipTest(f"{case.name} needs a method that the class lacks")
        (outcome,) = replay([case], subject)
        if outcome.failure:
            _fail(
                f"{case.op} fails the case that catches: {case.catches}",
                outcome,
                outcome.failure,
                subject,
            )


def golden_cases(operation: str = "evaluate") -> list[GoldenCase]:
    """The golden vectors of an operation, for `pytest.mark.parametrize`.

    >>> import rws_ref
    >>> for case in golden_cases("score"):
    ...     case.check(rws_ref.score)
    """
    return [*map(GoldenCase, stored.golden_cases(_known(operation)))]


def _known(op: str) -> str:
    require(op in OPERATIONS, f"unknown operation {op!r}: choose from {', '.join(OPERATIONS)}")
    return op


def _labelled(given: Source | Iterable[Source]) -> dict[str, Instance]:
    labelled = {}
    for k, each in enumerate([given] if isinstance(given, Instance | str | os.PathLike) else given):
        if isinstance(each, Instance):
            labelled[f"your instance {k}"] = each
        else:
            labelled[os.fspath(each)] = read_instance(each)
    return labelled


def _fail(headline: str, outcome: Outcome, failure: Failure, subject: Function) -> NoReturn:
    """If the function raised, the traceback goes on into it, so that a debugger stops there."""
    __tracebackhide__ = True
    error = AssertionError(f"{headline}\n{details_in_python(outcome, failure, subject)}")
    cause = failure.raised
    raise error.with_traceback(cause.__traceback__ if cause else None) from cause


if not TYPE_CHECKING:  # a type checker would take it as a promise of every name

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from rws_ref.oracle import strategies

        return getattr(strategies, name)
