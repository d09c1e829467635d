"""The third step of the search: cross a member with a donor, and keep the child that gains most."""

from dataclasses import dataclass

import numpy as np

from rws_ref.pricing.fractional import Priced
from rws_ref.problem.arrays import Floats, Ints, Tour, suffix_sum
from rws_ref.problem.distance import leg_lengths
from rws_ref.problem.instance import Instance
from rws_ref.problem.objective import speeds
from rws_ref.solvers.plus.crossover import Points, children
from rws_ref.solvers.plus.steps import Walk
from rws_ref.solvers.plus.valuation import wanted_at
from rws_ref.tours.neighbours import neighbour_ranks

CHILDREN, TRIED = 10, 2
"""Of one crossing: so many are estimated, and the best of those are priced."""
NEIGHBOURS = 8
LEVELS, SLOTS = 128, 512
"""The estimate knows so many prices, and so many distances from the tour's end."""


@dataclass(frozen=True, eq=False)
class Nursery:
    """The tables that every crossing needs."""

    points: Points
    near: Ints  # shape (n, NEIGHBOURS); a city that has fewer fills its row itself
    levels: Floats  # rising prices, with equally many items between each two
    profit: Floats  # of what each city offers at each level, shape (n, LEVELS)
    weight: Floats


def nursery_for(instance: Instance, pairs: Ints) -> Nursery:
    """`pairs` holds (city, neighbour), by city and then by distance."""
    rank = neighbour_ranks(pairs)
    near, close = np.arange(instance.city_count)[:, None].repeat(NEIGHBOURS, 1), rank < NEIGHBOURS
    near[pairs[close, 0], rank[close]] = pairs[close, 1]
    ratio = np.r_[0, np.maximum(0, instance.profit) / np.maximum(instance.weight, 1)]
    levels = np.quantile(ratio, np.arange(LEVELS) / LEVELS)
    x, y = instance.coordinates.T
    return Nursery(x + 1j * y, near, levels, *wanted_at(instance, levels))


def crossed(walk: Walk, nursery: Nursery, now: Priced, donor: Tour) -> Priced:
    """A child that gains more than `now`, or else `now`."""
    born = children(now.tour, donor, nursery.points, nursery.near, CHILDREN, walk.rng)
    if not born:
        return now
    tours = np.array([now.tour, *born])
    length = leg_lengths(walk.instance, tours)
    tours = np.concatenate((tours, np.concatenate((tours[1:, :1], tours[1:, :0:-1]), axis=1)))
    gains = estimates(
        walk.instance, nursery, now, tours, np.concatenate((length, length[1:, ::-1]))
    )
    floor = now.gain + walk.bars(now, 0, 1)[0]
    for k in (-gains).argsort(kind="stable")[:TRIED]:
        if gains[k] > gains[0] and (child := walk.tried(tours[k], now, floor)).gain > floor:
            return child
    return now


def estimates(
    instance: Instance, nursery: Nursery, now: Priced, tours: Ints, length: Floats
) -> Floats:
    """G of each tour, shape (k, n), if it is packed at the prices of `now`.

    A city pays the price that `now` has at the same share of the distance left. Real prices would
    answer to a heavier or a lighter load. So all weights are scaled to the load of `now`, and the
    weight that this adds or removes counts at its price.
    """
    left = suffix_sum(now.length)
    price = np.interp(np.linspace(0, left[0], SLOTS + 1), left[::-1], now.price[::-1])
    level = np.minimum(nursery.levels.searchsorted(price), LEVELS - 1)
    left = suffix_sum(length)
    slot = (left * (SLOTS / np.maximum(left[:, :1], 1))).astype(np.int64)
    cell = tours * LEVELS + level.take(slot)
    weight = nursery.weight.take(cell)
    load = weight.cumsum(axis=1)
    scale = now.load[-1] / np.maximum(load[:, -1], 1)
    profit = nursery.profit.take(cell).sum(axis=1)
    profit += (scale - 1) * np.einsum("kn,kn->k", weight, price.take(slot))
    time = (length / speeds(instance, scale[:, None] * load)).sum(axis=1)
    return np.asarray(profit - instance.renting_ratio * time)
