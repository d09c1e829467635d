"""The twin of `paper.sa_step`: most draws are decided by a bound, without walking the tour.

Flipping an item of weight w at position k changes the rent by R*C*w * sum(d / (v * v')) over the
legs from k on, where v and v' are the speeds without and with it. Take a snapshot of
price[k] = R*C * sum(d / v**2). Since then no leg has gained more than the weight `added`, nor
lost more than `dropped`, so no speed is off by more than the factor 1 - added/s or
1 + dropped/s, with s = v_last / C. That brackets the change in G. A flip is accepted if the change
is above its bar, temperature * log(u). Only a draw whose bar falls inside the bracket needs the
definition, and it takes a new snapshot. So no decision changes.

Most draws are refused, so that end of the bracket is solved for the price, for all draws at once.
For the others, `least` is the lower end.
"""

import numpy as np

from rws_ref.fast.objective import city_weights, safety, weight_prices
from rws_ref.paper.annealing import accepts
from rws_ref.paper.objective import flip_gain, speeds
from rws_ref.problem.arrays import Floats, Ints, Plan, Tour, positions
from rws_ref.problem.distance import leg_lengths
from rws_ref.problem.instance import Instance


def sa_step(
    instance: Instance, tour: Tour, plan: Plan, temperature: float, items: Ints, uniforms: Floats
) -> Plan:
    """What `paper.sa_step` returns, in O(1) for most draws. Sequential, as that is."""
    length = leg_lengths(instance, tour)
    boarding = city_weights(instance, plan)[tour].astype(np.int64)
    picked, boards = bytearray(plan.tobytes()), boarding.data
    room = instance.capacity - int(boarding.sum())
    share = safety(instance)
    wider, narrower = 1 + share, 1 - share

    def snapshot() -> tuple[Floats, memoryview, float]:
        load = np.add.accumulate(boarding).astype(np.float64)
        per_weight = instance.slowdown / float(speeds(instance, load[-1]))  # 1 / s
        return load, weight_prices(instance, length, load).data, per_weight

    profit, weight = instance.profit[items], instance.weight[items]
    with np.errstate(all="ignore"):  # a weightless item's limits are infinite
        # A flip is accepted if delta > bar. Below 1e-300 exp() underflows: NaN asks the definition.
        bar = temperature * np.log(np.where(uniforms > 1e-300, uniforms, np.nan))
        margin = share * (np.abs(profit) + np.abs(bar) + temperature)
        keep_below = ((profit + bar - margin) / (wider * weight)).data
        leave_above = ((profit - bar + margin) / (narrower * weight)).data
        profits, weights, sure_above = profit.data, weight.data, (bar + margin).data

    load, price, per_weight = snapshot()
    added = dropped = 0
    slowest = fastest = 1.0
    places = positions(tour)[instance.item_city[items]]
    for draw, (item, k) in enumerate(zip(items.data, places.data, strict=True)):
        if holds := picked[item]:
            if price[k] < keep_below[draw] * slowest * slowest:
                continue
            speed = fastest + weights[draw] * per_weight
            least = narrower * weights[draw] * price[k] / (speed * speed) - profits[draw]
        else:
            if weights[draw] > room or price[k] > leave_above[draw] * fastest * fastest:
                continue
            speed = slowest - weights[draw] * per_weight  # near 0, rounding would void the bound
            most = wider * weights[draw] * price[k] / (speed * speed) if speed > 0.1 else np.inf
            least = profits[draw] - most
        if not least > sure_above[draw]:
            if added or dropped:
                load, price, per_weight = snapshot()
                added = dropped = 0
                slowest = fastest = 1.0
            delta = flip_gain(instance, length[k:], load[k:], item, bool(holds))
            if not accepts(delta, temperature, uniforms.item(draw)):
                continue
        picked[item], change = not holds, -weights[draw] if holds else weights[draw]
        boards[k] += change
        room -= change
        if holds:
            dropped -= change
            fastest = 1 + dropped * per_weight
        else:
            added += change
            slowest = max(1 - wider * added * per_weight, 0.0)
    return np.frombuffer(picked, dtype=np.bool_).copy()
