"""A long command on a terminal: its progress line, and Ctrl-C."""

import shutil
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from rws_ref.problem.arrays import Stop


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
def exit_on_terminate() -> Iterator[None]:
    """Let SIGTERM unwind the stack, so that child processes end with us."""
    previous = signal.signal(signal.SIGTERM, lambda *_: sys.exit(143))
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, previous)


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
