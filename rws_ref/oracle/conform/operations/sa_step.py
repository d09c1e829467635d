"""`sa_step`. The answer does not show each draw, so the judge follows both sides of a near tie."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from rws_ref.oracle.conform.protocol.answers import Answer, Undecided, Wrong, plan_in
from rws_ref.oracle.conform.protocol.case import Operation
from rws_ref.oracle.conform.scenes.benchmark import benchmark_rung, benchmark_sizes
from rws_ref.oracle.conform.scenes.ladders import FEW_CITIES, LISTS, Ladder, all_sizes, large_scene
from rws_ref.oracle.conform.scenes.scene import OUTSIDE, Arguments, Scene
from rws_ref.oracle.truth.ties import tie_slack
from rws_ref.paper.annealing import accepts
from rws_ref.paper.objective import flip_gain, loads
from rws_ref.problem.arrays import Floats, Ints, Plan, Tour, positions
from rws_ref.problem.distance import leg_lengths
from rws_ref.problem.instance import Instance
from rws_ref.steps import sa_step

MAX_BRANCHES = 64
EXP_SLACK = 1e-12
"""Relative. The rounding in exp(delta / temperature), down to where it underflows."""
LONG = 1000
"""From this many draws on, a replay is slow. It is needed only if the reference's plan differs."""


class Chain:
    """A plan and its loads, flip by flip."""

    def __init__(self, instance: Instance, tour: Tour, plan: Plan) -> None:
        self.instance, self.plan, self.load = instance, plan.copy(), loads(instance, tour, plan)
        self.place, self.length = positions(tour)[instance.item_city], leg_lengths(instance, tour)

    def delta(self, item: int, spare: int = 0) -> float:
        """The change in G from a flip, or minus infinity if the result does not fit."""
        k, holds = self.place[item], bool(self.plan[item])
        if self.load[-1] + self._change(item) + spare > self.instance.capacity:
            return -math.inf
        return flip_gain(self.instance, self.length[k:], self.load[k:], item, holds)

    def flip(self, item: int) -> None:
        """Pick the item, or drop it."""
        self.load[self.place[item] :] += self._change(item)
        self.plan[item] ^= True

    def _change(self, item: int) -> int:
        return (-1 if self.plan[item] else 1) * int(self.instance.weight[item])


class Draw(NamedTuple):
    """What happened at an item's last draw."""

    number: int
    holds: bool
    delta: float


def judge(
    answer: Answer,
    instance: Instance,
    tour: Tour,
    plan: Plan,
    temperature: float,
    items: Ints,
    uniforms: Floats,
) -> None:
    """Replay the chain, and its other branch at each near tie, until one ends in the answer."""
    got, blur = plan_in(answer, instance), tie_slack(instance, tour) + EXP_SLACK * temperature
    given = instance, tour, plan, temperature, items, uniforms
    if len(items) >= LONG and np.array_equal(got, sa_step(*given)):
        return
    branches, stories = [(0, plan)], list[tuple[Plan, dict[int, Draw]]]()
    while branches:
        if len(stories) == MAX_BRANCHES:
            raise Undecided
        start, state = branches.pop()
        chain, story = Chain(instance, tour, state), {}
        for draw in range(start, len(items)):
            item, uniform = int(items[draw]), float(uniforms[draw])
            delta = chain.delta(item)
            story[item] = Draw(draw, bool(chain.plan[item]), delta)
            flips = accepts(delta, temperature, uniform)
            if len({accepts(delta + off, temperature, uniform) for off in (-blur, blur)}) == 2:
                other = chain.plan.copy()
                other[item] ^= not flips
                branches.append((draw + 1, other))
            if flips:
                chain.flip(item)
        if np.array_equal(chain.plan, got):
            return
        stories.append((chain.plan, story))
    # Blame the earliest draw that left an item different. Shrinking makes that the culprit.
    expected, story = stories[0]
    item = min(np.flatnonzero(got != expected).tolist(), key=lambda i: story.get(i, (-1,))[0])
    if item not in story:
        raise Wrong(f"item {item} is flipped but never drawn")
    draw, holds, delta = story[item]
    where = f"draw {draw}, to {'drop' if holds else 'pick'} item {item}, must be"
    if delta == -math.inf:
        raise Wrong(f"{where} refused: it does not fit")
    raise Wrong(
        f"{where} {'refused' if expected[item] == holds else 'accepted'}: delta is {delta:.17g}, "
        f"its chance {math.exp(min(0, delta / temperature)):.17g}, and u is {uniforms[draw]:.17g}"
    )


def mistakes(
    instance: Instance, tour: Tour, plan: Plan, heat: float, items: Ints, uniforms: Floats
) -> Iterator[tuple[str, Plan]]:

    def run(rule: Callable[[float, float], bool], spare: int = 0, stale: bool = False) -> Plan:
        chain = Chain(instance, tour, plan)
        for item, uniform in zip(items.tolist(), uniforms.tolist(), strict=True):
            if (delta := chain.delta(item, spare)) > -math.inf and rule(delta, uniform):
                if stale:
                    chain.plan[item] ^= True
                else:
                    chain.flip(item)
        return chain.plan

    def right(delta: float, uniform: float) -> bool:
        return accepts(delta, heat, uniform)

    unused = iter(uniforms.tolist())
    yield "the comparison with u reversed", run(lambda d, u: d > 0 or math.exp(d / heat) < u)
    yield "a temperature that multiplies", run(lambda d, u: accepts(d, 1 / heat, u))
    yield "losses never accepted", run(lambda d, u: d > 0)
    yield "a uniform used only when needed", run(lambda d, _: d > 0 or right(d, next(unused)))
    yield "an exact fit refused", run(right, spare=1)
    yield "loads not updated after a flip", run(right, stale=True)


def traits(
    instance: Instance, tour: Tour, plan: Plan, heat: float, items: Ints, uniforms: Floats
) -> Iterator[str]:
    city = instance.item_city[items]
    has = {
        "when an item is drawn twice": len(set(items)) < len(items),
        "when an item is drawn twice in a row": np.any(items[1:] == items[:-1]),
        "when an item of the given plan is drawn": plan[items].any(),
        "when an item of the first city is drawn": np.any(city == 0),
        "when an item of the tour's last city is drawn": np.any(city == tour[-1]),
        "when a weightless item is drawn": not instance.weight[items].all(),
        **{f"with a u below {u:g}": np.any(uniforms < u) for u in (1e-3, 1e-9, 1e-38)},
        "with a temperature below 1" if heat < 1 else "with a temperature of 1 or more": True,
    }
    return filter(has.__getitem__, has)


def random(scene: Scene) -> Arguments:
    """A temperature of about the profits' size."""
    m, rng = scene.instance.item_count, scene.rng
    draws = int(rng.integers(min(4 * m, scene.rows) + 1))
    typical = float(np.abs(scene.instance.profit).sum()) / max(m, 1) or 1.0
    return scene.loaded(0.3, 1, 1) | {
        "temperature": float(f"{typical * 10 ** rng.uniform(-2, 0.5):.3g}"),
        "items": rng.integers(max(m, 1), size=draws),
        "uniforms": rng.integers(1, 10**6, size=draws) / 10**6,
    }


def at_chance(scene: Scene, heat: tuple[float, float] = (-1, 3), draws: int = 0) -> Arguments:
    """Each u is chosen after its delta is known, just above or below the chance.

    `heat` bounds the temperature, in powers of ten of a typical delta. Chances go down to 1e-300.
    Few draws repeat an item, since that can hide a fault, unless `draws` go round and round.
    """
    instance, rng, m = scene.instance, scene.rng, scene.instance.item_count
    plan, slack = scene.plan(0.3, 0.7, 1), tie_slack(instance, scene.tour)
    once = np.r_[m - 1, rng.choice(m - 1, min(m - 1, scene.rows * 3 // 4), replace=False)]
    items = rng.permutation(np.r_[once, rng.choice(once, len(once) // 4)])
    items = np.resize(once, draws) if draws else items
    chain = Chain(instance, scene.tour, plan)
    sizes = [abs(delta) for item in once[:8] if 0 < abs(delta := chain.delta(item)) < math.inf]
    temperature = max(np.median(sizes or [1]) * 10 ** rng.uniform(*heat), 100 * slack)
    uniforms, sides = rng.random(len(items)), scene.sides(len(items))
    blur = slack + EXP_SLACK * temperature
    for draw, item in enumerate(items.tolist()):
        if -690 * temperature < (delta := chain.delta(item)) <= 0:
            exponent = (delta + sides[draw] * blur) / temperature
            uniforms[draw] = math.exp(min(exponent, -OUTSIDE * blur / temperature))  # u < 1
        if accepts(delta, temperature, uniforms[draw]):
            chain.flip(item)
    return {"plan": plan, "temperature": temperature, "items": items, "uniforms": uniforms}


def at_brim(scene: Scene) -> Arguments:
    """Picks that fill the knapsack exactly, or pass it by one. Then a drop, and the same again."""
    order = scene.rng.permutation(scene.instance.item_count)[: scene.rows // 2]
    scene = scene.changed(capacity=scene.brim(order))
    profit, again = scene.rich(), scene.pick(order[:0], np.r_[order[0], order[::-1][:-1]])
    items = np.r_[order, again]
    return {
        "instance": scene.changed(profit=profit).instance,
        "plan": np.zeros(len(profit)),
        "temperature": 4 * profit.max(),
        "items": items,
        "uniforms": scene.rng.random(len(items)),
    }


def many_draws(size: int, rng: np.random.Generator) -> Arguments:
    """Most draws are accepted, and are their item's last, so that none can be lost unseen."""
    scene = large_scene(rng, FEW_CITIES, size)
    items = np.where(rng.random(size) < 0.1, rng.integers(size, size=size), rng.permutation(size))
    items[size * 11 // 20 : size * 13 // 20] = 0  # a frozen spell: this item is never picked
    plan, profit = np.r_[False, rng.random(size - 1) < 0.5], np.r_[-1e6, scene.instance.profit[1:]]
    scene = scene.changed(capacity=scene.instance.weight.sum(), profit=profit)
    draws = {"temperature": 1e4, "items": items, "uniforms": rng.integers(1, 1000, size) / 1000}
    return scene.arguments(lambda _: {"plan": plan, **draws})


def long_chain(size: int, rng: np.random.Generator) -> Arguments:
    """Every draw is aimed, so that one wrong flip, or a slow drift, upsets all that follow.

    Two in three are accepted, so an item comes round after about 256 flips, when a counter wraps.
    """
    scene = replace(large_scene(rng, FEW_CITIES, 384), rows=512)
    scene = scene.changed(capacity=scene.instance.weight.sum())
    return scene.arguments(partial(at_chance, heat=(0, 0.5), draws=size))


def all_drawn(scene: Scene) -> Arguments:
    """Each item once, at a heat that accepts every flip, so that no draw can be lost unseen."""
    items = scene.rng.permutation(scene.instance.item_count)
    draws = {"items": items, "uniforms": scene.rng.integers(1, 1000, len(items)) / 1000}
    return {"plan": scene.plan(0.5), "temperature": 1e9, **draws}


OPERATION = Operation(
    name="sa_step",
    keys=("tour", "plan", "temperature", "items", "uniforms"),
    answer="plan",
    reference=sa_step,
    judge=judge,
    mistakes=mistakes,
    traits=traits,
    random=random,
    aims={
        "the chance": at_chance,
        "the chance, when full": lambda scene: scene.with_ballast().arguments(at_chance),
        "a tiny chance": partial(at_chance, heat=(-2.7, -0.5)),
        "the capacity": at_brim,
    },
    probe="the chance",
    ladders=(
        *all_sizes(at_chance),
        Ladder("draws", LISTS, 1, many_draws),
        Ladder("draws", (4_001,), 0, long_chain, ", on few items"),
    ),
    benchmark_ladders=(
        *benchmark_sizes(at_chance),
        benchmark_rung(all_drawn, 2_503, ", all drawn"),
    ),
)
