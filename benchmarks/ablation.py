"""What each part of rws-plus is worth: `python -m benchmarks.ablation`.

A variant's run is paired with that of the whole method on the same instance and seed.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from benchmarks import data
from benchmarks.quality import gap
from rws_ref import read_instance
from rws_ref.solvers.clock import Clock
from rws_ref.solvers.plus.search import rws_plus
from rws_ref.solvers.plus.tuning import tuning_for
from rws_ref.solvers.run import Run
from rws_ref.study.statistics import margin

SAMPLE = (
    "eil76_n375_uncorr-similar-weights_05",
    "kroA100_n99_bounded-strongly-corr_01",
    "a280_n279_bounded-strongly-corr_01",
    "u724_n3615_uncorr-similar-weights_05",
    "rl1304_n6515_uncorr-similar-weights_05",
    "d2103_n21020_uncorr_10",
)
WITHOUT: dict[str, dict[str, Any]] = {
    "lift": {"lift": 0},
    "haste": {"haste": 0},
    "crossings": {"donors": 0},
    "kicks": {"kicking": 0},
    "heat": {"heat": 0},
    "shape's heat": {"shape_heat": 0, "jump_heat": 0},
    "repacking": {"repack": False},
    "settling": {"settling": 0},
}


def measured(changes: dict[str, Any], seconds: float, case: tuple[str, int]) -> float:
    """The gap of one run to the best known gain, in percent."""
    name, seed = case
    instance = read_instance(data.instance_path(name))
    run = Run(seed, Clock.start(seconds), None, None, 1.5, 1, "printed")
    found = rws_plus(instance, run, replace(tuning_for(instance.city_count), **changes))
    return gap(max(f.solution.gain for f in found), data.table("best-known")[name]["best_known"])


def main() -> None:
    """Print a Markdown table of the changes, with Student's 95% interval over all pairs."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=20)
    parser.add_argument("--seeds", type=int, default=4)
    parser.add_argument("--without", nargs="+", choices=WITHOUT, default=list(WITHOUT))
    parser.add_argument("--jobs", type=int, default=1)
    arguments = parser.parse_args()
    cases = list(product(SAMPLE, range(arguments.seeds)))
    category = {name: row["category"] for name, row in data.table("published").items()}
    labels = " | ".join(f"{name.partition('_')[0]} {category[name]}" for name in SAMPLE)
    print(f"| without | {labels} | mean |\n|---{'|--:' * (len(SAMPLE) + 1)}|")
    with ProcessPoolExecutor(arguments.jobs) as pool:
        whole = list(pool.map(partial(measured, {}, arguments.seconds), cases))
        for part in arguments.without:
            gaps = pool.map(partial(measured, WITHOUT[part], arguments.seconds), cases)
            change = np.array(list(gaps)) - whole
            cells = " | ".join(f"{x:+z.2f}" for x in change.reshape(len(SAMPLE), -1).mean(axis=1))
            print(
                f"| {part} | {cells} | {change.mean():+z.2f} ± {margin(change):.2f} |", flush=True
            )


if __name__ == "__main__":
    main()
