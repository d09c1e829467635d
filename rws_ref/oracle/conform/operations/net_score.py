"""`net_score`: each score within the rounding of its two terms."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from rws_ref.oracle.conform.operations import score as printed
from rws_ref.oracle.conform.protocol.answers import Answer, numbers_in, require_close
from rws_ref.oracle.conform.protocol.case import Operation
from rws_ref.oracle.conform.scenes.scene import Arguments, Scene
from rws_ref.oracle.truth.exact import EPSILON
from rws_ref.oracle.truth.ties import delay_slack
from rws_ref.problem.arrays import Floats, Tour
from rws_ref.problem.distance import remaining_distance
from rws_ref.problem.instance import Instance
from rws_ref.steps import net_score, score


def judge(answer: Answer, instance: Instance, tour: Tour, alpha: float) -> None:
    got = numbers_in(answer, "scores", instance.profit.shape)
    expected, allowed = net_score(instance, tour, alpha), slack(instance, tour, alpha)
    require_close("the net score of item {}", got, expected, allowed, allowed / printed.SLACK)


def slack(instance: Instance, tour: Tour, alpha: float) -> Floats:
    """Profit and rent may cancel, and so may the two times in t1, so it scales with all three."""
    rent = delay_slack(instance, remaining_distance(instance, tour), instance.weight)
    power = printed.SLACK * np.abs(np.nan_to_num(net_score(instance, tour, alpha), posinf=0))
    with np.errstate(over="ignore"):
        burden = np.maximum(instance.weight, 1.0) ** alpha
    return np.asarray(power + (16 * EPSILON * np.abs(instance.profit) + rent) / burden)


def mistakes(instance: Instance, tour: Tour, alpha: float) -> Iterator[tuple[str, Floats]]:
    right = net_score(instance, tour, alpha)
    yield "eq. 3.2 in place of the net score", score(instance, tour, alpha)
    yield "the rent left out", net_score(replace(instance, renting_ratio=0), tour, alpha)
    yield "alpha ignored", net_score(instance, tour, 1)
    yield "alpha fixed at 1.5", net_score(instance, tour, 1.5)
    yield "negative scores turned into 0", np.maximum(right, 0)
    yield "0 where the score is infinite", np.nan_to_num(right, posinf=0)


def too_heavy(scene: Scene) -> Arguments:
    """The heaviest item weighs W, or one more."""
    capacity = max(1, scene.instance.weight.max() - scene.pick(0, 1))
    return printed.random(scene) | {"instance": scene.changed(capacity=capacity).instance}


OPERATION = Operation(
    name="net_score",
    keys=("tour", "alpha"),
    answer="scores",
    reference=net_score,
    judge=judge,
    mistakes=mistakes,
    traits=printed.traits,
    admits=printed.admits,
    random=printed.random,
    aims={"the capacity": too_heavy, **printed.OPERATION.aims},
    ladders=printed.OPERATION.ladders,
    benchmark_ladders=printed.OPERATION.benchmark_ladders,
)
