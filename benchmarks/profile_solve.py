"""Where a whole `solve` spends its time, by sampling: a tracer would inflate the scalar loops."""

import signal
import time
from collections import defaultdict
from pathlib import Path
from types import FrameType
from typing import Any

from rws_ref import Instance, solve

STAGES = {
    "greedy_tour": "greedy tour",
    "delaunay_edges": "Delaunay",
    "landscape_of": "neighbour lists",
    "chained_lin_kernighan": "Lin-Kernighan",
    "packing": "initial plan",
    "tsp_solver": "2-opt",
    "kp_solver": "annealing",
}
FEWEST_SAMPLES = 100
"""With fewer, a share can be off by more than a tenth of the run."""


def profile(instance: Instance, seconds: float) -> dict[str, Any]:
    """The shares of whole restarts of `rws`, by stage and by innermost function.

    There are as many as fill `seconds` and give enough samples. They have no time limit, which
    would ration the stages and so set their shares.
    """
    stages, functions = defaultdict[str, float](float), defaultdict[str, float](float)
    restarts, samples, last = 0, 0, time.thread_time()

    def sample(_: int, frame: FrameType | None) -> None:
        """A signal waits for a long numpy call, so a sample counts for the time since the last."""
        nonlocal last, samples
        spent, names = time.thread_time() - last, []
        while frame:
            if "rws_ref" in (path := Path(frame.f_code.co_filename)).parts:
                names.append((path.stem, frame.f_code.co_name))
            frame = frame.f_back
        if names:
            stages[next((STAGES[n] for _, n in names[::-1] if n in STAGES), "other")] += spent
            functions[".".join(names[0])] += spent
        last, samples = time.thread_time(), samples + 1

    previous, end = signal.signal(signal.SIGPROF, sample), time.monotonic() + seconds
    signal.setitimer(signal.ITIMER_PROF, 0.002, 0.002)
    try:
        while samples < FEWEST_SAMPLES or time.monotonic() < end:
            solve(instance, restarts=1, seed=restarts)
            restarts += 1
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, previous)
    total = sum(stages.values())
    return {"seconds": total / restarts, "restarts": restarts} | {
        title: {name: times[name] / total for name in sorted(times, key=lambda n: -times[n])[:8]}
        for title, times in (("stages", stages), ("functions", functions))
    }
