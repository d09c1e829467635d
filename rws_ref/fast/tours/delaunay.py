"""The Delaunay triangulation, whose edges are the candidates for tour moves (section 2.2).

Points are inserted one by one (Bowyer and Watson): each removes the triangles whose circumcircle
holds it, and is joined to the rim of the hole. The predicates work on Python's unbounded integers,
so grids and collinear points need no tolerance.
"""

from __future__ import annotations

from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from rws_ref.problem.arrays import Floats, Ints, distinct
from rws_ref.problem.instance import as_coordinates

Point: TypeAlias = tuple[int, int]
Mesh: TypeAlias = list[dict[int, int]]
"""mesh[a][b] = c for each anticlockwise triangle (a, b, c), in all three rotations."""
OUTSIDE = -1
"""A vertex at infinity, in a triangle with each hull edge, so the hull is like the rest."""


def delaunay_edges(coordinates: ArrayLike) -> Ints:
    """The edges (a, b) with a < b, sorted, shape (k, 2), for coordinates of shape (n, 2).

    Where four points share a circle, one of the valid diagonals is chosen, always the same.
    Collinear points form a path. A city that repeats a point is joined to the first city there.

    >>> delaunay_edges([(0, 0), (4, 0), (2, 1), (2, -1)]).tolist()
    [[0, 2], [0, 3], [1, 2], [1, 3], [2, 3]]
    """
    points = as_coordinates(coordinates)
    n = len(points)
    places = points[:, 0] + 1j * points[:, 1]
    _, firsts, site = np.unique(places, return_index=True, return_inverse=True)
    cities = firsts[_insertion_order(points[firsts])]
    mesh = _triangulate(_whole(points[cities]))
    if mesh:
        pairs = [(a, b) for a, fan in enumerate(mesh[:OUTSIDE]) for b in fan if a < b]
        links = cities[np.array(pairs)]
    else:
        links = np.column_stack((firsts[:-1], firsts[1:]))
    twins = np.column_stack((firsts[site], np.arange(n)))
    low, high = np.sort(np.concatenate((links, twins)), axis=1).T
    return np.column_stack(np.divmod(distinct((low * n + high)[low != high]), n))


def _triangulate(points: list[Point]) -> Mesh:
    """The mesh, or nothing if all points lie on one line. Each insertion needs the last."""
    turns = (c for c in range(2, len(points)) if _turn(points[0], points[1], points[c]))
    third = next(turns, None)
    if third is None:
        return []
    a, b, c = (0, 1, third) if _turn(points[0], points[1], points[third]) > 0 else (1, 0, third)
    mesh: Mesh = [{} for _ in range(len(points) + 1)]
    for u, v, w in ((a, b, c), (b, a, OUTSIDE), (c, b, OUTSIDE), (a, c, OUTSIDE)):
        mesh[u][v], mesh[v][w], mesh[w][u] = w, u, v
    near = a
    for new in range(2, len(points)):
        if new != third:
            _insert(points, mesh, new, *_locate(points, mesh, points[new], near))
            near = new
    return mesh


def _locate(points: list[Point], mesh: Mesh, point: Point, start: int) -> tuple[int, int, int]:
    """Walk from a vertex to the triangle that holds the point, or over the hull if none does."""
    a, b = start, next(b for b in mesh[start] if b != OUTSIDE and mesh[start][b] != OUTSIDE)
    if _turn(points[a], points[b], point) < 0:
        a, b = b, a
    while (c := mesh[a][b]) != OUTSIDE:
        if _turn(points[b], points[c], point) < 0:
            a = c
        elif _turn(points[c], points[a], point) < 0:
            b = c
        else:
            break
    return a, b, c


def _insert(points: list[Point], mesh: Mesh, new: int, a: int, b: int, c: int) -> None:
    """Grow the hole outwards from triangle (a, b, c), then fill it with a fan round `new`."""
    point, rim = points[new], [(a, b), (b, c), (c, a)]
    while rim:
        u, v = rim.pop()
        w = mesh[v][u]
        if _conflicts(points, v, u, w, point):
            del mesh[u][v], mesh[v][u]
            rim += (u, w), (w, v)
        else:
            mesh[u][v], mesh[v][new], mesh[new][u] = new, u, v


def _conflicts(points: list[Point], a: int, b: int, c: int, point: Point) -> bool:
    """Whether the point lies strictly inside the circumcircle of (a, b, c).

    Over a hull edge that circle is the half-plane beyond the edge, and the open edge itself.
    """
    x, y = point
    if a == OUTSIDE or b == OUTSIDE or c == OUTSIDE:
        a, b = (b, c) if a == OUTSIDE else (c, a) if b == OUTSIDE else (a, b)
        (ax, ay), (bx, by) = points[a], points[b]
        turn = _turn(points[a], points[b], point)
        return turn > 0 or (turn == 0 and (ax - x) * (bx - x) + (ay - y) * (by - y) < 0)
    (ax, ay), (bx, by), (cx, cy) = points[a], points[b], points[c]
    ax, ay, bx, by, cx, cy = ax - x, ay - y, bx - x, by - y, cx - x, cy - y
    return (
        (ax * ax + ay * ay) * (bx * cy - by * cx)
        + (bx * bx + by * by) * (cx * ay - cy * ax)
        + (cx * cx + cy * cy) * (ax * by - ay * bx)
    ) > 0


def _turn(a: Point, b: Point, c: Point) -> int:
    """Positive if a, b, c turn anticlockwise, 0 if they lie on one line."""
    return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])


def _whole(points: Floats) -> list[Point]:
    """The same points exactly, scaled by the power of two that makes them whole."""
    ratios = [value.as_integer_ratio() for value in points.ravel().tolist()]
    scale = max(denominator for _, denominator in ratios)
    values = [numerator * (scale // denominator) for numerator, denominator in ratios]
    return list(zip(values[::2], values[1::2], strict=True))


def _insertion_order(points: Floats) -> Ints:
    """Scattered rounds of growing size keep holes small; a Z-curve in each keeps walks short."""
    n = len(points)
    ranks = np.argsort(np.argsort(points, axis=0, kind="stable"), axis=0)
    curve = np.zeros(n, dtype=np.int64)
    for bit in range(n.bit_length()):
        curve |= ((ranks[:, 0] >> bit & 1) | (ranks[:, 1] >> bit & 1) << 1) << 2 * bit
    scatter = (np.arange(1, n + 1) * 2654435761 % 2**32 + 1) / 2**32
    return np.lexsort((curve, np.floor(np.log2(scatter) / 3)))
