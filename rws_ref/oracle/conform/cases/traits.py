"""A case's traits: what it has that a bug may need, in words that follow "it fails only"."""

import numpy as np

from rws_ref.oracle.conform.cases.fairness import measured_pairs
from rws_ref.oracle.conform.protocol.case import Case
from rws_ref.problem.arrays import Floats, Ints, Plan, Tour
from rws_ref.problem.distance import distance
from rws_ref.problem.instance import Instance

BITS = (8, 15, 16, 24, 31, 32)


def traits_of(case: Case) -> set[str]:
    """Those of its instance, its legs, its plans and its operation."""
    instance, given = case.instance, case.arguments
    has = _of_instance(instance) | _of_legs(instance, *measured_pairs(case))
    tour = given.get("tour", np.arange(instance.city_count))
    if "plan" in given or "plans" in given:
        plans = np.atleast_2d(given["plan" if "plan" in given else "plans"])
        has |= _of_plans(instance, given.get("tours", tour), plans, "the given plan")
    if case.operation.answer == "plan":
        answer = np.array([case.expected["plan"]], np.bool_)
        has |= _of_plans(instance, tour, answer, "the right answer")
    own = case.operation.traits(instance, *given.values())
    return {*filter(has.__getitem__, has), *own}


def _beyond(words: str, values: Floats | Ints | int) -> dict[str, object]:
    most = np.abs(values).max(initial=0)
    return {f"{words} of 2^{bits} or more": most >= 2**bits for bits in BITS}


def _of_instance(instance: Instance) -> dict[str, object]:
    points, profit, weight = instance.coordinates, instance.profit, instance.weight
    n, m, rent = instance.city_count, instance.item_count, instance.renting_ratio
    per_city = np.bincount(instance.item_city, minlength=n)
    return {
        f"with {instance.edge_type}": True,
        "with R = 0" if rent == 0 else "with R above 0": True,
        "with a fractional R": rent % 1,
        "with R other than 1": rent != 1,
        "with a maximum speed other than 1": instance.max_speed != 1,
        "with a minimum speed other than 0.1": instance.min_speed != 0.1,
        "when a load slows the thief" if instance.slowdown else "with equal speeds": True,
        "with fractional coordinates": np.any(points % 1),
        "with a negative coordinate": np.any(points < 0),
        "with coordinates that float32 cannot hold": np.any(points.astype("f4") != points),
        "with fractional profits": np.any(profit % 1),
        "with profits that float32 cannot hold": np.any(profit.astype("f4") != profit),
        "with a negative profit": np.any(profit < 0),
        "with a profit of 0 or less": np.any(profit <= 0),
        "with tiny profits, all below 0.01": np.all(np.abs(profit) < 0.01),
        "with a tiny R, below 1e-6": 0 < rent < 1e-6,
        "with a minimum speed below 1e-6": instance.min_speed < 1e-6,
        "with a weightless item": np.any(weight == 0),
        "with an item heavier than the capacity": np.any(weight > instance.capacity),
        "with an item that weighs exactly the capacity": np.any(weight == instance.capacity),
        "when all the items would fit": weight.sum() <= instance.capacity,
        "when not all the items fit": weight.sum() > instance.capacity,
        "when all the items are under 1% of the capacity": 100 * weight.sum() < instance.capacity,
        "with an item in the first city": per_city[0],
        "with several items in one city": per_city.max() > 1,
        **{f"with over {count} items in one city": per_city.max() > count for count in (10, 16)},
        "with an odd number of cities": n % 2,
        "with an odd number of items": m % 2,
        "with a number of cities that 4 does not divide": n % 4,
        "with a number of items that 4 does not divide": m % 4,
        "with a number of items that 8 does not divide": m % 8,
        "with no items": m == 0,
        **{f"with at most {count} cities": n <= count for count in (2, 3)},
        **_beyond("with a coordinate", points),
        **_beyond("with a profit", profit),
        **_beyond("with a weight", weight),
        **_beyond("with a capacity", instance.capacity),
    }


def _of_legs(instance: Instance, origins: Ints, destinations: Ints) -> dict[str, object]:
    steps = instance.coordinates[destinations] - instance.coordinates[origins]
    root, length = np.sqrt((steps * steps).sum(axis=1)), distance(instance, origins, destinations)
    shifted = root + 0.5 * (instance.edge_type == "EUC_2D")
    gap = np.abs(shifted - shifted.round())[root > 0] / root[root > 0]
    return {
        "with two cities at one point": np.any((root == 0) & (origins != destinations)),
        "with a distance exactly on a rounding boundary": np.any(gap == 0),
        "with a distance within a relative 1e-7 of a rounding boundary": np.any(gap < 1e-7),
        **_beyond("with a distance", length),
        **_beyond("with a sum of distances", int(length.sum())),
    }


def _of_plans(instance: Instance, tours: Tour, plans: Plan, plan: str) -> dict[str, object]:
    load, city = plans @ instance.weight, instance.item_city
    return {
        f"when {plan} picks an item": plans.any(),
        f"when {plan} is empty": not plans.any(axis=1).all(),
        f"when {plan} fills the knapsack exactly": np.any(load == instance.capacity),
        f"when {plan} has an item of the first city": np.any(plans & (city == 0)),
        f"when {plan} has an item of the tour's last city": np.any(
            plans & (city == tours[..., -1:])
        ),
        f"when {plan} has several items of one city": any(
            np.bincount(city[row], minlength=1).max() > 1 for row in plans
        ),
        f"when {plan} has a weightless item": np.any(plans & (instance.weight == 0)),
        f"when {plan} has an item of negative profit": np.any(plans & (instance.profit < 0)),
        **_beyond(f"when {plan} has a total weight", load),
        **_beyond(f"when {plan} has a total profit", plans @ instance.profit),
    }
