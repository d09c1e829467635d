"""Upper bounds on the gains of all 2-opt moves at once, in O(n + moves).

Reversing i..j gives inner leg k the speed v[i-1] + v[j] - v[k], which lies in [v_min, v_max]. The
time on those legs has two lower bounds, each made of running sums over the tour.

The rough one travels them at their mean speed: sum(d / v) >= sum(d)**2 / sum(d * v). On a good
tour that drops nearly every move. The close one writes 1/x as a short sum of terms a * exp(-r*x).
Each term factors into a part of i, a part of j and a sum over k.
"""

from functools import lru_cache

import numpy as np

from rws_ref.paper.objective import speeds
from rws_ref.problem.arrays import Floats, Ints, prefix_sum, read_only
from rws_ref.problem.instance import Instance

TERMS = 16
SLOWEST = 0.02
"""Below this v_min / v_max the close bound's factors would overflow."""
BLOCK = 1024
"""Moves at a time, so that their terms stay in the processor's cache."""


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
    slowest, before = instance.min_speed / instance.max_speed, first - 1
    speed = speeds(instance, load) / instance.max_speed
    elapsed, covered, weighted = prefix_sum(np.array((length / speed, length, length * speed)))
    rounding = 1e-15 * (1000 + len(load)) * (elapsed[-1] + 1)
    start, end = speed.take(before), speed.take(last)
    saved = elapsed[1:].take(last) - elapsed.take(before) - entry / start - leave / end
    saved += rounding / slowest

    inner = covered.take(last) - covered.take(first)
    weights = (start + end) * inner - (weighted.take(last) - weighted.take(first))
    time = inner * inner / (weights + rounding)
    hopeful = (saved > time).nonzero()[0]
    i, j = first[hopeful], last[hopeful]
    if slowest >= SLOWEST and (j - i).sum() > TERMS * len(load):  # else true gains cost less
        time[hopeful] = np.maximum(time[hopeful], _close_times(slowest, length, speed, i, j))
    ceilings: Floats = instance.renting_ratio / instance.max_speed * (saved - time)
    return ceilings


def _close_times(slowest: float, length: Floats, speed: Floats, first: Ints, last: Ints) -> Floats:
    """The tables are filled in place, and the moves go in blocks: fresh memory is what costs."""
    rates, amounts, error = reciprocal_fit(slowest)
    decay = np.multiply.outer(speed, -rates)
    np.exp(decay, out=decay)
    tails = np.divide(length[:, None], decay)
    np.cumsum(tails[::-1], axis=0, out=tails[::-1])
    tails *= amounts
    times = np.empty(len(first))
    for start in range(0, len(first), BLOCK):
        block = slice(start, start + BLOCK)
        i, j = first[block], last[block]
        terms = (tails.take(i, axis=0) - tails.take(j, axis=0)) * decay.take(i - 1, axis=0)
        times[block] = np.einsum("mt,mt->m", terms, decay.take(j, axis=0))
    return times * (1 - error)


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
