"""The judge of `sa_step`. Draws are not in the answer, so it follows both sides of a near tie."""

import math

import numpy as np

from rws_ref.oracle.conform.findings import Undecided, Wrong, plan_in, tie_slack
from rws_ref.oracle.conform.judge_plans import EXACT_FIT
from rws_ref.oracle.conform.judge_values import Answer
from rws_ref.packing.annealing import accepts
from rws_ref.problem.arrays import Floats, Ints, Plan, Tour, positions
from rws_ref.problem.distance import leg_lengths
from rws_ref.problem.instance import Instance
from rws_ref.problem.objective import flip_gain, loads

Story = dict[int, tuple[int, bool, int, float]]
"""Each item's last draw: its number, whether the item was held, the room left, and delta."""
MAX_BRANCHES = 64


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
