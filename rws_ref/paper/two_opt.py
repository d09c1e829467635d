"""A better tour for a fixed plan: 2-opt on G (section 2.2), and TSPSolver.

A move reverses the positions i to j, with 0 < i < j < n (eq. 2.8). Only moves that create one of
the given edges are tried. In RWS those are the edges of the cities' Delaunay triangulation.
Any such triangulation will do, with a city that repeats a point joined to the first city there.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from rws_ref.paper.objective import evaluate, loads, speeds
from rws_ref.problem.arrays import Floats, Ints, Plan, Tour, distinct, positions
from rws_ref.problem.distance import distance, leg_lengths
from rws_ref.problem.instance import Instance

NOISE = 2.0**-48
"""A change below this share of its legs' time is taken for rounding, and counts as 0."""


def reversals(tour: Tour, edges: Ints) -> tuple[Ints, Ints]:
    """The moves that create one of the edges (e, 2): their i and their j, sorted, each (moves,).

    Two moves join the cities at the positions a < b: reversing a+1..b, and reversing a..b-1.
    City 0 stays first, but it also ends the tour. So for a = 0 the second move is b..n-1.
    """
    n, ends = len(tour), positions(tour)[edges].T
    a, b = np.minimum(*ends), np.maximum(*ends)
    first = np.concatenate((a + 1, np.where(a == 0, b, a)))
    last = np.concatenate((b, np.where(a == 0, n - 1, b - 1)))
    codes = (first * n + last)[(first > 0) & (first < last)]  # one number a move, to drop repeats
    return np.divmod(distinct(codes), n)


def new_legs(instance: Instance, tour: Tour, first: Ints, last: Ints) -> tuple[Floats, Floats]:
    """The lengths of each move's two new legs, from position i - 1 to j and from i to j + 1."""
    entry = distance(instance, tour[first - 1], tour[last])
    return entry, distance(instance, tour[first], tour[(last + 1) % len(tour)])


def reversal_gain(
    instance: Instance, length: Floats, load: Floats, i: int, j: int, entry: float, leave: float
) -> float:
    """The change in G from reversing i..j, which is R times the time saved on legs i - 1 to j.

    Legs i - 1 and j keep their loads, and get the new lengths `entry` and `leave`. Each leg k
    between them keeps its length and is travelled backwards. It then carries what was loaded
    before position i, and at the positions k + 1 to j: load[i-1] + load[j] - load[k].
    """
    old_speed = speeds(instance, load[i - 1 : j + 1])
    new_speed = speeds(instance, load[i - 1] + load[j] - load[i:j])
    old_time = length[i - 1 : j + 1] / old_speed
    outer = (length[i - 1] - entry) / old_speed[0] + (length[j] - leave) / old_speed[-1]
    saved = outer + (old_time[1:-1] - length[i:j] / new_speed).sum()
    return float(instance.renting_ratio * saved) if abs(saved) > NOISE * old_time.sum() else 0.0


def reversal_gains(instance: Instance, tour: Tour, plan: Plan, first: Ints, last: Ints) -> Floats:
    """The gain of each move, shape (moves,). They differ in length, so each has its own arrays."""
    length, load = leg_lengths(instance, tour), loads(instance, tour, plan)
    moves = zip(first.tolist(), last.tolist(), *new_legs(instance, tour, first, last), strict=True)
    return np.array([reversal_gain(instance, length, load, *move) for move in moves])


def two_opt_pass(instance: Instance, tour: ArrayLike, plan: ArrayLike, edges: ArrayLike) -> Tour:
    """One pass: a new tour (n,), for a tour (n,), a plan (m,) and edges (e, 2) between cities.

    The paper gives no rule for a pass. Here every gain is taken on the given tour. The moves that
    gain are applied from best to worst, skipping any that shares a leg with one already applied.
    So their gains add up exactly. Ties go to the lower i, and then to the lower j.

    >>> from rws_ref import worked_example
    >>> two_opt_pass(worked_example(), [0, 1, 2, 3, 4], [1, 0, 0, 0], edges=[(0, 4)]).tolist()
    [0, 4, 3, 2, 1]
    """
    tour, plan = np.asarray(tour, np.int64), np.asarray(plan, np.bool_)
    first, last = reversals(tour, np.asarray(edges, np.int64).reshape(-1, 2))
    gains = reversal_gains(instance, tour, plan, first, last)
    result, used = tour.copy(), np.zeros(len(tour), dtype=np.bool_)  # `used` is by leg

    # A loop, since each move takes legs from the later ones.
    for move in np.argsort(-gains, kind="stable"):
        i, j = first[move], last[move]
        if gains[move] > 0 and not used[i - 1 : j + 1].any():
            result[i : j + 1] = tour[i : j + 1][::-1]  # eq. 2.8
            used[i - 1 : j + 1] = True
    return result


def tsp_solver(
    instance: Instance,
    tour: ArrayLike,
    plan: ArrayLike,
    edges: ArrayLike,
    one_pass: Callable[..., Tour] = two_opt_pass,
) -> Tour:
    """TSPSolver, line 7 of Algorithm 1: the tour (n,) after all the passes that raise G."""
    tour = np.array(tour, np.int64)
    moved = one_pass(instance, tour, plan, edges)
    while evaluate(instance, moved, plan) > evaluate(instance, tour, plan):
        tour, moved = moved, one_pass(instance, moved, plan, edges)
    return tour
