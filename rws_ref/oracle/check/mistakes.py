"""The usual mistakes in the objective, each as a calculation that reproduces it."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rws_ref.problem.arrays import Floats, Ints, Plan, Tour, backwards
from rws_ref.problem.distance import leg_lengths
from rws_ref.problem.instance import Instance
from rws_ref.problem.objective import city_weights, loads, speeds, total_profit
from rws_ref.problem.solution import plan_of


class Mistaken(NamedTuple):
    """What a program with one mistake would compute."""

    name: str
    gain: float
    time: Floats  # of each leg


def mistaken_distances(
    instance: Instance, origins: Ints, destinations: Ints
) -> Iterator[tuple[str, Floats]]:
    """The distances between these cities under each usual mistake."""

    def roots(points: NDArray[Any]) -> Floats:
        steps = points[destinations] - points[origins]
        return np.asarray(np.sqrt((steps * steps).sum(axis=-1)), dtype=np.float64)

    def scaled_roots() -> Floats:
        steps = np.abs(instance.coordinates[destinations] - instance.coordinates[origins])
        larger = steps.max(axis=-1, initial=0)
        ratio = np.divide(steps.min(axis=-1), larger, out=np.zeros_like(larger), where=larger > 0)
        return np.asarray(np.sqrt(1 + ratio * ratio) * larger)

    def nearest(root: Floats) -> Floats:
        return np.floor(root + 0.5)

    root, single = roots(instance.coordinates), instance.coordinates.astype(np.float32)
    rounds_up = instance.edge_type == "CEIL_2D"
    right = np.ceil if rounds_up else nearest
    if rounds_up:
        yield "distances rounded to nearest", nearest(root)
        yield "distances rounded to nearest", np.rint(root)
    else:
        yield "distances rounded up", np.ceil(root)
        yield "distances rounded with halves to even", np.rint(root)
    yield "distances rounded down", np.floor(root)
    yield "distances not rounded", root
    yield "a hypot that misses whole roots, as JavaScript's Math.hypot does", right(scaled_roots())
    yield "float32 coordinates", right(roots(single.astype(np.float64)))
    yield "float32 coordinates", right(roots(single))
    yield "coordinates cut to whole numbers", right(roots(np.trunc(instance.coordinates)))


def mistaken_gains(instance: Instance, tour: Tour, items: Ints) -> Iterator[Mistaken]:
    """G under each usual mistake. A mistake with several forms comes once for each.

    `items` may name unknown items or weigh too much, as that can be the mistake's own doing.
    """

    def known(listed: Ints) -> Plan:
        return plan_of(instance, listed[(listed >= 0) & (listed < instance.item_count)])

    def outcome(name: str, length: Floats, speed: Floats, plan: Plan) -> Mistaken:
        with np.errstate(all="ignore"):
            time = length / speed
            gain = total_profit(instance, plan) - instance.renting_ratio * time.sum()
        return Mistaken(name, float(gain), time)

    def journey(name: str, tour: Tour, plan: Plan) -> Mistaken:
        speed = speeds(instance, loads(instance, tour, plan))
        return outcome(name, leg_lengths(instance, tour), speed, plan)

    plan, length = known(items), leg_lengths(instance, tour)
    load = loads(instance, tour, plan)
    for name, wrong in mistaken_distances(instance, tour, np.roll(tour, -1)):
        yield outcome(name, wrong, speeds(instance, load), plan)
    yield outcome("no return leg", np.r_[length[:-1], 0], speeds(instance, load), plan)
    yield journey("the tour reversed", backwards(tour), plan)
    yield journey("the tour reversed", tour[::-1], plan)
    for shift in (-1, 1):
        yield journey("item numbers off by one", tour, known(items + shift))
    yield journey("a plan indexed by tour position", tour, _by_position(instance, tour, plan))
    wrong_loads = {
        "items loaded one leg late": np.r_[0, load[:-1]],
        "a plan indexed by tour position": city_weights(instance, plan).cumsum(),
        "items in the first city not carried": load - load[0],
        "loads summed in 32 bits": (load + 2**31) % 2**32 - 2**31,
        "the speeds swapped, so that an empty knapsack is slowest": instance.capacity - load,
    }
    for name, wrong in wrong_loads.items():
        yield outcome(name, length, speeds(instance, wrong), plan)
    unit_speed = 1 - (1 - instance.min_speed) / instance.capacity * load
    yield outcome("max speed taken to be 1", length, unit_speed, plan)


def _by_position(instance: Instance, tour: Tour, plan: Plan) -> Plan:
    """The entry for the s-th item of city k, applied to the s-th item of the k-th city visited."""
    by_city = np.argsort(instance.item_city, kind="stable")
    city = instance.item_city[by_city]
    starts = np.searchsorted(city, np.arange(instance.city_count + 1))
    target = starts[tour[city]] + np.arange(len(city)) - starts[city]
    return plan_of(instance, by_city[target[plan[by_city] & (target < starts[tour[city] + 1])]])
