"""Ctrl-C, SIGTERM, SIGHUP and their like all mean the same: end now, and tidily."""

import _thread
import signal
import sys
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from rws_ref.system import ENDING_SIGNALS

GRACE = 5.0
"""Signals often come in twos. For so many seconds after the first, others do not disturb it."""


class _Handler:
    """The first signal raises `KeyboardInterrupt(number)`, unless it is deferred."""

    first, since, deferred = 0, 0.0, False

    def __call__(self, number: int, _: object) -> None:
        if not self.first:
            self.first, self.since = number, time.monotonic()
            if not self.deferred:
                raise KeyboardInterrupt(number)
        elif time.monotonic() > self.since + GRACE:
            raise KeyboardInterrupt(number)


_handler = _Handler()


def signalled() -> bool:
    """Whether a signal has come."""
    return bool(_handler.first)


@contextmanager
def ending_signals(exiting: bool = False) -> Iterator[None]:
    """Handle them during a command. One that is ignored, as SIGHUP is under `nohup`, stays so.

    If the process is `exiting` afterwards, a repeated signal does not change its status either.
    """
    heard = [number for number in ENDING_SIGNALS if signal.getsignal(number) != signal.SIG_IGN]
    try:
        with _handling(heard, exiting), _repeated_if_swallowed():
            yield
    except Exception:
        if signalled():  # a library has made another error of it
            raise KeyboardInterrupt(_handler.first) from None
        raise
    finally:
        _handler.first = 0


@contextmanager
def uninterrupted() -> Iterator[None]:
    """A signal takes effect once this step is done."""
    with _deferring():
        yield
    if signalled():
        raise KeyboardInterrupt(_handler.first)


@contextmanager
def only_noted() -> Iterator[None]:
    """A signal just makes `signalled` true, for a search to poll.

    That goes for SIGINT even if it was ignored, as it is in whatever a script starts with `&`.
    """
    with _deferring(), _handling([signal.SIGINT]):
        yield


@contextmanager
def _repeated_if_swallowed() -> Iterator[None]:
    """Python prints and drops an exception in a finalizer. The signal then comes again."""

    def hook(unraisable: Any) -> None:
        if unraisable.exc_type is KeyboardInterrupt and signalled():
            again = threading.Timer(0.05, _thread.interrupt_main, [_handler.first])
            _handler.first, again.daemon = 0, True
            again.start()
        else:
            before(unraisable)

    before, sys.unraisablehook = sys.unraisablehook, hook
    try:
        yield
    finally:
        sys.unraisablehook = before


@contextmanager
def _deferring() -> Iterator[None]:
    _handler.deferred = True
    try:
        yield
    finally:
        _handler.deferred = False


@contextmanager
def _handling(numbers: Iterable[int], exiting: bool = False) -> Iterator[None]:
    def restore(number: int, before: Any) -> None:
        signal.signal(
            number, signal.SIG_IGN if exiting and signalled() else before or signal.SIG_DFL
        )

    with ExitStack() as stack:
        if threading.current_thread() is threading.main_thread():
            for number in numbers:
                stack.callback(restore, number, signal.signal(number, _handler))
        yield
