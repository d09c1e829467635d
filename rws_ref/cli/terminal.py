"""What commands share: a progress line, Ctrl-C, output files and the summary of a solution."""

import argparse
import os
import shutil
import signal
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from rws_ref.formats.files import require_writable, write_atomically
from rws_ref.formats.solutions import PLAN_FORMS
from rws_ref.packing.repair import gain_bound
from rws_ref.problem.arrays import Stop
from rws_ref.problem.errors import require
from rws_ref.problem.instance import Instance
from rws_ref.problem.objective import legs, total_profit
from rws_ref.problem.solution import Solution


class ProgressLine:
    """One line on standard error that is redrawn in place. Silent unless that is a terminal."""

    def __init__(self) -> None:
        self._next = 0.0 if sys.stderr.isatty() else float("inf")

    def due(self) -> bool:
        """Whether it is time to redraw."""
        return time.monotonic() >= self._next

    def show(self, text: str) -> None:
        """Redraw, at most five times a second."""
        if self.due():
            self._next = time.monotonic() + 0.2
            width = shutil.get_terminal_size().columns - 1
            print(f"\r{text[:width]}\x1b[K", end="", file=sys.stderr, flush=True)

    def clear(self) -> None:
        """Make room for ordinary output."""
        if sys.stderr.isatty():
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)


@contextmanager
def deferred_interrupt() -> Iterator[Stop]:
    """Turn Ctrl-C into a flag that a search polls, so that its result is not lost."""
    pressed = threading.Event()
    if threading.current_thread() is not threading.main_thread():
        yield pressed.is_set
        return
    previous = signal.signal(signal.SIGINT, lambda *_: pressed.set())
    try:
        yield pressed.is_set
    finally:
        signal.signal(signal.SIGINT, previous)


def require_outputs(outputs: Sequence[str | None], inputs: Sequence[str | None] = ()) -> None:
    """Fail before the work if a file could not be written, or would replace another in use."""
    taken = {os.path.realpath(path) for path in inputs if path}
    for path in outputs:
        if path is not None:
            require(os.path.realpath(path) not in taken, f"{path}: this command already uses it")
            require_writable(path)
            taken.add(os.path.realpath(path))


def add_plan_option(parser: argparse.ArgumentParser) -> None:
    """The option of every command that reads a solution."""
    parser.add_argument("--plan", choices=PLAN_FORMS, help="what the second list is, if unclear")


def write_or_print(path: str | None, text: str) -> None:
    """A command's product goes to its -o file if there is one."""
    if path:
        write_atomically(path, text)
    else:
        print(text, end="")


def summary(instance: Instance, solution: Solution) -> dict[str, Any]:
    """What `solve` and `check` both say about a feasible solution."""
    journey = legs(instance, solution.tour, solution.plan)
    return {
        "gain": solution.gain,
        "profit": float(total_profit(instance, solution.plan)),
        "weight": int(journey.load[-1]),
        "length": int(journey.distance.sum()),
        "travel_time": float(journey.time.sum()),
        "upper_bound": gain_bound(instance, solution.tour),
    }


def summary_fields(instance: Instance, facts: dict[str, Any], digits: int) -> list[tuple[str, str]]:
    """A `summary` for people."""
    gain, time, bound = facts["gain"], facts["travel_time"], facts["upper_bound"]
    terms = f"profit {facts['profit']:.15g} - rent {instance.renting_ratio * time:.{digits}f}"
    return [
        ("tour", f"length {facts['length']:,}, travel time {time:.{digits}f}"),
        ("plan", f"weight {facts['weight']:,} of {instance.capacity:,}"),
        ("gain", f"{gain:z.{digits}f} = {terms}"),
        ("bound", f"{bound:z.2f}: a better plan on this tour adds at most {bound - gain:z.2f}"),
    ]


def print_fields(fields: Sequence[tuple[str, str]]) -> None:
    """Labels and values in two columns."""
    for label, value in fields:
        print(f"{label:<11}{value}")
