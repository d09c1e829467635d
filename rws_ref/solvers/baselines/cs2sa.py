"""CS2SA (El Yafrani and Ahiod), after their program ttplab."""

import math

import numpy as np

from rws_ref.fast.objective import weight_prices
from rws_ref.fast.tours.chained.search import landscape_of
from rws_ref.fast.tours.delaunay import delaunay_edges
from rws_ref.paper.annealing import draws_needed
from rws_ref.paper.objective import flip_gain, loads
from rws_ref.paper.packing import net_score
from rws_ref.problem.arrays import Plan, Tour, positions
from rws_ref.problem.distance import leg_lengths, remaining_distance
from rws_ref.problem.instance import Instance
from rws_ref.problem.solution import empty_plan
from rws_ref.solvers.run import Found, Report, Run
from rws_ref.solvers.rws import DESCENT_SHARE, TWO_OPT_SHARE, lk_tour
from rws_ref.solvers.timed import timed_annealing, timed_two_opt
from rws_ref.steps import evaluated, insertion

ITEMS = (1, 130, 496, 991, 3038, 18512, 75556, 169046, 338090)
FACTORS = (57872, 13896, 700, 350, 16, 1, 0.16, 0.0493, 0.03)
"""ttplab's tuning: at each temperature, so many draws for each item if there are so many items."""


def cs2sa(instance: Instance, run: Run, report: Report) -> None:
    """One tour, then 2-opt and annealing in turn until neither improves.

    A restart goes on from the same solution, so that a time limit alone is used up. ttplab's
    draws would take minutes even on ten cities, so a run with no time limit has those of RWS.
    """
    edges, tour, rng = delaunay_edges(instance.coordinates), run.tour, run.stream()
    if tour is None:
        landscape = landscape_of(instance, edges)
        tour = lk_tour(instance, edges, landscape, rng, run.clock.share(DESCENT_SHARE))
    solution = evaluated(instance, tour, first_plan(instance, tour))
    report(Found(solution, "insertion", 0))
    draws = tuned_draws if run.clock.left() < math.inf else draws_needed
    for restart in run.rounds():
        before = -math.inf
        while solution.gain > before and not run.clock():
            before, plan = solution.gain, solution.plan
            tour = timed_two_opt(instance, tour, plan, edges, run.clock.share(TWO_OPT_SHARE))
            report(Found(evaluated(instance, tour, plan), "2-opt", restart))
            plan = timed_annealing(instance, tour, plan, rng, run.clock.share(0.5), draws)
            solution = evaluated(instance, tour, plan)
            report(Found(solution, "annealing", restart))


def tuned_draws(instance: Instance, plan: Plan) -> int:
    """m times the factor, which is linear between the tuned sizes. The plan plays no part."""
    return round(instance.item_count * float(np.interp(instance.item_count, ITEMS, FACTORS)))


def first_plan(instance: Instance, tour: Tour) -> Plan:
    """Insertion in the order of Mei et al., with ttplab's shortcuts for large instances."""
    if instance.city_count >= 30_000:
        return worst_case_insertion(instance, tour)
    plan = insertion(instance, tour, empty_plan(instance))
    return plan if instance.item_count > 100_000 else without_worst_item(instance, tour, plan)


def worst_case_insertion(instance: Instance, tour: Tour) -> Plan:
    """Pick by p > R * t2 alone, as if all the weight so far were on board. Sequential."""
    plan, carried, slowdown = empty_plan(instance), 0, instance.slowdown
    remaining = remaining_distance(instance, tour)
    order = np.argsort(-net_score(instance, remaining, alpha=1), kind="stable")
    rents = instance.renting_ratio * remaining
    columns = (order, instance.profit[order], instance.weight[order], rents[order])
    for item, profit, weight, rent in zip(*(c.tolist() for c in columns), strict=True):
        speed, drop = instance.max_speed - slowdown * carried, slowdown * weight
        if carried + weight <= instance.capacity and profit * speed * (speed - drop) > rent * drop:
            plan[item], carried = True, carried + weight
    return plan


def without_worst_item(instance: Instance, tour: Tour, plan: Plan) -> Plan:
    """Drop the one item whose loss raises G most, if there is any.

    An item saves at most its weight times its position's price, so few need the exact figure.
    """
    length, load = leg_lengths(instance, tour), loads(instance, tour, plan)
    place = positions(tour)[instance.item_city]
    ceiling = weight_prices(instance, length, load)[place] * instance.weight - instance.profit
    most, result = 0.0, plan
    for item in np.flatnonzero(plan)[np.argsort(-ceiling[plan], kind="stable")].tolist():
        if ceiling[item] <= most:
            break
        k = place[item]
        if (gain := flip_gain(instance, length[k:], load[k:], item, picked=True)) > most:
            most, result = gain, plan & (np.arange(len(plan)) != item)
    return result
