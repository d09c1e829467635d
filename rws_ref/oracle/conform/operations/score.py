"""`score`: eq. 3.2 within a relative tolerance."""

from collections.abc import Iterator

import numpy as np

from rws_ref.oracle.check.mistakes import mistaken_distances
from rws_ref.oracle.conform.protocol.answers import Answer, numbers_in, require_close
from rws_ref.oracle.conform.protocol.case import Case, Operation
from rws_ref.oracle.conform.scenes.benchmark import benchmark_sizes
from rws_ref.oracle.conform.scenes.ladders import many_cities, many_items, many_of_both, odd_items
from rws_ref.oracle.conform.scenes.scene import Arguments, Scene
from rws_ref.paper.packing import ALPHA
from rws_ref.problem.arrays import Floats, Tour, positions, suffix_sum
from rws_ref.problem.distance import leg_lengths, remaining_distance
from rws_ref.problem.instance import Instance
from rws_ref.steps import score

SLACK = 1e-13
"""Relative. A power taken as exp(alpha * log(w)) is up to alpha * log(w) roundings off."""


def judge(answer: Answer, instance: Instance, tour: Tour, alpha: float) -> None:
    got = numbers_in(answer, "scores", instance.profit.shape)
    expected = score(instance, tour, alpha)
    require_close("the score of item {}", got, expected, SLACK * abs(expected), expected)


def mistakes(instance: Instance, tour: Tour, alpha: float) -> Iterator[tuple[str, Floats]]:
    remaining, length = remaining_distance(instance, tour), leg_lengths(instance, tour)

    def over(remaining: Floats, power: float = alpha, worth: Floats = instance.profit) -> Floats:
        burden = instance.weight.astype(np.float64) ** power * remaining
        return np.where(burden > 0, worth / burden, np.where(worth > 0, np.inf, 0))

    yield "no return leg in the remaining distance", over(remaining - length[-1])
    yield "the distance from the start, not to the end", over(length.sum() - remaining)
    yield "the city's number used as its position", over(suffix_sum(length)[instance.item_city])
    yield "alpha ignored", over(remaining, 1)
    yield "alpha fixed at 1.5", over(remaining, 1.5)
    yield "alpha applied to the profit too", over(remaining, alpha, instance.profit**alpha)
    yield "0 where the score is infinite", np.nan_to_num(over(remaining), posinf=0)
    for name, wrong in mistaken_distances(instance, tour, np.roll(tour, -1)):
        yield name, over(suffix_sum(wrong)[positions(tour)[instance.item_city]])


def traits(instance: Instance, tour: Tour, alpha: float) -> Iterator[str]:
    has = {
        f"with alpha = {alpha:.12g}": True,
        **{f"with alpha other than {usual:g}": alpha != usual for usual in (1, ALPHA)},
        "with a fractional alpha" if alpha % 1 else "with a whole alpha": True,
        "with an alpha that is no multiple of 0.5": alpha % 0.5,
        "with an item that has no distance left to go": not remaining_distance(
            instance, tour
        ).all(),
    }
    return filter(has.__getitem__, has)


def admits(case: Case) -> bool:
    """0**0 is not asked."""
    return bool(case.arguments["alpha"] or case.instance.weight.all())


def random(scene: Scene) -> Arguments:
    """The exponents that have a short cut, their neighbours, and any other."""
    short_cut = scene.pick(ALPHA, ALPHA, 1, 0.5, 2, 3, 0 if scene.instance.weight.all() else 2.5)
    other = round(scene.rng.uniform(0.01, 3.5), scene.pick(2, 9))
    return {"alpha": scene.pick(short_cut, short_cut, short_cut + 1e-10, other, other)}


def short_cuts(scene: Scene) -> Arguments:
    """Exponents that a product can stand for, with weights that just fit in some number of bits."""
    m, bits = scene.instance.item_count, scene.pick(11, 16, 16, 22, 32)
    weight = 2 ** np.append(scene.rng.integers(1, bits, m - 1), bits) - 1
    instance = scene.changed(weight=weight, capacity=2 * weight.max()).instance
    return {"instance": instance, "alpha": scene.pick(1.5, 2, 3)}


def large(scene: Scene) -> Arguments:
    """The paper's exponent, or one with no short cut."""
    return {"alpha": scene.pick(ALPHA, 1.3)}


def every_weight(scene: Scene) -> Arguments:
    """Each from 0 up, for a table of powers."""
    weight = scene.rng.permutation(scene.instance.item_count)
    return large(scene) | {"instance": scene.changed(weight=weight).instance}


OPERATION = Operation(
    name="score",
    keys=("tour", "alpha"),
    answer="scores",
    reference=score,
    judge=judge,
    mistakes=mistakes,
    traits=traits,
    admits=admits,
    random=random,
    aims={"the powers": short_cuts},
    ladders=(many_cities(large), many_items(large), many_of_both(every_weight), odd_items(large)),
    benchmark_ladders=benchmark_sizes(large),
)
