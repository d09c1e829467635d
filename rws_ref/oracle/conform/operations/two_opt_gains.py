"""`two_opt_gains`: each reversal's gain within the rounding of two whole evaluations."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from rws_ref.oracle.conform.protocol.answers import Answer, numbers_in, require_close
from rws_ref.oracle.conform.protocol.case import Operation
from rws_ref.oracle.conform.scenes.benchmark import benchmark_sizes
from rws_ref.oracle.conform.scenes.ladders import (
    FEW_CITIES,
    LISTS,
    Ladder,
    aliased,
    all_sizes,
    large_scene,
)
from rws_ref.oracle.conform.scenes.scene import Arguments, Scene
from rws_ref.oracle.truth.ties import change_slack, longest_time
from rws_ref.paper.objective import loads, speeds
from rws_ref.paper.two_opt import new_legs, reversal_gains
from rws_ref.problem.arrays import Floats, Ints, Plan, Tour
from rws_ref.problem.distance import leg_lengths
from rws_ref.problem.errors import require
from rws_ref.problem.instance import Instance
from rws_ref.problem.solution import as_plan, as_tour

BATCH = 2**18
"""About how many legs are held at once."""


def reference(instance: Instance, tour: Tour, plan: Plan, first: Ints, last: Ints) -> Floats:
    """`reversal_gains`, with its arguments checked."""
    tour, plan = as_tour(instance, tour), as_plan(instance, plan)
    require(np.all((first > 0) & (first < last) & (last < len(tour))), "a stretch is impossible")
    return reversal_gains(instance, tour, plan, first, last)


def true_gains(instance: Instance, tour: Tour, plan: Plan, first: Ints, last: Ints) -> Floats:
    """Eq. 2.8 for many stretches at once, with their inner legs laid end to end. Shape (moves,)."""
    length, load = leg_lengths(instance, tour), loads(instance, tour, plan)
    saved, time = _saved_outside(instance, tour, load, first, last), length / speeds(instance, load)
    cuts = np.flatnonzero(np.diff((last - first).cumsum() // BATCH)) + 1
    for moves in np.split(np.arange(len(first)), cuts) if len(first) else ():
        i, j = first[moves], last[moves]
        starts = (j - i).cumsum() - (j - i)
        leg = np.arange((j - i).sum()) + np.repeat(i - starts, j - i)
        new_load = np.repeat(load[i - 1] + load[j], j - i) - load[leg]
        new_time = length[leg] / speeds(instance, new_load)
        saved[moves] += np.add.reduceat(time[leg] - new_time, starts)
    return instance.renting_ratio * saved


def _saved_outside(instance: Instance, tour: Tour, load: Floats, first: Ints, last: Ints) -> Floats:
    length, speed = leg_lengths(instance, tour), speeds(instance, load)
    entry, leave = new_legs(instance, tour, first, last)
    return (length[first - 1] - entry) / speed[first - 1] + (length[last] - leave) / speed[last]


def judge(
    answer: Answer, instance: Instance, tour: Tour, plan: Plan, first: Ints, last: Ints
) -> None:
    got = numbers_in(answer, "gains", first.shape)
    expected, slack = true_gains(instance, tour, plan, first, last), change_slack(instance, tour)
    scale = instance.renting_ratio * longest_time(instance, tour)
    require_close("reversing first[{0}]..last[{0}]", got, expected, slack, scale)


def mistakes(
    instance: Instance, tour: Tour, plan: Plan, first: Ints, last: Ints
) -> Iterator[tuple[str, Floats]]:
    right = true_gains(instance, tour, plan, first, last)
    outside = _saved_outside(instance, tour, loads(instance, tour, plan), first, last)
    yield "the sign reversed", -right
    yield "the loads inside the stretch left as they were", instance.renting_ratio * outside
    unit_rent = replace(instance, renting_ratio=1)
    yield "the renting ratio left out", true_gains(unit_rent, tour, plan, first, last)


def traits(instance: Instance, tour: Tour, plan: Plan, first: Ints, last: Ints) -> Iterator[str]:
    has = {
        "with a reversal from position 1": first == 1,
        "with a reversal up to the last position": last == len(tour) - 1,
        "with a reversal of the whole tour": last - first == len(tour) - 2,
        "with a reversal of two cities": last - first == 1,
        "with a reversal of more than two cities": last - first > 1,
    }
    return (trait for trait in has if has[trait].any())


def new_ends(tour: Tour, first: Ints, last: Ints) -> tuple[Ints, Ints]:
    """The cities of the two new legs of each reversal."""
    return tour[np.r_[first - 1, first]], tour[np.r_[last, last + 1] % len(tour)]


def random(scene: Scene) -> Arguments:
    """Stretches in no order."""
    pairs = scene.pairs()
    first, last = pairs[pairs[:, 0] > 0].T
    return {"plan": scene.plan(0.3, 1, 1), "first": first, "last": last}


def one_weight(scene: Scene) -> Arguments:
    """All the weight boards in one city, and stretches begin or end there, or next to it."""
    n, plan = scene.instance.city_count, scene.plan(1)
    place, count = scene.rng.integers(1, n), scene.rows // 2
    ends = np.c_[place + scene.rng.integers(-1, 2, count), scene.rng.integers(1, n, count)]
    first, last = np.sort(ends.clip(1, n - 1), axis=1).T
    instance = scene.changed(item_city=np.full(len(plan), scene.tour[place])).instance
    first, last = first[first < last], last[first < last]
    return {"instance": instance, "plan": plan, "first": first, "last": last}


def large(scene: Scene) -> Arguments:
    """Stretches of every length up to the whole tour, the last of them at its end."""
    n = scene.instance.city_count
    span = np.geomspace(n - 2, 1, scene.rows).round().astype(np.int64)
    first = np.r_[scene.rng.integers(1, n - span[:-1]), n - 2]
    first, last = aliased(first, first + span, n)
    return {"plan": scene.plan(0.9), "first": first[first < last], "last": last[first < last]}


def many_stretches(size: int, rng: np.random.Generator) -> Arguments:
    scene = large_scene(rng, FEW_CITIES, FEW_CITIES)
    first = rng.integers(1, FEW_CITIES - 1, size)
    stretches = {"first": first, "last": rng.integers(first + 1, FEW_CITIES)}
    return scene.arguments(lambda _: {"plan": scene.plan(1), **stretches})


OPERATION = Operation(
    name="two_opt_gains",
    keys=("tour", "plan", "first", "last"),
    answer="gains",
    reference=reference,
    judge=judge,
    mistakes=mistakes,
    traits=traits,
    joins=lambda instance, tour, plan, first, last: new_ends(tour, first, last),
    random=random,
    aims={"a stretch's ends": one_weight},
    ladders=(*all_sizes(large), Ladder("stretches", LISTS, 3, many_stretches)),
    benchmark_ladders=benchmark_sizes(large),
)
