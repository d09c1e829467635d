"""`rws-ref conform`."""

import argparse
import hashlib
import json
import shlex
import signal
import sys
from collections.abc import Callable, Iterable
from contextlib import closing
from pathlib import Path

from rws_ref.cli.options import require_outputs
from rws_ref.cli.terminal import ProgressLine
from rws_ref.formats.files import about, write_atomically
from rws_ref.formats.instances import read_instance
from rws_ref.oracle.conform.case_files import entry_of, format_cases, read_cases
from rws_ref.oracle.conform.cases import OPERATIONS, Case
from rws_ref.oracle.conform.port import Broken, Port
from rws_ref.oracle.conform.reports import Report, as_json, as_junit, as_text
from rws_ref.oracle.conform.run import CASES, Failure, Outcome, run_operation, suite
from rws_ref.problem.errors import InputError, printable, require, require_count


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the options."""
    parser.usage = "%(prog)s [options] -- COMMAND..."
    add = parser.add_argument
    add("command", nargs="+", metavar="COMMAND", help="the port and its arguments")
    add("--only", action="append", choices=OPERATIONS, metavar="OP", help="test only this; repeats")
    add("--cases", type=int, default=CASES, metavar="N", help="random cases for each operation")
    add("--seed", type=int, default=0, metavar="N", help="default: 0")
    add("--instance", action="append", default=[], metavar="FILE", help="test on it too; repeats")
    add("--timeout", type=float, default=10, metavar="S", help="for each answer (default: 10)")
    add("--replay", metavar="FILE", help="run only the cases in this file")
    add("--save", default="rws-ref-failures", metavar="DIR", help="where failing cases go")
    add("--json", action="store_true", help="print one JSON object")
    add("--junit", metavar="FILE", help="also write JUnit XML")


def run(arguments: argparse.Namespace) -> int:
    """Test the port. 0 if it conforms, else 1."""
    require_count("--cases", arguments.cases, 0)
    require_count("--seed", arguments.seed, 0)
    require(0 < arguments.timeout <= 1e6, "--timeout must lie between 0 and 1e6 seconds")
    require_outputs([arguments.junit], [arguments.replay, *arguments.instance])
    instances = {path: read_instance(path) for path in arguments.instance}
    saved = None if arguments.replay is None else read_cases(arguments.replay)

    def cases(op: str) -> Iterable[Case]:
        if saved is None:
            return suite(op, arguments.cases, arguments.seed, instances)
        return [case for case in saved if case.op == op]

    wanted = arguments.only or [case.op for case in saved or ()]
    previous = signal.signal(signal.SIGTERM, lambda *_: sys.exit(143))  # the port must end with us
    try:
        with closing(Port(arguments.command, arguments.timeout)) as port:
            outcomes, fault = _test(port, wanted, cases, minimise=saved is None)
    finally:
        signal.signal(signal.SIGTERM, previous)
    replays = {o.op: _save(o.failure, arguments) for o in outcomes if o.failure}
    report = Report(tuple(outcomes), fault, replays)
    print(json.dumps(as_json(report)) if arguments.json else as_text(report))
    if arguments.junit:
        write_atomically(arguments.junit, as_junit(report))
    return 0 if report.passed else 1


def _test(
    port: Port, wanted: list[str], cases: Callable[[str], Iterable[Case]], minimise: bool
) -> tuple[list[Outcome], str]:
    try:
        offered = port.operations()
    except Broken as fault:
        return [], f"the port did not get through hello: {fault}"
    outcomes, line = [], ProgressLine()
    missing = [op for op in OPERATIONS if op in wanted and op not in offered]
    for op in OPERATIONS:
        if op in offered and op in (wanted or offered):
            line.show(f"testing {op}")
            outcomes.append(run_operation(op, cases(op), port.ask, minimise))
            line.clear()
            if (failure := outcomes[-1].failure) and failure.kind == "hung":
                return outcomes, "it hung, so the run ended there"
    return outcomes, f"the port does not offer {', '.join(missing)}" if missing else ""


def _save(failure: Failure, arguments: argparse.Namespace) -> str:
    """The command that replays the failure. Files are named by content, so none is overwritten."""
    path = arguments.replay
    if path is None:
        entry = entry_of(failure.case) | {"difference": failure.difference}
        text = format_cases("A case that a port failed; the answer is rws-ref's.", [entry])
        digest = hashlib.sha256(text.encode()).hexdigest()[:8]
        path = Path(arguments.save) / f"{failure.case.op}-{digest}.json"
        try:
            with about(path.parent):
                path.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(path, text)
        except InputError as error:
            return printable(f"(not saved: {error})")
    return shlex.join(["rws-ref", "conform", "--replay", str(path), "--", *arguments.command])
