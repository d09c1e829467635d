"""`rws-ref generate`."""

import argparse

from rws_ref.cli.options import require_outputs
from rws_ref.examples.generator import CATEGORIES, generate
from rws_ref.formats.outputs import write_output
from rws_ref.formats.ttp_text import format_instance


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--cities", type=int, default=100, metavar="N", help="default: 100")
    kinds = (
        "A: 1 item per city, and a knapsack for 1/11 of their total weight; B: 5 items and 5/11; "
        "C: 10 items and 10/11 (default); D: 10 items and 9/11"
    )
    add("--category", type=str.upper, choices=CATEGORIES, default="C", help=kinds)
    add("--seed", type=int, default=0, metavar="N", help="default: 0")
    add("-o", "--output", default="-", metavar="FILE", help="default: standard output")


def run(arguments: argparse.Namespace) -> int:
    """Write the instance in the benchmark's format."""
    require_outputs([arguments.output])
    text = format_instance(generate(arguments.cities, arguments.category, arguments.seed))
    write_output(arguments.output, text)
    return 0
