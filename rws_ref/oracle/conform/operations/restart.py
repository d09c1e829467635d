"""`restart`: lines 6 to 8 of Algorithm 1, from a given tour and given draws.

The port reports its state after each step, and each step is judged from the state before. So a
near tie does not spoil what follows.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from rws_ref.oracle.conform.cases import Operation
from rws_ref.oracle.conform.findings import Answer, Wrong, during, numbers_in, object_in, plan_in
from rws_ref.oracle.conform.ladders import Ladder, many_cities
from rws_ref.oracle.conform.operations import (
    evaluate,
    initial_plan,
    reverse_pick,
    sa_step,
    score,
    two_opt_pass,
)
from rws_ref.oracle.conform.random_scenes import exact_scene
from rws_ref.oracle.conform.scenes import Arguments, Scene
from rws_ref.oracle.truth.ties import tie_slack
from rws_ref.problem.arrays import Floats, Ints, Tour
from rws_ref.problem.errors import require
from rws_ref.problem.instance import Instance
from rws_ref.problem.objective import evaluate as gain_of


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
    """The steps of `solvers.rws`, with no clock, and with every state kept."""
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
    """Of d draws and k temperatures, the t-th has those from t * d // k up to (t + 1) * d // k."""
    d, k = len(items), len(temperatures)
    for t, temperature in enumerate(temperatures.tolist()):
        share = slice(t * d // k, (t + 1) * d // k)
        yield temperature, items[share], uniforms[share]


def judge(answer: Answer, instance: Instance, tour: Tour, *given: Any) -> None:
    """Each step by the judge of its own operation."""
    steps, (alpha, beta, edges, *draws) = object_in(answer, "steps"), given
    with during("the scores"):
        score.judge(steps, instance, tour, alpha)
    scores = numbers_in(steps, "scores", instance.profit.shape)
    picked, plans = plan_in(steps, instance, "picked"), [plan_in(steps, instance, "packed")]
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
    annealed = numbers_in(steps, "plans", (len(draws[0]), instance.item_count))
    for number, (plan, share) in enumerate(zip(annealed, _dealt(*draws), strict=True)):
        with during(f"temperature {number}"):
            sa_step.judge({"plan": plan}, instance, tour, plans[-1], *share)
        plans.append(plan == 1)
    with during("the result"):
        best, gains = plan_in(steps, instance), [gain_of(instance, tour, plan) for plan in plans]
        if not any(np.array_equal(best, plan) for plan in plans):
            raise Wrong("the plan is neither the initial one nor that of a temperature")
        loss, slack = max(gains) - gain_of(instance, tour, best), tie_slack(instance, tour)
        if loss > slack if slack else np.any(best != plans[np.argmax(gains)]):
            raise Wrong(f"the plan is not the first of the best, which gains {loss:.12g} more")
        evaluate.judge(steps, instance, tour, best)


def random(scene: Scene) -> Arguments:
    """Few edges, so that 2-opt ends soon. It may join any cities, so all squares must be exact."""
    instance = scene.changed(coordinates=np.round(scene.instance.coordinates) % 2**24).instance
    draws, edges = sa_step.random(replace(scene, rows=scene.rows // 4)), scene.pairs()[:6]
    temperatures = draws["temperature"] * 0.5 ** np.arange(scene.pick(0, 1, 3, 4))
    given = {"beta": scene.pick(0, 0, 0.5, 0.65, 1), "edges": edges, "temperatures": temperatures}
    return draws | score.random(scene) | given | {"instance": instance}


def equal_gains(scene: Scene) -> Arguments:
    """Nothing rounds, and many temperatures end in plans that gain the same."""
    scene = exact_scene(scene.rng, 5, 8)
    return scene.arguments(random) | {"temperatures": np.ones(scene.pick(*[4] * 14, 107))}


def large(scene: Scene) -> Arguments:
    """With one long move, and the paper's alpha and beta."""
    moves = two_opt_pass.large(scene)
    edges, heat = moves["edges"][-4:], {"temperatures": [98, 10], "alpha": 1.5, "beta": 0.5}
    return sa_step.random(scene) | heat | {"tour": moves["tour"], "edges": edges}


def many_draws(size: int, rng: np.random.Generator) -> Arguments:
    """At a few temperatures, after a plain start."""
    start = {"alpha": 1.5, "beta": 1, "edges": [], "temperatures": [1e4, 3e3, 1e3]}
    return sa_step.many_draws(size, rng) | start


OPERATION = Operation(
    name="restart",
    keys=("tour", "alpha", "beta", "edges", "temperatures", "items", "uniforms"),
    answer="steps",
    reference=reference,
    judge=judge,
    random=random,
    aims={"equal gains": equal_gains},
    ladders=(many_cities(large), Ladder("draws", (70_001,), 0, many_draws)),
)
