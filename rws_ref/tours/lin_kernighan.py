"""Chained Lin-Kernighan: LKTour in Algorithm 1 (section 2.2).

A move opens the tour at one edge (base, end), which leaves a path. Each step joins the path's
free end to a neighbour and cuts the edge before that neighbour, which reverses a prefix of the
path. Steps follow one another, up to 50 deep, while more length has been cut than
added, and the best tour that closing the path would give is kept. A prefix reversal is one
subtraction on an index, so a search reads the tour through its list of reversals and changes
nothing until it has found a gain.

All of this is scalar: every step depends on the one before.
"""

from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass
from math import ceil, dist
from typing import TypeAlias

import numpy as np

from rws_ref.problem.arrays import Ints, Stop, Tour, never
from rws_ref.problem.instance import Instance
from rws_ref.tours.cycle import Cycle
from rws_ref.tours.neighbours import neighbour_pairs

Breadth: TypeAlias = tuple[int, ...]
"""How many alternatives a move may try at each depth."""
Edge: TypeAlias = tuple[int, int]
Exchange: TypeAlias = tuple[int, int, int, int]
"""The arguments of `Cycle.exchange`."""

THOROUGH: Breadth = (5, 3, 2) + (1,) * 47
QUICK: Breadth = (5, 3, 1, 1)
"""After a kick, shallow moves gain more in a second than deep ones."""
WALK = (4, 120)
"""The fewest and the most random steps between a kick's cuts. Long walks leave a cluster."""


@dataclass(frozen=True)
class Graph:
    """The cities and their neighbours as plain lists, which a scalar search reads fastest."""

    points: list[tuple[float, ...]]
    near: list[list[tuple[int, int]]]  # (neighbour, distance), nearest first
    offset: float  # the distance is ceil(root - offset)

    def distance(self, a: int, b: int) -> int:
        """d(a, b), but for roots within rounding of a step, which no heuristic minds."""
        return ceil(dist(self.points[a], self.points[b]) - self.offset)


def candidate_graph(instance: Instance, edges: Ints) -> Graph:
    """The graph that the search walks, from the Delaunay edges, shape (k, 2)."""
    points = list(map(tuple, instance.coordinates.tolist()))
    graph = Graph(points, [[] for _ in points], 0.0 if instance.edge_type == "CEIL_2D" else 0.5)
    cities = list(range(len(points)))  # one int object for each city keeps the lists compact
    for city, other in zip(*neighbour_pairs(instance, edges).T.tolist(), strict=True):
        graph.near[city].append((cities[other], graph.distance(city, other)))
    return graph


def chained_lin_kernighan(
    graph: Graph,
    tour: Tour,
    rng: np.random.Generator,
    kicks: int,
    stop: Stop = never,
    enough: Stop = never,
    breadth: Breadth = THOROUGH,
) -> Tour:
    """Descend from a tour; then kick it, descend again, and keep the result unless it is longer.

    `stop` ends the search anywhere, and `enough` ends only the kicks. `breadth` is the first
    descent's.
    """
    cycle = Cycle(tour)
    legs = np.column_stack((tour, np.roll(tour, -1)))
    descend(graph, cycle, rng.permutation(legs).tolist(), breadth, stop)
    for _ in range(kicks if len(tour) >= 8 else 0):
        if stop() or enough():
            break
        cycle.save()
        added, touched = kick(graph, cycle, rng)
        if descend(graph, cycle, touched, QUICK) < added:
            cycle.restore()
    return cycle.tour()


def descend(
    graph: Graph,
    cycle: Cycle,
    edges: Iterable[Edge],
    breadth: Breadth,
    stop: Stop = never,
    saved_is_done: bool = False,
) -> int:
    """Try to cut each of these edges, and each edge that a move adds. Returns the length saved.

    With `saved_is_done` an edge of the saved tour is passed over, as a descent has tried it before.
    """
    queue, saved = deque(edges), 0
    place, n = cycle.place, len(graph.points)
    while queue and not stop():
        a, b = queue.popleft()
        apart = (place[b] - place[a]) % n
        if apart not in (1, n - 1):
            continue  # a later move has cut it already
        if saved_is_done and cycle.had(a, b):
            continue
        way = 1 if apart == 1 else -1
        gain, move = find_move(graph, cycle, a, way, breadth)
        if not move:
            gain, move = find_move(graph, cycle, b, -way, breadth)
        if move:
            saved += gain
            for base, end, loose, target in move:
                cycle.exchange(base, end, loose, target)
                queue.append((end, target))
            queue.append((base, loose))
    return saved


def find_move(
    graph: Graph, cycle: Cycle, base: int, way: int, breadth: Breadth
) -> tuple[int, list[Exchange]]:
    """The gain and steps of a move that cuts the edge after `base` (before it if `way` is -1)."""
    points, near, offset = graph.points, graph.near, graph.offset
    city, place, n = cycle.city, cycle.place, len(points)
    origin, home = place[base] + way, points[base]
    flips: list[int] = []  # the last index of each reversed prefix
    steps: list[Exchange] = []
    joined: dict[int, int] = {}
    best_gain = best_depth = 0

    def extend(end: int, credit: int, depth: int) -> bool:
        nonlocal best_gain, best_depth
        options = []
        for target, length in near[end]:
            if credit - length <= best_gain:
                break
            index = (place[target] - origin) * way % n
            for flip in flips:
                if index <= flip:
                    index = flip - index
            if index < 2 or target == base:
                continue
            before = index - 1
            for flip in reversed(flips):
                if before <= flip:
                    before = flip - before
            loose = city[(origin + before * way) % n]
            if depth and (joined.get(loose) == target or joined.get(target) == loose):
                continue  # an edge that this move has added stays
            cut = ceil(dist(points[target], points[loose]) - offset)
            options.append((length - cut, index - 1, target, loose))
        options.sort()
        for cost, flip, target, loose in options[: breadth[depth]]:
            flips.append(flip)
            steps.append((base, end, loose, target))
            joined[end] = target
            closed = credit - cost - ceil(dist(points[loose], home) - offset)
            if closed > best_gain:
                best_gain, best_depth = closed, depth + 1
            if depth + 1 < len(breadth):
                extend(loose, credit - cost, depth + 1)
            if best_gain:
                return True
            flips.pop()
            steps.pop()
            joined[end] = -1
        return False

    end = city[origin % n]
    extend(end, graph.distance(base, end), 0)
    return best_gain, steps[:best_depth]


def kick(graph: Graph, cycle: Cycle, rng: np.random.Generator) -> tuple[int, list[Edge]]:
    """A double bridge among four edges near one another: the length it adds, and its new edges.

    Each cut is the most wasteful of a few edges: of a random sample for the first, then of the
    end of a random walk from there.
    """
    city, place, near, n = cycle.city, cycle.place, graph.near, len(graph.points)

    def waste(k: int) -> int:
        shortest: int = near[city[k]][0][1]
        return graph.distance(city[k - 1], city[k]) - shortest

    scale, *sample = rng.random(9).tolist()
    cuts = {max((int(draw * n) for draw in sample), key=waste)}
    trail = [city[min(cuts)]]
    for walk in rng.random((3, int(WALK[0] * (WALK[1] / WALK[0]) ** scale))).tolist():
        for draw in walk:
            options = near[trail[-1]]
            trail.append(options[int(draw * len(options))][0])
        cut = max((place[visited] for visited in trail[-WALK[0] :]), key=waste)
        while cut in cuts:
            cut = (cut + 1) % n
        cuts.add(cut)
    a, b, c, d = sorted(cuts)
    old = [(city[k - 1], city[k]) for k in (a, b, c, d)]
    cycle.double_bridge(a, b, c, d)
    new = [(old[k][0], old[k - 2][1]) for k in range(4)]
    added = sum(graph.distance(*edge) for edge in new) - sum(graph.distance(*edge) for edge in old)
    return added, new
