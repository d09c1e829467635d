"""A Python function or class as a port, and a case as the Python that asks it."""

import reprlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from rws_ref.examples.generator import generate
from rws_ref.oracle.conform.operations.moves import moves_of
from rws_ref.oracle.conform.ports.subject import Broken, Garbled
from rws_ref.oracle.conform.protocol.answers import Answer
from rws_ref.oracle.conform.protocol.case import Case
from rws_ref.oracle.conform.scenes.sequences import KINDS
from rws_ref.problem.arrays import Plan, Tour
from rws_ref.problem.errors import require
from rws_ref.problem.instance import FIELDS, Instance
from rws_ref.problem.solution import empty_plan


@dataclass
class Function:
    """It is called as the reference is. It cannot be started afresh."""

    function: Callable[..., object]
    history: list[Case] = field(default_factory=list)

    def ask(self, case: Case) -> Answer:
        self.history.append(case)
        try:
            result = self.call_for(case)(*case.inputs())
        except Exception as error:
            raise Broken(f"it raised {error!r}") from error
        with suppress(TypeError, ValueError, OverflowError):
            if result is not None:
                return case.answered(result)
        raise Garbled(f"it returned {reprlib.repr(result)}, which is no number or array of them")

    def call_for(self, case: Case) -> Callable[..., object]:
        """What takes the case's inputs."""
        return partial(_drive, self.function) if case.op == "moves" else self.function

    def close(self) -> None:
        pass

    def name(self) -> str:
        """What to call it in Python."""
        name = getattr(self.function, "__name__", "")
        return name if name.isidentifier() else "function"

    def source(self, case: Case) -> list[str]:
        """Lines that run as they are, wherever the function goes by its name."""
        name = self.name()
        first = [type(value) is Instance for value in case.operation.takes(case.instance)]
        keys = ["instance" if is_instance else "coordinates" for is_instance in first]
        given = dict(zip([*keys, *case.arguments], case.inputs(), strict=True))
        (expected,) = case.expected.values()
        if case.op == "moves":
            moves = moves_of(*[given.pop(key) for key in list(given)[3:]])
            calls = [f"evaluator = {name}({', '.join(given)})"]
            calls += (f"evaluator.{m}  # {e!r}" for m, e in zip(moves, expected, strict=True))
        else:
            calls = [f"{name}({', '.join(given)})  # {expected!r}"]
        values = (f"{key} = {_literal(value)}" for key, value in given.items())
        return ["import numpy as np, rws_ref", *values, *calls]


def kinds_of(evaluator: object) -> tuple[str, ...]:
    """The methods that a class or an object has."""
    return tuple(kind for kind in KINDS if callable(getattr(evaluator, kind, None)))


def offered_kinds(make: Callable[..., Any]) -> tuple[str, ...]:
    """A class shows its methods. Of a function that makes an evaluator, one must be made."""
    if not (kinds := kinds_of(make)):
        example = generate(51, "A")
        kinds = kinds_of(make(example, np.arange(51), empty_plan(example)))
    require(kinds, f"the evaluator has none of the methods {', '.join(KINDS)}")
    return kinds


def _drive(
    make: Callable[..., object], instance: Instance, tour: Tour, plan: Plan, *rows: Any
) -> list[object]:
    """What a new evaluator returns for each move."""
    evaluator = make(instance, tour, plan)
    return [getattr(evaluator, move.kind)(*move.arguments()) for move in moves_of(*rows)]


def _literal(value: Any) -> str:
    if isinstance(value, Instance):
        fields = (f"{key}={np.asarray(getattr(value, key)).tolist()!r}" for key in FIELDS)
        return f"rws_ref.Instance({', '.join(fields)})"
    if not isinstance(value, np.ndarray):
        return repr(value)
    if value.size == 0:
        return f"np.zeros({value.shape}, {value.dtype.name!r})"
    return f"np.array({value.tolist()!r})".replace("inf", "np.inf")
