"""The twins of `paper.objective`. They also take stacks: many tours or plans in one array.

They make the same sums with fewer numpy calls, and add weights as integers, which is faster.
"""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from rws_ref.fast.kept import kept
from rws_ref.paper.objective import speeds, total_profit, travel_time
from rws_ref.problem.arrays import Floats, Ints, Plan, Tour, read_only, suffix_sum
from rws_ref.problem.distance import distance_table, rounded
from rws_ref.problem.instance import Instance
from rws_ref.problem.solution import require_fit

Wholes: TypeAlias = NDArray[np.signedinteger[Any]]
FEW_CITIES = 400
"""Up to here a table of all distances fits the processor's cache, and a stack repays its cost."""
FEW_ITEMS = 8000
"""Up to here the number of numpy calls matters more than their work, and `dot` uses one core."""
_HOME = read_only(np.zeros(1, dtype=np.int64))
_distances = kept(distance_table)


def evaluate(instance: Instance, tours: Tour, plans: Plan) -> Any:
    """Eq. 2.4 for stacks that broadcast together, shape (...). It refuses an overweight plan."""
    if tours.ndim == plans.ndim == 1 and (few := _few_items(instance)):
        (cities, weights), picks = few, plans.astype(np.float64)
        load = np.add.accumulate(np.bincount(cities, picks * weights, len(tours))[tours])
        require_fit(instance, int(load[-1]))
        profit = picks.dot(instance.profit) + 0.0  # never -0
    else:
        load, profit = fitting_loads(instance, tours, plans), total_profit(instance, plans)
    time = travel_time(instance, leg_lengths(instance, tours), load)
    return profit - instance.renting_ratio * time


@kept
def _few_items(instance: Instance) -> tuple[Ints, Floats] | None:
    """The cities and weights as `bincount` takes them, if the profits add exactly in any order."""
    profit = instance.profit
    if len(profit) > FEW_ITEMS or (profit % 1).any() or np.abs(profit).sum() >= 2**52:
        return None
    return instance.item_city.copy(), instance.weight.astype(np.float64)


def leg_lengths(instance: Instance, tours: Tour) -> Floats:
    """Shape (..., n). Every tour starts at city 0, so a stack is one long tour."""
    cities = np.concatenate((tours, _HOME), None)
    if tours.ndim > 1 and (n := instance.city_count) <= FEW_CITIES:
        return _distances(instance).take(cities[:-1] * n + cities[1:]).reshape(tours.shape)
    squares = instance.coordinates.take(cities, 0).ravel()
    squares = squares[2:] - squares[:-2]  # dx and dy in turn
    squares *= squares
    return rounded(instance, np.sqrt(squares[::2] + squares[1::2])).reshape(tours.shape)


def fitting_loads(instance: Instance, tours: Tour, plans: Plan) -> Wholes:
    """Eq. 2.2 for stacks that broadcast together, shape (..., n). Eq. 2.7 is then free to check."""
    weights = city_weights(instance, plans)
    if weights.ndim == 1 or tours.ndim == 1:
        boarding = weights.take(tours, axis=-1)
    else:
        boarding = weights.take(tours + _row_starts(weights))
    load: Wholes = np.add.accumulate(boarding, -1, boarding.dtype)
    require_fit(instance, int(load[..., -1].max(initial=0)))
    return load


def city_weights(instance: Instance, plans: Plan) -> Wholes:
    """Eq. 2.1 for each plan: (..., m) gives (..., n)."""
    stack, n = plans.shape[:-1], instance.city_count
    if (rounds := _weights_by_round(instance)) is not None:
        weights = np.zeros((*stack, n), dtype=rounds.dtype)
        picks = plans.reshape(stack + rounds.shape)
        np.einsum("...rc,rc->...c", picks, rounds, out=weights[..., 1:])
    else:
        weights = np.zeros((*stack, n), dtype=np.int64)
        slots = instance.item_city + _row_starts(weights) if stack else instance.item_city
        np.add.at(weights.reshape(-1), slots.ravel(), (instance.weight * plans).ravel())
    return weights


@kept
def _weights_by_round(instance: Instance) -> Wholes | None:
    """The weights in rows of n - 1, if the items go round the cities as the benchmark's do."""
    others = instance.city_count - 1
    if others == 0 or instance.item_count % others:
        return None
    if (instance.item_city.reshape(-1, others) != np.arange(1, others + 1)).any():
        return None
    kind = np.int32 if instance.weight.sum() < 2**31 else np.int64  # every load must fit
    return instance.weight.reshape(-1, others).astype(kind)


def _row_starts(stack: Wholes) -> Ints:
    """Where each row begins in the flattened stack, shape (..., 1)."""
    return np.arange(0, stack.size, stack.shape[-1]).reshape(*stack.shape[:-1], 1)


def weight_prices(instance: Instance, length: Floats, load: Floats) -> Floats:
    """The slope of the rent in the weight loaded at each position, shape (..., n).

    It is R * C * sum(d / v**2) over the legs from that position on.
    """
    speed = speeds(instance, load)
    return suffix_sum(instance.renting_ratio * instance.slowdown * length / (speed * speed))


def safety(instance: Instance) -> float:
    """The share by which a screen widens its bounds: far more than rounding can move them."""
    return 1e-9 * instance.max_speed / instance.min_speed
