import itertools
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import Delaunay

from benchmarks.experiments import data as published
from rws_ref import delaunay_edges
from rws_ref.fast.tours.delaunay import OUTSIDE, _triangulate


def scipy_edges(points):
    triangles = Delaunay(points).simplices.tolist()
    return sorted({pair for t in triangles for pair in itertools.combinations(sorted(t), 2)})


def as_pairs(edges):
    return [tuple(edge) for edge in edges.tolist()]


@pytest.mark.parametrize("n", [3, 4, 10, 100, 3000])
def test_delaunay_is_scipys(n):
    points = np.random.default_rng(n).normal(size=(n, 2))
    assert as_pairs(delaunay_edges(points)) == scipy_edges(points)


@pytest.mark.parametrize(
    ("points", "edges"),
    [
        ([(1, 1)], []),
        ([(1, 1), (0, 0)], [(0, 1)]),
        ([(0, 0), (0, 1), (1, 0)], [(0, 1), (0, 2), (1, 2)]),
        ([(2, 2), (0, 0), (3, 3), (1, 1)], [(0, 2), (0, 3), (1, 3)]),
        ([(0, 5), (0, 1), (0, 3)], [(0, 2), (1, 2)]),
        ([(1, 1), (1, 1), (1, 1)], [(0, 1), (0, 2)]),
        ([(0, 0), (1, 0), (0, 1), (1, 0)], [(0, 1), (0, 2), (1, 2), (1, 3)]),
    ],
)
def test_delaunay_of_degenerate_points(points, edges):
    result = delaunay_edges(points)
    assert result.shape == (len(edges), 2)
    assert as_pairs(result) == edges


@given(
    st.lists(st.tuples(st.integers(0, 5), st.integers(0, 5)), min_size=3, max_size=30, unique=True)
)
def test_on_a_grid_every_circumcircle_is_empty_and_no_edge_is_missing(points):
    mesh = _triangulate(points)
    for a, fan in enumerate(mesh[:OUTSIDE]):
        for b, c in fan.items():
            if OUTSIDE not in (b, c):
                (ax, ay), (bx, by), (cx, cy) = points[a], points[b], points[c]
                u, v = (bx - ax) ** 2 + (by - ay) ** 2, (cx - ax) ** 2 + (cy - ay) ** 2
                twice = 2 * ((bx - ax) * (cy - ay) - (by - ay) * (cx - ax))
                x = Fraction((cy - ay) * u - (by - ay) * v, twice)
                y = Fraction((bx - ax) * v - (cx - ax) * u, twice)
                assert all(
                    (p - ax - x) ** 2 + (q - ay - y) ** 2 >= x * x + y * y for p, q in points
                )
    assert len(delaunay_edges(points)) == (len(scipy_edges(points)) if mesh else len(points) - 1)


@pytest.mark.parametrize("name", ["a280_n279", "pla33810_n33809"])
def test_delaunay_of_the_benchmarks_grids(data, name):
    points = published.with_tour(f"{name}_bounded-strongly-corr_01")[0].coordinates
    distinct, edges = np.unique(points, axis=0), delaunay_edges(points)
    assert len(edges) == len(scipy_edges(distinct)) + len(points) - len(distinct)
    assert len(np.unique(edges)) == len(points)
