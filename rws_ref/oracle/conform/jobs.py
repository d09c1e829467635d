"""Share the operations among helper processes, each with its own copy of a port that allows it.

A helper's input is the port's command and the suites, and then the number of each suite that it is
to run. It answers each with the outcome. The input's end means stop.
"""

import copyreg
import io
import os
import pickle
import subprocess
import sys
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, suppress
from itertools import chain
from queue import SimpleQueue
from threading import Thread

from rws_ref.helpers import greeted_output, helper_command, received
from rws_ref.oracle.conform.cases.suite import Suite
from rws_ref.oracle.conform.operations import OPERATIONS, moves
from rws_ref.oracle.conform.ports.pipe import Port
from rws_ref.oracle.conform.ports.subject import Broken
from rws_ref.oracle.conform.protocol.case import Operation
from rws_ref.oracle.conform.run import (
    Outcome,
    closing_cases,
    run_all,
    run_operation,
    with_benchmark,
)
from rws_ref.oracle.processes import Tail, end, kill_the_rest, start
from rws_ref.system import local_cores, survive_broken_pipes

MOST_JOBS = 4
"""Each needs the memory of a whole run."""


def outcomes_of(suites: Sequence[Suite], port: Port) -> Generator[Outcome, None, None]:
    """In the suites' order. If a helper is lost, its operations are tested here."""
    jobs = min(MOST_JOBS, local_cores(), len(suites))
    if not port.parallel or jobs < 2:
        yield from run_all(suites, port)
        return
    port.close()
    task, idle = _pickled((port.command, port.timeout, suites), port.kinds), SimpleQueue[_Helper]()

    def on_a_helper(k: int) -> Outcome | None:
        outcome = (helper := idle.get()).outcome(k)
        idle.put(helper)
        return outcome

    with ThreadPoolExecutor(jobs, initializer=survive_broken_pipes) as pool, ExitStack() as stack:
        for _ in range(jobs):
            idle.put(stack.enter_context(closing(_Helper(task))))
        for suite, outcome in zip(suites, pool.map(on_a_helper, range(len(suites))), strict=True):
            yield outcome or _tested(suite, port)


def _tested(suite: Suite, port: Port) -> Outcome:
    return with_benchmark(run_operation(suite, port), suite, port)


class _Helper:
    def __init__(self, task: bytes) -> None:
        self._process, self._unsent = start(helper_command(__name__), subprocess.PIPE), task
        assert self._process.stdin and self._process.stdout
        self._input, self._output = self._process.stdin, self._process.stdout
        self._outcomes: Iterator[Outcome] = received(self._output)
        Tail(self._process.stderr)

    def outcome(self, k: int) -> Outcome | None:
        with suppress(OSError, ValueError):  # it is lost, or closed
            message, self._unsent = self._unsent + pickle.dumps(k), b""
            self._input.write(message)
            self._input.flush()
            return next(self._outcomes, None)
        return None

    def close(self) -> None:
        """It is given time to end its port before it is ended itself."""
        with suppress(OSError):
            self._input.close()
        end(self._process, 2)
        self._output.close()


def serve() -> None:
    """A helper's life."""
    command, timeout, suites = pickle.load(sys.stdin.buffer)
    numbers, output, done = SimpleQueue[int](), greeted_output(), 0

    def listen() -> None:
        with suppress(EOFError):
            while True:
                numbers.put(pickle.load(sys.stdin.buffer))
        kill_the_rest()
        os._exit(0)

    Thread(target=listen, daemon=True).start()
    port = Port(command, timeout)
    try:
        for k in iter(numbers.get, None):
            # The others' last cases, so that what one operation leaves behind can spoil the next.
            with suppress(Broken):
                for case in chain.from_iterable(map(closing_cases, suites[done:k])):
                    port.ask(case)
            output.write(_pickled(_tested(suites[k], port), port.kinds))
            output.flush()
            done = k + 1
    finally:
        kill_the_rest()
        os._exit(1)  # a tidy exit would wait for `listen`


def _pickled(value: object, kinds: Sequence[str]) -> bytes:
    """An operation holds lambdas, so it travels by its name."""
    pickler = pickle.Pickler(content := io.BytesIO(), pickle.HIGHEST_PROTOCOL)
    by_name = {Operation: lambda operation: (_named, (operation.name, kinds))}
    pickler.dispatch_table = copyreg.dispatch_table | by_name
    pickler.dump(value)
    return content.getvalue()


def _named(name: str, kinds: Sequence[str]) -> Operation:
    return moves.operation(kinds) if name == "moves" else OPERATIONS[name]
