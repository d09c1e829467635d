"""The objective as a chain of steps, and the usual mistakes, each of which replaces one step."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from rws_ref.formats.plans import in_tour_order, item_places
from rws_ref.paper.objective import speeds
from rws_ref.problem.arrays import Floats, Ints, backwards, distinct, from_first_city, positions
from rws_ref.problem.distance import rounded
from rws_ref.problem.instance import Instance

Steps = Mapping[str, Callable[..., Any]]


class Mistake(NamedTuple):
    """One form of a mistake. Several forms may share a name."""

    name: str
    step: str
    does: Callable[..., Any]


def _root(points: Floats, origins: Ints, destinations: Ints) -> Floats:
    steps = points[destinations] - points[origins]
    return np.asarray(np.sqrt((steps * steps).sum(axis=-1)), dtype=np.float64)


def _scaled_root(points: Floats, origins: Ints, destinations: Ints) -> Floats:
    steps = np.abs(points[destinations] - points[origins])
    larger = steps.max(axis=-1, initial=0)
    ratio = np.divide(steps.min(axis=-1), larger, out=np.zeros_like(larger), where=larger > 0)
    return np.asarray(np.sqrt(1 + ratio * ratio) * larger)


def _rint_for(edge_type: str, instance: Instance, root: Floats) -> Floats:
    """Many languages' `round`. Its mistake is another for each edge type."""
    return np.rint(root) if instance.edge_type == edge_type else rounded(instance, root)


def _from_first_city(tour: Ints) -> Ints:
    return from_first_city(tour) if 0 in tour else np.r_[0, tour]


def _known(instance: Instance, items: Ints) -> Ints:
    return items[(items >= 0) & (items < instance.item_count)]


def _in_tour_order(instance: Instance, tour: Ints, items: Ints) -> Ints:
    return in_tour_order(instance, tour)[_known(instance, items)]


def _by_position(instance: Instance, tour: Ints, items: Ints) -> Ints:
    """The entry for the s-th item of city k, applied to the s-th item of the k-th city visited."""
    by_city, items = np.argsort(instance.item_city, kind="stable"), _known(instance, items)
    starts = np.r_[0, np.bincount(instance.item_city, minlength=instance.city_count).cumsum()]
    items = items[instance.item_city[items] < len(tour)]
    city = instance.item_city[items]
    target = starts[tour[city]] + positions(by_city)[items] - starts[city]
    return np.asarray(by_city[target[target < starts[tour[city] + 1]]])


def _while_they_fit(order: str, instance: Instance, tour: Ints, items: Ints) -> Ints:
    """In the order of the file, or of the tour, or of the tour up to the first that is too many."""
    if instance.weight[items].sum() <= instance.capacity:
        return items
    m = instance.item_count
    items = np.sort(items + m * item_places(instance, tour)[items] * (order != "file")) % m
    kept = instance.weight[items].cumsum() <= instance.capacity
    room = instance.capacity - int(instance.weight[items[kept]].sum())
    for k in np.flatnonzero(~kept & (instance.weight[items] <= room) & (order != "stop")).tolist():
        if (weight := instance.weight.item(items[k])) <= room:  # each depends on those before
            kept[k], room = True, room - weight
    return np.asarray(items[kept])


def _load(waiting: Floats, tour: Ints) -> Floats:
    return waiting[tour].cumsum()


RIGHT: Steps = {
    "tour": lambda tour: tour,
    "plan": lambda instance, tour, items: _known(instance, items),
    "overflow": lambda instance, tour, items: items,
    "load": _load,
    "speed": speeds,
    "pace": lambda speed: 1 / speed,  # the time for a unit of distance
    "measure": _root,
    "rounding": rounded,
    "first leg": lambda time: time,
    "return leg": lambda time: time,
    "terms": lambda instance: (1, -instance.renting_ratio),  # the factors of profit and time
    "sign": lambda value: value,
}
"""In the order of the calculation."""
PROFIT: Steps = {"terms": lambda instance: (1, 0)}
TRAVEL_TIME: Steps = {"terms": lambda instance: (0, 1)}

_FORMS: dict[str, list[tuple[str, Callable[..., Any]]]] = {
    "tour": [
        ("the tour reversed", backwards),
        ("the tour reversed", lambda tour: tour[::-1]),
        ("the tour rotated to start at the first city", _from_first_city),
    ],
    "plan": [
        ("item numbers off by one", lambda instance, _, items: _known(instance, items - 1)),
        ("item numbers off by one", lambda instance, _, items: _known(instance, items + 1)),
        ("a plan indexed by tour position", _by_position),
        ("a plan indexed by tour position", _in_tour_order),
        ("repeated items counted once", lambda p, _, items: distinct(_known(p, items))),
    ],
    "overflow": [
        ("items skipped once the knapsack is full", partial(_while_they_fit, order))
        for order in ("tour", "stop", "file")
    ],
    "load": [
        ("items loaded one leg late", lambda *given: np.r_[0, _load(*given)[:-1]]),
        ("items loaded one leg early", lambda *given: np.r_[(w := _load(*given))[1:], w[-1]]),
        ("a plan indexed by tour position", lambda w, tour: np.resize(w, len(tour)).cumsum()),
        ("items in the first city not carried", lambda w, tour: _load(w, tour) - w[tour[0]]),
        ("only the latest city's items carried", lambda waiting, tour: waiting[tour]),
        ("loads summed in 32 bits", lambda *given: (_load(*given) + 2**31) % 2**32 - 2**31),
    ],
    "speed": [
        (
            "the speeds swapped, so that an empty knapsack is slowest",
            lambda p, load: speeds(p, p.capacity - load),
        ),
        ("max speed taken to be 1", lambda p, load: 1 - (1 - p.min_speed) / p.capacity * load),
        ("a speed never below the minimum", lambda p, load: speeds(p, load.clip(max=p.capacity))),
        ("a speed that the load does not lower", lambda p, load: speeds(p, 0 * load)),
    ],
    "pace": [("time as distance times speed", lambda speed: speed)],
    "measure": [
        ("a hypot that misses whole roots, as JavaScript's Math.hypot does", _scaled_root),
        ("float32 coordinates", lambda xy, *ends: _root(xy.astype("f4").astype("f8"), *ends)),
        ("float32 coordinates", lambda xy, *ends: _root(xy.astype("f4"), *ends)),
        ("coordinates cut to whole numbers", lambda xy, *ends: _root(np.trunc(xy), *ends)),
        ("Manhattan distances", lambda xy, a, b: np.abs(xy[b] - xy[a]).sum(axis=-1)),
    ],
    "rounding": [
        ("distances rounded to nearest", lambda _, root: np.floor(root + 0.5)),
        ("distances rounded to nearest", partial(_rint_for, "CEIL_2D")),
        ("distances rounded up", lambda _, root: np.ceil(root)),
        ("distances rounded with halves to even", partial(_rint_for, "EUC_2D")),
        ("distances rounded down", lambda _, root: np.floor(root)),
        ("a ceiling taken as the whole part plus 1", lambda _, root: np.floor(root) + 1),
        ("distances not rounded", lambda _, root: root),
    ],
    "first leg": [("the first leg not counted", lambda time: 0)],
    "return leg": [("no return leg", lambda time: 0)],
    "terms": [
        ("the renting ratio left out", lambda instance: (1, -1)),
        ("a claim that is the profit", PROFIT["terms"]),
        ("a claim that is the travel time", TRAVEL_TIME["terms"]),
    ],
    "sign": [("the sign reversed", lambda value: -value)],
}
MISTAKES = tuple(Mistake(name, step, does) for step in RIGHT for name, does in _FORMS[step])


def mistaken_distances(
    instance: Instance, origins: Ints, destinations: Ints
) -> Iterator[tuple[str, Floats]]:
    """The distances between these cities under each mistake in them."""
    for name, step, does in MISTAKES:
        if step in ("measure", "rounding"):
            steps = {**RIGHT, step: does}
            root = steps["measure"](instance.coordinates, origins, destinations)
            yield name, steps["rounding"](instance, root)
