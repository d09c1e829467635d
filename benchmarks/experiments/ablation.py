"""What each part of rws-plus is worth: `python -m benchmarks.experiments.ablation FILE`.

A run without the part is paired with that of the whole method on the same instance and seed. FILE
is a CSV of the runs. Only those that it lacks are made, so more seeds can be added later.
"""

import argparse
import csv
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from benchmarks.experiments import data
from benchmarks.experiments.quality import gap
from rws_ref import generate, read_instance
from rws_ref.solvers.clock import Clock
from rws_ref.solvers.plus.search import rws_plus
from rws_ref.solvers.plus.tuning import tuning_for
from rws_ref.solvers.run import Run
from rws_ref.study.statistics import margin

SMALL = (
    "eil76_n375_uncorr-similar-weights_05",
    "kroA100_n99_bounded-strongly-corr_01",
    "a280_n279_bounded-strongly-corr_01",
)
MIDDLE = (
    "u574_n573_bounded-strongly-corr_01",
    "u724_n3615_uncorr-similar-weights_05",
    "rl1304_n6515_uncorr-similar-weights_05",
    "d2103_n21020_uncorr_10",
    "fnl4461_n22300_uncorr-similar-weights_05",
)
CLUSTERED = (
    MIDDLE[2],
    "fl1577_n7880_uncorr-similar-weights_05",
    "d2103_n10510_uncorr-similar-weights_05",
)
LARGE = (
    "pla7397_n36980_uncorr-similar-weights_05",
    "rl11849_n59240_uncorr-similar-weights_05",
    "usa13509_n13508_bounded-strongly-corr_01",
    "brd14051_n140500_uncorr_10",
    "d15112_n75555_uncorr-similar-weights_05",
    "pla33810_n33809_bounded-strongly-corr_01",
)
TINY, FEW_ITEMS = ("10", "13", "16", "19", "22"), ("30", "40", "50", "60", "70")
"""Cities of instances in category A that are generated from the run's seed."""


class Part(NamedTuple):
    """How to switch it off, and where and in what time it is meant to pay."""

    off: dict[str, Any]  # fields of the tuning
    instances: tuple[str, ...]
    seconds: int = 15


PARTS = {
    "repacking": Part({"repack": False}, SMALL + MIDDLE),
    "donors": Part({"donors": 0}, CLUSTERED),
    "niches": Part({"niche": 0}, CLUSTERED),
    "warp": Part({"warp": 0}, CLUSTERED),
    "lift": Part({"lift": 0}, SMALL + MIDDLE),
    "kicks": Part({"kicking": 0}, LARGE, 60),
    "settling": Part({"settling": False}, FEW_ITEMS, 2),
    "swarm": Part({"swarms": False}, TINY, 2),
}


class Case(NamedTuple):
    """One run. That of the whole method is without ""."""

    without: str
    instance: str
    seconds: int
    seed: int


def measured(case: Case) -> float:
    """Its gain."""
    if case.instance.isdigit():
        instance = generate(int(case.instance), "A", seed=case.seed)
    else:
        instance = read_instance(data.instance_path(case.instance))
    off = PARTS[case.without].off if case.without else {}
    tuning = replace(tuning_for(instance.city_count), **off)
    run = Run(case.seed, Clock.start(case.seconds), None, None, 1.5, 1, "printed")
    gains = list[float]()
    rws_plus(instance, run, lambda found: gains.append(found.solution.gain), tuning)
    return round(max(gains), 2)


def table(gains: dict[Case, float]) -> str:
    """The changes in the gain, with Student's 95% interval of their mean."""
    lines = [
        "| without | seconds | pairs | worse | better | mean change |",
        "|---" + "|--:" * 5 + "|",
    ]
    for name, part in PARTS.items():
        if cases := [case for case in gains if case.without == name]:
            change = np.array([gap(gains[c], gains[c._replace(without="")]) for c in cases])
            counts = f"{len(cases)} | {(change < 0).sum()} | {(change > 0).sum()}"
            mean = f"{change.mean():+z.2f}% ± {margin(change):.2f}"
            lines.append(f"| {name} | {part.seconds} | {counts} | {mean} |")
    return "\n".join(lines)


def main() -> None:
    """Make the runs, and print a Markdown table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    parser.add_argument("--seeds", type=int, default=4)
    parser.add_argument("--without", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--jobs", type=int, default=1)
    arguments = parser.parse_args()
    if not arguments.file.exists():
        arguments.file.write_text(",".join((*Case._fields, "gain\n")))
    _, *rows = csv.reader(arguments.file.read_text().splitlines())
    gains = {Case(a, b, *map(int, numbers)): float(gain) for a, b, *numbers, gain in rows}
    wanted = dict.fromkeys(
        Case(without, name, PARTS[part].seconds, seed)
        for seed, part in product(range(1, arguments.seeds + 1), arguments.without)
        for name, without in product(PARTS[part].instances, ("", part))
    )
    cases = [case for case in wanted if case not in gains]
    with ProcessPoolExecutor(arguments.jobs) as pool, arguments.file.open("a") as file:
        for case, gain in zip(cases, pool.map(measured, cases), strict=True):
            print(*case, gain, sep=",", file=file, flush=True)
            gains[case] = gain
    print(table(gains))


if __name__ == "__main__":
    main()
