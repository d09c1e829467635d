"""What several commands do with their files."""

import argparse
import os
from collections.abc import Sequence

from rws_ref.formats.files import require_writable, write_atomically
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


def add_plan_option(parser: argparse.ArgumentParser) -> None:
    """The option of every command that reads a solution."""
    parser.add_argument("--plan", choices=[*FORMS, *ORDERS], help="how to read the second list")
