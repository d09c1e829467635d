"""Time and memory of one workload, and how they grow."""

import math
import time
import tracemalloc
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from benchmarks.workloads import Call, Workload

Row: TypeAlias = dict[str, Any]
TURNS, FEWEST_TURNS, ATTEMPTS = 9, 3, 3
WIDEST = 0.25
"""A figure with a wider spread, or from fewer than `FEWEST_TURNS`, is not to be trusted."""


def measure(workload: Workload, seconds: float, mine: Call | None = None) -> Row:
    """Time ours and the rivals. A ratio is the rival's time over ours.

    Each is first called off the clock, which builds it, warms it and shows that its answer is
    right. `mine` has had that call.
    """
    workload.ours()
    for name, call in workload.rivals.items():
        if fault := workload.fault(call(), name):
            raise SystemExit(f"{workload.name}: the answer of '{name}' differs from ours: {fault}")
    rivals = workload.rivals | ({"mine": mine} if mine else {})
    samples = _calmest({"ours": workload.ours, **rivals}, seconds)
    median = float(np.median(samples["ours"]))
    row = {
        "function": workload.name,
        "seconds": median,
        "spread": spread(samples["ours"]),
        "samples": len(samples["ours"]),
        "per_second": workload.count / median,
        "unit": workload.unit,
        "peak_bytes": peak_bytes(workload.for_memory or workload.ours),
        "ratios": {name: float(np.median(samples[name]) / median) for name in rivals},
        "noisy": [name for name, times in samples.items() if is_noisy(times)],
    }
    if workload.tenfold:
        row["peak_bytes_tenfold_rows"] = peak_bytes(workload.tenfold)
    return row


def _calmest(calls: Mapping[str, Call], seconds: float) -> dict[str, list[float]]:
    """While a spread is too wide all is timed anew, unless that takes long."""
    attempts, end = [], time.perf_counter() + 30 * seconds
    for _ in range(ATTEMPTS):
        attempts.append(samples := in_turns(calls, seconds))
        if max(map(spread, samples.values())) <= WIDEST or time.perf_counter() > end:
            break
    return min(attempts, key=lambda samples: max(map(spread, samples.values())))


def in_turns(calls: Mapping[str, Call], seconds: float) -> dict[str, list[float]]:
    """The mean time of a call in each turn. Turns let a noisy moment hit all alike.

    Each gets about `seconds` in all. A slow call gets more, but fewer turns.
    """
    samples: dict[str, list[float]] = {name: [] for name in calls}
    for turn in range(TURNS):
        allowed = 6 * seconds if turn >= FEWEST_TURNS else max(1, 20 * seconds)
        for name, call in calls.items():
            if len(samples[name]) == turn and sum(samples[name]) < allowed:
                count, spent, began = 0, 0.0, time.perf_counter()
                while spent < seconds / TURNS:
                    call()
                    count, spent = count + 1, time.perf_counter() - began
                samples[name].append(spent / count)
    return samples


def spread(times: Sequence[float]) -> float:
    """The interquartile range over the median."""
    low, median, high = np.percentile(times, (25, 50, 75))
    return float((high - low) / median)


def is_noisy(times: Sequence[float]) -> bool:
    """Whether their median is not to be trusted."""
    return len(times) < FEWEST_TURNS or spread(times) > WIDEST


def is_trusted(row: Row, rival: str) -> bool:
    """A ratio needs both of its times."""
    return not {"ours", rival} & set(row["noisy"])


def peak_bytes(call: Call) -> int:
    """The most memory that the call holds at once, beyond its arguments."""
    tracemalloc.start()
    try:
        call()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def growth(rows: list[Row]) -> list[Row]:
    """For each function: the fitted exponent, and the factors between the two largest sizes."""
    result = []
    for name in dict.fromkeys(row["function"] for row in rows):
        runs = sorted({r["size"]: r for r in rows if r["function"] == name}.items())
        if len(runs) > 1:
            logs = np.log([(size, run["seconds"]) for size, run in runs])
            (small, before), (large, after) = runs[-2:]
            per_tenfold = math.log(10) / math.log(large / small)
            factors = {
                f"tenfold_{key}": (after[key] / before[key]) ** per_tenfold
                for key in ("seconds", "peak_bytes")
            }
            exponent = float(np.polyfit(logs[:, 0], logs[:, 1], 1)[0])
            result.append({"function": name, "exponent": exponent} | factors)
    return result
