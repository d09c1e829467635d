"""Ctrl-C, SIGTERM and SIGHUP all mean the same: end now, and tidily."""

import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from rws_ref.system import ENDING_SIGNALS

GRACE = 5.0
"""Signals often come in twos. For so many seconds after the first, others do not disturb it."""


@contextmanager
def uninterrupted() -> Iterator[None]:
    """A signal takes effect once this step is done."""
    with ending_signals(deferred=True) as received:
        yield
    if received:
        raise KeyboardInterrupt(received[0])


@contextmanager
def ending_signals(*, deferred: bool) -> Iterator[list[int]]:
    """A signal raises `KeyboardInterrupt(number)`, or if deferred only enters the list.

    One that is ignored, as SIGHUP is under `nohup`, stays so. But a deferral always hears SIGINT,
    which a script's shell turns off for every command that it starts with `&`.
    """
    received, first = list[int](), 0.0

    def handle(number: int, _: object) -> None:
        nonlocal first
        is_first = not received
        first = time.monotonic() if is_first else first
        received.append(number)
        if (is_first and not deferred) or time.monotonic() > first + GRACE:
            raise KeyboardInterrupt(number)

    before = {
        number: handler
        for number in ENDING_SIGNALS * (threading.current_thread() is threading.main_thread())
        if (handler := signal.getsignal(number)) != signal.SIG_IGN
        or (deferred and number == signal.SIGINT)
    }
    try:
        for number in before:
            signal.signal(number, handle)
        yield received
    except Exception:
        if received and not deferred:  # a library has made another error of it
            raise KeyboardInterrupt(received[0]) from None
        raise
    finally:
        for number, handler in before.items():
            signal.signal(number, handler or signal.SIG_DFL)
