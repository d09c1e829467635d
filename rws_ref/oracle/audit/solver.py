"""One run of someone's solver, and the solutions and claims that it leaves."""

import re
import subprocess
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from rws_ref.formats.files import about, read_bytes
from rws_ref.formats.instances import Numbered
from rws_ref.formats.logs import with_logged_claims, without_log
from rws_ref.formats.solutions import Written, parse_solutions
from rws_ref.formats.text import decoded
from rws_ref.oracle.processes import Tail, end, fate, start
from rws_ref.problem.errors import InputError

INSTANCE, OUTPUT = "{instance}", "{output}"
LOG = 2**22
PRINTED = "standard output"


@dataclass(frozen=True)
class Run:
    """What a solver left, and how it ended."""

    written: bytes  # in {output}
    printed: bytes
    seconds: float
    hung: bool
    trouble: str  # unless it exited with status 0
    errors: Tail

    def solutions(self, subject: Numbered, plan: str | None) -> tuple[list[Written], str]:
        """From {output}, or else from standard output. Also why the claim is unreadable, if so."""
        place, content = (OUTPUT, self.written) if self.written.strip() else (PRINTED, self.printed)
        parse = partial(
            parse_solutions, instance=subject.instance, plan=plan, item_numbers=subject.item_numbers
        )
        try:
            found = parse(content)
            logs = [self.printed] * (len(found) == 1)
        except InputError as error:
            try:
                found = parse(without_log(_text(content), subject.instance.city_count))
            except InputError:
                why = [self.trouble, f"{place}: {error}" if content.strip() else "it wrote nothing"]
                raise InputError(self.errors.after("; ".join(filter(None, why)))) from None
            logs = [content, self.printed]
        try:
            for log in logs:
                found = with_logged_claims(found, _text(log))
        except InputError as error:
            return found, str(error)
        return found, ""


def _text(log: bytes) -> str:
    with suppress(InputError):
        return decoded(log.replace(b"\0", b""))
    return ""


def run_solver(
    command: Sequence[str], instance: Path, output: Path, timeout: float, size: int
) -> Run:
    """The placeholders are filled in wherever they stand in a word.

    `size` is the number of cities and items. The log is kept as far back as a solution can reach.
    """
    places = {INSTANCE: str(instance), OUTPUT: str(output)}
    words = [re.sub(f"{INSTANCE}|{OUTPUT}", lambda match: places[match[0]], w) for w in command]
    began = time.monotonic()
    process = start(words, subprocess.DEVNULL)
    printed, errors = Tail(process.stdout, LOG + 16 * size), Tail(process.stderr)
    hung = not end(process, timeout)
    seconds, written = time.monotonic() - began, b""
    trouble = fate(process.returncode) * bool(process.returncode)
    trouble = f"it was ended after {timeout:g} s (--timeout)" if hung else trouble
    try:
        with about(OUTPUT):
            written = read_bytes(output) if output.is_file() else b""
    except InputError as error:
        trouble = str(error)
    return Run(written, printed.content(1), seconds, hung, trouble, errors)
