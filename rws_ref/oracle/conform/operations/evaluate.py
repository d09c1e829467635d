"""`evaluate`: G within the tolerance."""

from collections.abc import Iterator

import numpy as np

from rws_ref.oracle.check.calculation import Calculation
from rws_ref.oracle.check.mistakes import MISTAKES
from rws_ref.oracle.conform.protocol.answers import Answer, Wrong, close, numbers_in, relative
from rws_ref.oracle.conform.protocol.case import Operation
from rws_ref.oracle.conform.scenes.benchmark import benchmark_sizes
from rws_ref.oracle.conform.scenes.ladders import all_sizes, odd_items
from rws_ref.oracle.conform.scenes.random import with_steps
from rws_ref.oracle.conform.scenes.scene import Arguments, Scene
from rws_ref.oracle.truth.exact import tolerance
from rws_ref.problem.arrays import Floats, Plan, Tour
from rws_ref.problem.instance import Instance
from rws_ref.steps import Legs, evaluate, legs


def judge(answer: Answer, instance: Instance, tour: Tour, plan: Plan) -> None:
    """The optional `times` only serve to find the first wrong leg."""
    got, expected = numbers_in(answer, "gain", ()), np.array(evaluate(instance, tour, plan))
    slack = tolerance(instance, tour, plan)
    if close(got, expected, slack):
        return
    journey = legs(instance, tour, plan)
    difference = f"gain: expected {expected:.17g}, got {got:.17g} (tolerance {slack:.1e})"
    if "times" in answer:
        difference += (
            f"; {_first_wrong_leg(numbers_in(answer, 'times', tour.shape), tour, journey)}"
        )
    terms = np.abs(instance.profit[plan]).sum() + instance.renting_ratio * journey.time.sum()
    raise Wrong(difference, relative(got - expected, terms))


def _first_wrong_leg(times: Floats, tour: Tour, journey: Legs) -> str:
    for k in np.flatnonzero(~close(times, journey.time, 1e-12 * journey.time)):
        return (
            f"leg {k}, from city {tour[k]} to {tour[(k + 1) % len(tour)]}, has distance "
            f"{journey.distance[k]:.0f}, load {journey.load[k]:.0f} and speed "
            f"{journey.speed[k]:.12g}, so time {journey.time[k]:.12g}, not {times[k]:.12g}"
        )
    return "every leg's time is right, so the profit or the sum is not"


def mistakes(instance: Instance, tour: Tour, plan: Plan) -> Iterator[tuple[str, float]]:
    """Those that `check` knows, one at a time."""
    calculation = Calculation(instance, tour, np.flatnonzero(plan))
    return ((mistake.name, calculation([mistake]).value) for mistake in MISTAKES)


def random(scene: Scene) -> Arguments:
    """A plan that is mostly near the capacity."""
    return {"plan": scene.plan(0.3, 1, 1)}


def steps(scene: Scene) -> Arguments:
    """Legs whose roots lie on the steps of the rounding."""
    return random(scene) | {"instance": with_steps(scene).instance}


def full(scene: Scene) -> Arguments:
    """A knapsack that is exactly full, or one short of it, with all items or with most."""
    plan = scene.rng.random(scene.instance.item_count) < scene.pick(0.7, 1)
    capacity = max(1, scene.instance.weight @ plan + scene.pick(0, 0, 1))
    return {"instance": scene.changed(capacity=capacity).instance, "plan": plan}


def large(scene: Scene) -> Arguments:
    """Nearly every item counts, and the loads of the largest pass 32 bits."""
    plan = scene.rng.random(scene.instance.item_count) < 0.97
    plan[[0, -1]] = True
    weight = 23 * scene.instance.weight
    return {"instance": scene.changed(weight=weight, capacity=weight.sum()).instance, "plan": plan}


OPERATION = Operation(
    name="evaluate",
    keys=("tour", "plan"),
    answer="gain",
    reference=evaluate,
    judge=judge,
    mistakes=mistakes,
    random=random,
    aims={"the steps of the rounding": steps, "the capacity": full},
    ladders=(*all_sizes(large), odd_items(large)),
    benchmark_ladders=benchmark_sizes(random),
)
