"""One run of someone's solver, and the solutions and claims that it leaves."""

import re
import subprocess
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from rws_ref.formats.files import MAX_BYTES, about, read_bytes
from rws_ref.formats.instances import Numbered
from rws_ref.formats.solution_text import TTPLAB, last_claim, without_claims
from rws_ref.formats.solutions import Written, parse_solutions
from rws_ref.oracle.processes import Tail, end, fate, start
from rws_ref.problem.errors import InputError

INSTANCE, OUTPUT = "{instance}", "{output}"
TWO_LISTS = r"(?m)^[ \t]*+\[[0-9,\s]++\]\s*+\[?[0-9,\s]*+\]"
"""The competitions' format, in the middle of a log."""


@dataclass(frozen=True)
class Run:
    """What a solver left, and how it ended."""

    written: bytes  # in {output}
    printed: bytes
    seconds: float
    hung: bool
    trouble: str  # unless it exited with status 0
    errors: Tail

    def solutions(self, subject: Numbered, plan: str | None) -> list[Written]:
        """From {output}, or else from standard output, which may also hold the claim alone."""
        log, faults = self.printed.decode(errors="replace").replace("\r", ""), []
        pairs = re.findall(TWO_LISTS, log)
        for place, content, is_whole in (
            (OUTPUT, self.written, True),
            ("standard output", self.printed, True),
            ("standard output", without_claims(log), False),
            ("standard output", pairs[-1] if pairs else "", False),
        ):
            try:
                found = parse_solutions(content, subject.instance, plan, subject.item_numbers)
            except InputError as error:
                faults += [f"{place}: {error}"] * bool(content.strip())
                continue
            if (len(found) > 1 or found[0].claim) and is_whole:
                return found
            with about("standard output"):
                return [replace(found[-1], claim=_claim(log, found[-1]))]
        why = [*[self.trouble] * bool(self.trouble), *faults[:1]] or ["it wrote nothing"]
        raise InputError(self.errors.after("; ".join(why)))


def _claim(log: str, written: Written) -> str | None:
    if written.read_as.startswith(TTPLAB):  # it prints the file's name, G and the seconds
        log = re.sub(r"(?m)^\S+\.ttp (\S+) [0-9.,]+$", r"gain: \1", log)
    return last_claim(log)


def run_solver(command: Sequence[str], instance: Path, output: Path, timeout: float) -> Run:
    """The placeholders are filled in wherever they stand in a word."""
    places = {INSTANCE: str(instance), OUTPUT: str(output)}
    words = [re.sub(f"{INSTANCE}|{OUTPUT}", lambda match: places[match[0]], w) for w in command]
    began, process = time.monotonic(), start(words, subprocess.DEVNULL)
    try:
        printed, errors = Tail(process.stdout, MAX_BYTES // 4), Tail(process.stderr)
    finally:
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
