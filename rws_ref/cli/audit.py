"""`rws-ref audit`."""

import argparse
import tempfile
from collections.abc import Iterator
from pathlib import Path

from rws_ref.cli import options
from rws_ref.cli.terminal import ProgressLine
from rws_ref.formats.instances import Numbered, read_numbered
from rws_ref.formats.outputs import write_output
from rws_ref.oracle.audit.instances import audit_instances
from rws_ref.oracle.audit.reports import Audit, as_json, as_junit, as_text
from rws_ref.oracle.audit.solver import INSTANCE, run_solver
from rws_ref.oracle.audit.trials import Trial
from rws_ref.problem.errors import InputError, require, warn


def configure(parser: argparse.ArgumentParser) -> None:
    purpose = "the solver; {instance} stands for its input file, and {output} for any solution file"
    parser.add_argument("command", nargs="+", metavar="COMMAND", help=purpose)
    options.add_plan_option(parser)
    options.add_verdict_options(parser, 60, "instance")


def run(arguments: argparse.Namespace) -> int:
    """0 if every solution is there, is feasible and has no wrong claim, else 1."""
    has_place = any(INSTANCE in word for word in arguments.command)
    require(has_place, f"the command needs {INSTANCE} where the instance's file goes")
    options.require_verdict_options(arguments, given := options.expanded(arguments.instance))
    trials, saved, line = list[Trial](), tuple[str, ...](), ProgressLine()
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        files = list(_files(Path(scratch), given))
        for path, subject, text in files:
            line.show(f"solving {path.name}, {len(trials) + 1} of {len(files)}")
            output = Path(scratch) / f"solution-{len(trials) + 1}.txt"
            size = subject.instance.city_count + subject.instance.item_count
            ran = run_solver(arguments.command, path, output, arguments.timeout, size)
            trials.append(trial := Trial.of(path.name, subject, ran, arguments.plan))
            line.clear()
            if trial.fault and not any(earlier.fault for earlier in trials[:-1]):
                saved = _save(trial, text, arguments.save)
            if ran.hung and trial.missing:
                break
    audit = Audit(tuple(trials), tuple(path.name for path, *_ in files[len(trials) :]), saved)
    options.give_verdict(arguments, as_text(audit), as_json(audit), as_junit(audit))
    return 0 if audit.passed else 1


def _files(scratch: Path, given: list[str]) -> Iterator[tuple[Path, Numbered, bytes]]:
    """The solver gets the user's files where they are, since it may need others beside them."""
    require("-" not in given, "--instance must be a file, which the solver can open too")
    own = [(Path(name), read_numbered(name)) for name in given]
    for name, instance, text in audit_instances():
        write_output(scratch / name, text)
        yield scratch / name, Numbered(instance, None), text.encode()
    yield from ((path.absolute(), subject, b"") for path, subject in own)


def _save(trial: Trial, text: bytes, folder: str) -> tuple[str, ...]:
    """A failure's instance, unless it is the user's, and all that the solver made of it."""
    files = {".ttp": text, ".txt": trial.run.written, ".log": trial.run.printed}
    try:
        stem = Path(trial.name).stem
        written = ((suffix, data) for suffix, data in files.items() if data)
        return tuple(options.keep(folder, stem, *each) for each in written)
    except InputError as error:
        warn(f"the failure is not saved: {error}")
        return ()
