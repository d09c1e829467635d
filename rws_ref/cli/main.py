"""The entry point: arguments in, exit status out, and one line for any error."""

import argparse
import importlib
import io
import os
import re
import sys
import warnings
from collections.abc import Sequence
from typing import Any, NoReturn

from rws_ref.problem.errors import InfeasibleError, InputError, InputWarning, printable
from rws_ref.version import __version__

COMMANDS = {
    "solve": "search for a good tour and plan",
    "check": "check a solution's feasibility and its claimed gain",
    "audit": "run a whole solver on a few instances, and check what it returns",
    "explain": "show a journey leg by leg",
    "generate": "write a seeded instance of category A, B, C or D",
    "conform": "test a port, in any language, against the reference",
    "study": "run the paper's experiments and report on them",
}


class _Parser(argparse.ArgumentParser):
    def __init__(self, *positional: Any, **named: Any) -> None:
        super().__init__(*positional, **named)
        self._negative_number_matcher = re.compile(r"-\.?[0-9]")  # else -1e3 is taken for an option

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see `{self.prog} --help`)")


def main(argv: Sequence[str] | None = None) -> int:
    """0 for success, 1 for a verdict of wrong, 2 for input that cannot be used."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a name may not fit the terminal's encoding
    try:
        words = list(sys.argv[1:] if argv is None else argv)
        arguments = _parser(words).parse_args(words)
        with warnings.catch_warnings(action="always", category=InputWarning):
            warnings.showwarning = lambda message, *_, **__: _say(f"warning: {message}")
            status: int = arguments.run(arguments)
        sys.stdout.flush()
    except InputError as error:
        return _fail(str(error), 1 if isinstance(error, InfeasibleError) else 2)
    except MemoryError:
        return _fail("out of memory", 2)
    except KeyboardInterrupt:
        return _fail("interrupted", 130)
    except BrokenPipeError:  # as in `rws-ref generate | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except OSError as error:
        return _fail(str(error), 2)
    return status


def _parser(words: list[str]) -> argparse.ArgumentParser:
    parser = _Parser(
        prog="rws-ref",
        description="The reference implementation of RWS for the Travelling Thief Problem.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"rws-ref {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, purpose in COMMANDS.items():
        command = commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)
        if words[:1] == [name]:  # only the chosen command is imported
            module = importlib.import_module(f"rws_ref.cli.{name}")
            command.set_defaults(run=module.run)
            module.configure(command)
    return parser


def _fail(cause: str, status: int) -> int:
    _say(cause)
    return status


def _say(line: str) -> None:
    print(f"rws-ref: {printable(line)}", file=sys.stderr)
