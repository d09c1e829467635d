"""`rws-ref check`."""

import argparse
import json
from dataclasses import asdict
from typing import Any

from rws_ref.cli.options import add_plan_option
from rws_ref.cli.summary import print_fields, summary, summary_fields
from rws_ref.formats.instances import read_instance
from rws_ref.formats.solutions import Written, read_solutions
from rws_ref.oracle.check.verdict import check, feasible_solution, require_claim
from rws_ref.problem.errors import require
from rws_ref.problem.instance import Instance


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the options."""
    add = parser.add_argument
    add("instance", help="a file, or - for standard input")
    add("solution", help="a file with one solution or several, or -")
    add("--claim", metavar="G", help="the gain that your program reports, with all its digits")
    add_plan_option(parser)
    add("--json", action="store_true", help="print one JSON object")


def run(arguments: argparse.Namespace) -> int:
    """0 if every solution is feasible and every claim agrees, else 1."""
    claims = [] if arguments.claim is None else [(arguments.claim.strip(), "--claim")]
    for value, _ in claims:
        require_claim(value)
    instance = read_instance(arguments.instance)
    solutions = read_solutions(arguments.solution, instance, arguments.plan)
    many = len(solutions) > 1
    require(not (claims and many), f"--claim is for one solution; the file has {len(solutions)}")
    reports = [_report(instance, written, claims) for written in solutions]
    overall = {key: all(report[key] for report in reports) for key in ("feasible", "right")}
    if arguments.json:
        best = max(reports, key=lambda report: (report["feasible"], report["gain"] or 0))
        print(json.dumps(best | overall | ({"solutions": reports} if many else {})))
    else:
        for number, report in enumerate(reports, 1):
            print("\n" * (number > 1) + f"solution {number} of {len(reports)}\n" * many, end="")
            print_fields(_fields(instance, report))
    return 0 if overall["right"] else 1


def _report(instance: Instance, written: Written, claims: list[tuple[str, str]]) -> dict[str, Any]:
    verdict = check(instance, written, claims)
    report = {"read_as": written.describe(), "feasible": not verdict.violations}
    report |= asdict(verdict) | {"right": verdict.right}
    if verdict.violations:
        return report
    return report | summary(instance, feasible_solution(instance, written, "the solution"))


def _fields(instance: Instance, report: dict[str, Any]) -> list[tuple[str, str]]:
    fields = [("read as", report["read_as"])]
    fields += [("INFEASIBLE", violation) for violation in report["violations"]]
    if report["feasible"]:
        fields += [("feasible", "yes"), *summary_fields(instance, report, 6)]
    for claim in report["claims"]:
        word = "agrees" if claim["agrees"] else "DIFFERS"
        fields.append(("claim", f"{claim['value']} (from {claim['source']}) {word}"))
        if claim["mistakes"]:
            fields.append(("cause", f"it is reproduced by: {'; or by: '.join(claim['mistakes'])}"))
        elif not claim["agrees"]:
            fields.append(("cause", "none of the usual mistakes reproduces it"))
    return fields
