"""Every other restart on a tiny instance: hundreds of chains anneal whole items at once.

One item can be much of such a knapsack, so that the evolution's fractions mislead it.
"""

from itertools import combinations

import numpy as np
from numpy.random import Generator

from rws_ref.fast.objective import city_weights
from rws_ref.paper.objective import total_profit, travel_time
from rws_ref.problem.arrays import Bools, Ints, Stop
from rws_ref.problem.distance import distance_table
from rws_ref.problem.instance import Instance
from rws_ref.problem.solution import Solution, best_of
from rws_ref.solvers.plus.settling import REFINING
from rws_ref.solvers.pricing.fractional import priced
from rws_ref.solvers.pricing.repair import price_plan, repaired
from rws_ref.steps import evaluated

MOST_CITIES, MOST_ITEMS = 25, 100
"""Beyond these, random moves seldom hit."""
CHAINS, STEPS = 600, 800
"""Many short chains find more basins than a few long ones."""
FIRST_HEAT, LAST_HEAT = 0.7, 0.1
"""In units of the rent of the best chain's mean leg. The heat falls geometrically."""
CULL_EVERY, CULLED = 20, 60
"""After so many steps, so many of the worst chains become copies of the best."""
TOUR_SHARE, PLAN_SHARE = 0.7, 0.6
"""The first share of the moves changes the tour, and the last the plan. Those between do both."""
CITY_SHARE, SIDE_SHARE = 0.7, 0.8
"""Of the plan's changes, those to all items of a city; and those that pick, or that drop."""
LONGEST_PIECE = 3
"""That a move takes elsewhere."""
REPACKED = 20
"""So many of the best tours are packed by price."""


def is_tiny(instance: Instance) -> bool:
    """Whether it is one for a swarm."""
    return 2 < instance.city_count <= MOST_CITIES and 0 < instance.item_count <= MOST_ITEMS


def swarm(instance: Instance, rng: Generator, stop: Stop) -> Solution:
    """The best of chains that start from random tours with nothing picked."""
    n, moves, groups = instance.city_count, tour_moves(instance.city_count), item_groups(instance)
    table, rows = distance_table(instance), n * np.arange(CHAINS)[:, None]
    tours = np.tile(np.arange(n), (CHAINS, 1))
    tours[:, 1:] = rng.permuted(tours[:, 1:], axis=1)
    plans: Bools = np.zeros((CHAINS, instance.item_count), dtype=np.bool_)
    gains, rent = np.full(CHAINS, -np.inf), 0.0  # so the first moves pass
    for step, heat in enumerate(np.geomspace(FIRST_HEAT, LAST_HEAT, STEPS), 1):
        kind = rng.random(CHAINS)
        move = np.where(kind < TOUR_SHARE, rng.integers(len(moves), size=CHAINS), 0)
        tour = tours.take(rows + moves[move])
        plan = _exchanged(plans, groups, kind > 1 - PLAN_SHARE, rng)
        load = city_weights(instance, plan).take(rows + tour).cumsum(axis=1)
        length = table.take(n * tour + np.roll(tour, -1, axis=1))
        time = travel_time(instance, length, load.clip(max=instance.capacity))
        gain = total_profit(instance, plan) - instance.renting_ratio * time
        bar = gains - heat * rent / n * rng.exponential(size=CHAINS)  # the Metropolis rule
        kept = np.flatnonzero((gain >= bar) & (load[:, -1] <= instance.capacity))
        tours[kept], plans[kept], gains[kept] = tour[kept], plan[kept], gain[kept]
        rent = float(total_profit(instance, plans[gains.argmax()])) - gains.max()
        if step % CULL_EVERY == 0:
            rising = gains.argsort(kind="stable")
            for state in (tours, plans, gains):
                state[rising[:CULLED]] = state[rising[-CULLED:]]
            if stop():
                break
    falling = (-gains).argsort(kind="stable")
    best = evaluated(instance, tours[falling[0]], plans[falling[0]])
    for each in list(dict.fromkeys(map(tuple, tours[falling].tolist())))[:REPACKED]:
        if not stop():
            best = best_of(best, repaired(instance, priced(instance, np.array(each), REFINING)))
    return best_of(best, evaluated(instance, best.tour, price_plan(instance, best.tour)))


def tour_moves(n: int) -> Ints:
    """No move, then every 2-opt and Or-opt move, as orders of the positions: shape (moves, n).

    >>> tour_moves(3).tolist()
    [[0, 1, 2], [0, 2, 1]]
    """
    order, orders = list(range(n)), []
    for start, end in combinations(range(1, n + 1), 2):
        piece, rest = order[start:end], order[:start] + order[end:]
        for target in range(1, len(rest) + 1) if len(piece) <= LONGEST_PIECE else [start]:
            orders += [rest[:target] + way + rest[target:] for way in (piece, piece[::-1])]
    return np.unique(orders, axis=0)


def item_groups(instance: Instance) -> Bools:
    """What a move may drop or pick: each item, each item's whole city, and nothing. (2m + 1, m)"""
    alone, city = np.eye(instance.item_count, dtype=np.bool_), instance.item_city
    return np.vstack((alone, city[:, None] == city, np.zeros_like(alone[0])))


def _exchanged(plans: Bools, groups: Bools, changing: Bools, rng: Generator) -> Bools:
    """The plans, of which those that are `changing` drop one group and pick another."""
    m, size = plans.shape[1], (2, CHAINS)
    chosen = rng.integers(m, size=size) + m * (rng.random(CHAINS) < CITY_SHARE)
    dropped, picked = groups[np.where(changing & (rng.random(size) < SIDE_SHARE), chosen, -1)]
    return np.asarray(plans & ~dropped | picked)
