"""Print the seeded bugs' table of docs/oracle.md, after a default run on the right port."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping
from contextlib import closing
from pathlib import Path

from benchmarks.rivals.c_port import BUGS, build, with_bug
from rws_ref.oracle.conform.cases.profile import BenchmarkSuite
from rws_ref.oracle.conform.cases.suite import Suite
from rws_ref.oracle.conform.failures.attempt import Failure
from rws_ref.oracle.conform.operations import OPERATIONS
from rws_ref.oracle.conform.ports.pipe import Port
from rws_ref.oracle.conform.run import first_failure, run_operation

GUIDE = Path(__file__).parents[2] / "docs" / "porting.md"


def failures_of(bug: Mapping[str, str]) -> tuple[Failure | None, Failure | None]:
    """What the default cases find in the port with this bug, and what the profile does."""
    operation = OPERATIONS[bug["op"]]
    with tempfile.TemporaryDirectory() as folder:
        program = build(Path(folder), "-O1", files=with_bug(bug))
        with closing(Port([str(program)], 60)) as port:
            failure = run_operation(Suite(operation), port).failure
            profile = BenchmarkSuite(operation, large="found" in bug)
            return failure, first_failure(profile, port, profile.small())[0].failure


def guides_port() -> str:
    """The source of the porting guide's first port."""
    return GUIDE.read_text().split("```python\n")[1].split("```")[0]


def timed(label: str, *words: str) -> None:
    """Print a run's verdict and its time."""
    command, began = [sys.executable, "-m", "rws_ref", "conform", *words], time.monotonic()
    verdict = subprocess.check_output(command, text=True).splitlines()[-1]
    print(f"{label}, {time.monotonic() - began:.1f} s: {verdict}")


def main() -> None:
    """A bug that is not caught ends the run with an error."""
    with tempfile.TemporaryDirectory() as folder:
        program = str(build(Path(folder), "-O2"))
        timed("the C port", "--", program)
        timed("with --quick", "--quick", "--", program)
        timed("the benchmark profile", "--profile", "benchmark", "--", program)
        timed("the guide's port", "--", sys.executable, "-c", guides_port())
    print("\n| kind | bugs | mistake named | else a `found` line | fail the profile |")
    print("|---|--:|--:|--:|--:|")
    for kind in dict.fromkeys(bug["kind"] for bug in BUGS):
        bugs = [bug for bug in BUGS if bug["kind"] == kind]
        both = [failures_of(bug) for bug in bugs]
        failures, on_profile = [f for f, _ in both if f], sum(bool(f) for _, f in both)
        assert len(failures) == len(bugs), f"a bug of the kind '{kind}' is not caught"
        named = sum(bool(failure.mistake) for failure in failures)
        found = sum(bool(failure.found) and not failure.mistake for failure in failures)
        print(f"| {kind} | {len(bugs)} | {named} | {found} | {on_profile} |")


if __name__ == "__main__":
    main()
