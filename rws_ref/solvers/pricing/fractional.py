"""Packing by price: the best fractional plan for a tour, and a proven bound on any plan.

For a fixed tour, G is concave in a fractional plan. Its slope gives each position a price for
weight, and the tangent plane lies above G everywhere. The plane's best plan simply takes the items
whose profit exceeds price times weight. Its value there bounds G, and a step towards it raises G:
the method of Frank and Wolfe.
"""

from dataclasses import dataclass

import numpy as np

from rws_ref.fast.objective import weight_prices
from rws_ref.paper.objective import city_weights, speeds, total_profit
from rws_ref.problem.arrays import Floats, Ints, Plan, Tour, positions, suffix_sum
from rws_ref.problem.distance import leg_lengths
from rws_ref.problem.instance import Instance


@dataclass(frozen=True, eq=False)
class Priced:
    """A tour with a fractional plan, of which only the totals are kept."""

    tour: Tour
    length: Floats  # of each leg
    weights: Floats  # picked in each city, by city
    load: Floats  # on each leg
    profit: float
    gain: float  # G of the fractional plan
    bound: float  # no plan gains more on this tour
    price: Floats  # of a unit of weight at each position, at which the bound holds
    scarcity: float  # the part of each price that is for capacity


def priced(
    instance: Instance,
    tour: Tour,
    steps: int,
    start: Priced | None = None,
    floor: float = -np.inf,
    precision: float = 1e-7,
) -> Priced:
    """Up to `steps` Frank-Wolfe steps, from the fractional plan of `start` or from none.

    It ends early once the bound is below `floor`, or within `precision` of the gain.

    On a new tour the old plan's own prices are far off, and steps from them zigzag. But the best
    price hardly depends on more than the distance left, so the first step takes that of `start`.
    """
    weights, profit = (start.weights, start.profit) if start else (np.zeros(len(tour)), 0.0)
    first = _unpriced(instance, tour, weights, profit)
    length, load, gain = first.length, first.load, first.gain
    rent, place = instance.renting_ratio * length, positions(tour)[instance.item_city]
    best = first.bound, first.price, first.scarcity
    model = start if start and start.tour is not tour and start.bound < np.inf else None
    for _ in range(steps):
        price = _prices_like(model, length) if model else weight_prices(instance, length, load)
        target, target_profit, scarcity = _best_at(instance, price[place])
        change = (target - weights)[tour]
        slope = target_profit - profit - float(np.einsum("k,k", price, change))
        if not model and gain + slope < best[0]:  # only a tangent gives a bound
            best = gain + slope, price + scarcity, scarcity
        if best[0] < floor or best[0] - gain <= precision * abs(profit):
            break
        extra = change.cumsum()
        step = _step_length(instance, rent, load, extra, target_profit - profit)
        weights, load = weights + step * (target - weights), load + step * extra
        profit += step * (target_profit - profit)
        gain, model = profit - float((rent / speeds(instance, load)).sum()), None
    return Priced(tour, length, weights, load, profit, gain, *best)


def with_plan(instance: Instance, tour: Tour, plan: Plan) -> Priced:
    """A real plan in the form that `priced` starts from."""
    profit = float(total_profit(instance, plan))
    return _unpriced(instance, tour, city_weights(instance, plan), profit)


def _unpriced(instance: Instance, tour: Tour, weights: Floats, profit: float) -> Priced:
    """With its gain, but no prices or bound yet."""
    length, load = leg_lengths(instance, tour), weights[tour].cumsum()
    gain = profit - float((instance.renting_ratio * length / speeds(instance, load)).sum())
    return Priced(tour, length, weights, load, profit, gain, np.inf, np.zeros(len(tour)), 0.0)


def _prices_like(model: Priced, length: Floats) -> Floats:
    """For a tour with these legs: the model's, less its scarcity, at the same distance left."""
    left, price = suffix_sum(model.length), model.price - model.scarcity
    return np.interp(-suffix_sum(length), -left, price)


def _best_at(instance: Instance, price: Floats) -> tuple[Floats, float, float]:
    """The fractional knapsack at these item prices: city weights, profit, the price of capacity."""
    surplus = instance.profit - price * instance.weight
    plan: Plan = surplus > 0
    weights = city_weights(instance, plan)
    if weights.sum() <= instance.capacity:
        return weights, float(total_profit(instance, plan)), 0.0
    rivals = np.flatnonzero(plan & (instance.weight > 0))
    weight = instance.weight[rivals]
    ratio = surplus[rivals] / weight
    left_out, split = _overflow(ratio, weight, int(weight.sum()) - instance.capacity)
    plan[rivals[left_out]] = plan[rivals[split]] = False
    weights, item = city_weights(instance, plan), rivals[split]
    room = instance.capacity - weights.sum()
    weights[instance.item_city[item]] += room
    profit = total_profit(instance, plan) + instance.profit[item] * room / instance.weight[item]
    return weights, float(profit), float(ratio[split])


def _overflow(ratio: Floats, weight: Ints, excess: int) -> tuple[Ints, int]:
    """The items of lowest ratio that weigh less than `excess`, and the next: the break item."""
    order = ratio.argsort()
    split = int(weight[order].cumsum().searchsorted(excess))
    return order[:split], int(order[split])


def _step_length(
    instance: Instance, rent: Floats, load: Floats, extra: Floats, profit: float
) -> float:
    """How much of a change in load and profit gains most, by Newton's method from 0 to 1."""
    speed, drop = speeds(instance, load), instance.slowdown * extra
    step, low, high = 0.0, 0.0, 1.0
    for _ in range(20):
        ratio = drop / (now := speed - step * drop)
        cost = rent * ratio / now
        slope, curvature = profit - float(cost.sum()), 2 * float(np.einsum("k,k", cost, ratio))
        low, high = (step, high) if slope > 0 else (low, step)
        guess = min(1.0, step + slope / curvature) if curvature > 0 else float(slope > 0)
        before, step = step, guess if low <= guess <= high else (low + high) / 2
        if abs(step - before) * max(ratio.max(), -ratio.min()) < 0.02:
            break
    return step
