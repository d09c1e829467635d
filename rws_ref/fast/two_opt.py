"""The twin of `paper.two_opt_pass`: most moves are dropped on a ceiling, without their true gain.

Reversing i..j gives inner leg k the speed v[i-1] + v[j] - v[k], which lies in [v_min, v_max].
On that range 1/x is a short sum of terms a * exp(-r*x). Each term factors into a part of i, a part
of j and a sum over k, and suffix sums give that sum for all stretches at once, in O(n + moves).
With the error of that fit and the rounding added, the result is never below the true gain.
"""

import heapq
from functools import lru_cache

import numpy as np

from rws_ref.paper.objective import loads, speeds
from rws_ref.paper.two_opt import new_legs, reversal_gain, reversals
from rws_ref.problem.arrays import Floats, Ints, Plan, Tour, prefix_sum, read_only
from rws_ref.problem.distance import leg_lengths
from rws_ref.problem.instance import Instance

TERMS = 16
SLOWEST = 0.02
"""Below this v_min / v_max the factors would overflow, and nothing is screened out."""
BLOCK = 1024
"""Moves at a time, so that their terms stay in the processor's cache."""


def two_opt_pass(instance: Instance, tour: Tour, plan: Plan, edges: Ints) -> Tour:
    """What `paper.two_opt_pass` returns.

    A move waits in a queue under its ceiling. When it reaches the front, its true gain is computed
    and it waits again under that. So moves are applied in the order of their true gains.
    """
    length, load = leg_lengths(instance, tour), loads(instance, tour, plan)
    first, last = reversals(tour, edges)
    entry, leave = new_legs(instance, tour, first, last)
    ceiling = gain_ceilings(instance, length, load, first, last, entry, leave)
    hopeful = np.flatnonzero(ceiling > 0)
    queue = [(-top, move, False) for top, move in zip(ceiling[hopeful], hopeful, strict=True)]
    heapq.heapify(queue)
    result, used = tour.copy(), bytearray(len(tour))
    while queue:
        _, move, is_true_gain = heapq.heappop(queue)
        i, j = int(first[move]), int(last[move])
        if used.find(1, i - 1, j + 1) >= 0:
            continue
        if is_true_gain:
            result[i : j + 1] = tour[i : j + 1][::-1]
            used[i - 1 : j + 1] = b"\1" * (j - i + 2)
        elif (gain := reversal_gain(instance, length, load, i, j, entry[move], leave[move])) > 0:
            heapq.heappush(queue, (-gain, move, True))
    return result


def gain_ceilings(
    instance: Instance,
    length: Floats,
    load: Floats,
    first: Ints,
    last: Ints,
    entry: Floats,
    leave: Floats,
) -> Floats:
    """An upper bound on `reversal_gain` for each move, shape (moves,)."""
    slowest = instance.min_speed / instance.max_speed
    if slowest < SLOWEST:
        return np.full(len(first), np.inf)
    rates, amounts, error = reciprocal_fit(slowest)
    speed = speeds(instance, load) / instance.max_speed
    elapsed = prefix_sum(length / speed)

    # Both tables are filled in place, and the moves go in blocks: fresh memory is what costs.
    decay = np.multiply.outer(speed, -rates)
    np.exp(decay, out=decay)
    tails = np.divide(length[:, None], decay)
    np.cumsum(tails[::-1], axis=0, out=tails[::-1])
    tails *= amounts
    new = np.empty(len(first))
    for start in range(0, len(first), BLOCK):
        block = slice(start, start + BLOCK)
        i, j = first[block], last[block]
        terms = (tails.take(i, axis=0) - tails.take(j, axis=0)) * decay.take(i - 1, axis=0)
        inner = np.einsum("mt,mt->m", terms, decay.take(j, axis=0)) * (1 - error)
        new[block] = entry[block] / speed[i - 1] + inner + leave[block] / speed[j]

    rounding = 1e-15 * (1000 + len(load)) * elapsed[-1] / slowest
    saved: Floats = elapsed[last + 1] - elapsed[first - 1] - new + rounding
    return instance.renting_ratio / instance.max_speed * saved


@lru_cache(maxsize=16)
def reciprocal_fit(slowest: float) -> tuple[Floats, Floats, float]:
    """Rates r, amounts a and a bound on the relative error of sum(a * exp(-r*x)) against 1/x.

    The fit holds on [slowest, 1]. Its error is measured on a grid ten times finer than the one
    it was fitted on, and doubled.
    """
    slowest = min(slowest, 0.1)  # a narrower range only makes the fit ill-conditioned
    rates = np.geomspace(0.3, 12 / slowest, TERMS)
    x = np.geomspace(slowest, 1, 4001)[:, None]
    basis = x * np.exp(-x * rates)
    amounts = np.linalg.lstsq(basis[::10] * rates, np.ones(401), rcond=None)[0] * rates
    return read_only(rates), read_only(amounts), 2 * float(np.abs(basis @ amounts - 1).max())
