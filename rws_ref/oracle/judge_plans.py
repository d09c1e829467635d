"""Judges of the operations that return a plan.

One decision near a tie changes all that follow, so plans are not compared with the reference's.
Each judge replays the rule instead. Where a decision is within rounding of a tie it follows the
port, and everywhere else it insists.
"""

import math
from collections.abc import Iterator

import numpy as np

from rws_ref.oracle.exact import EPSILON
from rws_ref.oracle.findings import Undecided, Wrong, plan_in, tie_slack
from rws_ref.oracle.judge_values import Answer
from rws_ref.packing.annealing import accepts
from rws_ref.packing.insertion import expected_delay, priorities
from rws_ref.packing.reverse_pick import threshold, walk_order
from rws_ref.problem.arrays import Floats, Ints, Plan, Tour, positions
from rws_ref.problem.distance import leg_lengths, remaining_distance, tour_length
from rws_ref.problem.instance import Instance
from rws_ref.problem.objective import flip_gain, loads

Story = dict[int, tuple[int, bool, int, float]]
"""Each item's last draw: its number, whether the item was held, the room left, and delta."""
MAX_BRANCHES = 64
EXACT_FIT = "an item that fills the knapsack exactly does fit"


def judge_reverse_pick(
    answer: Answer, instance: Instance, tour: Tour, scores: Floats, beta: float
) -> None:
    """Replay the walk. At beta = 1 the threshold is exactly the maximum, and has no slack."""
    got, bar = plan_in(answer, instance), threshold(scores, beta)
    blur = 0.0 if beta == 1 else (instance.item_count + 8) * EPSILON * bar
    walk = walk_order(instance, tour, scores, scores > bar - blur).tolist()
    for item in np.setdiff1d(np.flatnonzero(got), walk)[:1]:
        if instance.item_city[item] == 0:
            raise Wrong(f"item {item} is picked in the first city", "the walk ends at the second")
        raise Wrong(
            f"item {item} is picked with score {scores[item]:.12g}; the threshold is {bar:.12g}",
            "a score must be strictly above (1 - beta) * avg + beta * max of the positive scores",
        )
    position, length = positions(tour), leg_lengths(instance, tour)
    slack, load = tie_slack(instance, tour), np.zeros(len(tour))
    positive, m = int(np.count_nonzero(scores > 0)), instance.item_count
    for done, item in enumerate(walk):
        past = int(load[-1]) * m - positive * instance.capacity
        if past >= 0 and not got[walk[done:]].any():
            return
        if got[item] and (past > 0 or (past == 0 and positive == m)):
            raise Wrong(f"item {item} is picked at load {load[-1]:.0f}", "the walk stops at r * W")
        k, weight = position[instance.item_city[item]], int(instance.weight[item])
        room = instance.capacity - int(load[-1]) - weight
        gain = flip_gain(instance, length[k:], load[k:], item, False) if room >= 0 else -math.inf
        if got[item] or scores[item] > bar + blur:
            rule = "go from the last city back, by falling score, and pick unless G falls"
            _require_decision(item, bool(got[item]), room, gain, slack, rule)
        load[k:] += weight * got[item]


def judge_insertion(answer: Answer, instance: Instance, tour: Tour, plan: Plan) -> None:
    """Replay the insertions. Items whose priorities nearly tie may come in any order."""
    got = plan_in(answer, instance)
    for item in np.flatnonzero(plan & ~got)[:1]:
        raise Wrong(f"item {item} was in the plan and is gone", "insertion only adds items")
    remaining, length = remaining_distance(instance, tour), tour_length(instance, tour)
    rent, carried = instance.renting_ratio, int(instance.weight @ plan)
    blur = 16 * EPSILON * instance.max_speed / instance.min_speed * rent * length
    for group in _tied_groups(instance, plan, remaining):
        before = carried
        for item in sorted(group, key=lambda item: not got[item]):
            weight, profit = int(instance.weight[item]), float(instance.profit[item])
            room, net = instance.capacity - carried - weight, -math.inf
            assumed = before if got[item] else carried  # whichever order favours the port
            if room >= 0:
                net = profit - rent * expected_delay(
                    instance, weight, remaining[item], assumed, length
                )
            # t3 as a difference of two logarithms is divided by C * Wc, and so is its rounding.
            smallest = min(instance.min_speed, instance.slowdown * assumed or math.inf)
            rule = "go by falling (p - R*t1) / w, and pick if p > R*t3 with Wc kept up to date"
            _require_decision(item, bool(got[item]), room, net, blur / smallest, rule)
            carried += weight * bool(got[item])


def judge_sa_step(
    answer: Answer,
    instance: Instance,
    tour: Tour,
    plan: Plan,
    temperature: float,
    items: Ints,
    uniforms: Floats,
) -> None:
    """Replay the chain, and its other branch at each near tie, until one ends in the answer."""
    got, slack = plan_in(answer, instance), tie_slack(instance, tour)
    position, length = positions(tour), leg_lengths(instance, tour)
    branches, stories = [(0, plan)], list[tuple[Plan, Story]]()
    while branches:
        if len(stories) == MAX_BRANCHES:
            raise Undecided
        start, state = branches.pop()
        state, load, story = state.copy(), loads(instance, tour, state), {}
        for draw in range(start, len(items)):
            item, uniform = int(items[draw]), float(uniforms[draw])
            k, holds = position[instance.item_city[item]], bool(state[item])
            change = (-1 if holds else 1) * int(instance.weight[item])
            room = instance.capacity - int(load[-1]) - change
            delta = (
                flip_gain(instance, length[k:], load[k:], item, holds) if room >= 0 else -math.inf
            )
            flips, blur = accepts(delta, temperature, uniform), slack + 1e-12 * temperature
            story[item] = draw, holds, room, delta
            if len({accepts(delta + off, temperature, uniform) for off in (-blur, blur)}) == 2:
                other = state.copy()
                other[item] = holds if flips else not holds
                branches.append((draw + 1, other))
            if flips:
                state[item] = not holds
                load[k:] += change
        if np.array_equal(state, got):
            return
        stories.append((state, story))
    raise _chain_fault(got, *stories[0], temperature, uniforms)


def _chain_fault(
    got: Plan,
    expected: Plan,
    story: Story,
    temperature: float,
    uniforms: Floats,
) -> Wrong:
    """Blame the earliest draw that left an item different. Shrinking makes that the culprit."""
    item = min(np.flatnonzero(got != expected).tolist(), key=lambda i: story.get(i, (-1,))[0])
    if item not in story:
        return Wrong(f"item {item} is flipped but never drawn", "items count from 0")
    draw, holds, room, delta = story[item]
    where = f"draw {draw}, to {'drop' if holds else 'pick'} item {item},"
    if room < 0:
        return Wrong(f"{where} must be refused: it is {-room} over", "the capacity is not enforced")
    flips, chance = expected[item] != holds, math.exp(min(0, delta / temperature))
    rule = "flip if delta > 0 or exp(delta / temperature) > u, with delta from the current plan"
    return Wrong(
        f"{where} must be {'accepted' if flips else 'refused'}: delta is {delta:.12g}, "
        f"its chance {chance:.6g}, and u is {uniforms[draw]:.6g}",
        EXACT_FIT if flips and room == 0 and not holds else rule,
    )


def _require_decision(
    item: int, picked: bool, room: int, worth: float, slack: float, rule: str
) -> None:
    if picked and room < 0:
        raise Wrong(
            f"item {item} is picked, but is {-room} over the capacity when its turn comes",
            f"the capacity is not enforced, or the order is wrong: {rule}",
        )
    if picked and worth < -slack:
        raise Wrong(f"item {item} is picked, but loses {-worth:.12g} when its turn comes", rule)
    if not picked and worth > slack:
        difference = f"item {item} is left, but fits and gains {worth:.12g} when its turn comes"
        raise Wrong(difference, f"{EXACT_FIT}; {rule}" if room == 0 else rule)


def _tied_groups(instance: Instance, plan: Plan, remaining: Floats) -> Iterator[list[int]]:
    """The unpicked items in order, in groups whose inner order rounding could change.

    Identical items have identical priorities in any port, so they keep their order.
    """
    priority = priorities(instance, remaining)
    order = np.flatnonzero(~plan)
    order = order[np.argsort(-priority[order], kind="stable")]
    profit, weight, to_go = instance.profit[order], instance.weight[order], remaining[order]
    rent = instance.renting_ratio * to_go * instance.max_speed / instance.min_speed**2
    blur = 16 * EPSILON * (np.abs(profit) + rent) / np.maximum(weight, 1)
    # A group ends where all before are surely above all after.
    lowest = np.minimum.accumulate(priority[order] - blur)
    highest = np.maximum.accumulate((priority[order] + blur)[::-1])[::-1]
    ends = (np.flatnonzero(lowest[:-1] > highest[1:]) + 1).tolist()
    items = order.tolist()
    traits = list(zip(profit.tolist(), weight.tolist(), to_go.tolist(), strict=True))
    for start, end in zip([0, *ends], [*ends, len(items)], strict=True):
        if len(set(traits[start:end])) > 1:
            yield items[start:end]
        else:
            yield from ([item] for item in items[start:end])
