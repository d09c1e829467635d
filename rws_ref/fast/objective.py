"""The twins of `paper.objective` for stacks, which are many tours or plans in one array.

They make the same sums with one numpy call for all rows. Nothing is screened.
"""

import numpy as np

from rws_ref.paper import objective
from rws_ref.problem.arrays import Floats, Plan, Tour, suffix_sum
from rws_ref.problem.instance import Instance


def city_weights(instance: Instance, plans: Plan) -> Floats:
    """Eq. 2.1 for each plan: (..., m) gives (..., n)."""
    if plans.ndim == 1:
        return objective.city_weights(instance, plans)
    n, stack = instance.city_count, plans.shape[:-1]
    weights = np.zeros((*stack, n), dtype=np.int64)
    slots = instance.item_city + np.arange(0, weights.size, n).reshape(*stack, 1)  # n for each plan
    np.add.at(weights.reshape(-1), slots.ravel(), (instance.weight * plans).ravel())
    return weights.astype(np.float64)


def loads(instance: Instance, tours: Tour, plans: Plan) -> Floats:
    """Eq. 2.2 for stacks that broadcast together, shape (..., n)."""
    weights = city_weights(instance, plans)
    if weights.ndim == 1 or tours.ndim == 1:
        boarding: Floats = weights.take(tours, axis=-1)
    else:
        weights, tours = np.broadcast_arrays(weights, tours)
        boarding = np.take_along_axis(weights, tours, axis=-1)
    return boarding.cumsum(axis=-1)


def weight_prices(instance: Instance, length: Floats, load: Floats) -> Floats:
    """The slope of the rent in the weight loaded at each position, shape (..., n).

    It is R * C * sum(d / v**2) over the legs from that position on.
    """
    speed = objective.speeds(instance, load)
    return suffix_sum(instance.renting_ratio * instance.slowdown * length / (speed * speed))
