"""The proven optimum of a small instance, by dynamic programming (after Wu et al., 2017).

A label is a partial journey: the cities visited, the last of them, the load, and the profit less
rent so far. Among labels with the same cities and the same last city, one that is no lighter and
no richer than another can be dropped. So can one that cannot reach a known solution's gain.
"""

from typing import NamedTuple

import numpy as np

from rws_ref.paper.objective import speeds
from rws_ref.problem.arrays import Floats, Ints, Stop, Tour
from rws_ref.problem.distance import distance_table
from rws_ref.problem.errors import counted, require
from rws_ref.problem.instance import Instance
from rws_ref.problem.solution import Solution, best_of
from rws_ref.solvers.pricing.exact import best_plan, within_reach
from rws_ref.solvers.run import Found, Report, Run
from rws_ref.steps import evaluated

REACH = {10: 100, 12: 60, 17: 20}
"""The most items for up to so many cities."""
MAX_LABELS = 8_000_000
BEAM = 300
CUT_SHORT = "the search was stopped before it had proved the optimum"


class Labels(NamedTuple):
    """Partial journeys, one in each row."""

    visited: Ints  # a bit for each city after the first
    last: Ints
    load: Ints
    value: Floats
    parent: Ints  # the row of the journey without its last city, in the layer before

    def rows(self, chosen: Ints) -> "Labels":
        """Some of the labels."""
        return Labels._make(column[chosen] for column in self)


def exact(instance: Instance, run: Run, report: Report) -> None:
    """The optimum; or, given a tour, the best plan for it. Never an unproven solution."""
    if run.tour is not None:
        report(Found(_packed(instance, run.tour), "exact plan", 0))
        return
    n, m = instance.city_count, instance.item_count
    reach = ", ".join(f"{cities} cities with {items} items" for cities, items in REACH.items())
    require(
        any(n <= cities and m <= items for cities, items in REACH.items()),
        f"{counted(n, 'city')} with {counted(m, 'item')} are beyond the exact method, whose time "
        f"doubles with each city; its reach is {reach}",
    )
    require(within_reach(instance), "the capacity is beyond the reach of the exact method")
    outlook = _Outlook(instance)
    # A narrow search first finds a good solution, with which the full one drops most labels.
    known = _packed(instance, _search(instance, outlook, -np.inf, BEAM, run.clock))
    floor = known.gain - 1e-9 * (abs(known.gain) + float(np.abs(instance.profit).sum()) + 1)
    optimum = _packed(instance, _search(instance, outlook, floor, None, run.clock))
    report(Found(best_of(optimum, known), "exact", 0))


def _packed(instance: Instance, tour: Tour) -> Solution:
    return evaluated(instance, tour, best_plan(instance, tour))


def _search(
    instance: Instance, outlook: "_Outlook", floor: float, beam: int | None, stop: Stop
) -> Tour:
    """Grow the journeys by one city at a time, and trace the best back."""
    zero = np.zeros(1, dtype=np.int64)
    layer = _with_items(instance, Labels(zero, zero, zero, np.zeros(1), zero), 0)
    trail = []
    for _ in range(1, instance.city_count):
        parts: list[Labels] = []
        for city in range(1, instance.city_count):
            require(not stop(), CUT_SHORT)
            grown = _with_items(instance, _moved(instance, outlook, layer, city), city)
            hope = outlook.ceiling(grown)
            kept = np.flatnonzero(hope >= floor) if beam is None else np.argsort(-hope)[:beam]
            parts.append(grown.rows(kept))
            _require_room(sum(len(part.load) for part in parts))
        layer = Labels._make(np.concatenate(columns) for columns in zip(*parts, strict=True))
        trail.append((layer.last.astype(np.int8), layer.parent.astype(np.int32)))
    row, cities = int(outlook.ceiling(layer).argmax()), []
    for last, parent in reversed(trail):
        cities.append(int(last[row]))
        row = int(parent[row])
    return np.array([0, *reversed(cities)])


def _moved(instance: Instance, outlook: "_Outlook", layer: Labels, city: int) -> Labels:
    bit = 1 << (city - 1)
    parent = np.flatnonzero(layer.visited & bit == 0)
    visited, last, load, value, _ = layer.rows(parent)
    rent = instance.renting_ratio * outlook.length[last, city] / speeds(instance, load)
    return _undominated(Labels(visited | bit, np.full_like(last, city), load, value - rent, parent))


def _with_items(instance: Instance, labels: Labels, city: int) -> Labels:
    for item in np.flatnonzero(instance.item_city == city):
        more = labels.rows(np.flatnonzero(labels.load + instance.weight[item] <= instance.capacity))
        load, value = more.load + instance.weight[item], more.value + instance.profit[item]
        more = more._replace(load=load, value=value)
        _require_room(len(labels.load) + len(more.load))
        labels = _undominated(Labels._make(map(np.concatenate, zip(labels, more, strict=True))))
    return labels


def _undominated(labels: Labels) -> Labels:
    """Of labels with one last city: those richer than all lighter ones with the same cities."""
    order = np.argsort(labels.visited << 40 | labels.load, kind="stable")
    # Complex numbers compare by their real part first, so each set of cities starts afresh.
    ranked = labels.visited[order] + 1j * labels.value[order]
    record = np.maximum.accumulate(ranked)
    order = order[np.flatnonzero(np.diff(record, prepend=-1))]
    key = labels.visited[order] << 40 | labels.load[order]
    return labels.rows(order[np.flatnonzero(np.diff(key, append=-1))])


def _require_room(count: int) -> None:
    require(count <= MAX_LABELS, f"the exact method would need over {MAX_LABELS} partial journeys")


class _Outlook:
    """An upper bound on the gain that a label can still end with.

    The rest of the tour is at least the shortest path home through the unvisited cities, at the
    present speed. An item adds at most its profit less the delay on its own shortest way home,
    and any price on capacity bounds what such items can add together.
    """

    def __init__(self, instance: Instance) -> None:
        self._instance, n = instance, instance.city_count
        self.length = distance_table(instance)
        self._path = np.full((1 << (n - 1), n), np.inf)  # [cities left, here]: Held and Karp
        self._path[0] = self.length[:, 0]
        sets = np.arange(len(self._path))
        size = sum(sets >> bit & 1 for bit in range(n))
        for count in range(1, n):
            for city in range(1, n):
                left = sets[(size == count) & (sets >> (city - 1) & 1 == 1)]
                via = self._path[left ^ 1 << (city - 1), city][:, None] + self.length[city]
                self._path[left] = np.minimum(self._path[left], via)

        home = self._path.min(axis=0)[instance.item_city]
        slope = instance.renting_ratio * instance.slowdown / instance.max_speed**2
        net = instance.profit - slope * home * instance.weight
        ratios = np.maximum(net, 0) / np.maximum(instance.weight, 1)
        self._prices = np.unique(np.quantile(np.r_[0, ratios], np.linspace(0, 1, 12)))
        surplus = np.maximum(0, net - self._prices[:, None] * instance.weight)
        self._surplus = np.zeros((len(self._prices), 1))  # [price, cities left]
        for city in range(1, n):
            here = surplus[:, instance.item_city == city].sum(axis=1, keepdims=True)
            self._surplus = np.hstack((self._surplus, self._surplus + here))

    def ceiling(self, labels: Labels) -> Floats:
        """The bound for each label. It is exact once every city is visited."""
        instance, left = self._instance, len(self._path) - 1 - labels.visited
        time = self._path[left, labels.last] / speeds(instance, labels.load)
        items = np.full(len(left), np.inf)
        for price, surplus in zip(self._prices, self._surplus, strict=True):
            np.minimum(items, surplus[left] + price * (instance.capacity - labels.load), out=items)
        return np.asarray(labels.value - instance.renting_ratio * time + items)
