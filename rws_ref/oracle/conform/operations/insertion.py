"""`insertion` in Mei's order. The port computes that order, so its near ties may go either way."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from rws_ref.oracle.conform.operations import insertion_by_score as by_score
from rws_ref.oracle.conform.protocol.answers import Answer
from rws_ref.oracle.conform.protocol.case import Operation
from rws_ref.oracle.conform.scenes.benchmark import benchmark_rung, benchmark_sizes
from rws_ref.oracle.conform.scenes.ladders import many_cities, many_items, many_of_both
from rws_ref.oracle.conform.scenes.scene import OUTSIDE, Arguments, Scene
from rws_ref.oracle.truth.exact import EPSILON
from rws_ref.oracle.truth.ties import delay_slack, is_exact
from rws_ref.paper.packing import insertion_order
from rws_ref.problem.arrays import Floats, Ints, Plan, Tour
from rws_ref.problem.distance import remaining_distance
from rws_ref.problem.instance import Instance
from rws_ref.steps import insertion, net_score


def judge(answer: Answer, instance: Instance, tour: Tour, plan: Plan) -> None:
    """Among near ties take whichever order favours the port: its picks first, each at the start."""
    got = by_score.grown_plan(answer, instance, plan)
    order, since = _tied_groups(instance, tour, plan)
    order = order[np.argsort(2 * since + ~got[order], kind="stable")]
    by_score.turns(instance, tour, plan, got, order, since).require_right(instance)


def _tied_groups(instance: Instance, tour: Tour, plan: Plan) -> tuple[Ints, Ints]:
    """The unpicked items in order, and where each one's run of near ties begins.

    A run is no near tie if its keys involve no rounding, or if its items are identical.
    """
    key, order = net_score(instance, tour, 1), np.flatnonzero(~plan)
    order = order[np.argsort(-key[order], kind="stable")]
    key, blur, turn = key[order], _blur(instance, tour)[order], np.arange(len(order))
    # A run ends where all before are surely above all after.
    lowest = np.minimum.accumulate(key - blur)
    highest = np.maximum.accumulate((key + blur)[::-1])[::-1]
    start = np.maximum.accumulate(turn * np.r_[True, lowest[:-1] > highest[1:]][: len(order)])
    to_go = remaining_distance(instance, tour) * (instance.renting_ratio * instance.slowdown > 0)
    traits = (trait[order] for trait in (instance.profit, instance.weight, to_go))
    unlike = np.any([trait != trait[start] for trait in traits], axis=0)
    loose = (np.bincount(start, unlike) > 0) & (np.bincount(start, blur) > 0)
    return order, np.where(loose[start], start, turn)


def _blur(instance: Instance, tour: Tour) -> Floats:
    """The rounding in each item's (p - R * t1) / w."""
    rent = delay_slack(instance, remaining_distance(instance, tour), instance.weight)
    weight = np.maximum(instance.weight, 1)
    exact = (weight & (weight - 1) == 0) & is_exact(instance, tour)
    return np.where(exact, 0, (16 * EPSILON * np.abs(instance.profit) + rent) / weight)


def mistakes(instance: Instance, tour: Tour, plan: Plan) -> Iterator[tuple[str, Plan]]:
    key = net_score(instance, tour, 1)
    others = {
        "items ordered by profit over weight": np.nan_to_num(instance.profit / instance.weight),
        "keys sorted as float32": key.astype(np.float32).astype(np.float64),
    }
    return by_score.mistaken_insertions(instance, tour, plan, key, others)


def random(scene: Scene) -> Arguments:
    """A plan that mostly leaves room."""
    return scene.loaded(0, 0.3, 0.6)


def at_delay(scene: Scene, share: float = 0) -> Arguments:
    """A profit moves an item in the order. So rich items come first, and the rest share one Wc."""
    scene, plan = by_score.at_any_load(scene)
    profit = scene.rich()
    order = scene.rng.permutation(np.flatnonzero(~plan))
    rich = np.arange(len(order)) < scene.pick(0, 0.3) * len(order)
    aimed = by_score.priced(scene, plan, order, rich)
    beside = aimed.cost + scene.pick(-1, 1) * (OUTSIDE * aimed.slack + share * aimed.cost)
    profit[aimed.items] = np.where(aimed.picked, profit[aimed.items], beside)
    return {"instance": scene.changed(profit=profit).instance, "plan": plan}


def at_order(scene: Scene) -> Arguments:
    """The keys lie just far enough apart, and the knapsack fills among them."""
    plan, order = scene.plan(0), scene.rng.permutation(scene.instance.item_count)
    scene = scene.changed(capacity=scene.brim(order))
    scene, weight = scene.changed(profit=scene.rich()), scene.instance.weight
    rent = scene.instance.profit - weight * net_score(scene.instance, scene.tour, 1).clip(0, 1e99)
    profit = scene.instance.profit + rent * (weight > 0)
    blur = _blur(scene.changed(profit=profit).instance, scene.tour)[order[::-1]]
    profit[order[::-1]] += OUTSIDE * (2 * blur.cumsum() - blur) * weight[order[::-1]]
    return {"instance": scene.changed(profit=profit).instance, "plan": plan}


def twins(scene: Scene) -> Arguments:
    """Items of three types, so that the knapsack fills among identical ones."""
    instance, plan = scene.instance, scene.plan(0)
    like = scene.rng.integers(3, size=len(plan))
    scene = scene.changed(weight=instance.weight[like] + 1, item_city=instance.item_city[like])
    scene = scene.changed(capacity=max(1, scene.instance.weight.sum() // 2))
    scene, plan = scene.changed(profit=scene.rich() * (like + 1)), plan & False
    order = insertion_order(plan, net_score(scene.instance, scene.tour, 1))
    return {"instance": scene.changed(capacity=scene.brim(order)).instance, "plan": plan}


def equal_items(scene: Scene) -> Arguments:
    """With no rent, only their numbers order them."""
    ones = np.ones(scene.instance.item_count)
    same = scene.changed(profit=ones, weight=ones, capacity=len(ones) // 2, renting_ratio=0)
    return {"instance": same.instance, "plan": 0 * ones}


OPERATION = Operation(
    name="insertion",
    keys=("tour", "plan"),
    answer="plan",
    reference=insertion,
    judge=judge,
    mistakes=mistakes,
    random=random,
    aims={
        "p against R * t3": at_delay,
        "t3 in a nearly empty knapsack": partial(by_score.nearly_empty, at_delay),
        "the order": at_order,
        "identical items": twins,
    },
    probe="p against R * t3",
    ladders=(many_cities(at_delay), many_items(by_score.with_straggler), many_of_both(at_delay)),
    benchmark_ladders=(*benchmark_sizes(at_delay), benchmark_rung(equal_items, 523, ", all equal")),
)
