"""The fast path of `two_opt_pass`: a ceiling on every reversal's gain, in O(n + moves).

Reversing i..j gives inner leg k the speed v[i-1] + v[j] - v[k], which lies in [v_min, v_max].
On that range 1/x is a short sum of terms a * exp(-r*x). Each term factors into a part of i, a part
of j and a sum over k, and suffix sums give that sum for all stretches at once.
"""

from functools import lru_cache

import numpy as np

from rws_ref.problem.arrays import Floats, Ints, prefix_sum, read_only, suffix_sum
from rws_ref.problem.instance import Instance
from rws_ref.problem.objective import speeds

TERMS = 16
SLOWEST = 0.02
"""Below this v_min / v_max the factors would overflow, and nothing is screened out."""
BLOCK = 1 << 15
"""Numbers in one temporary array: it then stays in the processor's cache."""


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

    growth = np.exp(rates[:, None] * (speed - 1))
    tails = np.ascontiguousarray(suffix_sum(length * growth).T)
    tails *= amounts * np.exp(rates)
    decay = np.exp(-speed[:, None] * rates)
    inner = np.empty(len(first))
    for start in range(0, len(first), BLOCK // TERMS):
        i, j = first[start : start + BLOCK // TERMS], last[start : start + BLOCK // TERMS]
        terms = (tails.take(i, axis=0) - tails.take(j, axis=0)) * decay.take(i - 1, axis=0)
        inner[start : start + len(i)] = np.einsum("mt,mt->m", terms, decay.take(j, axis=0))

    new = entry / speed[first - 1] + inner * (1 - error) + leave / speed[last]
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
