"""Print the table of docs/oracle.md: a default `conform` run on each port with one bug."""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from benchmarks.c_port import BUGS, build


def conform(bug: dict[str, str] | None) -> tuple[Any, float]:
    """The report of a default run, and its seconds."""
    with tempfile.TemporaryDirectory() as folder:
        port, began = build(Path(folder), "-O2", bug=bug), time.monotonic()
        command = [sys.executable, "-m", "rws_ref", "conform", "--json", "--save", folder]
        output = subprocess.run(
            [*command, "--", str(port)], capture_output=True, check=False
        ).stdout
        return json.loads(output), time.monotonic() - began


def main() -> None:
    """A bug that is not caught ends the run with an error."""
    report, seconds = conform(None)
    print(f"{report['verdict']}, in {seconds:.1f} s\n")
    print("| operation | bug | caught by | cities | items |\n|---|---|---|--:|--:|")
    for bug in BUGS:
        failure = conform(bug)[0]["operations"][bug["op"]]["failure"]
        assert failure, f"not caught: {bug['name']}"
        kind = "random" if failure["case"].startswith("random") else "golden"
        print(
            f"| {bug['op']} | {bug['name']} | {kind} | {failure['cities']} | {failure['items']} |"
        )


if __name__ == "__main__":
    main()
