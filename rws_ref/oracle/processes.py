"""Other people's programs as child processes. None goes through a shell, and none is left over."""

import atexit
import os
import signal
import subprocess
import threading
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import IO

from rws_ref.problem.errors import InputError, printable
from rws_ref.signals import signalled, uninterrupted
from rws_ref.system import kill_family

SHOWN = 300
"""So many bytes of a standard error go into a message."""
_unended: set[subprocess.Popen[bytes]] = set()


def start(
    command: Sequence[str], stdin: int, env: Mapping[str, str] | None = None
) -> subprocess.Popen[bytes]:
    """In a process group of its own, with its output and its errors in pipes."""
    pipe = subprocess.PIPE
    try:
        with uninterrupted():
            process = subprocess.Popen(
                command,
                2**16,
                stdin=stdin,
                stdout=pipe,
                stderr=pipe,
                env=env,
                start_new_session=True,
            )
            _unended.add(process)
    except OSError as error:
        raise InputError(f"cannot start {command[0]}: {error.strerror}") from None
    return process


def end(process: subprocess.Popen[bytes], patience: float, grace: float = 0) -> bool:
    """Wait for it, then end it and all that it has started. True if it left by itself.

    With some seconds of `grace` it is first asked to leave.
    """
    try:
        with suppress(subprocess.TimeoutExpired):
            process.wait(patience)
        left = process.returncode is not None
        if grace and not left:
            kill_family(process.pid, gently=True)
            with suppress(subprocess.TimeoutExpired):
                process.wait(grace)
        return left
    finally:
        _kill(process)
        if not signalled():  # a signal can leave Popen's lock held, and this would wait for it
            process.wait()


def _kill(process: subprocess.Popen[bytes]) -> None:
    kill_family(process.pid)
    with suppress(OSError):
        process.kill()
    _unended.discard(process)


@atexit.register
def _kill_the_rest() -> None:
    """A signal can come at any line, so a caller may never get to `end`, or through it."""
    for process in list(_unended):
        _kill(process)


def fate(status: int) -> str:
    """An exit status in words."""
    if status < 0:
        return f"it crashed: {signal.strsignal(-status)} (signal {-status})"
    return f"it exited with status {status}"


class Tail:
    """The last bytes of a stream. A thread reads it, so that the writer never waits."""

    def __init__(self, stream: IO[bytes] | None, limit: int = SHOWN) -> None:
        self._kept, self._limit = bytearray(), limit
        self._thread = threading.Thread(target=self._read, args=(stream,), daemon=True)
        self._thread.start()

    def content(self, patience: float = 0.2) -> bytes:
        """Once the stream has ended. A process that has left its group may hold it open."""
        self._thread.join(patience)
        return bytes(self._kept)

    def after(self, fault: object) -> str:
        """A fault, with what this standard error has to say about it."""
        said = printable(self.content()[-SHOWN:].decode(errors="replace"))
        return f"{fault}; its standard error ends: {said}" if said else str(fault)

    def _read(self, stream: IO[bytes]) -> None:
        with stream:
            while chunk := os.read(stream.fileno(), 65536):
                self._kept += chunk
                del self._kept[: -self._limit]
