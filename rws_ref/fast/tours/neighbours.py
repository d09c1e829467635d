"""Each city's promising neighbours, from the Delaunay graph."""

import numpy as np

from rws_ref.problem.arrays import Ints, distinct
from rws_ref.problem.distance import distance
from rws_ref.problem.instance import Instance

FAN = 10
"""A city passes on at most this many neighbours, so a hub cannot make the work quadratic."""


def neighbour_pairs(instance: Instance, edges: Ints) -> Ints:
    """Pairs (city, neighbour), by city and then by distance, shape (k, 2).

    A city's neighbours are its Delaunay neighbours, which reach across gaps between clusters,
    and the six nearest cities within two Delaunay edges, which cover the other diagonal of a grid.
    """
    direct = _by_distance(instance, np.concatenate((edges, edges[:, ::-1])))
    rank, table = neighbour_ranks(direct), neighbour_table(instance, direct, FAN)
    second = np.column_stack((np.repeat(direct[:, 0], FAN), table[direct[:, 1]].ravel()))
    close = _by_distance(instance, np.concatenate((direct, second)))
    kept = (direct[rank < 2 * FAN], close[neighbour_ranks(close) < 6])
    return _by_distance(instance, np.concatenate(kept))


def _by_distance(instance: Instance, pairs: Ints) -> Ints:
    n = instance.city_count
    codes = (pairs[:, 0] * n + pairs[:, 1])[pairs[:, 0] != pairs[:, 1]]
    city, other = np.divmod(distinct(codes), n)
    return np.column_stack((city, other))[np.lexsort((distance(instance, city, other), city))]


def neighbour_ranks(pairs: Ints) -> Ints:
    """Each pair's place among the pairs of its city."""
    return np.arange(len(pairs)) - np.searchsorted(pairs[:, 0], pairs[:, 0])


def neighbour_table(instance: Instance, pairs: Ints, width: int) -> Ints:
    """Each city's first neighbours, shape (n, width). One that has fewer fills its row itself."""
    table, rank = np.arange(instance.city_count)[:, None].repeat(width, 1), neighbour_ranks(pairs)
    table[pairs[rank < width, 0], rank[rank < width]] = pairs[rank < width, 1]
    return table
