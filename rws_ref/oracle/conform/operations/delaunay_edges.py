"""`delaunay_edges`: any triangulation whose circumcircles are empty is right."""

from functools import partial

import numpy as np

from rws_ref.fast.tours.delaunay import delaunay_edges
from rws_ref.oracle.conform.protocol.answers import Answer, Wrong, numbers_in
from rws_ref.oracle.conform.protocol.case import Operation
from rws_ref.oracle.conform.scenes.benchmark import benchmark_sizes
from rws_ref.oracle.conform.scenes.ladders import Ladder, large_scene, many_cities
from rws_ref.oracle.conform.scenes.scene import Arguments, Scene
from rws_ref.problem.arrays import Bools, Floats, Ints, distinct, positions
from rws_ref.problem.errors import require
from rws_ref.problem.instance import Instance

GRID, SIDE = 1 / 8, 2**21
"""Points lie on this grid, in a square of this side. Float64 then gets every turn exactly."""
SLACK = 2.0**-44
"""A point this near a circle, as a share of the test's terms, may count as on it."""


def reference(points: Floats) -> Ints:
    """`delaunay_edges`, for the points that can be judged."""
    on_grid = not np.any(points % GRID) and np.ptp(points, axis=0).max() <= SIDE
    require(on_grid, "the coordinates must be multiples of 1/8 that span at most 2**21")
    return delaunay_edges(points)


def judge(answer: Answer, instance: Instance) -> None:
    """The edges cut the hull into triangles, and none has its neighbour's corner in its circle."""
    points, n = instance.coordinates, instance.city_count
    pairs = numbers_in(answer, "edges", (-1, 2))
    if not np.all((pairs >= 0) & (pairs < n) & (pairs == np.floor(pairs))):
        raise Wrong("an edge names an unknown city")
    codes = _codes(pairs.astype(np.int64), n)
    _, sites, site = np.unique(points @ (1, 1j), return_index=True, return_inverse=True)
    hull = sites[_hull(points[sites])]
    twins = np.flatnonzero(sites[site] != np.arange(n))
    repeats = _codes(np.c_[twins, sites[site[twins]]], n)
    needed = np.r_[repeats, _codes(np.c_[hull[:-1], hull[1:]], n)]
    for code in needed[~_among(needed, codes)][:1]:
        kind = "joins a repeated point to its first city" if code in repeats else "is on the hull"
        raise Wrong(f"the edge {code // n}-{code % n} {kind}, and is missing")
    a, b = np.divmod(codes[~_among(codes, repeats)], n)
    for k in np.flatnonzero((a == b) | np.isin(a, twins) | np.isin(b, twins))[:1]:
        raise Wrong(f"the edge {a[k]}-{b[k]} is a loop, or has a city that repeats a point")
    for city in sites[np.bincount(np.r_[a, b], minlength=n)[sites] == 0][: len(sites) > 1]:
        raise Wrong(f"city {city} has no edge")
    _require_empty_triangles(points, np.r_[a, b], np.r_[b, a], hull)


def _require_empty_triangles(points: Floats, tail: Ints, head: Ints, hull: Ints) -> None:
    """Each edge is given both ways. Every one but the hull's has a triangle on its left."""
    step, count = points[head] - points[tail], len(tail)
    angle = positions(np.arctan2(step[:, 1], step[:, 0]).argsort())
    fan, degree = np.argsort(tail * count + angle), np.bincount(tail)  # anticlockwise at each city
    begin, end = np.repeat(degree.cumsum() - degree, degree), np.repeat(degree.cumsum(), degree)
    clockwise = fan[np.where(np.arange(count) == begin, end, np.arange(count)) - 1][positions(fan)]
    back = np.roll(np.arange(count), count // 2)
    following = clockwise[back]
    apex, n = head[following], len(points)
    inner = ~_among(tail * n + head, np.sort(hull[1:] * n + hull[:-1]))
    closes = following[following[following]] == np.arange(count)
    for k in np.flatnonzero(inner & ~(closes & (_cross(step, step[following]) > 0)))[:1]:
        raise Wrong(f"on the left of the edge {tail[k]}-{head[k]} is no triangle")
    shared = np.flatnonzero(inner & inner[back] & (tail < head))
    u, v, w = (points[corner[shared]] - points[apex[back[shared]]] for corner in (tail, head, apex))
    depth, size = np.zeros((2, len(shared)))
    for p, q, r in ((u, v, w), (v, w, u), (w, u, v)):
        square = p[:, 0] ** 2 + p[:, 1] ** 2
        depth += square * _cross(q, r)
        size += square * (np.abs(q[:, 0] * r[:, 1]) + np.abs(q[:, 1] * r[:, 0]))
    for k in shared[depth > SLACK * size][:1]:
        raise Wrong(f"city {apex[back[k]]} is inside the circle of {tail[k]}-{head[k]}-{apex[k]}")


def _hull(points: Floats) -> list[int]:
    """Of sorted points: anticlockwise and closed, with those on a side. A stack, so scalar."""
    x, y = points.T
    # A point is inside if higher and lower ones lie both to its left and to its right.
    records = [f.accumulate(y[::way])[::way] for f in (np.minimum, np.maximum) for way in (1, -1)]
    outer = np.flatnonzero(np.any(y == records, axis=0)).tolist()
    x, y = x.tolist(), y.tolist()
    rim: list[int] = []
    for sweep in (outer, outer[::-1]):
        chain: list[int] = []
        for c in sweep:
            while len(chain) > 1:
                a, b = chain[-2], chain[-1]
                if (x[b] - x[a]) * (y[c] - y[a]) >= (y[b] - y[a]) * (x[c] - x[a]):
                    break
                chain.pop()
            chain.append(c)
        rim += chain[bool(rim) :]
    return rim


def _among(values: Ints, ordered: Ints) -> Bools:
    return np.asarray(np.append(ordered, -1)[ordered.searchsorted(values)] == values)


def _cross(p: Floats, q: Floats) -> Floats:
    return p[:, 0] * q[:, 1] - p[:, 1] * q[:, 0]


def _codes(edges: Ints, n: int) -> Ints:
    return distinct(np.minimum(*edges.T) * n + np.maximum(*edges.T))


def _placed(scene: Scene, points: Floats | Ints) -> Arguments:
    shrink = max(1.0, 2 * float(np.ptp(points, axis=0).max()) / SIDE)
    on_grid = np.round(scene.rng.permutation(points) / shrink / GRID) * GRID + 0.0
    return {"instance": scene.changed(coordinates=on_grid).instance}


def random(scene: Scene) -> Arguments:
    """The scene's points, moved onto the grid."""
    return _placed(scene, scene.instance.coordinates)


def circles(scene: Scene) -> Arguments:
    """A lattice, whose squares each lie on a circle. Some points are moved by the least step."""
    n, rng = scene.instance.city_count, scene.rng
    lattice = np.column_stack(np.divmod(np.arange(n), int(n**0.5))) * scene.pick(1, 999, 60_001)
    return _placed(scene, lattice + GRID * rng.integers(-1, 2, (n, 2)) * scene.pick(0, 1, 1))


def lines(scene: Scene) -> Arguments:
    """Points on one line, often many times over, or so near it that the circles are huge."""
    n, rng = scene.instance.city_count, scene.rng
    along = rng.integers(scene.pick(3, 20, 10**5), size=n)
    line = np.outer(along, scene.pick((1, 0), (0, 1), (3, -2)))
    nudge = rng.integers(-1, 2, (n, 2)) * (rng.random((n, 1)) < scene.pick(0, 0.3))
    return _placed(scene, line + nudge)


def on_a_line(off: int, size: int, rng: np.random.Generator) -> Arguments:
    """All but `off` of the points. One that is off has an edge to every other."""
    points = np.c_[np.arange(size) < off, rng.permutation(size)]
    return _placed(large_scene(rng, size, 1), points)


OPERATION = Operation(
    name="delaunay_edges",
    keys=(),
    answer="edges",
    reference=reference,
    takes=lambda instance: (instance.coordinates,),
    judge=judge,
    random=random,
    aims={"points on a circle": circles, "points on a line": lines},
    ladders=(
        many_cities(lambda _: {}),
        Ladder("cities on a line", (33_811,), 0, partial(on_a_line, 0)),
        Ladder("cities in a fan", (33_811,), 0, partial(on_a_line, 1)),
    ),
    benchmark_ladders=benchmark_sizes(lambda _: {})[:1],
)
