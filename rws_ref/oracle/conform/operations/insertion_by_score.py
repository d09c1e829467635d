"""`insertion_by_score`. Each decision is judged at the weight that the port's own picks give."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from rws_ref.fast.packing import expected_delays
from rws_ref.oracle.conform.protocol.answers import Answer, Wrong, plan_in, wrong_pick
from rws_ref.oracle.conform.protocol.case import Operation
from rws_ref.oracle.conform.scenes.benchmark import benchmark_rung, benchmark_sizes
from rws_ref.oracle.conform.scenes.ladders import many_cities, many_items, many_of_both
from rws_ref.oracle.conform.scenes.scene import OUTSIDE, Arguments, Scene
from rws_ref.oracle.truth.ties import delay_slack, is_exact
from rws_ref.paper.packing import expected_delay, insertion_order
from rws_ref.problem.arrays import Bools, Floats, Ints, Plan, Tour
from rws_ref.problem.distance import remaining_distance, tour_length
from rws_ref.problem.instance import Instance
from rws_ref.steps import insertion


class Turns(NamedTuple):
    """The items in the order in which they are tried, and what each meets. All of shape (k,)."""

    items: Ints
    picked: Bools
    room: Ints  # left after picking it
    cost: Floats  # R * t3, or 0 if it does not fit
    slack: Floats  # the rounding in that

    def require_right(self, instance: Instance) -> None:
        """Blame the first decision that is clearly wrong."""
        worth = np.where(self.room >= 0, instance.profit[self.items] - self.cost, -np.inf)
        wrong = np.where(self.picked, worth <= -self.slack, worth > self.slack)
        for k in np.flatnonzero(wrong)[:1]:
            item, profit = self.items[k], instance.profit[self.items[k]]
            raise wrong_pick(item, self.picked[k], self.room[k], profit, self.cost[k])


def turns(
    instance: Instance, tour: Tour, plan: Plan, got: Plan, items: Ints, since: Ints | None = None
) -> Turns:
    """From `plan` to `got`. A picked item is charged at the weight Wc of the turn `since`."""
    weight, picked = instance.weight[items], got[items]
    carried = instance.weight @ plan + (weight * picked).cumsum() - weight * picked
    room = instance.capacity - carried - weight
    carried = carried if since is None else np.where(picked, carried[since], carried)
    carried, weight = carried * (room >= 0), weight * (room >= 0)
    remaining, length = remaining_distance(instance, tour)[items], tour_length(instance, tour)
    delay = expected_delays(instance, weight, remaining, carried, length)
    slack = delay_slack(instance, remaining, carried + weight)  # with C = 0, t3 is 0 in any form
    rounds = instance.slowdown > 0 and not is_exact(instance, tour)
    return Turns(items, picked, room, instance.renting_ratio * delay, slack * rounds)


def grown_plan(answer: Answer, instance: Instance, plan: Plan) -> Plan:
    """The plan in an answer, which must hold the given one."""
    got = plan_in(answer, instance)
    for item in np.flatnonzero(plan & ~got)[:1]:
        raise Wrong(f"item {item} was in the plan and is gone")
    return got


def judge(answer: Answer, instance: Instance, tour: Tour, plan: Plan, scores: Floats) -> None:
    """The scores fix the order."""
    got = grown_plan(answer, instance, plan)
    for item in np.flatnonzero(got & ~plan & (scores <= 0))[:1]:
        raise Wrong(f"item {item} is picked, but its score is {scores[item]:.17g}")
    turns(instance, tour, plan, got, insertion_order(plan, scores)).require_right(instance)


def mistaken_insertions(
    instance: Instance, tour: Tour, plan: Plan, key: Floats, others: dict[str, Floats]
) -> Iterator[tuple[str, Plan]]:
    """The plan under each usual mistake, and under other keys that are taken for the right one."""
    remaining, length = remaining_distance(instance, tour), tour_length(instance, tour)
    given = int(instance.weight @ plan)
    backwards = len(plan) - 1 - insertion_order(plan[::-1], key[::-1])

    def t2(instance: Instance, weight: int, to_go: float, carried: int, length: float) -> float:
        speed = instance.max_speed - instance.slowdown * carried
        return to_go / (speed - instance.slowdown * weight) - to_go / speed

    def inserted(
        order: Ints,
        delay: Callable[[Instance, int, float, int, float], float] = expected_delay,
        carried: int = given,
        spare: int = 0,
        gives_up: bool = False,
        least: float = 0.0,
    ) -> Plan:
        result = plan.copy()
        for item in order[instance.weight[order] <= instance.capacity].tolist():
            weight = int(instance.weight[item])
            if carried + weight + spare <= instance.capacity:
                time = delay(instance, weight, remaining[item], carried, length)
                rent = instance.renting_ratio * time
                if instance.profit[item] - rent > least:
                    result[item], carried = True, carried + weight
            elif gives_up:
                break
        return result

    order = insertion_order(plan, key)
    yield "the worst case, t2, tested alone", inserted(order, t2)
    yield "the given plan's weight forgotten", inserted(order, carried=0)
    yield "an exact fit refused", inserted(order, spare=1)
    yield "a stop at the first item that does not fit", inserted(order, gives_up=True)
    yield "an item with p = R * t3 picked", inserted(order, least=-5e-324)
    yield "ties to the higher item", inserted(backwards)
    for name, other in others.items():
        yield name, inserted(insertion_order(plan, other))


def mistakes(
    instance: Instance, tour: Tour, plan: Plan, scores: Floats
) -> Iterator[tuple[str, Plan]]:
    single = np.maximum(scores.astype(np.float32).astype(np.float64), 5e-324) * (scores > 0)
    others = {
        "a rising order": np.where(scores > 0, np.maximum(1 / scores, 5e-324), 0),
        "scores sorted as float32": single,
        "a score of 0 let in": np.where(scores == 0, 5e-324, scores),
    }
    yield "the scores ignored, for Mei's order", insertion(instance, tour, plan)
    yield from mistaken_insertions(instance, tour, plan, scores, others)


def score_traits(scores: Floats) -> Iterator[str]:
    """Those that any operation with scores may have."""
    positive = scores[scores > 0]
    with np.errstate(over="ignore"):
        single = positive.astype(np.float32)
    has = {
        "with equal scores": len(set(positive)) < len(positive),
        "with scores that float32 cannot tell apart": len(set(single)) < len(set(positive)),
        "with an infinite score": np.any(scores == np.inf),
        "with a score of 0": np.any(scores == 0),
        "with a negative score": np.any(scores < 0),
        "with a score of 0 or less": np.any(scores <= 0),
    }
    return filter(has.__getitem__, has)


def random(scene: Scene) -> Arguments:
    """A plan that mostly leaves room."""
    return scene.loaded(0, 0.3, 0.6) | {"scores": scene.scores()}


def at_any_load(scene: Scene) -> tuple[Scene, Plan]:
    """A plan from empty to all but full."""
    if scene.rng.random() < 0.2 and scene.instance.item_count < 5000:
        return (scene := scene.with_ballast()), scene.plan(0.97)
    return scene, scene.plan(0, 0.05, 0.3, 0.6, 0.9)


def priced(scene: Scene, plan: Plan, order: Ints, wanted: Bools) -> Turns:
    """The turns if the wanted items of an order are picked for as long as they fit."""
    instance = scene.changed(profit=np.zeros(len(plan))).instance
    room, got = instance.capacity - instance.weight @ plan, plan.copy()
    got[order] = wanted & ((instance.weight[order] * wanted).cumsum() <= room)
    return turns(instance, scene.tour, plan, got, order)


def at_delay(scene: Scene, share: float = 0) -> Arguments:
    """Each item has a profit just above or just below R * t3, and further off by this `share`."""
    scene, plan = at_any_load(scene)
    profit = scene.instance.profit.copy()
    scores = scene.rng.uniform(1, 2, len(plan))
    order = insertion_order(plan, scores)
    aimed = priced(scene, plan, order, scene.rng.random(len(order)) < 0.6)
    margin = OUTSIDE * aimed.slack + share * aimed.cost
    profit[order] = aimed.cost + np.where(aimed.picked, margin, -margin)
    return {"instance": scene.changed(profit=profit).instance, "plan": plan, "scores": scores}


def nearly_empty(maker: Callable[..., Arguments], scene: Scene) -> Arguments:
    """All the items are a thousandth to a billionth of W, and R is raised to match.

    Here t2 and t3 differ only in their last digits, so the profits lie well clear of both.
    """
    weight, factor = scene.instance.weight % 1000, 10 ** scene.rng.integers(3, 10)
    rent = min(scene.instance.renting_ratio * factor, 1e14)
    scene = scene.changed(weight=weight, capacity=(weight.sum() + 1) * factor, renting_ratio=rent)
    return scene.arguments(partial(maker, share=1e-3))


def at_brim(scene: Scene) -> Arguments:
    """The knapsack fills exactly, or all but, among items whose scores nearly tie."""
    plan, scores = scene.plan(0, 0.2), scene.close_scores()
    capacity = int(scene.instance.weight @ plan) + scene.brim(insertion_order(plan, scores))
    return {"instance": scene.rich_instance(capacity), "plan": plan, "scores": scores}


def large(scene: Scene) -> Arguments:
    """A long run of worthless items. Then the knapsack fills among ties, and only the last fits.

    The scores differ beyond float32's last bit.
    """
    level = np.append(scene.rng.integers(7, size=scene.instance.item_count - 1), 0)
    scene = scene.changed(
        profit=scene.instance.profit * (level < 3), capacity=scene.instance.capacity // 4 + 1
    )
    return with_straggler(scene) | {"scores": 2**24 + level}


def with_straggler(scene: Scene) -> Arguments:
    """A light plan. The last item is poor, but fits when those before it have long ceased to."""
    plan = scene.plan(0.1)
    profit, weight = scene.instance.profit.copy(), scene.instance.weight.copy()
    plan[-1], profit[-1], weight[-1] = False, 0.5, 1
    return {"instance": scene.changed(profit=profit, weight=weight).instance, "plan": plan}


OPERATION = Operation(
    name="insertion_by_score",
    keys=("tour", "plan", "scores"),
    answer="plan",
    reference=insertion,
    judge=judge,
    mistakes=mistakes,
    traits=lambda instance, tour, plan, scores: score_traits(scores),
    random=random,
    aims={
        "p against R * t3": at_delay,
        "t3 in a nearly empty knapsack": partial(nearly_empty, at_delay),
        "the order and the capacity": at_brim,
    },
    probe="p against R * t3",
    ladders=(many_cities(at_delay), many_items(large), many_of_both(at_delay)),
    benchmark_ladders=(
        *benchmark_sizes(at_delay),
        benchmark_rung(large, 2_503, ", with tied scores"),
    ),
)
