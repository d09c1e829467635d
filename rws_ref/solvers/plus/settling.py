"""From a fractional plan to whole items.

Where few items fill the knapsack, the best tour for a fractional plan is not the best tour.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from rws_ref.problem.arrays import Plan
from rws_ref.problem.instance import Instance
from rws_ref.problem.solution import Solution, plan_of
from rws_ref.solvers.clock import Clock
from rws_ref.solvers.plus.adoption import adopted
from rws_ref.solvers.plus.trails import proposed
from rws_ref.solvers.plus.walk import Walk
from rws_ref.solvers.pricing.fractional import Priced, priced, with_plan
from rws_ref.solvers.pricing.repair import Efforts, repaired

QUICK_REPAIR: Efforts = ((16, 100), (40, 300))
"""Doubtful items and states of two passes, for a plan that may soon be replaced."""
REFINING = 12
"""Steps of Frank and Wolfe, to prices that are good enough to repair from."""
UNTIMED_STEPS = 20
"""Of settling, with no time limit."""
NEGLIGIBLE, SHARE_PER_LOSS, LARGEST_SHARE = 1e-4, 150, 0.6
"""Of what whole items lose, as a share of the rent, and of the time that settling gets for it."""


def refined(instance: Instance, near: Priced) -> Priced:
    """The same tour, with better prices."""
    return priced(instance, near.tour, REFINING, near)


def whole(instance: Instance, near: Priced, efforts: Efforts) -> Solution:
    """A real solution on the tour of a fractional one."""
    return repaired(instance, refined(instance, near), efforts)


def settling_share(fractional: Priced, real: Solution) -> float:
    """The more that whole items lose on one tour, the more of a restart's time settling gets."""
    rent = fractional.profit - fractional.gain
    loss = (fractional.gain - real.gain) / rent if rent > 0 else 0  # else all tours are alike
    return min(LARGEST_SHARE, SHARE_PER_LOSS * loss) if loss > NEGLIGIBLE else 0


def settle(walk: Walk, best: Solution, clock: Clock) -> Iterator[Solution]:
    """Each new best. A step shakes the plan, fits the tour to it, and repacks."""
    instance, rng, now = walk.instance, walk.rng, best
    walk = replace(walk, tuning=replace(walk.tuning, repack=False))
    for done in clock.progress(UNTIMED_STEPS):
        heat = (1 - done) * walk.tuning.item_heat
        state = with_plan(instance, now.tour, _shaken(instance, now.plan, rng))
        for round_heat in (heat, 0, 0):  # one round loosens the tour, and two mend it
            state = adopted(walk, state, proposed(walk, state.tour), round_heat, clock)
        trial = whole(instance, state, QUICK_REPAIR)
        if trial.gain > now.gain + walk.bars(state, heat, 1)[0]:
            now = trial
        if trial.gain > best.gain:
            yield (best := trial)


def _shaken(instance: Instance, plan: Plan, rng: Generator) -> Plan:
    """The plan with one random item flipped, and random others dropped until it fits."""
    item = rng.integers(instance.item_count)
    order = rng.permutation(np.flatnonzero(plan))
    if plan[item] or instance.weight[item] > instance.capacity:
        return plan_of(instance, order[order != item])
    order = np.r_[item, order]
    return plan_of(instance, order[instance.weight[order].cumsum() <= instance.capacity])
