"""One run of someone's solver, and the solutions and claims that it leaves."""

import re
import subprocess
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from rws_ref.formats.files import MAX_BYTES, about, read_bytes
from rws_ref.formats.instances import Numbered
from rws_ref.formats.solution_text import TTPLAB, last_claim
from rws_ref.formats.solutions import Written, parse_solutions
from rws_ref.oracle.processes import Tail, end, fate, start
from rws_ref.problem.errors import InputError

INSTANCE, OUTPUT = "{instance}", "{output}"


@dataclass(frozen=True)
class Run:
    """What a solver left, and how it ended."""

    written: bytes  # in {output}
    printed: bytes
    seconds: float
    hung: bool
    trouble: str  # unless it exited with status 0
    errors: Tail

    def solutions(self, subject: Numbered, name: str, plan: str | None) -> list[Written]:
        """From {output}, or else from standard output, which may also hold the claim alone."""
        places = {"{output}": self.written, "standard output": self.printed}
        faults = []
        for place, content in places.items():
            if content.strip():
                try:
                    found = parse_solutions(content, subject.instance, plan, subject.item_numbers)
                except InputError as error:
                    faults.append(f"{place}: {error}")
                    continue
                if len(found) == 1 and found[0].claim is None:
                    return [replace(found[0], claim=self._claim(name, found[0]))]
                return found
        why = [*[self.trouble] * bool(self.trouble), *faults[:1]] or ["it wrote nothing"]
        raise InputError(self.errors.after("; ".join(why)))

    def _claim(self, name: str, written: Written) -> str | None:
        log = self.printed.decode(errors="replace").replace("\r", "")
        if written.read_as.startswith(TTPLAB):  # it prints the file's name, G and the seconds
            log = re.sub(rf"(?m)^{re.escape(name)} (\S+) [0-9.]+$", r"gain: \1", log)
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
