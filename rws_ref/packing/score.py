"""The item selection weight (section 3.1)."""

import math

import numpy as np
from numpy.typing import ArrayLike

from rws_ref.problem.arrays import Floats
from rws_ref.problem.distance import remaining_distance
from rws_ref.problem.errors import require
from rws_ref.problem.instance import Instance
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
        burden = instance.weight ** float(alpha) * remaining
    free = np.where(instance.profit > 0, np.inf, 0.0)
    return np.divide(instance.profit, burden, out=free, where=burden > 0)


def require_alpha(alpha: float) -> None:
    """Refuse an exponent for which eq. 3.2 means nothing."""
    require(0 <= alpha < math.inf, f"alpha must be finite and at least 0, not {alpha}")
