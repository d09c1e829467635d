"""For pytest users: Hypothesis strategies, and an assertion that a function conforms.

The strategies need the `testing` extra. `assert_conforms` needs numpy alone.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING

from rws_ref.oracle.conform.cases.suite import CASES, Suite
from rws_ref.oracle.conform.operations import OPERATIONS
from rws_ref.oracle.conform.ports.subject import Function
from rws_ref.oracle.conform.reports import details
from rws_ref.oracle.conform.run import run_operation
from rws_ref.problem.errors import require, require_count

if TYPE_CHECKING:
    from rws_ref.oracle.strategies import instances, plans, solutions, tours

__all__ = ["assert_conforms", "instances", "plans", "solutions", "tours"]


def assert_conforms(
    function: Callable[..., object],
    operation: str | None = None,
    *,
    cases: int = CASES,
    seed: int = 0,
    large: bool = False,
) -> None:
    """Raise `AssertionError`, with a shrunk case, unless `function` is a right `operation`.

    It is called as the function of that name in `rws_ref` is. The operation defaults to the
    function's own name if that is one, and else to `evaluate`. With `large` it must also answer
    cases of the benchmark's size.

    >>> import rws_ref
    >>> assert_conforms(rws_ref.score, cases=10)
    """
    __tracebackhide__ = True
    name = getattr(function, "__name__", "")
    op = operation or (name if name in OPERATIONS else "evaluate")
    require(op in OPERATIONS, f"unknown operation {op!r}: choose from {', '.join(OPERATIONS)}")
    require_count("cases", cases, 0)
    require_count("the seed", seed, 0)
    outcome = run_operation(Suite(OPERATIONS[op], cases, seed, large=large), Function(function))
    if outcome.failure:
        raise AssertionError(f"{op} does not conform\n{details(outcome.failure)}")
    if outcome.stops:
        raise AssertionError(f"{op} does not conform: {outcome.stopped()[0]}")


if not TYPE_CHECKING:  # a type checker would take it as a promise of every name

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from rws_ref.oracle import strategies

        return getattr(strategies, name)
