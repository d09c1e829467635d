"""S5 and its packing, PackIterative (Faulkner et al., 2015)."""

import math

import numpy as np

from rws_ref.fast.tours.delaunay import delaunay_edges
from rws_ref.problem.arrays import Ints, Stop, Tour
from rws_ref.problem.distance import leg_lengths, remaining_distance
from rws_ref.problem.instance import Instance
from rws_ref.problem.solution import Solution, best_of, empty_plan
from rws_ref.solvers.run import Found, Report, Run
from rws_ref.solvers.rws import tour_source
from rws_ref.steps import evaluated

EXPONENT, SPREAD, ROUNDS = 5.0, 2.5, 19
LEVEL = 0.1
"""The search for the exponent ends when both neighbours gain within this of the middle."""


def s5(instance: Instance, run: Run, report: Report) -> None:
    """Restarts of chained Lin-Kernighan and PackIterative."""
    next_tour = tour_source(instance, delaunay_edges(instance.coordinates), run)
    for restart in run.rounds():
        tour = next_tour(restart, run.stream(restart))
        report(Found(pack_iterative(instance, tour, run.clock), "PackIterative", restart))


def pack_iterative(instance: Instance, tour: Tour, stop: Stop) -> Solution:
    """Search the exponent of `pack` from 5, in steps that start at 2.5 and halve."""
    exponent, best = EXPONENT, pack(instance, tour, EXPONENT)
    for done in range(ROUNDS):
        if stop():
            break
        sides = (exponent - SPREAD / 2**done, exponent + SPREAD / 2**done)
        left, right = (pack(instance, tour, side) for side in sides)
        if done and max(abs(left.gain - best.gain), abs(right.gain - best.gain)) <= LEVEL:
            break
        if (winner := best_of(best, right, left)) is not best:
            exponent, best = sides[winner is right], winner
    return best


def pack(instance: Instance, tour: Tour, exponent: float) -> Solution:
    """Pack by falling (p/w)**exponent / the distance to the last city, which has no return leg.

    Items go in blocks of m/100. One that lowers G is taken back and halved, and packing ends at
    a block of 1. Below 200 items they go one by one instead, and one that lowers G is skipped.
    """
    waiting = np.flatnonzero(instance.profit > 0)
    to_last = remaining_distance(instance, tour) - leg_lengths(instance, tour)[-1]
    with np.errstate(divide="ignore"):  # in logarithms, as the power can overflow
        worth = exponent * (np.log(instance.profit[waiting]) - np.log(instance.weight[waiting]))
        worth -= np.log(to_last[waiting])
    waiting = waiting[np.argsort(-worth, kind="stable")]
    best, room = evaluated(instance, tour, empty_plan(instance)), instance.capacity
    block = max(1, instance.item_count // 100)
    while len(waiting):
        taken, rest = _next_that_fit(instance, waiting, block, room)
        plan = best.plan.copy()
        plan[taken] = True
        if (trial := evaluated(instance, tour, plan)).gain >= best.gain:
            best, waiting, room = trial, rest, room - int(instance.weight[taken].sum())
        elif block == 1:
            waiting = rest
        elif (block := math.ceil(block / 2)) == 1:
            break
    return best


def _next_that_fit(instance: Instance, waiting: Ints, block: int, room: int) -> tuple[Ints, Ints]:
    """Up to `block` items from the front that fit together, and the items behind them."""
    if instance.weight[waiting[0]] > room:
        waiting = waiting[instance.weight[waiting] <= room]
    count = int(instance.weight[waiting[:block]].cumsum().searchsorted(room, side="right"))
    return waiting[:count], waiting[count:]
