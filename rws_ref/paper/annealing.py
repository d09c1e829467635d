"""A better plan for a fixed tour: simulated annealing on bit flips (section 2.3), and KPSolver.

A draw is a random item to flip, with a random number u between 0 and 1 that decides on a loss.
The paper gives no schedule. The temperatures are its authors' program's, and the rest is ours.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable

import numpy as np
from numpy.typing import ArrayLike

from rws_ref.paper.objective import evaluate, flip_gain, loads, room
from rws_ref.problem.arrays import Plan, positions
from rws_ref.problem.distance import leg_lengths
from rws_ref.problem.instance import Instance

TEMPERATURES = tuple(98 * 0.9578**step for step in range(107))
"""From 98 down to the last that is above 1."""
FEWEST = 100
"""The fewest draws at one temperature."""
BATCH = 2**16
"""The most draws for one `sa_step`, to bound the memory. G is looked at after each such batch."""


def accepts(delta: float, temperature: float, uniform: float) -> bool:
    """Metropolis's rule for a change `delta` in G: every gain, and a loss by chance."""
    return delta > 0 or math.exp(delta / temperature) > uniform


def sa_step(
    instance: Instance,
    tour: ArrayLike,
    plan: ArrayLike,
    temperature: float,
    items: ArrayLike,
    uniforms: ArrayLike,
) -> Plan:
    """The plan (m,) after all the draws at one temperature, for a tour (n,) and a plan (m,).

    Draw t flips items[t] if the result fits and is accepted with u = uniforms[t]. The draws are
    arguments, so that a port can replay them. Below, picking item 3 gains 1.78. Dropping it again
    would lose as much, and exp(-1.78) = 0.17 is not above the second u, so it stays:

    >>> from rws_ref import worked_example
    >>> sa_step(worked_example(), [0, 1, 2, 3, 4], [0] * 4, 1.0, [3, 3], [0.9, 0.5]).tolist()
    [False, False, False, True]
    """
    tour, plan = np.asarray(tour, np.int64), np.array(plan, np.bool_)
    items, uniforms = np.asarray(items, np.int64), np.asarray(uniforms, np.float64)
    length, load = leg_lengths(instance, tour), loads(instance, tour, plan)
    position = positions(tour)

    # A loop, since each flip changes what the next one gains. load[-1] is the plan's weight.
    for item, uniform in zip(items, uniforms, strict=True):
        k = position[instance.item_city[item]]
        change = -instance.weight[item] if plan[item] else instance.weight[item]
        if load[-1] + change <= instance.capacity:  # eq. 2.7
            delta = flip_gain(instance, length[k:], load[k:], item, plan[item])
            if accepts(delta, temperature, uniform):
                plan[item] = not plan[item]
                load[k:] += change
    return plan


def draws_needed(instance: Instance, plan: Plan) -> int:
    """At one temperature: m/4, or 16m if it begins so full that some unpicked item would not fit.

    While there is room, one draw is enough to correct an item. In a full knapsack a better item
    gets in only after a worse one has been dropped at a loss, and that is rare.
    """
    full = np.any(~plan & (instance.weight > room(instance, plan)))
    return 16 * instance.item_count if full else instance.item_count // 4


def batches(draws: int) -> list[int]:
    """The sizes of the batches that make up so many draws, or `FEWEST` if that is more."""
    draws = max(draws, FEWEST)
    return [min(BATCH, draws - made) for made in range(0, draws, BATCH)]


def kp_solver(
    instance: Instance,
    tour: ArrayLike,
    plan: ArrayLike,
    rng: np.random.Generator,
    step: Callable[..., Plan] = sa_step,
    sizes: Callable[[Plan], Iterable[int]] | None = None,
) -> Plan:
    """KPSolver, line 8 of Algorithm 1: the best of the given plan and those after each batch.

    `step` may be a faster `sa_step`, or one that watches it. `sizes` may give other batches for a
    temperature, from the plan, such as those that a time limit allows.
    """
    best = plan = np.array(plan, np.bool_)
    best_gain = evaluate(instance, tour, plan)
    for temperature in TEMPERATURES if instance.item_count else ():
        for size in sizes(plan) if sizes else batches(draws_needed(instance, plan)):
            items, uniforms = rng.integers(instance.item_count, size=size), rng.random(size)
            plan = step(instance, tour, plan, temperature, items, uniforms)
            if (gain := evaluate(instance, tour, plan)) > best_gain:
                best, best_gain = plan, gain
    return best
