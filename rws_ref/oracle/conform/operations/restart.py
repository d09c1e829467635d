"""`restart`: lines 6 to 8 of Algorithm 1, from a given tour and given draws.

The port reports its state after each step, and each step is judged from the state before. So a
near tie does not spoil what follows.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from rws_ref.oracle.conform.operations import (
    evaluate,
    initial_plan,
    reverse_pick,
    sa_step,
    score,
    two_opt_pass,
)
from rws_ref.oracle.conform.operations.two_opt_gains import new_ends
from rws_ref.oracle.conform.protocol.answers import (
    Answer,
    Wrong,
    during,
    numbers_in,
    object_in,
    plan_in,
)
from rws_ref.oracle.conform.protocol.case import Operation
from rws_ref.oracle.conform.scenes.benchmark import benchmark_rung, benchmark_sizes
from rws_ref.oracle.conform.scenes.ladders import FEW_CITIES, Ladder, large_scene, many_cities
from rws_ref.oracle.conform.scenes.random import on_ring
from rws_ref.oracle.conform.scenes.scene import Arguments, Scene
from rws_ref.oracle.truth.ties import tie_slack
from rws_ref.paper.annealing import TEMPERATURES
from rws_ref.paper.two_opt import reversals
from rws_ref.problem.arrays import Floats, Ints, Tour
from rws_ref.problem.errors import require
from rws_ref.problem.instance import Instance
from rws_ref.steps import evaluate as gain_of


def reference(
    instance: Instance,
    tour: Tour,
    alpha: float,
    beta: float,
    edges: Ints,
    temperatures: Floats,
    items: Ints,
    uniforms: Floats,
) -> dict[str, Any]:
    """The steps of `paper.rws`, with no clock, and with every state kept."""
    require(items.shape == temperatures.shape, "each drawn item needs one temperature")
    require(items.shape == uniforms.shape, "each drawn item needs one uniform")
    scores = score.OPERATION.reference(instance, tour, alpha)
    picked = reverse_pick.OPERATION.reference(instance, tour, scores, beta)
    tours, plans = [tour], [initial_plan.OPERATION.reference(instance, tour, scores, beta)]
    while True:
        moved = two_opt_pass.OPERATION.reference(instance, tours[-1], plans[0], edges)
        if gain_of(instance, moved, plans[0]) <= gain_of(instance, tours[-1], plans[0]):
            break
        tours.append(moved)
    for draws in _dealt(temperatures, items, uniforms):
        plans.append(sa_step.OPERATION.reference(instance, tours[-1], plans[-1], *draws))
    best = max(plans, key=lambda plan: gain_of(instance, tours[-1], plan))
    packing = {"scores": scores, "picked": picked, "packed": plans[0]}
    result = {"plan": best, "gain": gain_of(instance, tours[-1], best)}
    return packing | {"tours": tours[1:], "plans": plans[1:]} | result


def _dealt(
    temperatures: Floats, items: Ints, uniforms: Floats
) -> Iterator[tuple[float, Ints, Floats]]:
    """Each run of draws at one temperature."""
    starts = np.flatnonzero(np.diff(temperatures, prepend=np.nan)).tolist()
    for start, end in pairwise([*starts, len(items)]):
        yield temperatures.item(start), items[start:end], uniforms[start:end]


def judge(answer: Answer, instance: Instance, tour: Tour, *given: Any) -> None:
    """Each step by the judge of its own operation."""
    steps, (alpha, beta, edges, *draws) = object_in(answer, "steps"), given
    with during("the scores"):
        score.judge(steps, instance, tour, alpha)
    scores = numbers_in(steps, "scores", instance.profit.shape)
    picked = plan_in(steps, instance, "picked")
    plans = [plan_in(steps, instance, "packed")]
    with during("the reverse pick"):
        reverse_pick.judge({"plan": picked}, instance, tour, scores, beta)
    with during("the initial plan"):
        initial_plan.require_filled(plans[0], instance, tour, scores, picked)
    for number, moved in enumerate(numbers_in(steps, "tours", (-1, len(tour)))):
        with during(f"2-opt's pass {number}"):
            two_opt_pass.judge({"tour": moved}, instance, tour, plans[0], edges)
        tour = moved.astype(np.int64)
    with during("one more pass of 2-opt"):
        two_opt_pass.judge({"tour": tour}, instance, tour, plans[0], edges)
    shares = list(_dealt(*draws))
    annealed = numbers_in(steps, "plans", (len(shares), instance.item_count))
    for number, (plan, share) in enumerate(zip(annealed, shares, strict=True)):
        with during(f"temperature {number}"):
            sa_step.judge({"plan": plan}, instance, tour, plans[-1], *share)
        plans.append(plan == 1)
    with during("the result"):
        best = plan_in(steps, instance)
        gains = [gain_of(instance, tour, plan) for plan in plans]
        if not any(np.array_equal(best, plan) for plan in plans):
            raise Wrong("the plan is neither the initial one nor that of a temperature")
        loss, slack = max(gains) - gain_of(instance, tour, best), tie_slack(instance, tour)
        if loss > slack if slack else np.any(best != plans[np.argmax(gains)]):
            raise Wrong(f"the plan is not the first of the best, which gains {loss:.12g} more")
        evaluate.judge(steps, instance, tour, best)


def random(scene: Scene) -> Arguments:
    """Few edges, so that 2-opt ends soon. It may join any cities, so all squares must be exact."""
    scene = scene.changed(coordinates=np.fmod(np.round(scene.instance.coordinates), 2**24) + 0.0)
    given = replace(scene, rows=scene.rows // 4).arguments(sa_step.random)
    start = {"beta": scene.pick(0, 0, 0.5, 0.65, 1), "edges": scene.pairs()[:6]}
    alpha = score.random(replace(scene, instance=given["instance"]))
    return _cooled(given | start | alpha, scene.pick(1, 3, 4))


def equal_gains(scene: Scene) -> Arguments:
    """A poor item gives way to a rich one. Then items of no worth flip, and the best plans tie.

    The temperatures differ only in their last digits.
    """
    spare = int(scene.rng.integers(1, 6))
    goods = {"profit": [1, 9, *[0] * spare], "weight": [1, 4, *[0] * spare], "capacity": 4}
    scene = scene.changed(**goods, item_city=[scene.tour[1]] * (2 + spare), renting_ratio=0)
    items, start = np.arange(2 + spare), {"alpha": 3, "beta": 1, "edges": []}
    draws = {"temperatures": 1 - items * 1e-12, "items": items, "uniforms": 0.1 + 0 * items}
    return {"instance": scene.instance} | start | draws


def large(scene: Scene) -> Arguments:
    """With one long move, and the paper's alpha."""
    moves = two_opt_pass.large(scene)
    start = {"tour": moves["tour"], "edges": moves["edges"][-4:], "alpha": 1.5, "beta": 0.5}
    return _cooled(scene.arguments(sa_step.random) | start, 2)


def many_draws(levels: int, size: int, rng: np.random.Generator) -> Arguments:
    """After a plain start."""
    return _cooled(sa_step.many_draws(size, rng) | {"alpha": 1.5, "beta": 1, "edges": []}, levels)


def many_passes(size: int, rng: np.random.Generator) -> Arguments:
    """A ring with reversals one inside the other. They share legs, so a pass undoes only one."""
    scene = large_scene(rng, 6 * size, FEW_CITIES)
    points, tour = np.round(10**6 * on_ring(rng, scene.tour)), scene.tour.copy()
    ends = np.arange(2 * size, 0, -2)
    for i in ends:
        tour[i:-i] = tour[i:-i][::-1].copy()
    edges = np.c_[scene.tour[ends - 1], scene.tour[ends]]
    scene = replace(scene, tour=tour).changed(coordinates=points, min_speed=1)
    return _cooled(scene.arguments(sa_step.random) | {"alpha": 1.5, "beta": 1, "edges": edges}, 1)


def _cooled(given: Arguments, levels: int) -> Arguments:
    """The draws, dealt evenly to falling temperatures."""
    level = np.arange(len(given["items"])) * levels // max(len(given["items"]), 1)
    return given | {"temperatures": given["temperature"] * 0.1 ** (level / levels)}


OPERATION = Operation(
    name="restart",
    keys=("tour", "alpha", "beta", "edges", "temperatures", "items", "uniforms"),
    answer="steps",
    reference=reference,
    judge=judge,
    admits=score.admits,
    joins=lambda p, tour, alpha, beta, edges, *draws: new_ends(tour, *reversals(tour, edges)),
    random=random,
    aims={"equal gains": equal_gains},
    ladders=(
        many_cities(large),
        Ladder("draws", (70_001,), 0, partial(many_draws, 3)),
        Ladder("draws", (601,), 0, partial(many_draws, len(TEMPERATURES)), ", cooled slowly"),
        Ladder("passes", (131,), 0, many_passes),
    ),
    benchmark_ladders=(benchmark_sizes(large)[0], benchmark_rung(large, 2_503)),
)
