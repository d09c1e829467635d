"""The item selection weight (section 3.1): as printed, and as the authors' program has it."""

import math

import numpy as np
from numpy.typing import ArrayLike

from rws_ref.problem.arrays import Floats, as_numbers
from rws_ref.problem.distance import remaining_distance
from rws_ref.problem.errors import InputError, require
from rws_ref.problem.instance import Instance
from rws_ref.problem.objective import speeds
from rws_ref.problem.solution import as_tour

ALPHA = 1.5


def score(instance: Instance, tour: ArrayLike, alpha: float = ALPHA) -> Floats:
    """Eq. 3.2: p / (w**alpha * remaining), shape (m,), for a tour of shape (n,).

    `remaining` is the distance from the item's city to the end of the tour, return leg included.
    Where the denominator is 0, a profitable item scores infinity and any other scores 0.

    >>> from rws_ref import worked_example
    >>> score(worked_example(), [0, 1, 2, 3, 4], alpha=1).tolist()
    [1.01, 0.8, 1.0, 1.0]
    """
    require_alpha(alpha)
    remaining = remaining_distance(instance, as_tour(instance, tour))
    with np.errstate(over="ignore", invalid="ignore"):
        return _per(instance.profit, instance.weight ** float(alpha) * remaining)


def net_score(instance: Instance, tour: ArrayLike, alpha: float = ALPHA) -> Floats:
    """The score of the authors' program: (p - R * t1) / w**alpha, shape (m,). It can be negative.

    t1 = remaining * (1 / (v_max - C*w) - 1 / v_max) is the delay that the item would cause in an
    empty knapsack. An item heavier than W has no t1, and scores 0. Where the denominator is 0, a
    profitable item scores infinity and any other scores 0.

    >>> from rws_ref import worked_example
    >>> net_score(worked_example(), [0, 1, 2, 3, 4], alpha=1).round(2).tolist()
    [1.1, 3.45, 1.72, 0.89]
    """
    require_alpha(alpha)
    return net_score_for(instance, remaining_distance(instance, as_tour(instance, tour)), alpha)


def net_score_for(instance: Instance, remaining: Floats, alpha: float) -> Floats:
    """`net_score`, given each item's remaining distance, shape (m,)."""
    fits = instance.weight <= instance.capacity
    weight = np.where(fits, instance.weight, 0.0)
    t1 = remaining * instance.slowdown * weight / (speeds(instance, weight) * instance.max_speed)
    net = np.where(fits, instance.profit - instance.renting_ratio * t1, 0.0)
    with np.errstate(over="ignore"):
        return _per(net, weight ** float(alpha))


SCORINGS = {"printed": score, "net": net_score}


def require_alpha(alpha: float) -> None:
    """Refuse an exponent for which eq. 3.2 means nothing."""
    require(0 <= alpha < math.inf, f"alpha must be finite and at least 0, not {alpha}")


def as_scores(instance: Instance, scores: ArrayLike) -> Floats:
    """Checked scores, shape (m,). They may be infinite."""
    array, m = as_numbers(scores, "scores").astype(np.float64), instance.item_count
    if array.shape != (m,):
        needed = "1 score is" if m == 1 else f"{m} scores are"
        raise InputError(f"{needed} needed, one an item, not shape {array.shape}")
    if np.isnan(array).any():
        raise InputError(f"the score of item {np.isnan(array).argmax()} is NaN")
    return array


def _per(worth: Floats, burden: Floats) -> Floats:
    """worth / burden. Over 0, that is infinity for a positive worth, and else 0."""
    return np.divide(worth, burden, out=np.where(worth > 0, np.inf, 0.0), where=burden > 0)
