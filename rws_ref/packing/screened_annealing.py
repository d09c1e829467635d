"""The fast path of `sa_step`: most draws are decided by a bound, without walking the tour.

Flipping an item of weight w at position k changes the rent by R*C*w * sum(d / (v * v')) over the
legs from k on, where v and v' are the speeds without and with it. Take a snapshot of
price[k] = R*C * sum(d / v**2). Since then no leg has gained more than the weight `added`, nor
lost more than `dropped`, so no speed is off by more than the factor 1 - added/s or
1 + dropped/s, with s = v_last / C. That brackets the change in G. Only a draw whose bar falls
inside the bracket needs the plain formula, and it takes a new snapshot.
"""

from collections.abc import Callable

import numpy as np

from rws_ref.problem.arrays import Floats, Ints, Plan, Tour, positions
from rws_ref.problem.distance import leg_lengths
from rws_ref.problem.instance import Instance
from rws_ref.problem.objective import city_weights, flip_gain, speeds, weight_prices

SAFETY = 1e-9
"""Brackets are widened by this share, times v_max / v_min: far more than rounding can move."""


def screened_chain(
    instance: Instance,
    tour: Tour,
    plan: Plan,
    temperature: float,
    items: Ints,
    uniforms: Floats,
    accepts: Callable[[float, float, float], bool],
) -> Plan:
    """What `plain_chain` returns, in O(1) for most draws. Sequential, as that chain is."""
    length, boarding = leg_lengths(instance, tour), city_weights(instance, plan)[tour]
    picked, boards = bytearray(plan.tobytes()), boarding.data
    room = instance.capacity - int(boarding.sum())
    safety = SAFETY * instance.max_speed / instance.min_speed
    wider, narrower = 1 + safety, 1 - safety

    def snapshot() -> tuple[Floats, memoryview, float]:
        load = boarding.cumsum()
        per_weight = instance.slowdown / float(speeds(instance, load[-1]))  # 1 / s
        return load, weight_prices(instance, length, load).data, per_weight

    load, price, per_weight = snapshot()
    added = dropped = 0
    # A flip is accepted when delta > bar. Below 1e-300 exp() underflows: NaN asks the definition.
    bars = temperature * np.log(np.where(uniforms > 1e-300, uniforms, np.nan))
    profits, places = instance.profit[items], positions(tour)[instance.item_city[items]]
    margins = safety * (np.abs(profits) + np.abs(bars) + temperature)
    columns = (items, profits, instance.weight[items], places, bars, margins, uniforms)
    for item, profit, weight, k, bar, margin, uniform in zip(
        *(column.data for column in columns), strict=True
    ):
        holds = picked[item]
        if not holds and weight > room:
            continue
        slowest = 1 - (added if holds else added + weight) * per_weight
        fastest = 1 + (dropped + weight if holds else dropped) * per_weight
        rent = weight * price[k]
        least = narrower * rent / (fastest * fastest)
        most = wider * rent / (slowest * slowest) if slowest > 0.5 else np.inf
        if (most - profit if holds else profit - least) < bar - margin:
            continue
        if not (least - profit if holds else profit - most) > bar + margin:
            if added or dropped:
                load, price, per_weight = snapshot()
                added = dropped = 0
            delta = flip_gain(instance, length[k:], load[k:], item, bool(holds))
            if not accepts(delta, temperature, uniform):
                continue
        picked[item] = not holds
        if holds:
            dropped += weight
            weight = -weight
        else:
            added += weight
        boards[k] += weight
        room -= weight
    return np.frombuffer(picked, dtype=np.bool_).copy()
