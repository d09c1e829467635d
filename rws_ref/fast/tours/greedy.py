"""The greedy-edge tour from which Lin-Kernighan starts."""

import numpy as np

from rws_ref.fast.tours.delaunay import delaunay_edges
from rws_ref.problem.arrays import Ints, Tour, from_first_city
from rws_ref.problem.distance import distance
from rws_ref.problem.instance import Instance


def greedy_tour(instance: Instance, edges: Ints, rng: np.random.Generator) -> Tour:
    """Take edges from short to long, each if it joins the ends of two different paths.

    Lengths are stretched at random by up to 30%, so that restarts differ. When the edges run
    out, the ends of the paths are triangulated for new ones. Shapes: edges (k, 2), result (n,).
    """
    n = instance.city_count
    links: list[list[int]] = [[] for _ in range(n)]
    far_end, paths = list(range(n)), n
    while True:
        length = distance(instance, edges[:, 0], edges[:, 1])
        order = np.argsort(length * (1 + 0.3 * rng.random(len(edges))), kind="stable")
        for a, b in zip(*edges[order].T.tolist(), strict=True):  # each choice limits the next
            if len(links[a]) < 2 and len(links[b]) < 2 and far_end[a] != b:
                links[a].append(b)
                links[b].append(a)
                left, right = far_end[a], far_end[b]
                far_end[left], far_end[right] = right, left
                paths -= 1
        ends = np.flatnonzero([len(linked) < 2 for linked in links])
        if paths == 1:
            return from_first_city(_follow(links, int(ends[0])))
        edges = ends[delaunay_edges(instance.coordinates[ends])]


def _follow(links: list[list[int]], end: int) -> Ints:
    path = [end, *links[end]]
    while len(path) < len(links):
        path.append(sum(links[path[-1]]) - path[-2])
    return np.array(path, dtype=np.int64)
