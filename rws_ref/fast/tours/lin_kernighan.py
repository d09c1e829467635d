"""Lin-Kernighan, one move at a time. `chained/` makes the same moves by the hundred.

A move opens the tour at one edge (base, end), which leaves a path. Each step joins the path's
free end to a neighbour and cuts the edge before that neighbour, which reverses a prefix of the
path. Steps follow one another, up to 50 deep, while more length has been cut than
added, and the best tour that closing the path would give is kept. A prefix reversal is one
subtraction on an index, so a search reads the tour through its list of reversals and changes
nothing until it has found a gain.

All of this is scalar: every step depends on the one before. That is the quicker way from a poor
tour of few cities. `generate` sets R by its result, which must therefore never change.
"""

from collections import deque
from dataclasses import dataclass
from math import ceil, dist
from operator import itemgetter
from typing import TypeAlias

import numpy as np

from rws_ref.fast.tours.neighbours import neighbour_pairs
from rws_ref.problem.arrays import Ints, Stop, Tour, from_first_city, never, positions
from rws_ref.problem.instance import Instance

Breadth: TypeAlias = tuple[int, ...]
"""How many alternatives a move may try at each depth."""
Exchange: TypeAlias = tuple[int, int, int, int]
"""The arguments of `Cycle.exchange`."""

THOROUGH: Breadth = (5, 3, 2) + (1,) * 47


class Cycle:
    """One search's tour: cities in cyclic order, in either direction and from any start.

    `city` and `place` view the two arrays: scalar reads through them are three times as fast.
    """

    def __init__(self, tour: Tour) -> None:
        self.order, self.position = tour.copy(), positions(tour)
        self.city, self.place = self.order.data, self.position.data

    def tour(self) -> Tour:
        """A copy that starts at city 0."""
        return from_first_city(self.order)

    def exchange(self, a: int, b: int, c: int, d: int) -> None:
        """The 2-opt move on a, b ... c, d: edges (a, b) and (c, d) become (a, c) and (b, d)."""
        city, place, n = self.city, self.place, len(self.city)
        if city[place[b] - 1] != a:
            a, b, c, d = d, c, b, a
        i, j = place[b], place[c]
        if 2 * ((j - i) % n) > n:  # reversing the rest gives the same cycle for less work
            i, j = place[d], place[a]
        if i > j or j - i > 16:  # a short stretch is quicker in a loop
            slots = np.arange(i - n * (i > j), j + 1) % n
            moved = self.order[slots[::-1]]
            self.order[slots], self.position[moved] = moved, slots
        else:
            while i < j:
                a, b = city[i], city[j]
                city[i], city[j], place[a], place[b] = b, a, j, i
                i, j = i + 1, j - 1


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
    offset = 0.0 if instance.edge_type == "CEIL_2D" else 0.5
    points, pairs = instance.coordinates, neighbour_pairs(instance, edges)
    graph = Graph(list(map(tuple, points.tolist())), [[] for _ in points], offset)
    cities = list(range(len(points)))  # one int object for each city keeps the lists compact
    for city, other in zip(*pairs.T.tolist(), strict=True):
        graph.near[city].append((cities[other], graph.distance(city, other)))
    for near in graph.near:
        near.sort(key=itemgetter(1))
    return graph


def lin_kernighan(
    graph: Graph,
    tour: Tour,
    rng: np.random.Generator,
    breadth: Breadth = THOROUGH,
    stop: Stop = never,
) -> Tour:
    """Try to cut each edge of the tour in a random order, and then each edge that a move adds."""
    cycle = Cycle(tour)
    queue = deque(rng.permutation(np.column_stack((tour, np.roll(tour, -1)))).tolist())
    place, n = cycle.place, len(tour)
    while queue and not stop():
        a, b = queue.popleft()
        apart = (place[b] - place[a]) % n
        if apart not in (1, n - 1):
            continue  # a later move has cut it already
        way = 1 if apart == 1 else -1
        move = find_move(graph, cycle, a, way, breadth) or find_move(graph, cycle, b, -way, breadth)
        if move:
            for base, end, loose, target in move:
                cycle.exchange(base, end, loose, target)
                queue.append((end, target))
            queue.append((base, loose))
    return cycle.tour()


def find_move(graph: Graph, cycle: Cycle, base: int, way: int, breadth: Breadth) -> list[Exchange]:
    """The steps of a move that gains and cuts the edge after `base` (before it if `way` is -1)."""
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
    return steps[:best_depth]
