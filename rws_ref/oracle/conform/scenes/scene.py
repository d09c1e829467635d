"""An instance and a tour, from which an operation makes a case."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np

from rws_ref.problem.arrays import Floats, Ints, Plan, Tour, distinct
from rws_ref.problem.distance import tour_length
from rws_ref.problem.instance import LARGEST, Instance
from rws_ref.problem.solution import plan_of
from rws_ref.steps import score

Arguments: TypeAlias = dict[str, Any]
Maker: TypeAlias = Callable[["Scene"], Arguments]
"""It gives a case's arguments. They may include another instance or tour than the scene's."""
ROWS = 200
"""The most entries in a small case's list of pairs, edges or draws."""
OUTSIDE = 2.5
"""An aimed decision lies this many tolerances from its tie, and so on it if nothing rounds."""


@dataclass(frozen=True)
class Scene:
    """An instance and a tour, with the draws for the further arguments of a case."""

    instance: Instance
    tour: Tour
    rng: np.random.Generator
    rows: int = ROWS

    def arguments(self, maker: Maker) -> Arguments:
        """All that a case needs."""
        return {"instance": self.instance, "tour": self.tour} | maker(self)

    def changed(self, **fields: Any) -> "Scene":
        """With other fields of the instance, kept within what one may hold."""
        if "profit" in fields:
            fields["profit"] = np.clip(fields["profit"], -LARGEST, LARGEST)
        if "capacity" in fields:
            fields["capacity"] = min(fields["capacity"], LARGEST)
        return replace(self, instance=replace(self.instance, **fields))

    def pick(self, *options: Any) -> Any:
        """One of the options."""
        return pick(self.rng, *options)

    def sides(self, count: int) -> Floats:
        """`OUTSIDE`, with random signs, shape (count,)."""
        return np.where(self.rng.random(count) < 0.5, -OUTSIDE, OUTSIDE)

    def plan(self, *fullness: float) -> Plan:
        """A random plan within one of these shares of the capacity. The last item goes in first.

        If all the items would leave the knapsack nearly empty, it is a share of their weight.
        """
        instance, m = self.instance, self.instance.item_count
        order = np.r_[m - 1 : m, self.rng.permutation(max(m - 1, 0))][:m]
        whole = int(instance.weight.sum())
        room = self.pick(*fullness) * (
            whole if 100 * whole < instance.capacity else instance.capacity
        )
        return plan_of(instance, order[instance.weight[order].cumsum() <= room])

    def loaded(self, *fullness: float) -> Arguments:
        """A `plan`. Now and then the capacity is set so that it fills the knapsack exactly."""
        plan = self.plan(*fullness)
        if self.rng.random() > 0.12 or not (carried := self.instance.weight @ plan):
            return {"plan": plan}
        weight = self.instance.weight * (plan | (self.rng.random(len(plan)) < 0.7))
        return {"plan": plan, "instance": self.changed(weight=weight, capacity=carried).instance}

    def with_ballast(self) -> "Scene":
        """The last item takes 30/31 of the capacity. After it, the rest cost the most they can."""
        weight = self.instance.weight[:-1] % 2**30
        rest = int(weight.sum()) + 1
        return self.changed(weight=np.append(weight, 30 * rest), capacity=31 * rest)

    def crawling(self) -> "Scene":
        """Now and then a full knapsack all but stops the thief."""
        slow = max(self.instance.max_speed * self.pick(1e-7, 1e-8), 1e-15)
        return self.changed(min_speed=slow) if self.rng.random() < 0.2 else self

    def pairs(self) -> Ints:
        """Pairs of different numbers below n, the lower first, in no order, shape (k, 2)."""
        n = self.instance.city_count
        low, high = np.sort(self.rng.integers(n, size=(min(3 * n, self.rows), 2)), axis=1).T
        codes = self.rng.permutation(distinct((low * n + high)[low < high]))
        return np.column_stack(np.divmod(codes, n))

    def scores(self) -> Floats:
        """Real scores let few items pass, so two in three cases have flat ones with many ties."""
        if self.rng.random() < 1 / 3:
            return score(self.instance, self.tour)
        levels = self.pick((0, -1, 0, 1, 9, 9, 10), (1, 2, 8, 9, 9, 10, np.inf), (0, -1, np.inf))
        return np.asarray(self.rng.choice(levels, size=self.instance.item_count), dtype=np.float64)

    def close_scores(self) -> Floats:
        """Positive scores that tie or differ in their last bits, at sizes beyond float32's too."""
        level = self.rng.integers(self.pick(2, 4, 100), size=self.instance.item_count)
        scores = self.pick(1, 3.7, 1e-60, 1e60) * (1 + level * self.pick(2**-45, 2**-30, 2**-9))
        return np.where(level == self.pick(0, -1, -1, -1), np.inf, scores)

    def rich(self) -> Floats:
        """Profits that outweigh any rent, R * C * w * L1 / v_min**2, all in one ratio to w."""
        instance, length = self.instance, tour_length(self.instance, self.tour)
        price = instance.renting_ratio * instance.slowdown * length / instance.min_speed**2
        return np.maximum(instance.weight, 1.0) * (2 * price or 1)

    def rich_instance(self, capacity: int) -> Instance:
        """With this capacity and `rich` profits, so that only the order and the room decide."""
        scene = self.changed(capacity=capacity)
        return scene.changed(profit=scene.rich()).instance

    def brim(self, order: Ints) -> int:
        """A capacity that the first items of an order fill exactly, or pass by one."""
        count = int(self.rng.integers(int(0.3 * len(order)), len(order) + 1))
        return max(1, int(self.instance.weight[order[:count]].sum() - self.rng.integers(2)))


def pick(rng: np.random.Generator, *options: Any) -> Any:
    """One of the options."""
    return options[int(rng.random() * len(options))]
