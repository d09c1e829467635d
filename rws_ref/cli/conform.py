"""`rws-ref conform`."""

import argparse
from contextlib import closing
from dataclasses import replace
from itertools import takewhile

from rws_ref.cli import options
from rws_ref.cli.terminal import ProgressLine
from rws_ref.formats.benchmark_text import benchmark_text
from rws_ref.formats.instances import read_instance
from rws_ref.formats.outputs import write_output
from rws_ref.oracle.conform.cases.profile import PROFILES
from rws_ref.oracle.conform.cases.stored import entry_of, format_cases, read_cases
from rws_ref.oracle.conform.cases.suite import CASES, Suite
from rws_ref.oracle.conform.failures.attempt import Failure
from rws_ref.oracle.conform.jobs import run_in_jobs
from rws_ref.oracle.conform.operations import OPERATIONS, moves
from rws_ref.oracle.conform.ports.pipe import Port
from rws_ref.oracle.conform.ports.subject import Broken
from rws_ref.oracle.conform.protocol.case import Case
from rws_ref.oracle.conform.reports import Report, as_json, as_junit, as_text
from rws_ref.oracle.conform.run import Outcome, replay
from rws_ref.problem.errors import InputError, printable, require, require_count
from rws_ref.system import command_line

QUICK_CASES = 20
MOST_CITIES = 200_000


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("command", nargs="+", metavar="COMMAND", help="a port that speaks docs/porting.md's JSON")
    add("--profile", choices=PROFILES, help="benchmark: only instances like the published ones")
    add("--only", action="append", choices=OPERATIONS, help="test this operation only; repeatable")
    add("--quick", action="store_true", help="no large cases, and fewer random ones")
    required = "fail unless the program answers cases of up to N cities, with ten items for each"
    add("--require-cities", type=int, default=0, metavar="N", help=required)
    add("--cases", type=int, metavar="N", help="random cases for each operation")
    add("--seed", type=int, default=0, metavar="N", help="default: 0")
    add("--replay", metavar="FILE", help="run only the cases in this file")
    options.add_verdict_options(parser, 10, "answer")


def run(arguments: argparse.Namespace) -> int:
    """Test the port. 0 if it conforms, else 1."""
    usual, required = QUICK_CASES if arguments.quick else CASES, arguments.require_cities
    count = usual if arguments.cases is None else arguments.cases
    require_count("--cases", count, 0)
    require_count("--seed", arguments.seed, 0)
    require(0 <= required <= MOST_CITIES, f"--require-cities must lie between 0 and {MOST_CITIES}")
    if arguments.replay is not None:
        require(not required, "--replay does not go with --require-cities")
        require(not arguments.profile, "--replay does not go with --profile")
    given = options.expanded(arguments.instance)
    options.require_verdict_options(arguments, [arguments.replay, *given])
    instances = {path: read_instance(path) for path in given}
    saved, warnings = ([], []) if arguments.replay is None else read_cases(arguments.replay)
    profile = arguments.profile or "full"
    settings = count, arguments.seed, instances, not arguments.quick, required
    suites = [PROFILES[profile](operation, *settings) for operation in OPERATIONS.values()]
    with closing(Port(arguments.command, arguments.timeout)) as port:
        outcomes, fault = _test(port, arguments.only or [c.op for c in saved], suites, saved)
    replays = {o.op: _save(o.failure, port.wants_files, arguments) for o in outcomes if o.failure}
    fewer = f", and {CASES - count} of {CASES} random cases" * (count < CASES)
    quick = f"the benchmark's sizes{', beyond the required ones' * bool(required)}{fewer} (--quick)"
    left_out = "all but the file's cases" if saved else quick * arguments.quick
    profile = "" if saved else profile
    report = Report(tuple(outcomes), fault, replays, left_out, tuple(warnings), profile)
    options.give_verdict(arguments, as_text(report), as_json(report), as_junit(report))
    return 0 if report.passed else 1


def _test(
    port: Port, wanted: list[str], suites: list[Suite], saved: list[Case]
) -> tuple[list[Outcome], str]:
    try:
        offered = port.operations()
    except Broken as fault:
        return [], f"the port did not get through hello: {fault}"
    chosen, line = set(offered) & set(wanted or offered), ProgressLine()
    known = (case for case in saved if case.op != "moves" or moves.admits(port.kinds, case))
    outcomes = replay((case for case in known if case.op in chosen), port)
    suites = [suite for suite in suites if suite.operation.name in chosen and not saved]
    offered_moves = moves.operation(port.kinds)
    suites = [
        replace(s, operation=offered_moves) if s.operation is moves.OPERATION else s for s in suites
    ]
    with closing(run_in_jobs(suites, port)) as running:
        for suite in takewhile(lambda _: not _hung(outcomes), suites):
            line.show(f"testing {suite.operation.name}")
            outcomes.append(next(running))
            line.clear()
    if _hung(outcomes):
        return outcomes, "it hung, so the run ended there"
    missing = [op for op in OPERATIONS if op in wanted and op not in offered]
    return outcomes, f"the port does not offer {', '.join(missing)}" if missing else ""


def _hung(outcomes: list[Outcome]) -> bool:
    return any(outcome.hung for outcome in outcomes)


def _save(failure: Failure, with_file: bool, arguments: argparse.Namespace) -> str:
    """The command that replays the failure. A port that reads files gets its file beside it."""
    path = arguments.replay
    if path is None:
        entry = entry_of(failure.case) | {"difference": failure.wrong.difference}
        entries = [*map(entry_of, failure.earlier), entry]
        text = format_cases("A case that a port failed; the answer is rws-ref's.", entries)
        try:
            path = options.keep(arguments.save, failure.case.op, ".json", text.encode())
            if with_file:
                beside = path.removesuffix("json") + "ttp"
                write_output(beside, benchmark_text(failure.case.instance))
        except InputError as error:
            return printable(f"(not saved: {error})")
    return command_line(["rws-ref", "conform", "--replay", path, "--", *arguments.command])
