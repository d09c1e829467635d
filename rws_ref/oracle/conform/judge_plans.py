"""Judges of the steps of Algorithm 2.

One decision near a tie changes all that follow, so plans are not compared with the reference's.
Each judge replays the rule instead. Where a decision is within rounding of a tie it follows the
port, and everywhere else it insists.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from rws_ref.oracle.conform.findings import Undecided, Wrong, plan_in, tie_slack
from rws_ref.oracle.conform.judge_values import Answer
from rws_ref.oracle.truth.exact import EPSILON
from rws_ref.packing.insertion import expected_delay, insertion
from rws_ref.packing.reverse_pick import reverse_pick, threshold, walk_order
from rws_ref.packing.score import net_score_for
from rws_ref.problem.arrays import Floats, Plan, Tour, positions
from rws_ref.problem.distance import leg_lengths, remaining_distance, tour_length
from rws_ref.problem.instance import LARGEST, Instance
from rws_ref.problem.objective import evaluate, flip_gain

EXACT_FIT = "an item that fills the knapsack exactly does fit"


def judge_reverse_pick(
    answer: Answer, instance: Instance, tour: Tour, scores: Floats, beta: float
) -> None:
    """Replay the walk."""
    got, (bar, blur) = plan_in(answer, instance), _blurred_threshold(scores, beta)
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


def judge_insertion(
    answer: Answer, instance: Instance, tour: Tour, plan: Plan, scores: Floats | None = None
) -> None:
    """Replay the insertions. Given scores fix the order. Mei's may differ at its near ties."""
    got = plan_in(answer, instance)
    for item in np.flatnonzero(plan & ~got)[:1]:
        raise Wrong(f"item {item} was in the plan and is gone", "insertion only adds items")
    remaining, length = remaining_distance(instance, tour), tour_length(instance, tour)
    rent, carried = instance.renting_ratio, int(instance.weight @ plan)
    if scores is None:
        key, groups = "(p - R*t1) / w", _tied_groups(instance, plan, remaining)
    else:
        for item in np.flatnonzero(got & ~plan & (scores <= 0))[:1]:
            difference = f"item {item} is picked with score {scores[item]:.12g}"
            raise Wrong(difference, "items whose score is not positive are left out")
        order = np.argsort(-scores, kind="stable").tolist()
        key, groups = "score", ([item] for item in order if scores[item] > 0 and not plan[item])
    rule = f"go by falling {key}, and pick if p > R*t3 with Wc kept up to date"
    for group in groups:
        before = carried
        for item in sorted(group, key=lambda item: not got[item]):
            weight, profit = int(instance.weight[item]), float(instance.profit[item])
            room, net = instance.capacity - carried - weight, -math.inf
            assumed = before if got[item] else carried  # whichever order favours the port
            if room >= 0:
                net = profit - rent * expected_delay(
                    instance, weight, remaining[item], assumed, length
                )
            slack = _delay_slack(instance, length, assumed)
            _require_decision(item, bool(got[item]), room, net, slack, rule)
            carried += weight * bool(got[item])


def judge_initial_plan(
    answer: Answer, instance: Instance, tour: Tour, scores: Floats, beta: float
) -> None:
    """Insertion's plan or the reverse pick's, whichever gains more.

    The answer does not show the port's reverse pick, so a near tie in it leaves the case undecided.
    """
    got, slack = plan_in(answer, instance), tie_slack(instance, tour)
    picked = _steady(instance, slack, lambda near: reverse_pick(near, tour, scores, beta))
    bar, blur = _blurred_threshold(scores, beta)
    positive, m = int(np.count_nonzero(scores > 0)), instance.item_count
    at_the_stop = (
        0 < positive < m and int(instance.weight @ picked) * m == positive * instance.capacity
    )
    if at_the_stop or np.any(np.abs(scores - bar) < blur):
        raise Undecided
    for item in np.flatnonzero(picked & ~got)[:1]:
        raise Wrong(
            f"item {item} is left, but the reverse pick takes it", "the reverse pick is first"
        )
    rule, base = "the better of the two steps' plans is returned", evaluate(instance, tour, picked)
    if not np.array_equal(got, picked):
        try:
            judge_insertion(answer, instance, tour, picked, scores)
        except Wrong as wrong:
            either = "either step may be at fault: test reverse_pick and insertion_by_score"
            raise Wrong(f"after the right reverse pick, {wrong.difference}", either) from None
        if (loss := base - evaluate(instance, tour, got)) > slack:
            raise Wrong(f"the plan gains {loss:.12g} less than the reverse pick's", rule)
        return
    filled = insertion(instance, tour, picked, scores)
    if (lead := evaluate(instance, tour, filled) - base) > slack:
        widest = _delay_slack(instance, tour_length(instance, tour), carried=1)
        _steady(instance, widest, lambda near: insertion(near, tour, picked, scores))
        raise Wrong(f"the plan is the reverse pick's, and insertion's gains {lead:.12g} more", rule)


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


def _blurred_threshold(scores: Floats, beta: float) -> tuple[float, float]:
    """With its rounding. At beta = 1 the threshold is exactly the maximum, and has none."""
    bar = threshold(scores, beta)
    return bar, 0.0 if beta == 1 else (len(scores) + 8) * EPSILON * bar


def _delay_slack(instance: Instance, length: float, carried: int) -> float:
    """The rounding in R * t3. As a difference of two logarithms, t3 is divided by C * Wc."""
    blur = 16 * EPSILON * instance.max_speed / instance.min_speed * instance.renting_ratio * length
    return blur / min(instance.min_speed, instance.slowdown * carried or math.inf)


def _steady(instance: Instance, slack: float, step: Callable[[Instance], Plan]) -> Plan:
    """The step's plan, if it is the same with every profit `slack` higher and lower."""
    shifted = (np.clip(instance.profit + off, -LARGEST, LARGEST) for off in (-slack, slack))
    poorer, richer = (step(replace(instance, profit=profit)) for profit in shifted)
    if not np.array_equal(poorer, richer):
        raise Undecided
    return poorer


def _tied_groups(instance: Instance, plan: Plan, remaining: Floats) -> Iterator[list[int]]:
    """The unpicked items in order, in groups whose inner order rounding could change.

    Identical items have identical priorities in any port, so they keep their order.
    """
    priority = net_score_for(instance, remaining, 1)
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
