"""How good the solvers are on the published data: `python -m benchmarks.experiments.quality SUITE`.

Each suite writes one CSV row for each instance to `results/`, beside this file, then sums them up.
"""

import argparse
import csv
import re
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from itertools import repeat
from pathlib import Path
from statistics import mean
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from benchmarks.experiments import data, records
from benchmarks.experiments.command import measured_solve
from rws_ref import (
    Instance,
    Result,
    best_plan,
    delaunay_edges,
    evaluate,
    price_plan,
    read_instance,
    solve,
)
from rws_ref.fast.tours.chained.search import chained_lin_kernighan, landscape_of
from rws_ref.fast.tours.greedy import greedy_tour
from rws_ref.formats.solutions import format_solution
from rws_ref.problem.distance import tour_length
from rws_ref.problem.solution import Solution, as_tour, plan_of
from rws_ref.solvers.clock import Clock
from rws_ref.solvers.pricing.exact import within_reach
from rws_ref.solvers.rws import SCORINGS

Row: TypeAlias = dict[str, Any]
RESULTS = Path(__file__).parent / "results"
SPAN = (
    "(kroA100|u159|a280|u574)_.*bounded|(eil76|rl1304|fl1577|d2103)_.*similar"
    "|(u724|dsj1000)_.*uncorr_"
)
"""Ten instances of 76 to 2,103 cities, with those on which luck has mattered most."""


class Solver(NamedTuple):
    """What is measured."""

    method: str
    scoring: str
    seed: int
    cores: int

    def options(self) -> tuple[str, ...]:
        """For `rws-ref solve`."""
        names = "--method", "--scoring", "--seed", "--jobs"
        return tuple(f"{name}={value}" for name, value in zip(names, self, strict=True))

    def label(self) -> str:
        """For a file's name."""
        return f"-{self.method}" + "-net" * (self.scoring == "net")


def gap(value: float, reference: str | float) -> float:
    """How far a value lies above a reference, in percent. Two zeros have no gap."""
    lead = value - float(reference)
    return round(100 * lead / abs(float(reference)), 5) if lead else 0.0


def solved(name: str, *options: object) -> Row:
    """One run of the command. The gain is recomputed, which also proves it feasible."""
    path = data.instance_path(name)
    report, seconds, megabytes = measured_solve(path, *options)
    assert report, f"{name} was not solved"
    instance = read_instance(path)
    plan = plan_of(instance, np.array(report["items"]) - 1)
    tour = as_tour(instance, np.array(report["tour"]) - 1)
    gain = evaluate(instance, tour, plan)
    row = {"gain": round(gain, 2), "seconds": round(seconds, 2), "megabytes": round(megabytes)}
    return row | {"solution": format_solution(Solution(tour, plan, gain))}


def paper(name: str, solver: Solver, seconds: float | None) -> Row:
    """The 60 instances for 60 s each, against the paper's RWS column, CoCo and the best known."""
    row = solved(name, *solver.options(), "--time-limit", seconds or 60)
    return row | {
        "gap_paper": gap(row["gain"], data.table("published")[name]["rws_mean"]),
        "gap_coco": gap(row["gain"], data.table("coco")[name]["coco_60s"]),
        "gap_best": gap(row["gain"], data.table("best-known")[name]["best_known"]),
    }


def span(name: str, solver: Solver, seconds: float | None) -> Row:
    """Four seeds for 60 s each: their gaps to the best known, and how far apart they end."""
    runs = [paper(name, solver._replace(seed=solver.seed + k), seconds) for k in range(1, 5)]
    best, gaps = max(runs, key=lambda row: row["gain"]), [row["gap_best"] for row in runs]
    row = {
        "gain": best["gain"],
        "solution": best["solution"],
        "span": round(max(gaps) - min(gaps), 5),
    }
    return row | {f"gap_{k}": value for k, value in enumerate(gaps, 1)}


def given_tours(name: str, solver: Solver, seconds: float | None) -> Row:
    """One restart from the given tour, in its given direction, against a known gain on it."""
    limits = ("--restarts", 1, "--time-limit", seconds or 60)
    row = solved(name, *solver.options(), "--tour", data.tour_path(name), *limits)
    return row | {"gap_reached": gap(row["gain"], data.table("fixed-tour")[name]["reached_gain"])}


def tours(name: str, solver: Solver, seconds: float | None) -> Row:
    """Lin-Kernighan alone against the given tour's length, triangulation included in its time."""
    instance, given = data.with_tour(name)
    clock = Clock.start(seconds or (10 if instance.city_count <= 5000 else 60))
    edges, rng = delaunay_edges(instance.coordinates), np.random.default_rng(0)
    landscape, start = landscape_of(instance, edges), greedy_tour(instance, edges, rng)
    length = tour_length(instance, chained_lin_kernighan(landscape, start, rng, 10**9, clock))
    excess = gap(length, tour_length(instance, given))
    return {"length": round(length), "seconds": round(clock.elapsed(), 2), "gap_length": excess}


def packing(name: str, solver: Solver, seconds: float | None) -> Row:
    """`price_plan` on the given tour, against the published bound and the exact plan."""
    instance, tour = data.with_tour(name)
    known, began = data.table("fixed-tour")[name], time.monotonic()
    gain = evaluate(instance, tour, price_plan(instance, tour))
    row = {"gain": round(gain, 2), "seconds": round(time.monotonic() - began, 3)}
    row["gap_bound"] = gap(gain, known["upper_bound"])
    row["gap_reached"] = gap(row["gain"], known["reached_gain"])
    if "bounded" in name and within_reach(instance):
        row["gap_exact"] = gap(gain, evaluate(instance, tour, best_plan(instance, tour)))
    return row


def optima(name: str, solver: Solver, seconds: float | None) -> Row:
    """The 332 proven optima at 2 s each. A run that reaches the optimum is not waited out."""
    optimum = float(data.table("optima")[name]["gain"])
    result = _until(data.small_instance(name), solver, seconds or 2, optimum - 1e-6)
    return {"seconds": round(result.seconds, 2), **_against(result.gain, optimum)}


def record(name: str, solver: Solver, seconds: float | None) -> Row:
    """The best published solutions, at 600 s each. A run that reaches one is not waited out."""
    instance = read_instance(data.instance_path(name))
    known = float(data.table("best-known")[name]["best_known"])
    result = _until(instance, solver, seconds or 600, known - 0.005)
    row = {"gain": round(result.gain, 2), "seconds": round(result.history[-1].seconds, 1)}
    return row | {"gap_record": gap(row["gain"], known), "solution": format_solution(result)}


def _until(instance: Instance, solver: Solver, seconds: float, enough: float) -> Result:
    """The solver is not told the goal: it is only stopped, as by Ctrl-C."""
    gains = [-np.inf]
    return solve(
        instance,
        method=solver.method,
        scoring=solver.scoring,
        seed=solver.seed,
        jobs=solver.cores,
        time_limit=seconds,
        on_improvement=lambda step: gains.append(step.gain),
        stop=lambda: gains[-1] >= enough,
    )


def exact(name: str, solver: Solver, seconds: float | None) -> Row:
    """The exact solver on every proven optimum within its reach."""
    path = data.DATA / "optima" / f"{name}.ttp"
    report, took, megabytes = measured_solve(path, "--method", "exact")
    if report is None:
        return {"refused": 1}
    row = {"refused": 0, "seconds": round(took, 2), "megabytes": round(megabytes)}
    return row | _against(report["gain"], float(data.table("optima")[name]["gain"]))


def _against(gain: float, optimum: float) -> Row:
    return {"reached": int(abs(gain - optimum) <= 1e-6), "gap_optimum": gap(gain, optimum)}


SUITES: dict[str, tuple[Callable[[str, Solver, float | None], Row], str, str]] = {
    # the measurement, the table that lists its instances, and which of them it takes
    "paper": (paper, "published", ""),
    "span": (span, "published", SPAN),
    "given-tours": (given_tours, "published", "uncorr"),
    "tours": (tours, "published", "bounded"),
    "packing": (packing, "published", ""),
    "optima": (optima, "optima", ""),
    "records": (record, "published", ""),
    "exact": (exact, "optima", ""),
}


def summarise(rows: list[Row]) -> None:
    """Each column over all rows, and over each of the paper's categories."""
    category = {name: row["category"] for name, row in data.table("published").items()}
    groups = {"all": rows} | {
        c: [r for r in rows if category.get(r["instance"]) == c] for c in "ABC"
    }
    for column in _columns(rows)[1:]:
        for group, members in groups.items():
            if values := [row[column] for row in members if column in row]:
                print(
                    f"{column:12} {group:3}  mean {mean(values):14.4f}  min {min(values):14.4f}  "
                    f"max {max(values):14.4f}  > 0: {sum(v > 0 for v in values)}, "
                    f"= 0: {values.count(0)}, of {len(values)}"
                )


def _columns(rows: list[Row]) -> list[str]:
    return list(dict.fromkeys(column for row in rows for column in row))


def main() -> None:
    """Run one suite."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suite", choices=SUITES)
    parser.add_argument("--method", default="rws")
    parser.add_argument("--scoring", choices=SCORINGS, default="printed")
    parser.add_argument("--seconds", type=float, help="another time limit than the suite's")
    parser.add_argument("--only", default="", metavar="REGEX", help="only these instances")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, default=1, help="runs at once")
    parser.add_argument("--cores", type=int, default=1, help="for each run")
    parser.add_argument(
        "-o", "--output", type=Path, help="default: benchmarks/experiments/results/"
    )
    arguments = parser.parse_args()
    if not data.DATA.is_dir():
        parser.error(f"{data.DATA} is missing: set RWS_REF_DATA (see docs/results.md)")
    measure, listing, pattern = SUITES[arguments.suite]
    names = [
        n for n in data.table(listing) if re.search(pattern, n) and re.search(arguments.only, n)
    ]
    rows, solver = [], Solver(arguments.method, arguments.scoring, arguments.seed, arguments.cores)
    with ProcessPoolExecutor(arguments.jobs) as pool:
        measured = pool.map(measure, names, repeat(solver), repeat(arguments.seconds))
        for name, row in zip(names, measured, strict=True):
            if "solution" in row:
                records.keep(name, row["gain"], row.pop("solution"))
            print(name, row, flush=True)
            rows.append({"instance": name} | row)
    summarise(rows)
    by_method = arguments.suite in ("paper", "span", "given-tours", "optima", "records")
    usual = RESULTS / f"{arguments.suite}{solver.label() * by_method}.csv"
    unusual = arguments.only or arguments.seconds or arguments.seed or arguments.cores > 1
    # Such a run must not replace the recorded one.
    if output := arguments.output or (None if unusual else usual):
        with open(output, "w", newline="") as file:
            writer = csv.DictWriter(file, _columns(rows), lineterminator="\n")
            writer.writeheader()
            writer.writerows(rows)


if __name__ == "__main__":
    main()
