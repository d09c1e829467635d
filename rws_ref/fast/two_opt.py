"""The twin of `paper.two_opt_pass`: most moves are dropped on a ceiling of their gain."""

import heapq

import numpy as np

from rws_ref.fast.ceilings import gain_ceilings
from rws_ref.fast.objective import fitting_loads, leg_lengths
from rws_ref.paper.two_opt import new_legs, reversal_gain, reversals
from rws_ref.problem.arrays import Ints, Plan, Tour
from rws_ref.problem.instance import Instance


def two_opt_pass(instance: Instance, tour: Tour, plan: Plan, edges: Ints) -> Tour:
    """What `paper.two_opt_pass` returns.

    A move waits in a queue under its ceiling. When it reaches the front, its true gain is computed
    and it waits again under that. So moves are applied in the order of their true gains.
    """
    length = leg_lengths(instance, tour)
    load = fitting_loads(instance, tour, plan).astype(np.float64)
    first, last = reversals(tour, edges)
    entry, leave = new_legs(instance, tour, first, last)
    ceiling = gain_ceilings(instance, length, load, first, last, entry, leave)
    (hopeful,) = (ceiling > 0).nonzero()
    queue = [(-ceiling.item(move), move, False) for move in hopeful.tolist()]
    heapq.heapify(queue)
    result, used = tour.copy(), bytearray(len(tour))
    while queue:
        _, move, is_true_gain = heapq.heappop(queue)
        i, j = int(first[move]), int(last[move])
        if used.find(1, i - 1, j + 1) >= 0:
            continue
        if is_true_gain:
            result[i : j + 1] = tour[i : j + 1][::-1]
            used[i - 1 : j + 1] = b"\1" * (j - i + 2)
        elif (gain := reversal_gain(instance, length, load, i, j, entry[move], leave[move])) > 0:
            heapq.heappush(queue, (-gain, move, True))
    return result
