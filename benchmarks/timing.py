"""Time and memory of one workload, and how they grow."""

import math
import time
import tracemalloc
from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

import numpy as np

from benchmarks.workloads import Call, Workload

Row: TypeAlias = dict[str, Any]


def measure(workload: Workload, seconds: float) -> Row:
    """Time ours and the rivals. A ratio is the rival's time over ours."""
    samples = in_turns({"ours": workload.ours, **workload.rivals}, seconds, workload.agrees)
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


def in_turns(
    calls: Mapping[str, Call], seconds: float, agrees: Callable[[str, Any], bool] | None = None
) -> dict[str, list[float]]:
    """Three turns each, so that a noisy moment hits all alike. A very slow call gets one.

    A rival's first answer must agree with ours, or nothing is reported.
    """
    samples: dict[str, list[float]] = {name: [] for name in calls}
    for _ in range(3):
        for name, call in calls.items():
            times, spent = samples[name], 0.0
            while spent < seconds / 3 and sum(times) < 6 * seconds:
                began = time.perf_counter()
                answer = call()
                times.append(time.perf_counter() - began)
                spent += times[-1]
                if agrees and name != "ours" and len(times) == 1 and not agrees(name, answer):
                    raise SystemExit(f"the answer of '{name}' differs from ours")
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
