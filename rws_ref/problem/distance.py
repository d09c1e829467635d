"""Distances d(i, i'), computed on demand. Only a small instance ever gets a table of them all."""

import numpy as np

from rws_ref.problem.arrays import Floats, Ints, Tour, positions, suffix_sum
from rws_ref.problem.instance import Instance


def distance(instance: Instance, origins: Ints, destinations: Ints) -> Floats:
    """d(i, i') for arrays of cities that broadcast together."""
    points = instance.coordinates
    return _lengths(instance, points.take(destinations, axis=0) - points.take(origins, axis=0))


def distance_table(instance: Instance) -> Floats:
    """d(i, i') for every pair, shape (n, n)."""
    cities = np.arange(instance.city_count)
    return distance(instance, cities[:, None], cities)


def leg_lengths(instance: Instance, tour: Tour) -> Floats:
    """d(c_k, c_k+1) for every leg, the return leg last, shape (..., n)."""
    stops = instance.coordinates.take(np.concatenate((tour, tour[..., :1]), axis=-1), axis=0)
    return _lengths(instance, stops[..., 1:, :] - stops[..., :-1, :])


def tour_length(instance: Instance, tour: Tour) -> float:
    """The length of the whole cycle."""
    return float(leg_lengths(instance, tour).sum())


def remaining_distance(instance: Instance, tour: Tour) -> Floats:
    """How far each item would be carried: from its city round to the start, shape (m,)."""
    return suffix_sum(leg_lengths(instance, tour))[positions(tour)].take(instance.item_city)


def rounded(instance: Instance, root: Floats) -> Floats:
    """CEIL_2D is ceil(root), and EUC_2D is floor(root + 0.5)."""
    return np.ceil(root) if instance.edge_type == "CEIL_2D" else np.floor(root + 0.5)


def _lengths(instance: Instance, steps: Floats) -> Floats:
    """The root is sqrt(dx*dx + dy*dy), in float64."""
    squares = steps * steps
    return rounded(instance, np.sqrt(squares[..., 0] + squares[..., 1]))
