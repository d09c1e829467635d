"""How close to a tie a decision may fall either way, and when it may not at all."""

import math

import numpy as np

from rws_ref.oracle.truth.exact import EPSILON, terms_bound
from rws_ref.paper.objective import speeds
from rws_ref.problem.arrays import Floats, Ints, Tour
from rws_ref.problem.distance import tour_length
from rws_ref.problem.instance import Instance


def change_slack(instance: Instance, tour: Tour) -> float:
    """The rounding in a change of G, even if it is taken as the difference of two whole gains.

    If the items cannot fill the knapsack, the speed with all of them stands for v_min.
    """
    slowest = instance.max_speed - instance.slowdown * int(instance.weight.sum())
    spared = instance.min_speed / max(slowest, instance.min_speed)  # once in T, and once in kappa
    rent = instance.renting_ratio * longest_time(instance, tour) * spared**2
    return 2 * terms_bound(instance, float(np.abs(instance.profit).sum()), rent)


def delay_slack(instance: Instance, remaining: Floats, load: Ints) -> Floats:
    """The rounding in the rent for an item's delay, even as a difference of two times. Shape (m,).

    `load` is the weight with the item. Each time is at most L / v, and the rounding in v is that
    of v_max. A form that divides by the load has no such bound, so it is not allowed for.
    """
    speed = speeds(instance, load.clip(max=instance.capacity))
    return 16 * EPSILON * instance.renting_ratio * remaining * instance.max_speed / speed**2


def tie_slack(instance: Instance, tour: Tour, loaded: bool = True) -> float:
    """How near two gains must be to count as tied: `change_slack`, or 0 if nothing rounds."""
    return 0.0 if is_exact(instance, tour, loaded) else change_slack(instance, tour)


def longest_time(instance: Instance, tour: Tour) -> float:
    """The time of a full knapsack on twice the tour, which no flip or reversal can exceed."""
    return 2 * (tour_length(instance, tour) + len(tour)) / instance.min_speed


def is_exact(instance: Instance, tour: Tour, loaded: bool = True) -> bool:
    """Whether float64 holds every term of G exactly, so that any order of work gives the same.

    The profits are whole. Either R = 0, or R is a multiple of 2**-8 and every speed that can
    occur is a power of two: the knapsack stays empty (`loaded` is false), or does not slow the
    thief, or is filled by any one item.
    """
    weight, capacity, slow = instance.weight, instance.capacity, instance.min_speed
    all_or_nothing = is_power_of_two(capacity) and not np.any((weight > 0) & (weight < capacity))
    # A port may take the empty speed as v_min + C * W, which must not round either.
    empty = not loaded and is_power_of_two(capacity)
    empty = empty and slow + instance.slowdown * capacity == instance.max_speed
    steady = empty or instance.slowdown == 0 or (all_or_nothing and is_power_of_two(slow))
    plain_speeds = is_power_of_two(instance.max_speed) and 2**-8 <= slow <= instance.max_speed <= 4
    if (rent := instance.renting_ratio) and not (rent % 2**-8 == 0 and plain_speeds and steady):
        return False
    profit = np.abs(instance.profit)
    return not np.any(profit % 1) and profit.sum() + rent * longest_time(instance, tour) < 2**36


def is_power_of_two(value: float) -> bool:
    """A division by such a number does not round, nor does a product with its reciprocal."""
    return math.frexp(value)[0] == 0.5
