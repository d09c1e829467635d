"""`reverse_pick`. One decision near a tie changes all that follow, so the judge replays the rule.

Where a decision is within rounding of a tie it follows the port, and everywhere else it insists.
"""

from collections.abc import Iterator

import numpy as np

from rws_ref.oracle.conform.operations.insertion_by_score import score_traits
from rws_ref.oracle.conform.protocol.answers import Answer, Wrong, plan_in, wrong_pick
from rws_ref.oracle.conform.protocol.case import Operation
from rws_ref.oracle.conform.scenes.benchmark import benchmark_rung, benchmark_sizes
from rws_ref.oracle.conform.scenes.ladders import FEW_CITIES, LISTS, Ladder, all_sizes, large_scene
from rws_ref.oracle.conform.scenes.scene import OUTSIDE, Arguments, Scene
from rws_ref.oracle.truth.exact import EPSILON
from rws_ref.oracle.truth.ties import is_power_of_two, tie_slack
from rws_ref.paper.objective import speeds
from rws_ref.paper.packing import reverse_order, threshold
from rws_ref.problem.arrays import Floats, Ints, Plan, Tour, positions, suffix_sum
from rws_ref.problem.distance import leg_lengths
from rws_ref.problem.instance import Instance
from rws_ref.problem.solution import empty_plan, plan_of
from rws_ref.steps import reverse_pick


class Walk:
    """The knapsack during a walk. Each pick changes what the next one costs."""

    def __init__(self, instance: Instance, tour: Tour) -> None:
        self.instance, self.length = instance, leg_lengths(instance, tour)
        self.place = positions(tour)[instance.item_city]
        self.plan, self.boarding, self.carried = empty_plan(instance), np.zeros_like(tour), 0

    def room(self, item: int) -> int:
        """What would be left after picking the item."""
        return self.instance.capacity - self.carried - self.instance.weight.item(item)

    def cost(self, item: int) -> float:
        """The rent that picking the item adds, or 0 if it does not fit."""
        if self.room(item) < 0:
            return 0.0
        instance, k, weight = self.instance, self.place.item(item), self.instance.weight.item(item)
        load = np.add.accumulate(self.boarding)[k:]
        delay = (self.length[k:] / (speeds(instance, load) * speeds(instance, load + weight))).sum()
        return float(instance.renting_ratio * instance.slowdown * weight * delay)

    def pick(self, item: int) -> None:
        """Load the item."""
        self.plan[item], weight = True, self.instance.weight.item(item)
        self.boarding[self.place.item(item)] += weight
        self.carried += weight


def judge(answer: Answer, instance: Instance, tour: Tour, scores: Floats, beta: float) -> None:
    """Blame the first item of the walk that differs from the replay."""
    got, (bar, blur) = plan_in(answer, instance), blurred_threshold(scores, beta)
    differs = got != replay(instance, tour, scores, beta, got)[0]
    for item in np.flatnonzero(got & (instance.item_city == 0))[:1]:
        raise Wrong(f"item {item} is picked in the first city, but the walk ends at the second")
    for item in reverse_order(instance, tour, scores, differs)[:1].tolist():
        order, walk = reverse_order(instance, tour, scores, got | differs), Walk(instance, tour)
        for earlier in order[: np.flatnonzero(order == item)[0]].tolist():
            walk.pick(earlier)
        score = f"its score is {scores[item]:.17g} and the threshold {bar:.17g}"
        if scores[item] <= bar - blur:
            raise Wrong(f"item {item} is picked, but {score}")
        stop = np.count_nonzero(scores > 0) * instance.capacity / len(scores)
        if got[item] and walk.carried >= stop:
            raise Wrong(f"item {item} is picked at load {walk.carried}, but r * W is {stop:.17g}")
        wrong = wrong_pick(item, got[item], walk.room(item), instance.profit[item], walk.cost(item))
        state = f"{score}; the load is {walk.carried} and r * W is {stop:.17g}"
        raise wrong if got[item] else Wrong(f"{wrong.difference}; {state}")


def replay(
    instance: Instance, tour: Tour, scores: Floats, beta: float, follow: Plan
) -> tuple[Plan, bool]:
    """The plan if each near tie goes as in `follow`, and whether one of them led to a pick."""
    (bar, blur), slack = blurred_threshold(scores, beta), tie_slack(instance, tour)
    passing = (scores > bar + blur) | follow & (scores > bar - blur)
    order = reverse_order(instance, tour, scores, passing)
    walk, m, tied = Walk(instance, tour), instance.item_count, False
    enough = int(np.count_nonzero(scores > 0)) * instance.capacity  # r * W, times m to stay whole
    exact_stop = enough < 2**53 and (enough == m * instance.capacity or is_power_of_two(m))
    haze = -1 if exact_stop else 4 * EPSILON * enough
    last_followed = np.flatnonzero(follow[order]).max(initial=-1)
    # Most items outweigh the most that they can cost, or lose anyway. They need no walk.
    remaining = suffix_sum(walk.length)
    price = instance.renting_ratio * instance.slowdown * remaining / instance.min_speed**2
    profit = instance.profit[order]
    clear = (profit - price[walk.place[order]] * instance.weight[order] > slack) | (profit < -slack)
    for turn, (item, is_clear) in enumerate(zip(order.tolist(), clear.tolist(), strict=True)):
        past = walk.carried * m - enough
        if turn > last_followed if abs(past) <= haze else past >= 0:
            break
        if walk.room(item) >= 0:
            gain = profit.item(turn) - (0 if is_clear else walk.cost(item))
            if follow[item] if abs(gain) < slack else gain >= 0:
                walk.pick(item)
                tied |= abs(gain) < slack or abs(past) <= haze or scores[item] <= bar + blur
    return walk.plan, tied


def blurred_threshold(scores: Floats, beta: float) -> tuple[float, float]:
    """With its rounding. At beta = 1 the threshold is exactly the maximum, and has none."""
    bar = threshold(scores, beta)
    return bar, 0.0 if beta == 1 else (len(scores) + 8) * EPSILON * bar


def mistakes(
    instance: Instance, tour: Tour, scores: Floats, beta: float
) -> Iterator[tuple[str, Plan]]:
    m, place = instance.item_count, positions(tour)[instance.item_city]
    bar, counted = threshold(scores, beta), scores[(scores > 0) & (scores < np.inf)]
    over_all = (1 - beta) * counted.sum() / max(m, 1) + beta * counted.max(initial=0)
    passing, number = (scores > bar) & (place > 0), np.arange(m)
    enough = int(np.count_nonzero(scores > 0)) * instance.capacity

    def walked(
        among: Plan = passing,
        keys: tuple[Floats | Ints, ...] = (number, -scores, -place),
        stop: float = enough,
        spare: int = 0,
        least: float = 0.0,
    ) -> Plan:
        order, walk = np.lexsort(keys), Walk(instance, tour)
        for item in order[among[order]].tolist():
            allowed = walk.carried * m < stop and walk.room(item) >= spare
            if allowed and instance.profit[item] - walk.cost(item) >= least:
                walk.pick(item)
        return walk.plan

    yield "a score that equals the threshold passes", walked((scores >= bar) & (place > 0))
    yield "the average taken over all items", walked((scores > over_all) & (place > 0))
    yield "the first city included", walked(scores > bar)
    yield "the tour walked forwards", walked(keys=(number, -scores, place))
    yield "a city's items taken in file order", walked(keys=(number, -place))
    yield "ties to the higher item", walked(keys=(-number, -scores, -place))
    yield "no stop at r * W", walked(stop=np.inf)
    yield "no stop at r * W", walked(stop=m * instance.capacity)
    yield "no stop at a load of exactly r * W", walked(stop=enough + 1)
    yield "an exact fit refused", walked(spare=1)
    yield "no check that G holds", walked(least=-np.inf)
    yield "an item that leaves G as it is refused", walked(least=5e-324)


def traits(instance: Instance, tour: Tour, scores: Floats, beta: float) -> Iterator[str]:
    yield from score_traits(scores)
    yield from (f"with beta {'=' if beta == end else 'other than'} {end}" for end in (0, 1))


def random(scene: Scene) -> Arguments:
    """Beta is mostly low, so that items pass."""
    beta = scene.pick(0, 0, 0.05, 0.2, 0.5, 0.65, 1, scene.rng.random())
    return {"scores": scene.scores(), "beta": beta}


def at_gain(scene: Scene, scores: Floats | None = None, beta: float = 0.0) -> Arguments:
    """Each item of the walk has a profit just above or just below the rent that it adds."""
    scores = _mostly_passing(scene) if scores is None else scores
    order, walk = _walk_of(scene, scores, beta), Walk(scene.instance, scene.tour)
    profit, sides = scene.instance.profit.copy(), scene.sides(len(order))
    sides[order == len(profit) - 1] = OUTSIDE  # the last item is the likeliest to be lost
    for item, side in zip(order.tolist(), sides.tolist(), strict=True):
        profit[item] = walk.cost(item)
        if side > 0 and walk.room(item) >= 0:
            walk.pick(item)
    profit[order] += sides * tie_slack(scene.changed(profit=profit).instance, scene.tour)
    return {"instance": scene.changed(profit=profit).instance, "scores": scores, "beta": beta}


def at_gain_when_full(scene: Scene) -> Arguments:
    """The same in one city, after an item that all but fills the knapsack."""
    scene = scene.with_ballast()
    scene = scene.changed(item_city=np.full(scene.instance.item_count, scene.pick(*scene.tour[1:])))
    return at_gain(scene, np.append(np.minimum(_mostly_passing(scene), 1e99)[:-1], np.inf))


def at_threshold(scene: Scene) -> Arguments:
    """Scores just above and below the threshold. The capacity may bind, for `initial_plan`."""
    m, beta = scene.instance.item_count, scene.pick(0, 0.5, 0.65, 0.999, scene.rng.random())
    scores = scene.rng.uniform(scene.pick(0, -0.2), 1, m) * scene.pick(1, 1e-60, 1e60)
    scores = _beside_threshold(scene, scores, beta, scene.rng.permutation(m)[: m // 2])
    heavy = scene.instance.weight[_walk_of(scene, scores, beta)].sum()
    instance = scene.rich_instance(1 + heavy * scene.pick(2, 3, 8) // 4)
    return {"instance": instance, "scores": scores, "beta": beta}


def at_maximum(scene: Scene) -> Arguments:
    """Beta = 1, with scores for which avg + (max - avg) falls short of the maximum."""
    tries = scene.rng.random((200, scene.instance.item_count)) ** 3
    mean, top = tries.cumsum(axis=1)[:, -1] / tries.shape[1], tries.max(axis=1)
    instance = scene.rich_instance(1 + int(scene.instance.weight.sum()) // 2)
    return {"instance": instance, "scores": tries[np.argmax(mean + (top - mean) < top)], "beta": 1}


def at_stop(scene: Scene) -> Arguments:
    """A load that is r * W, or the nearest on either side."""
    scores, m = _mostly_passing(scene), scene.instance.item_count
    scores[scene.rng.permutation(m)[: m // 4]] = scene.pick(0, -1)
    load, positive = scene.brim(_walk_of(scene, scores, 0)), int(np.count_nonzero(scores > 0))
    instance = scene.rich_instance(load * m // positive + scene.pick(0, 1))
    return {"instance": instance, "scores": scores, "beta": 0}


def at_brim(scene: Scene) -> Arguments:
    """The knapsack fills exactly, or all but, among a city's items whose scores nearly tie."""
    cities = scene.rng.choice(scene.tour[1:], 2)
    scene = scene.changed(item_city=scene.rng.choice(cities, scene.instance.item_count))
    scores = _mostly_passing(scene)
    instance = scene.rich_instance(scene.brim(_walk_of(scene, scores, 0)))
    return {"instance": instance, "scores": scores, "beta": 0}


def large(scene: Scene) -> Arguments:
    """Few items pass, since each costs a walk. Some lie beside the threshold, which all move."""
    m = scene.instance.item_count
    few = np.r_[m - 1, scene.rng.choice(m - 1, min(m // 2, scene.rows), replace=False)]
    scores = scene.rng.integers(1, 10, size=m) + 90.0 * plan_of(scene.instance, few)
    return at_gain(scene, _beside_threshold(scene, scores, 0.5, few[1::4]), 0.5)


def many_passing(size: int, rng: np.random.Generator) -> Arguments:
    """A long walk with many ties. It begins with a run of losses, and fills up near its end."""
    scene = large_scene(rng, FEW_CITIES, size + size // 4)
    scores = np.r_[np.ones(size // 4), rng.integers(2**25, 2**25 + 3, size=size)]
    scene = scene.changed(item_city=np.maximum(scene.instance.item_city, 1), renting_ratio=1e-12)
    order = _walk_of(scene, scores, 0)
    profit, weight = scene.instance.profit.copy(), scene.instance.weight.copy()
    profit[order[: size // 5]], weight[order[-1]] = -1, 1
    capacity = weight[order[size // 5 : size * 9 // 10]].sum() + 1
    instance = scene.changed(profit=profit, weight=weight, capacity=capacity).instance
    return {"instance": instance, "tour": scene.tour, "scores": scores, "beta": 0}


def long_walk(scene: Scene) -> Arguments:
    """Four items in five pass, and with no rent each is picked while there is room."""
    scores = np.where(scene.rng.random(scene.instance.item_count) < 0.8, 9, 1)
    instance = scene.changed(renting_ratio=0, capacity=scene.instance.capacity // 4).instance
    return {"instance": instance, "scores": scores, "beta": 0}


def _mostly_passing(scene: Scene) -> Floats:
    scores, m = scene.close_scores(), scene.instance.item_count
    scores[scene.rng.permutation(m)[: (m + 3) // 4]] = min(scores.min(), 1e99) / 100
    return scores


def _walk_of(scene: Scene, scores: Floats, beta: float) -> Ints:
    return reverse_order(scene.instance, scene.tour, scores, scores > threshold(scores, beta))


def _beside_threshold(scene: Scene, scores: Floats, beta: float, items: Ints) -> Floats:
    """The items' own scores move the average, so the threshold is solved for."""
    others = np.delete(scores, items)
    if len(others := others[others > 0]) == 0:
        return scores
    share = (1 - beta) / (len(others) + len(items))
    scores, sides = scores.copy(), scene.sides(len(items))
    scores[items] = (share * others.sum() + beta * others.max()) / (1 - share * len(items))
    scores[items] += 2 * sides * blurred_threshold(scores, beta)[1]
    return scores


OPERATION = Operation(
    name="reverse_pick",
    keys=("tour", "scores", "beta"),
    answer="plan",
    reference=reverse_pick,
    judge=judge,
    mistakes=mistakes,
    traits=traits,
    random=random,
    aims={
        "the check of G": at_gain,
        "the check of G, when full": at_gain_when_full,
        "the threshold": at_threshold,
        "the maximum": at_maximum,
        "the stop at r * W": at_stop,
        "the order and the capacity": at_brim,
    },
    probe="the check of G",
    ladders=(*all_sizes(large), Ladder("items above the threshold", LISTS, 1, many_passing)),
    benchmark_ladders=(
        *benchmark_sizes(large),
        benchmark_rung(long_walk, 9_011, ", in a long walk"),
    ),
)
