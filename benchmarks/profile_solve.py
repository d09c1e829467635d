"""Where a whole `solve` spends its time, by sampling: a tracer would inflate the scalar loops."""

import signal
from collections import Counter
from pathlib import Path
from types import FrameType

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


def profile(instance: Instance) -> dict[str, dict[str, float]]:
    """Shares of one restart of `rws`, of at most 20 s: by stage, and by innermost function."""
    stages, functions = Counter[str](), Counter[str]()

    def sample(_: int, frame: FrameType | None) -> None:
        names = []
        while frame:
            if "rws_ref" in (path := Path(frame.f_code.co_filename)).parts:
                names.append((path.stem, frame.f_code.co_name))
            frame = frame.f_back
        if names:
            stages[next((STAGES[name] for _, name in names[::-1] if name in STAGES), "other")] += 1
            functions[".".join(names[0])] += 1

    previous = signal.signal(signal.SIGPROF, sample)
    signal.setitimer(signal.ITIMER_PROF, 0.002, 0.002)
    try:
        solve(instance, restarts=1, time_limit=20)
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, previous)
    return {
        title: {name: count / counts.total() for name, count in counts.most_common(8)}
        for title, counts in (("stages", stages), ("functions", functions))
    }
