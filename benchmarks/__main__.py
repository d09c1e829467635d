"""Time the hot loops on this machine, beside plain Python and the example C port."""

import argparse
import json
import sys
from collections.abc import Iterator
from pathlib import Path

from benchmarks.machine import import_ratio, machine
from benchmarks.profile_solve import profile
from benchmarks.report import as_figure, as_text
from benchmarks.timing import Row, growth, measure
from benchmarks.workloads import workloads
from rws_ref import InputError, Instance, generate, read_instance
from rws_ref.canvas import require_plottable, save_figure
from rws_ref.cli.options import require_outputs
from rws_ref.cli.terminal import ProgressLine
from rws_ref.formats.files import about, read_bytes
from rws_ref.formats.outputs import write_output
from rws_ref.formats.text import decoded, json_value
from rws_ref.formats.tours import read_tour
from rws_ref.problem.errors import printable, require

FORMAT = "rws-ref-benchmark/1"
PROFILED_CITIES = 5000
"""The largest instance up to this size is profiled, or else the smallest."""


def main() -> None:
    """Measure, print, and write what was asked for."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    add = parser.add_argument
    add("instances", nargs="*", metavar="INSTANCE", help="files, in place of generated instances")
    add("--tour", metavar="FILE", help="the tour to use on them (default: Lin-Kernighan's)")
    add("--sizes", nargs="+", type=int, default=(338, 3381, 33810), metavar="CITIES")
    add("--seconds", type=float, default=0.15, help="for each timing (default: 0.15)")
    add("--json", metavar="FILE", help="save the result")
    add("--plot", metavar="FILE", help="draw time against size")
    add("--compare", metavar="FILE", help="a result saved earlier")
    try:
        _run(parser.parse_args())
    except InputError as error:
        print(f"benchmarks: {error}", file=sys.stderr)
        raise SystemExit(2) from None


def _run(arguments: argparse.Namespace) -> None:
    require(0 < arguments.seconds < 3600, "--seconds must lie between 0 and 3600")
    require_outputs([arguments.json, arguments.plot], [*arguments.instances, arguments.tour])
    if arguments.plot:
        require_plottable(arguments.plot)
    earlier = _saved(arguments.compare) if arguments.compare else None
    files = {printable(Path(path).stem): read_instance(path) for path in arguments.instances}
    subjects = files or {(each := generate(n)).name: each for n in arguments.sizes}
    rows = [row for label in subjects for row in _rows(label, subjects[label], arguments)]
    by_size = sorted(subjects, key=lambda label: subjects[label].city_count)
    profiled = [by_size[0], *(x for x in by_size if subjects[x].city_count <= PROFILED_CITIES)][-1]
    result = {
        "format": FORMAT,
        "machine": machine(),
        "rows": rows,
        "growth": growth(rows),
        "import_ratio": import_ratio(8 * arguments.seconds),
        "profiled": profiled,
        "profile": profile(subjects[profiled]),
    }
    print(as_text(result, earlier))
    if arguments.json:
        write_output(arguments.json, json.dumps(result, indent=1) + "\n")
    if arguments.plot:
        save_figure(as_figure(result), arguments.plot)


def _rows(label: str, instance: Instance, arguments: argparse.Namespace) -> Iterator[Row]:
    n, m, line = instance.city_count, instance.item_count, ProgressLine()
    require(m > 0, f"{label} has no items to time")
    tour = read_tour(arguments.tour, instance) if arguments.tour else None
    for workload in workloads(instance, tour):
        line.show(f"{label}: {workload.name}")
        yield {"instance": label, "cities": n, "size": n + m} | measure(workload, arguments.seconds)
    line.clear()


def _saved(path: str) -> Row:
    with about(path):
        result = json_value(decoded(read_bytes(path)))
        known = isinstance(result, dict) and result.get("format") == FORMAT
        require(known and {"rows", "machine"} <= result.keys(), f"this is no {FORMAT} result")
    return dict(result)


if __name__ == "__main__":
    main()
