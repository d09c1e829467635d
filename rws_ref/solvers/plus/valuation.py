"""Two values for every variant of the tour, in O(1) a stretch: with the plan kept, and repacked.

A variant shifts or mirrors each of its stretches, in the speed and in the distance left. Both
values are sums over a stretch of a function f of that quantity y. Written as a few exponentials, f
factors into a part of the shift s and a part of the position, and prefix sums give the latter:

    f(y) = sum_r a_r exp(-r*y)  gives  sum_k f(s ± y_k) = sum_r a_r exp(-r*s) * sum_k exp(∓r*y_k)
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from rws_ref.fast.ceilings import SLOWEST, reciprocal_fit
from rws_ref.fast.tours.chained.variants import Variants
from rws_ref.paper.objective import speeds
from rws_ref.problem.arrays import Bools, Floats, Ints, prefix_sum, read_only, suffix_sum
from rws_ref.problem.distance import distance
from rws_ref.problem.instance import Instance
from rws_ref.solvers.pricing.fractional import Priced

RATES = read_only(np.array([0, 1, 2, 3, 5, 8, 13, 21, 34, 55, 89, 144.0]))
"""For a city's worth, over shares of the tour. Near the end a full thief's price rises steeply."""
NODES = read_only(np.linspace(0, 1, 32) ** 2)
"""The shares of the tour at which the worth is fitted, denser where it is steep."""
FIT = read_only(np.linalg.pinv(np.exp(-NODES[:, None] * RATES)))
"""From the values at the nodes to the amounts of the rates."""
SMALL_SHIFT = 0.03
"""Below this share of the tour, the tangent values a shifted stretch better than the fit."""
LARGEST_EXPONENT = 600
"""exp overflows a little above this."""
NO_WEIGHT = 1e-200
"""Stands for 0, so that a weightless item is wanted at every price."""


class Layout(NamedTuple):
    """Where variants that start at home put their stretches. Each field has shape (stretches,)."""

    low: Ints  # the stretch has the positions low..high-1
    high: Ints
    mirrored: Bools
    link: Floats  # the leg to the next stretch, or home
    left: Floats  # the distance left at its first city


def layout(instance: Instance, now: Priced, variants: Variants) -> Layout:
    """Every variant starts at home, so home also follows each one's last stretch."""
    first, last, x = variants.first, variants.last, suffix_sum(now.length)
    link = distance(instance, now.tour.take(last), now.tour.take(np.roll(first, -1)))
    span = abs(x.take(first) - x.take(last)) + link
    left = variants.totals(span).take(variants.owner) - variants.before(span)
    return Layout(np.minimum(first, last), np.maximum(first, last) + 1, last < first, link, left)


def kept_plan_gains(instance: Instance, now: Priced, variants: Variants, laid: Layout) -> Floats:
    """The change in G if every city keeps its items, shape (variants,). Repacking can only add.

    Speeds are shares of v_max, and v[k] is that on arriving at position k. A stretch lowers it by
    v[low] - v[high] wherever it lies. Entered at the speed e, its legs have the speeds
    (e - v[low]) + v, or travelled backwards (e + v[high]) - v. Its time is sum(d * f(speed)), with
    f(y) = 1/y.
    """
    low, high, mirrored, link, _ = laid
    slowest, n = max(SLOWEST, instance.min_speed / instance.max_speed), len(now.tour)
    rates, amounts, _ = reciprocal_fit(slowest)
    v = np.append(1, np.maximum(slowest, speeds(instance, now.load) / instance.max_speed))
    summed = stretch_sums(rates, amounts * now.length[:, None], v[1:])
    drop = v[low] - v[high]
    enter = 1 - variants.before(drop)
    inner = summed(low, high - 1, enter + np.where(mirrored, v[high], -v[low]), mirrored)
    saved = summed(np.array([0]), np.array([n]), np.zeros(1), np.zeros(1, dtype=np.bool_))
    saved = saved - variants.totals(inner + link / (enter - drop))
    return instance.renting_ratio / instance.max_speed * saved


def repacked_gains(instance: Instance, now: Priced, variants: Variants, laid: Layout) -> Floats:
    """The change in G if cities are repacked at today's prices, shape (variants,).

    Take the price as a function of x, the distance left. A city is then worth
    f(x) = sum(max(0, p - price(x) * w)), and the rest of G is -R/v_max times the length.

    A small shift has a simpler value. The price rises with x by R*C/v**2, and a city of weight w
    lowers v by C*w. So a shift by s changes a stretch's worth by -s * sum(w*R*C/v**2), which is -s
    times the rise of the pace R/v over it.

    Real prices would answer to the change, so this errs on the high side, most where much weight
    is shifted.
    """
    x = suffix_sum(now.length)
    whole, pace = max(x[0], 1.0), instance.renting_ratio / speeds(instance, np.append(0, now.load))
    shift = laid.left + np.where(laid.mirrored, 1, -1) * x.take(variants.first)  # x: shift ± x
    gain = -shift * (pace.take(laid.high) - pace.take(laid.low))

    prices = np.append(now.scarcity, now.price[::-1])
    price = np.interp(NODES * whole, np.append(0, x[::-1]), prices)
    amounts = np.einsum("cg,rg->cr", city_values(instance, price), FIT).take(now.tour, axis=0)
    summed = stretch_sums(RATES, amounts, x / whole)
    far = np.flatnonzero(laid.mirrored | (abs(shift) > SMALL_SHIFT * whole))
    low, high, mirrored = laid.low[far], laid.high[far], laid.mirrored[far]
    worth = prefix_sum(np.einsum("kr,kr->k", amounts, np.exp(-np.outer(x / whole, RATES))))
    gain[far] = summed(low, high, shift[far] / whole, mirrored) - (worth[high] - worth[low])
    return np.asarray(variants.totals(gain) - pace[0] * (laid.left[variants.heads] - x[0]))


def stretch_sums(
    rates: Floats, amounts: Floats, y: Floats
) -> Callable[[Ints, Ints, Floats, Bools], Floats]:
    """For k in low..high-1, the sum of f_k(shift + y[k]), or if mirrored of f_k(shift - y[k]).

    f_k(z) = sum(amounts[k] * exp(-rates * z)), and y falls with k.
    """
    n, growth = len(y), np.exp(np.outer(y, rates))
    # Each table is summed from its smallest terms on, or its differences would lose them.
    sums = np.zeros((2 * n + 2, len(rates)))
    np.cumsum(amounts / growth, axis=0, out=sums[1 : n + 1])
    np.cumsum((-amounts * growth)[::-1], axis=0, out=sums[-2:n:-1])

    def summed(low: Ints, high: Ints, shift: Floats, mirrored: Bools) -> Floats:
        table = (n + 1) * mirrored
        terms = sums.take(table + high, axis=0) - sums.take(table + low, axis=0)
        scale = np.exp(np.minimum(LARGEST_EXPONENT, np.outer(-shift, rates)))
        return np.asarray(np.einsum("kr,kr->k", terms, scale))

    return summed


def city_values(instance: Instance, price: Floats) -> Floats:
    """sum(max(0, p - price * w)) over each city's items, for rising prices, shape (n, prices)."""
    ratio, width = instance.profit / np.maximum(instance.weight, NO_WEIGHT), len(price) + 1
    cell = instance.item_city * width + price.searchsorted(ratio)

    def wanted(column: Floats | Ints) -> Floats:
        binned = np.bincount(cell, column, instance.city_count * width).astype(np.float64)
        return suffix_sum(binned.reshape(-1, width))[:, 1:]

    return wanted(instance.profit) - price * wanted(instance.weight)
