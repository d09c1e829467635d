"""What a command prints. A result gets out whole or raises, and a remark never stops the work."""

import os
import shutil
import stat
import sys
import time
from contextlib import suppress
from typing import TextIO

from rws_ref.formats.outputs import write_output, write_stream
from rws_ref.problem.errors import InputError, printable


def show(text: str, end: str = "\n") -> None:
    """Print a result on standard output."""
    write_output("-", _encoded(text + end, sys.stdout))


def remark(text: str, end: str = "\n") -> None:
    """Print on standard error, unless that is closed, full or hung up."""
    with suppress(OSError, InputError):
        write_stream(sys.stderr, _encoded(text + end, sys.stderr))


def complain(cause: str) -> None:
    """One line, under the program's name."""
    remark(f"rws-ref: {printable(cause)}")


def output_is_piped() -> bool:
    """Whether standard output goes to another process."""
    with suppress(OSError, AttributeError):
        return stat.S_ISFIFO(os.fstat(sys.stdout.fileno()).st_mode)
    return False


def reserve_standard_streams() -> None:
    """If one is closed, the next file or pipe that is opened would take its place."""
    while (descriptor := os.open(os.devnull, os.O_RDONLY)) <= 2:
        pass
    os.close(descriptor)


def _encoded(text: str, stream: TextIO | None) -> bytes:
    """A name may not fit the terminal's encoding."""
    return text.encode(getattr(stream, "encoding", None) or "utf-8", "replace")


class ProgressLine:
    """One line on standard error that is redrawn in place. Silent unless that is a terminal."""

    def __init__(self) -> None:
        self._next = 0.0 if sys.stderr and sys.stderr.isatty() else float("inf")
        self._width = 0

    def due(self) -> bool:
        """Whether it is time to redraw."""
        return time.monotonic() >= self._next

    def show(self, text: str) -> None:
        """Redraw, at most five times a second."""
        if self.due():
            self._next = time.monotonic() + 0.2
            line = text.ljust(self._width)[: shutil.get_terminal_size().columns - 1]
            self._width = len(line)
            remark("\r" + line, end="")

    def clear(self) -> None:
        """Make room for ordinary output, over the `^C` that a terminal may have added."""
        if self._width:
            width = min(self._width + 2, shutil.get_terminal_size().columns - 1)
            remark(f"\r{'':{width}}\r", end="")
