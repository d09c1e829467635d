"""What several commands do with their files."""

import argparse
import hashlib
import os
from collections.abc import Sequence
from pathlib import Path

from rws_ref.formats.files import about, require_writable, write_atomically
from rws_ref.formats.plans import FORMS, ORDERS
from rws_ref.problem.errors import require


def require_outputs(outputs: Sequence[str | None], inputs: Sequence[str | None] = ()) -> None:
    """Fail before the work if a file could not be written, or would replace another in use."""
    taken = {os.path.realpath(path) for path in inputs if path}
    for path in outputs:
        if path is not None:
            require(os.path.realpath(path) not in taken, f"{path}: this command already uses it")
            require_writable(path)
            taken.add(os.path.realpath(path))


def write_or_print(path: str | None, text: str) -> None:
    """A command's product goes to its -o file if there is one."""
    if path:
        write_atomically(path, text)
    else:
        print(text, end="")


def add_verdict_options(parser: argparse.ArgumentParser, timeout: float, each: str) -> None:
    """The options of the commands that judge another program."""
    parser.usage = "%(prog)s [options] -- COMMAND..."
    add, waiting = parser.add_argument, f"for each {each} (default: {timeout:g})"
    add("--instance", action="append", default=[], metavar="FILE", help="test on it too; repeats")
    add("--timeout", type=float, default=timeout, metavar="S", help=waiting)
    add("--save", default="rws-ref-failures", metavar="DIR", help="where failing cases go")
    add("--json", action="store_true", help="print one JSON object")
    add("--junit", metavar="FILE", help="also write JUnit XML")


def require_timeout(seconds: float) -> None:
    """Refuse a --timeout that cannot be waited for."""
    require(0 < seconds <= 1e6, "--timeout must lie between 0 and 1e6 seconds")


def keep(folder: str, stem: str, suffix: str, content: bytes) -> str:
    """Save a failing case, and return its path. It is named by its content, so none is lost."""
    path = Path(folder) / f"{stem}-{hashlib.sha256(content).hexdigest()[:8]}{suffix}"
    with about(folder):
        path.parent.mkdir(parents=True, exist_ok=True)
    write_atomically(path, content)
    return str(path)


def add_plan_option(parser: argparse.ArgumentParser) -> None:
    """The option of every command that reads a solution."""
    parser.add_argument("--plan", choices=[*FORMS, *ORDERS], help="how to read the second list")
