"""`initial_plan`: insertion's plan or the reverse pick's, whichever gains more."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from rws_ref.oracle.conform.operations import insertion_by_score as second_step
from rws_ref.oracle.conform.operations import reverse_pick as first_step
from rws_ref.oracle.conform.protocol.answers import Answer, Undecided, Wrong, during, plan_in
from rws_ref.oracle.conform.protocol.case import Operation
from rws_ref.oracle.conform.scenes.benchmark import benchmark_sizes
from rws_ref.oracle.conform.scenes.ladders import FEW_CITIES, Ladder, all_sizes, large_scene
from rws_ref.oracle.conform.scenes.scene import OUTSIDE, Arguments, Maker, Scene
from rws_ref.oracle.truth.ties import tie_slack
from rws_ref.paper.packing import insertion_order
from rws_ref.problem.arrays import Floats, Plan, Tour
from rws_ref.problem.instance import Instance
from rws_ref.problem.solution import empty_plan
from rws_ref.steps import evaluate, initial_plan, insertion, reverse_pick


def judge(answer: Answer, instance: Instance, tour: Tour, scores: Floats, beta: float) -> None:
    """The answer does not show which step picked an item. At a near tie that can leave doubt."""
    got = plan_in(answer, instance)
    picked, tied = first_step.replay(instance, tour, scores, beta, got)
    try:
        require_filled(got, instance, tour, scores, picked)
    except Wrong:
        if tied:
            raise Undecided from None
        raise


def require_filled(got: Plan, instance: Instance, tour: Tour, scores: Floats, picked: Plan) -> None:
    """Judge the plan, given the reverse pick's."""
    for item in np.flatnonzero(picked & ~got)[:1]:
        raise Wrong(f"item {item} is left, but the reverse pick takes it")
    is_filled = not np.array_equal(got, picked)
    filled = got if is_filled else insertion(instance, tour, picked, scores)
    with during("insertion, after the right reverse pick"):
        second_step.judge({"plan": filled}, instance, tour, picked, scores)
    lead = evaluate(instance, tour, filled) - evaluate(instance, tour, picked)
    if is_filled and lead < -tie_slack(instance, tour):
        raise Wrong(f"the plan gains {-lead:.12g} less than the reverse pick's")
    if not is_filled and lead > tie_slack(instance, tour):
        order = insertion_order(picked, scores)
        turns = second_step.turns(instance, tour, picked, filled, order)
        if np.any(np.abs(instance.profit[order] - turns.cost) < turns.slack):
            raise Undecided
        raise Wrong(f"the plan is the reverse pick's, and insertion's gains {lead:.12g} more")


def mistakes(
    instance: Instance, tour: Tour, scores: Floats, beta: float
) -> Iterator[tuple[str, Plan]]:
    """The plan under each usual mistake, those of either step included."""

    def better(filled: Plan, picked: Plan) -> Plan:
        fits = instance.weight @ filled <= instance.capacity
        gain = partial(evaluate, instance, tour)
        return picked if fits and gain(picked) > gain(filled) else filled

    right = reverse_pick(instance, tour, scores, beta)
    yield "no insertion", right
    yield "insertion kept though it lowers G", insertion(instance, tour, right, scores)
    others = [("no reverse pick", empty_plan(instance))]
    others += first_step.mistakes(instance, tour, scores, beta)
    for name, picked in others:
        yield name, better(insertion(instance, tour, picked, scores), picked)
    for name, filled in second_step.mistakes(instance, tour, right, scores):
        yield f"in insertion, {name}", better(filled, right)


def after_reverse_pick(maker: Maker, scene: Scene, sides: tuple[int, ...] = (-1, 1)) -> Arguments:
    """A case of insertion, whose given plan is what the reverse pick takes.

    If insertion lowers G, an item is made so much richer that G just holds, or just does not.
    """
    given, tour = scene.arguments(maker), scene.tour
    scene = Scene(given["instance"], tour, scene.rng)
    scores = np.where(given["plan"], np.inf, given["scores"])
    profit = np.where(given["plan"], scene.rich(), scene.instance.profit)
    instance = scene.changed(profit=profit).instance
    picked = reverse_pick(instance, tour, scores, 1)
    filled = insertion(instance, tour, picked, scores)
    if (loss := evaluate(instance, tour, picked) - evaluate(instance, tour, filled)) > 0:
        item = scene.rng.choice(np.flatnonzero(filled & ~picked))
        profit[item] += loss
        slack = tie_slack(scene.changed(profit=profit).instance, tour)
        profit[item] += scene.pick(*sides) * OUTSIDE * slack
    return {"instance": scene.changed(profit=profit).instance, "scores": scores, "beta": 1}


def many_losing(size: int, rng: np.random.Generator) -> Arguments:
    """Many items early in the tour, where t3 is too low, so that insertion just lowers G."""
    scene = large_scene(rng, FEW_CITIES, size)
    scene = scene.changed(item_city=scene.tour[1 + scene.instance.item_city % 3])
    return scene.arguments(partial(after_reverse_pick, second_step.at_delay, sides=(-1,)))


OPERATION = Operation(
    name="initial_plan",
    keys=("tour", "scores", "beta"),
    answer="plan",
    reference=initial_plan,
    judge=judge,
    mistakes=mistakes,
    traits=first_step.traits,
    random=first_step.random,
    aims={
        **first_step.OPERATION.aims,
        "p against R * t3, and the better plan": partial(after_reverse_pick, second_step.at_delay),
        "insertion's order": partial(after_reverse_pick, second_step.at_brim),
    },
    probe="the check of G",
    ladders=(
        *all_sizes(first_step.large),
        Ladder("items", (9_011,), 0, many_losing, ", that lower G"),
    ),
    benchmark_ladders=benchmark_sizes(first_step.large),
)
