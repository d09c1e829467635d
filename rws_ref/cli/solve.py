"""`rws-ref solve`."""

import argparse
import json
from dataclasses import asdict
from typing import Any

from rws_ref.canvas import require_plottable, save_figure
from rws_ref.cli.figures import journey_figure
from rws_ref.cli.options import HELP, require_outputs, save_or_print, warn_of_jobs
from rws_ref.cli.summary import in_columns, summary, summary_fields
from rws_ref.cli.terminal import ProgressLine, complain, output_is_piped, remark, show
from rws_ref.examples.generator import generate
from rws_ref.formats.instances import read_numbered
from rws_ref.formats.outputs import takes_standard_output, write_output
from rws_ref.formats.solutions import JSON_FORMAT, format_solution, solution_fields
from rws_ref.formats.tours import read_tour
from rws_ref.paper.packing import ALPHA
from rws_ref.problem.errors import InputError, counted, warn
from rws_ref.problem.instance import Instance, size_of
from rws_ref.signals import only_noted, signalled
from rws_ref.solvers.clock import Clock
from rws_ref.solvers.rws import SCORINGS
from rws_ref.solvers.solve import METHODS, Improvement, Result, budget, require_settings, solve

SETTINGS = ("method", "seed", "time_limit", "restarts", "alpha", "beta", "scoring", "jobs")


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("instance", nargs="?", help="a file, or - for standard input (default: 100 random cities)")
    add("--method", choices=METHODS, default="rws", help=HELP["method"])
    add("--time-limit", type=float, metavar="S", help="seconds, reading included (default: 10)")
    add("--restarts", type=int, metavar="N", help=HELP["restarts"])
    add("--jobs", type=int, default=1, metavar="N", help="cores to search on (default: 1)")
    add("--seed", type=int, default=0, metavar="N", help="default: 0")
    add("--alpha", type=float, default=ALPHA, metavar="A", help=HELP["alpha"])
    add("--beta", type=float, metavar="B", help=HELP["beta"])
    add("--scoring", choices=SCORINGS, default="printed", help=HELP["scoring"])
    add("--tour", metavar="FILE", help="start from the tour in FILE, which may be a solution")
    add("-o", "--output", metavar="FILE", help="save the solution; - is standard output")
    add("--plot", metavar="FILE", help="draw the tour and the load (.png, .svg or .pdf)")
    add("--json", action="store_true", help="print one JSON object")


def run(arguments: argparse.Namespace) -> int:
    """Read, search, save, print. A signal ends the search and nothing else."""
    settings = {name: getattr(arguments, name) for name in SETTINGS}
    require_settings(**settings)
    warn_of_jobs(arguments.jobs)
    seconds = budget(arguments.method, arguments.time_limit, arguments.restarts)
    clock = Clock.start(seconds)
    outputs = ["-" if arguments.output is None else arguments.output, arguments.plot]
    require_outputs(outputs, [arguments.instance, arguments.tour])
    if arguments.plot:
        require_plottable(arguments.plot)
    path = arguments.instance
    instance, numbers = (generate(100, "B"), None) if path is None else read_numbered(path)
    if numbers is not None and (arguments.output or arguments.json):
        warn("the item numbers are not the row positions: item k is written for the k-th lowest")
    tour = None if arguments.tour is None else read_tour(arguments.tour, instance)

    with only_noted():
        left = None if seconds is None else max(clock.left(), 1e-3)
        result = _watched(instance, settings | {"time_limit": left, "tour": tour}, clock)
        report = _report(instance, result, settings, clock.elapsed(), signalled())
        report["warnings"] = arguments.warnings
        printed_only = arguments.output == "-" or (arguments.json and not arguments.output)
        if signalled() and printed_only and output_is_piped():
            complain("the signal may have ended the pipe's reader too, so here is the solution:")
            remark(format_solution(result), end="")
        try:
            if arguments.json:
                _deliver_json(result, report, arguments.output)
            else:
                _deliver(result, _summary(instance, report), arguments.output)
        finally:
            if arguments.plot:
                save_figure(journey_figure(instance, [result]), arguments.plot)
    return 0


def _deliver(result: Result, summary: str, output: str | None) -> None:
    """Where the solution takes standard output, the summary makes way."""
    try:
        if output:
            save_or_print(output, format_solution(result))
    except InputError:
        remark(summary)
        raise
    (remark if output and takes_standard_output(output) else show)(summary)


def _deliver_json(result: Result, report: dict[str, Any], output: str | None) -> None:
    """The JSON holds the solution, so it is all that standard output ever needs."""
    try:
        if output and output != "-":
            write_output(output, format_solution(result))
    finally:
        save_or_print("-", json.dumps(report) + "\n")


def _watched(instance: Instance, settings: dict[str, Any], clock: Clock) -> Result:
    """`solve`, with the progress line redrawn whenever the search polls its deadline."""
    line, seen = ProgressLine(), list[Improvement]()

    def poll() -> bool:
        if line.due():
            best = f"gain {seen[-1].gain:,.2f} from {seen[-1].stage}" if seen else "first tour"
            line.show(f"{clock.elapsed():6.1f} s  {best}  (Ctrl-C keeps the best so far)")
        return signalled()

    try:
        return solve(instance, **settings, stop=poll, on_improvement=seen.append)
    finally:
        line.clear()


def _report(
    instance: Instance, result: Result, settings: dict[str, Any], seconds: float, interrupted: bool
) -> dict[str, Any]:
    return {
        "format": JSON_FORMAT,
        "instance": instance.name,
        "settings": settings,
        **solution_fields(result),
        **summary(instance, result),
        "restarts": result.restarts,
        "seconds": seconds,
        "interrupted": interrupted,
        "history": [asdict(step) for step in result.history],
    }


def _summary(instance: Instance, report: dict[str, Any]) -> str:
    settings, best = report["settings"], report["history"][-1]
    restarts = counted(report["restarts"], "restart")
    search = f"{settings['method']}, seed {settings['seed']}: {restarts} in "
    search += f"{report['seconds']:.1f} s, best at {best['seconds']:.1f} s"
    search += " (interrupted)" * report["interrupted"]
    head = ("instance", f"{instance.name or 'unnamed'}: {size_of(instance)}"), ("search", search)
    return in_columns([*head, *summary_fields(instance, report, 2)])
