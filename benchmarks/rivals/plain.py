"""Each operation as a plain Python loop over lists, straight from its definition.

The benchmarks time these, and the tests hold the vectorised functions against them.
"""

import math
from itertools import accumulate
from typing import Any

from rws_ref import Instance


class Plain:
    """An instance as lists. The methods take what the `rws_ref` functions take after it."""

    def __init__(self, instance: Instance) -> None:
        self.points: list[list[float]] = instance.coordinates.tolist()
        self.profit: list[float] = instance.profit.tolist()
        self.weight: list[int] = instance.weight.tolist()
        self.city: list[int] = instance.item_city.tolist()
        self.capacity, self.rent = instance.capacity, instance.renting_ratio
        self.fast, self.rounds_up = instance.max_speed, instance.edge_type == "CEIL_2D"
        self.slowdown = (instance.max_speed - instance.min_speed) / instance.capacity

    def distance(self, a: int, b: int) -> int:
        dx, dy = self.points[a][0] - self.points[b][0], self.points[a][1] - self.points[b][1]
        root = math.sqrt(dx * dx + dy * dy)
        return math.ceil(root) if self.rounds_up else math.floor(root + 0.5)

    def speed(self, load: float) -> float:
        return self.fast - self.slowdown * load

    def evaluate(self, tour: list[int], plan: list[bool]) -> float:
        waiting, profit = [0] * len(tour), 0.0
        for item, picked in enumerate(plan):
            if picked:
                waiting[self.city[item]] += self.weight[item]
                profit += self.profit[item]
        load, time = 0, 0.0
        for k, city in enumerate(tour):
            load += waiting[city]
            time += self.distance(city, tour[(k + 1) % len(tour)]) / self.speed(load)
        return profit - self.rent * time

    def score(self, tour: list[int], alpha: float) -> list[float]:
        scores = []
        for profit, weight, to_go in zip(
            self.profit, self.weight, self._remaining(tour), strict=True
        ):
            burden = weight**alpha * to_go
            scores.append(profit / burden if burden else math.inf if profit > 0 else 0.0)
        return scores

    def net_score(self, tour: list[int], alpha: float) -> list[float]:
        scores = []
        for profit, weight, to_go in zip(
            self.profit, self.weight, self._remaining(tour), strict=True
        ):
            if weight > self.capacity:
                scores.append(0.0)
                continue
            net = profit - self.rent * to_go * (1 / self.speed(weight) - 1 / self.fast)
            scores.append(net / weight**alpha if weight**alpha else math.inf if net > 0 else 0.0)
        return scores

    def reverse_pick(self, tour: list[int], scores: list[float], beta: float) -> list[bool]:
        finite = [score for score in scores if 0 < score < math.inf]
        bar = (1 - beta) * sum(finite) / len(finite) + beta * max(finite) if finite else 0
        plan, positive = [False] * len(scores), sum(score > 0 for score in scores)
        place, length, load = self._journey(tour, plan)
        passing = [item for item, score in enumerate(scores) if score > bar and place[item] > 0]
        for item in sorted(passing, key=lambda item: (-place[item], -scores[item], item)):
            if load[-1] * len(scores) >= positive * self.capacity:
                break
            if self._flip_gain(length, load, place[item], item, 1) >= 0:
                self._flip(plan, load, place[item], item)
        return plan

    def insertion(
        self, tour: list[int], plan: list[bool], scores: list[float] | None = None
    ) -> list[bool]:
        plan, to_go, whole = list(plan), self._remaining(tour), sum(self._lengths(tour))
        held = sum(weight for weight, picked in zip(self.weight, plan, strict=True) if picked)

        def priority(item: int) -> float:
            weight = self.weight[item]
            t1 = to_go[item] * (1 / self.speed(weight) - 1 / self.fast)
            return (self.profit[item] - self.rent * t1) / weight if weight else math.inf

        def slowing(load: int, distance: int) -> float:
            slope = self.slowdown * held / whole if whole else 0
            end = self.speed(load)
            return math.log1p(slope * distance / end) / slope if slope else distance / end

        free = [
            i for i, weight in enumerate(self.weight) if not plan[i] and weight <= self.capacity
        ]
        if scores is None:
            order = sorted(free, key=priority, reverse=True)
        else:
            order = sorted((i for i in free if scores[i] > 0), key=lambda i: (-scores[i], i))
        for item in order:
            if (more := held + self.weight[item]) <= self.capacity:
                t2 = to_go[item] * (1 / self.speed(more) - 1 / self.speed(held))
                t3 = slowing(more, to_go[item]) - slowing(held, to_go[item])
                if self.profit[item] > self.rent * t2 or self.profit[item] > self.rent * t3:
                    plan[item], held = True, more
        return plan

    def initial_plan(self, tour: list[int], scores: list[float], beta: float) -> list[bool]:
        """With the loop of line 6 as printed, until a round adds nothing."""
        seen = [[False] * len(scores), self.reverse_pick(tour, scores, beta)]
        while (filled := self.insertion(tour, seen[-1], scores)) != seen[-1]:
            seen.append(filled)
        return max(reversed(seen), key=lambda plan: self.evaluate(tour, plan))

    def two_opt_pass(self, tour: list[int], plan: list[bool], edges: list[list[int]]) -> list[int]:
        n, (_, length, load) = len(tour), self._journey(tour, plan)
        position, stretches = {city: k for k, city in enumerate(tour)}, set()
        for edge in edges:
            a, b = sorted(position[city] for city in edge)
            stretches |= {(a + 1, b), (a, b - 1) if a else (b, n - 1)}
        moves = []
        for i, j in stretches:
            if 0 < i < j:
                entry, leave = (
                    self.distance(tour[i - 1], tour[j]),
                    self.distance(tour[i], tour[(j + 1) % n]),
                )
                saved = (length[i - 1] - entry) / self.speed(load[i - 1])
                saved += (length[j] - leave) / self.speed(load[j])
                for k in range(i, j):
                    turned = load[i - 1] + load[j] - load[k]
                    saved += length[k] / self.speed(load[k]) - length[k] / self.speed(turned)
                moves.append((-self.rent * saved, i, j))
        result, used = list(tour), [False] * n
        for loss, i, j in sorted(moves):
            if loss < 0 and not any(used[i - 1 : j + 1]):
                result[i : j + 1] = reversed(tour[i : j + 1])
                used[i - 1 : j + 1] = [True] * (j - i + 2)
        return result

    def sa_step(
        self,
        tour: list[int],
        plan: list[bool],
        heat: float,
        items: list[int],
        uniforms: list[float],
    ) -> list[bool]:
        plan, (place, length, load) = list(plan), self._journey(tour, plan)
        for item, uniform in zip(items, uniforms, strict=True):
            delta = self._flip_gain(length, load, place[item], item, -1 if plan[item] else 1)
            if delta > 0 or math.exp(delta / heat) > uniform:
                self._flip(plan, load, place[item], item)
        return plan

    def _lengths(self, tour: list[int]) -> list[int]:
        return [self.distance(a, b) for a, b in zip(tour, tour[1:] + tour[:1], strict=True)]

    def _remaining(self, tour: list[int]) -> list[int]:
        by_city = dict(zip(tour[::-1], accumulate(self._lengths(tour)[::-1]), strict=True))
        return [by_city[city] for city in self.city]

    def _journey(self, tour: list[int], plan: list[bool]) -> tuple[list[int], list[int], list[int]]:
        """Each item's position, and each leg's length and load."""
        position, boarding = {city: k for k, city in enumerate(tour)}, [0] * len(tour)
        place = [position[city] for city in self.city]
        for item, picked in enumerate(plan):
            boarding[place[item]] += self.weight[item] * picked
        return place, self._lengths(tour), list(accumulate(boarding))

    def _flip_gain(
        self, length: list[int], load: list[int], at: int, item: int, sign: int
    ) -> float:
        change, delay = sign * self.weight[item], 0.0
        if load[-1] + change > self.capacity:
            return -math.inf
        for k in range(at, len(load)):
            delay += length[k] / self.speed(load[k] + change) - length[k] / self.speed(load[k])
        return sign * self.profit[item] - self.rent * delay

    def _flip(self, plan: list[bool], load: list[int], at: int, item: int) -> None:
        change = -self.weight[item] if plan[item] else self.weight[item]
        load[at:] = [carried + change for carried in load[at:]]
        plan[item] = not plan[item]


def parse(text: str) -> dict[str, Any]:
    """The fields of a file in the benchmark's own spelling."""
    lines = text.splitlines()
    header = {key: value.strip() for key, _, value in (line.partition(":") for line in lines[:9])}
    n = int(header["DIMENSION"])
    cities, items = (
        [line.split() for line in part] for part in (lines[10 : 10 + n], lines[11 + n :])
    )
    return {
        "coordinates": [[float(x), float(y)] for _, x, y in cities],
        "profit": [float(row[1]) for row in items],
        "weight": [int(row[2]) for row in items],
        "item_city": [int(row[3]) - 1 for row in items],
        "capacity": int(header["CAPACITY OF KNAPSACK"]),
        "min_speed": float(header["MIN SPEED"]),
        "max_speed": float(header["MAX SPEED"]),
        "renting_ratio": float(header["RENTING RATIO"]),
        "edge_type": header["EDGE_WEIGHT_TYPE"],
    }
