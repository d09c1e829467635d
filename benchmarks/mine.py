"""The user's own functions: checked by the oracle first, and timed only while they are right."""

import importlib.util
import re
import reprlib
import sys
import traceback
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from importlib.machinery import SourceFileLoader
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.timing import Row, measure
from benchmarks.workloads import Call, Workload, row_by_row
from rws_ref import InputError
from rws_ref.formats.files import about
from rws_ref.oracle.conform.operations import OPERATIONS, moves
from rws_ref.oracle.conform.ports.python import Function, kinds_of, offered_kinds
from rws_ref.oracle.conform.protocol.case import Case, Operation
from rws_ref.problem.errors import printable, require
from rws_ref.testing import assert_conforms

SLOWEST = 10
"""A function is left out where a call would take more seconds, if its time grew like the size."""


@dataclass
class Mine:
    """The functions by the names of their operations, and what has been found about them."""

    functions: dict[str, Callable[..., Any]] = field(default_factory=dict)
    wrong: dict[str, str] = field(default_factory=dict)  # the report on each
    left_out: list[str] = field(default_factory=list)  # where one was not timed, and why
    _pace: dict[str, float] = field(default_factory=dict)  # seconds for each city or item
    _rows: list[tuple[str, Row]] = field(default_factory=list)  # that each has a ratio in

    def check(self, op: str, profile: str) -> None:
        """As `assert_conforms` does."""
        try:
            assert_conforms(self.functions[op], op, profile=profile)
        except AssertionError as error:
            self.wrong[op] = str(error).replace('profile="benchmark"', "--profile benchmark")
        except (Exception, SystemExit) as error:  # it exits, or its class cannot be made
            self.wrong[op] = f"{op} does not conform: {printable(repr(error))}"

    def operations(self) -> list[Operation]:
        """Those of the right functions."""
        return [
            moves.operation(offered_kinds(function)) if op == "moves" else OPERATIONS[op]
            for op, function in self.functions.items()
            if op not in self.wrong
        ]

    def measure(self, workload: Workload, seconds: float, label: str) -> Row:
        """With the ratio `mine`, if a function does this work and its answers here are right."""
        if not (case := workload.case) or not (op := self._serving(case)):
            return measure(workload, seconds)
        where = f"{workload.name} on {label}"
        size = case.instance.city_count + case.instance.item_count
        if self._pace.get(workload.name, 0) * size > SLOWEST:
            self.left_out.append(f"{where}: it would take too long")
            return measure(workload, seconds)
        function = Function(self.functions[op]).call_for(case)
        try:
            call, answer = _warmed(function if op == case.op else row_by_row(function), case)
            if not (fault := _fault(workload, answer)):
                row = measure(workload, seconds, call)
                fault = _fault(workload, call())  # it may have kept state
        except (Exception, SystemExit) as error:
            self.left_out.append(f"{where}: it raised {printable(repr(error))}")
            return measure(workload, seconds)
        if fault:
            self._condemn(op, f"{op} does not conform, as {where}: {fault}")
            return measure(workload, seconds)
        self._pace[workload.name] = row["seconds"] * row["ratios"]["mine"] / size
        self._rows.append((op, row))
        return row

    def _serving(self, case: Case) -> str:
        """The function that does this work, or "". `evaluate` can do a population row by row."""
        op = "evaluate" if case.op == "evaluate_many" and case.op not in self.functions else case.op
        return op if op in self.functions and op not in self.wrong else ""

    def _condemn(self, op: str, report: str) -> None:
        """It loses the ratios that it had at other sizes too."""
        self.wrong[op] = report
        for row in (row for owner, row in self._rows if owner == op):
            del row["ratios"]["mine"]
            row["noisy"] = [name for name in row["noisy"] if name != "mine"]


def _warmed(function: Callable[..., Any], case: Case) -> tuple[Call, Any]:
    """The call to time, and its first answer. One that changes its arguments gets new copies."""
    given = case.inputs()
    answer = function(*given)
    arrays = (
        pair for pair in zip(given, case.inputs(), strict=True) if type(pair[0]) is np.ndarray
    )
    if all(np.array_equal(*pair) for pair in arrays):
        return partial(function, *given), answer
    return lambda: function(*case.inputs()), answer


def _fault(workload: Workload, answer: Any) -> str:
    with suppress(TypeError, ValueError, OverflowError):
        return workload.fault(answer)
    return f"it returned {reprlib.repr(answer)}, which is no number or array of them"


def load(path: str) -> Mine:
    """Run the file as a module that can import its neighbours."""
    with about(path):
        Path(path).open("rb").close()
        loader = SourceFileLoader("mine", path)
        spec = importlib.util.spec_from_file_location("mine", path, loader=loader)
        assert spec
        sys.modules["mine"] = module = importlib.util.module_from_spec(spec)
        sys.path.append(str(Path(path).resolve().parent))
        try:
            loader.exec_module(module)
        except (Exception, SystemExit) as error:
            frames = traceback.extract_tb(error.__traceback__)
            lines = [f"line {at.lineno}: " for at in frames if at.filename == path]
            cause = printable(f"{type(error).__name__}: {error}")
            raise InputError("".join(lines[-1:]) + cause) from None
        functions = _functions(vars(module), Path(path).read_text(errors="replace"))
        named = f"is named like an operation: {', '.join(OPERATIONS)}"
        require(functions, f"none of its own functions {named}")
    return Mine(functions)


def _functions(names: dict[str, Any], source: str) -> dict[str, Callable[..., Any]]:
    """Those merely imported from `rws_ref` are not the user's. An evaluator may have any name."""
    classes = [each for each in names.values() if isinstance(each, type) and kinds_of(each)]
    own = [each for each in classes if each.__module__ == "mine"]
    if "moves" not in names and own:
        require(len(own) == 1, "it has several move evaluators: choose one, as in `moves = Flips`")
        names = names | {"moves": own[0]}

    def is_imported(op: str) -> bool:
        ours = str(getattr(names[op], "__module__", "")).startswith("rws_ref.")
        return ours and not re.search(rf"(?m)^{op}\s*=", source)

    return {op: names[op] for op in OPERATIONS if callable(names.get(op)) and not is_imported(op)}
