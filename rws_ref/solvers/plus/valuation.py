"""Two values for every transplant, each in O(1): with the plan kept, and repacked by price.

A move shifts or mirrors up to three stretches: the piece from its head on, the piece before its
head, and the stretch that it jumps over. Both values are sums over those stretches of a function
of one shifted quantity. Written as a few exponentials, such a function factors into a part of the
shift and a part of the position, and prefix sums give the latter for any stretch:

    f(y) = sum_r a_r exp(r*y)   gives   sum_k f(s ± y_k) = sum_r a_r exp(r*s) * sum_k exp(±r*y_k)
"""

import numpy as np

from rws_ref.pricing.fractional import Priced
from rws_ref.problem.arrays import Bools, Floats, Ints, prefix_sum, read_only, suffix_sum
from rws_ref.problem.instance import Instance
from rws_ref.problem.objective import speeds
from rws_ref.solvers.plus.transplants import Seams, Transplants
from rws_ref.tours.reversal_screen import SLOWEST, reciprocal_fit

RATES = read_only(np.arange(-3.0, 4.0))
"""Whole numbers, so that a sum over them is a polynomial in exp(shift)."""
NODES = read_only((1 - np.cos(np.pi * (np.arange(14) + 0.5) / 14)) / 2)
"""Chebyshev's, twice as many as the rates, at which a fit errs evenly."""
FIT = read_only(np.linalg.pinv(np.exp(NODES[:, None] * RATES)))
"""From values at the nodes, which are shares of the tour's length, to amounts of exp(rate * x)."""
SMALL_SHIFT = 0.03
"""Below this share of the tour, the tangent values a shifted stretch better than the fit."""
LARGEST_EXPONENT = 600
"""exp overflows a little above this."""


def kept_plan_gains(instance: Instance, now: Priced, moves: Transplants, new: Seams) -> Floats:
    """The change in G if every city keeps its items, shape (moves,). Repacking can only add.

    Speeds are shares of v_max. Each city lowers the speed by a fixed amount, so a stretch that is
    entered faster by s has the speeds s + v, and one that is travelled backwards has s - v. Its
    time is sum(d / speed), with f(y) = 1/y. The four new legs are timed one by one.
    """
    start, end, head, target, flipped = moves
    slowest, n = max(SLOWEST, instance.min_speed / instance.max_speed), len(now.tour)
    rates, amounts, _ = reciprocal_fit(slowest)
    v = np.maximum(slowest, speeds(instance, now.load) / instance.max_speed)
    growth = np.exp(rates[:, None] * v)
    # Each sum starts from its smallest terms, or differences of it would lose them.
    ahead, back = prefix_sum(now.length / growth), prefix_sum((now.length * growth)[:, ::-1])
    sums = np.ascontiguousarray(np.hstack((ahead, -back[:, ::-1])).T) * amounts

    def time(low: Ints, high: Ints, shift: Floats, mirrored: Bools | bool) -> Floats:
        """For the legs between positions low and high - 1, at the speeds shift + v or shift - v."""
        i, j = low + (n + 1) * mirrored, np.maximum(low, high - 1) + (n + 1) * mirrored
        scale = np.exp(np.minimum(LARGEST_EXPONENT, -shift[:, None] * rates))
        return np.asarray(np.einsum("mr,mr->m", sums.take(j, axis=0) - sums.take(i, axis=0), scale))

    later = target > end
    before, after = v[start - 1] - v[head - 1], v[head - 1] - v[end - 1]  # speed lost in each part
    drop = before + after
    enter = v[target - 1] + np.where(later, drop, 0)
    total = new.entry / enter + new.leave / (enter - drop)
    total += new.ring / (enter - np.where(flipped, before, after))
    total += new.gap / np.where(later, v[start - 1], v[end - 1])
    total += time(head, end, enter + np.where(flipped, v[end - 1] - before, -v[head - 1]), flipped)
    total += time(
        start, head, enter + np.where(flipped, v[head - 1], -after - v[start - 1]), flipped
    )
    total += time(*_jumped(moves), np.where(later, drop, -drop), False)
    elapsed = prefix_sum(now.length / v)
    old = elapsed[np.maximum(end, target)] - elapsed[np.minimum(start, target) - 1]
    return np.asarray(instance.renting_ratio / instance.max_speed * (old - total))


def repacked_gains(instance: Instance, now: Priced, moves: Transplants, new: Seams) -> Floats:
    """The change in G if cities are repacked at today's prices, shape (moves,).

    The price is taken as a function of x, the distance left. A city is then worth
    f(x) = sum(max(0, p - price(x) * w)), and the rest of G is -R/v_max times the length.

    The price rises with x by R*C/v**2, and a city of weight w lowers v by C*w. So moving a stretch
    a little, by s, changes its worth by -s * sum(w*R*C/v**2): s times the fall in the pace R/v over
    it. For all cities before the move that adds up, with the length, to -added * pace.

    Real prices would answer to the move, so this errs on the high side, most for a move that
    shifts much weight.
    """
    start, end, head, target, flipped = moves
    x, n = np.append(suffix_sum(now.length), 0), len(now.tour)
    whole = max(x[0], 1.0)
    price = np.interp(NODES * whole, x[::-1], np.append(now.price, now.scarcity)[::-1])
    amounts = np.einsum("cg,rg->rc", city_values(instance, price), FIT).take(now.tour, axis=1)
    growth = np.exp(RATES[:, None] * (x[:-1] / whole))
    sums = np.hstack((prefix_sum(amounts * growth), prefix_sum(amounts * growth[::-1])))
    worth = sums[:, : n + 1].sum(axis=0)

    def change(low: Ints, high: Ints, shift: Floats, mirrored: Bools | bool) -> Floats:
        """In the value of positions low..high-1, when x becomes shift + x or shift - x."""
        offset, factor = (n + 1) * mirrored, np.exp(shift / whole)
        terms = sums.take(high + offset, axis=1) - sums.take(low + offset, axis=1)
        value: Floats = terms[-1]
        for term in terms[-2::-1]:  # the rates are whole numbers, so Horner's rule applies
            value = value * factor + term
        return np.asarray(value / (factor * factor * factor) - (worth[high] - worth[low]))

    later, stays = target > end, target == start
    inner = x[head] - x[end - 1] + new.ring + np.where(head == start, 0, x[start] - x[head - 1])
    inserted = new.entry + inner + new.leave - now.length[target - 1]
    shift = np.where(later, inserted, new.gap - (x[start - 1] - x[end]))  # of the jumped stretch
    last = new.leave + np.where(stays, x[end], x[target] + np.where(later, 0, shift))
    gain = change(head, end, last + np.where(flipped, x[head], inner - x[head]), flipped)
    gain += change(
        start, head, last + np.where(flipped, inner + x[head - 1], -x[head - 1]), flipped
    )
    pace, (low, high) = instance.renting_ratio / speeds(instance, now.load), _jumped(moves)
    tangent = shift * (pace[low - 1] - pace[high - 1])
    gain += np.where(abs(shift) < SMALL_SHIFT * whole, tangent, change(low, high, shift, False))
    return np.asarray(gain - new.added * pace[np.minimum(start, target) - 1])


def city_values(instance: Instance, price: Floats) -> Floats:
    """sum(max(0, p - price * w)) over each city's items, for rising prices, shape (n, prices)."""
    profit, weight = wanted_at(instance, price)
    return profit - price * weight


def wanted_at(instance: Instance, price: Floats) -> tuple[Floats, Floats]:
    """The profit and the weight of each city's items with p > price * w, shapes (n, prices)."""
    ratio, width = instance.profit / np.maximum(instance.weight, 1e-200), len(price) + 1
    cell = instance.item_city * width + price.searchsorted(ratio)

    def wanted(column: Floats | Ints) -> Floats:
        binned = np.bincount(cell, column, instance.city_count * width).astype(np.float64)
        return np.ascontiguousarray(suffix_sum(binned.reshape(-1, width))[:, 1:])

    return wanted(instance.profit), wanted(instance.weight)


def _jumped(moves: Transplants) -> tuple[Ints, Ints]:
    """The positions low..high-1 between each piece and its target."""
    later = moves.target > moves.end
    return np.where(later, moves.end, moves.target), np.where(later, moves.target, moves.start)
