"""Share the operations among helper processes, each with its own copy of a port that allows it.

A helper's input is the port's command and the suites, and then the number of each suite that it is
to run. It answers each with its outcome, and those of any earlier operations that failed on the
way. The input's end means stop.
"""

import copyreg
import io
import os
import pickle
import signal
import subprocess
import sys
import time
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, suppress
from queue import SimpleQueue
from threading import Lock, Thread
from typing import Any

from rws_ref.helpers import greeted_output, helper_command, received
from rws_ref.oracle.conform.cases.suite import Suite
from rws_ref.oracle.conform.failures.attempt import failure_on
from rws_ref.oracle.conform.failures.diagnosis import diagnosed
from rws_ref.oracle.conform.operations import OPERATIONS, moves
from rws_ref.oracle.conform.ports.pipe import Port
from rws_ref.oracle.conform.protocol.case import Case, Operation
from rws_ref.oracle.conform.run import Outcome, closing_cases, outcome_of, run_all, with_benchmark
from rws_ref.oracle.processes import Tail, end, start
from rws_ref.system import ENDING_SIGNALS, local_cores, survive_broken_pipes

MOST_JOBS = 4
"""Each needs the memory of a whole run."""


def run_in_jobs(suites: Sequence[Suite], port: Port) -> Generator[Outcome, None, None]:
    """In the suites' order. One that has passed may yet get a failure that another copy meets.

    If a helper is lost, its operations are tested here.
    """
    jobs = min(MOST_JOBS, local_cores(), len(suites))
    if not port.parallel or jobs < 2:
        yield from run_all(suites, port)
        return
    port.close()
    task, idle = _pickled((port.command, port.timeout, suites), port.kinds), SimpleQueue[_Helper]()

    def on_a_helper(k: int) -> list[Outcome]:
        outcomes = (helper := idle.get()).outcomes(k)
        idle.put(helper)
        return outcomes

    with ThreadPoolExecutor(jobs, initializer=survive_broken_pipes) as pool, ExitStack() as stack:
        for _ in range(jobs):
            idle.put(stack.enter_context(closing(_Helper(task))))
        known = dict[str, Outcome]()
        for suite, found in zip(suites, pool.map(on_a_helper, range(len(suites))), strict=True):
            *late, outcome = found or [outcome_of(suite, port)]
            for each in late:
                if not (earlier := known[each.op]).failure:
                    earlier.failure, earlier.beyond = each.failure, each.beyond
                    earlier.benchmark = each.benchmark
            known[outcome.op] = outcome
            yield outcome


class _Helper:
    def __init__(self, task: bytes) -> None:
        self._process, self._unsent = start(helper_command(__name__), subprocess.PIPE), task
        assert self._process.stdin and self._process.stdout
        self._input, self._output = self._process.stdin, self._process.stdout
        self._outcomes: Iterator[list[Outcome]] = received(self._output)
        Tail(self._process.stderr)

    def outcomes(self, k: int) -> list[Outcome]:
        with suppress(OSError, ValueError):  # it is lost, or closed
            message, self._unsent = self._unsent + pickle.dumps(k), b""
            self._input.write(message)
            self._input.flush()
            return next(self._outcomes, [])
        return []

    def close(self) -> None:
        """It is given time to end its port before it is ended itself."""
        with suppress(OSError):
            self._input.close()
        end(self._process, 2)
        self._output.close()


class _Copy(Port):
    """A helper's port. Once it is `stopped`, the next question ends the helper."""

    stopped = False

    def ask(self, case: Case) -> dict[str, Any]:
        if self.stopped:
            raise SystemExit
        return super().ask(case)


def serve() -> None:
    """A helper's life. Signals are for its caller, who says when to stop."""
    for number in ENDING_SIGNALS:
        signal.signal(number, lambda *_: None)  # a port would inherit SIG_IGN
    command, timeout, suites = pickle.load(sys.stdin.buffer)
    port, numbers, output, done = _Copy(command, timeout), SimpleQueue[int](), greeted_output(), 0
    closing_port = Lock()

    def listen() -> None:
        with suppress(EOFError):
            while True:
                numbers.put(pickle.load(sys.stdin.buffer))
        port.stopped = True
        numbers.put(-1)
        while True:  # the port may be busy, or just starting
            with closing_port:
                port.close()
            time.sleep(0.05)

    Thread(target=listen, daemon=True).start()
    try:
        for k in iter(numbers.get, -1):
            late = [outcome for suite in suites[done:k] if (outcome := _passed_by(suite, port))]
            output.write(_pickled([*late, outcome_of(suites[k], port)], port.kinds))
            output.flush()
            done = k + 1
    finally:
        with closing_port:
            port.close()
            os._exit(0)  # a tidy exit would wait for `listen`


def _passed_by(suite: Suite, port: Port) -> Outcome | None:
    """Ask the last cases of another copy's operation, since what they leave may spoil the next.

    A failure matters only if a fresh port is right. Otherwise that other copy meets it too.
    """
    failure = next(filter(None, (failure_on(case, port) for case in closing_cases(suite))), None)
    if not failure:
        return None
    history = port.history
    port.close()
    if failure_on(failure.case, port):
        return None
    port.history = history
    outcome = Outcome(suite.operation.name, failure=diagnosed(failure, suite, port))
    return with_benchmark(outcome, suite, port)


def _pickled(value: object, kinds: Sequence[str]) -> bytes:
    """An operation holds lambdas, so it travels by its name."""
    pickler = pickle.Pickler(content := io.BytesIO(), pickle.HIGHEST_PROTOCOL)
    by_name = {Operation: lambda operation: (_named, (operation.name, kinds))}
    pickler.dispatch_table = copyreg.dispatch_table | by_name
    pickler.dump(value)
    return content.getvalue()


def _named(name: str, kinds: Sequence[str]) -> Operation:
    return moves.operation(kinds) if name == "moves" else OPERATIONS[name]
