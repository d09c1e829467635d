"""Lin-Kernighan beside that of release 0.1.0: `python -m benchmarks.beside CHECKOUT`.

On each set of cities both make the tour of one `rws` restart, in turns. The times include the
greedy start, but not the triangulation or the neighbour lists.
"""

import argparse
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from statistics import mean

import numpy as np

from benchmarks import data
from benchmarks.quality import gap
from rws_ref import delaunay_edges, read_instance
from rws_ref.problem.arrays import never
from rws_ref.problem.distance import tour_length
from rws_ref.solvers.clock import Clock
from rws_ref.solvers.rws import lk_tour
from rws_ref.tours.chained.search import landscape_of

RELEASED = """
import sys, time, numpy, rws_ref
from rws_ref.problem.distance import tour_length
from rws_ref.solvers.rws import candidate_graph, lk_tour
instance, rng = rws_ref.read_instance(sys.argv[1]), numpy.random.default_rng(int(sys.argv[2]))
edges = rws_ref.delaunay_edges(instance.coordinates)
graph, began = candidate_graph(instance, edges), time.monotonic()
tour = lk_tour(instance, edges, graph, rng, lambda: False)
print(time.monotonic() - began, tour_length(instance, tour))
"""


def compared(checkout: str, name: str) -> tuple[float, float]:
    """Our time over the release's, and our excess length in percent. Small sets get more seeds."""
    instance = read_instance(path := data.instance_path(name).resolve())
    edges, rows = delaunay_edges(instance.coordinates), []
    landscape = landscape_of(instance, edges)
    for seed in range(max(1, min(8, 6000 // instance.city_count))):
        command = [sys.executable, "-c", RELEASED, str(path), str(seed)]
        seconds, length = map(float, subprocess.check_output(command, cwd=checkout).split())
        clock = Clock.start()
        tour = lk_tour(instance, edges, landscape, np.random.default_rng(seed), never)
        rows.append((clock.elapsed() / seconds, gap(tour_length(instance, tour), length)))
    return mean(row[0] for row in rows), mean(row[1] for row in rows)


def main() -> None:
    """Print a line for each set of cities."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checkout", help="a folder that holds release 0.1.0")
    parser.add_argument("--jobs", type=int, default=1)
    arguments = parser.parse_args()
    names = [name for name in data.table("published") if "bounded" in name]
    with ProcessPoolExecutor(arguments.jobs) as pool:
        rows = pool.map(partial(compared, arguments.checkout), names)
        for name, (time, length) in zip(names, rows, strict=True):
            print(f"{name.partition('_')[0]:9} time x{time:.2f}  length {length:+.2f}%", flush=True)


if __name__ == "__main__":
    main()
