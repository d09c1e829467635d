"""Time and memory of one workload, and how they grow."""

import math
import time
import tracemalloc
from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np

from benchmarks.workloads import Call, Workload

Row: TypeAlias = dict[str, Any]


def measure(workload: Workload, seconds: float) -> Row:
    """Check the rivals' answers, then time all. A ratio is the rival's time over ours."""
    for rival, call in workload.rivals.items():
        if not workload.agrees(rival, call()):
            raise SystemExit(f"{workload.name}: the answer of '{rival}' differs from ours")
    samples = in_turns({"ours": workload.ours, **workload.rivals}, seconds)
    low, median, high = np.percentile(samples["ours"], (25, 50, 75))
    return {
        "function": workload.name,
        "seconds": float(median),
        "spread": float((high - low) / median),
        "samples": len(samples["ours"]),
        "per_second": workload.count / float(median),
        "unit": workload.unit,
        "peak_bytes": peak_bytes(workload.for_memory or workload.ours),
        "ratios": {name: float(np.median(samples[name]) / median) for name in workload.rivals},
    }


def in_turns(calls: Mapping[str, Call], seconds: float) -> dict[str, list[float]]:
    """Three turns each, so that a noisy moment hits all alike. A very slow call gets one."""
    samples: dict[str, list[float]] = {name: [] for name in calls}
    for _ in range(3):
        for name, call in calls.items():
            end = time.perf_counter() + seconds / 3
            while sum(samples[name]) < 10 * seconds:
                began = time.perf_counter()
                call()
                samples[name].append((now := time.perf_counter()) - began)
                if now >= end:
                    break
    return samples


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
