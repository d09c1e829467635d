"""`evaluate_many`: each row of a population as `evaluate` judges it."""

from bisect import bisect_left
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from rws_ref.oracle.check.calculation import Calculation
from rws_ref.oracle.check.mistakes import MISTAKES, Mistake
from rws_ref.oracle.conform.operations import evaluate as one
from rws_ref.oracle.conform.protocol.answers import Answer, numbers_in, require_close
from rws_ref.oracle.conform.protocol.case import Case, Operation
from rws_ref.oracle.conform.scenes.benchmark import benchmark_rows, benchmark_sizes
from rws_ref.oracle.conform.scenes.ladders import FEW_CITIES, Ladder, all_sizes, large_scene
from rws_ref.oracle.conform.scenes.random import random_tour
from rws_ref.oracle.conform.scenes.scene import Arguments, Scene
from rws_ref.oracle.truth.exact import tolerance
from rws_ref.problem.arrays import Bools, Floats, Ints, Plan, Tour
from rws_ref.problem.errors import counted, require
from rws_ref.problem.instance import Instance
from rws_ref.steps import evaluate, legs

ENTRIES = 10**6
"""A case has no more cities and items than about this in all its rows, or else two rows."""


def reference(instance: Instance, tours: Tour, plans: Plan) -> Floats:
    """`evaluate`, for two stacks of one height."""
    stacks = tours.ndim == plans.ndim == 2 and len(tours) == len(plans) > 0
    require(stacks, "tours and plans must be two lists of equally many rows, at least one")
    return np.asarray(evaluate(instance, tours, plans))


def judge(answer: Answer, instance: Instance, tours: Tour, plans: Plan) -> None:
    got, expected = numbers_in(answer, "gains", (len(tours),)), reference(instance, tours, plans)
    terms = plans @ (np.abs(instance.profit) + instance.profit) - expected  # |profit| + rent
    require_close("the gain of row {}", got, expected, tolerance(instance, tours, plans), terms)


def isolated(case: Case, fails: Callable[[Case], bool]) -> tuple[Case, str]:
    """The first rows that fail, or the last of them alone, and what that shows."""

    def part(start: int, end: int) -> Case:
        return case.changed({key: rows[start:end] for key, rows in case.arguments.items()})

    count = len(case.arguments["tours"])
    end = bisect_left(range(count), True, 1, key=lambda end: fails(part(0, end)))
    for alone in filter(fails, (part(row, row + 1) for row in reversed(range(end)))):
        return alone, "one row alone is enough to fail"
    cause = "one leaks into another, or their number counts"
    return part(0, end), f"each of these {counted(end, 'row')} is right alone: {cause}"


def thinned(case: Case, cities: Bools, items: Bools) -> Arguments:
    """The rows, with the cities and items that stay."""
    tours, plans = case.arguments.values()
    staying = tours[cities[tours]].reshape(len(tours), -1)
    return {"tours": (cities.cumsum() - 1)[staying], "plans": plans[:, items]}


def mistakes(instance: Instance, tours: Tour, plans: Plan) -> Iterator[tuple[str, Any]]:
    """Those of `evaluate`, in every row, and the usual leaks between rows."""

    def gains(mistake: Mistake) -> list[float]:
        rows = (Calculation(instance, tours[r], plans[r].nonzero()[0]) for r in range(len(tours)))
        return [row([mistake]).value for row in rows]

    for mistake in MISTAKES:
        yield mistake.name, partial(gains, mistake)
    journey, profit = legs(instance, tours, plans), plans @ instance.profit
    rent, weight = instance.renting_ratio * journey.time.sum(axis=1), plans @ instance.weight
    speed = journey.speed - instance.slowdown * (weight.cumsum() - weight)[:, None]
    laden = instance.renting_ratio * (journey.distance / speed).sum(axis=1)
    yield "the load carried on from one row to the next", profit - laden
    yield "the time summed on from one row to the next", profit - rent.cumsum()
    yield "the profit summed on from one row to the next", profit.cumsum() - rent
    yield "the first row's tour used for all", evaluate(instance, tours[0], plans)
    yield "the first row's plan used for all", evaluate(instance, tours, plans[0])
    yield "the rows in reverse order", (profit - rent)[::-1]


def traits(instance: Instance, tours: Tour, plans: Plan) -> Iterator[str]:
    """The stack's shape, and how its rows are related."""
    k, pairs = len(tours), ~np.eye(len(tours), dtype=np.bool_)
    tour, plan = ((rows[:, None] == rows).all(axis=2) & pairs for rows in (tours, plans))
    weight = plans @ instance.weight
    has = {
        "with one row": k == 1,
        "with an odd number of rows": k % 2,
        "with a number of rows that 4 does not divide": k % 4,
        "with a number of rows that 8 does not divide": k % 8,
        "with as many rows as cities": k == instance.city_count,
        "with as many rows as items": k == instance.item_count,
        "with more rows than cities": k > instance.city_count,
        "with more rows than items": k > instance.item_count,
        "with a repeated row": np.any(tour & plan),
        "with one tour in two rows whose plans differ": np.any(tour & ~plan & pairs),
        "with one plan in two rows whose tours differ": np.any(plan & ~tour & pairs),
        "with two plans of equal weight": np.any((weight[:, None] == weight) & ~plan & pairs),
        "with a tour and its reverse": (tours[:, None, 1:] == tours[:, :0:-1]).all(axis=2).any(),
    }
    return filter(has.__getitem__, has)


def joins(instance: Instance, tours: Tour, plans: Plan) -> tuple[Ints, Ints]:
    """Every row's legs."""
    return tours.ravel(), np.roll(tours, -1, axis=1).ravel()


def population(scene: Scene, count: int, first: Plan | None = None) -> Arguments:
    """As a genetic algorithm's: many rows share a tour or a plan with an earlier one, or nearly."""
    instance, rng, pick = scene.instance, scene.rng, scene.pick
    n, m = instance.city_count, instance.item_count
    tours, plans = [scene.tour], [scene.plan(0.3, 1, 1) if first is None else first]

    def tour_after(tour: Tour) -> Tour:
        tour, (i, j) = tour.copy(), sorted(rng.integers(1, max(n, 2), size=2))
        start = pick(i, i, max(j - 1, 1), max(n - 2, 1))
        stretch = pick(slice(i, j + 1), slice(start, start + 2), slice(1, n))
        tour[stretch] = tour[stretch][::-1]
        return tour

    def plan_after(plan: Plan) -> Plan:
        other, items = plan.copy(), rng.integers(max(m, 1), size=2)[:m]
        other[pick(items, items[:1], slice(-1, None))] ^= True
        return other if instance.weight @ other <= instance.capacity else plan

    for _ in range(min(count, max(2, ENTRIES // (n + m))) - 1):
        parent = pick(-1, rng.integers(len(tours)))
        tours.append(pick(np.copy, tour_after, lambda _: random_tour(rng, n))(tours[parent]))
        plans.append(pick(np.copy, plan_after, lambda _: scene.plan(0, 0.3, 1, 1))(plans[parent]))
    return {"tours": np.array(tours), "plans": np.array(plans)}


def random(scene: Scene) -> Arguments:
    """From one row up, and mostly few."""
    return population(scene, int((scene.rows + 1) ** scene.rng.random() ** 1.5))


def square(scene: Scene) -> Arguments:
    """About as many rows as cities or items, so that a wrong axis raises no error."""
    count = scene.pick(scene.instance.city_count, scene.instance.item_count)
    return population(scene, min(count + scene.pick(0, 0, 0, 0, -1, 1), scene.rows))


def blocks(scene: Scene) -> Arguments:
    """A block of rows that is just full, or just begun."""
    return population(scene, min(2 ** scene.pick(*range(1, 8)) + scene.pick(0, 1), scene.rows))


def with_row(maker: Callable[[Scene], Arguments], count: int, scene: Scene) -> Arguments:
    """A case of `evaluate`, as any one of the rows."""
    given = scene.arguments(maker)
    rows = population(replace(scene, instance=given["instance"]), count, given["plan"])
    shift = scene.rng.integers(count)
    return {"instance": given["instance"]} | {k: np.roll(v, shift, axis=0) for k, v in rows.items()}


def many_rows(size: int, rng: np.random.Generator) -> Arguments:
    return large_scene(rng, FEW_CITIES, 2 * FEW_CITIES).arguments(partial(population, count=size))


def sparse(size: int, rng: np.random.Generator) -> Arguments:
    """After a full row, one item in each. What a row leaves in a buffer stays there for long."""
    scene = large_scene(rng, 131, 131)
    rows = population(scene, size, scene.plan(1))
    rows["plans"][1:] = np.arange(131) == rng.integers(66, size=(len(rows["plans"]) - 1, 1))
    return {"instance": scene.instance} | rows


def all_equal(size: int, rng: np.random.Generator) -> Arguments:
    """k = n = m."""
    return large_scene(rng, size, size).arguments(partial(population, count=size))


OPERATION = Operation(
    name="evaluate_many",
    keys=("tours", "plans"),
    answer="gains",
    reference=reference,
    judge=judge,
    mistakes=mistakes,
    traits=traits,
    isolated=isolated,
    thinned=thinned,
    joins=joins,
    admits=lambda c: bool(np.all(c.arguments["plans"] @ c.instance.weight <= c.instance.capacity)),
    random=random,
    aims={
        "the axes": square,
        "blocks of rows": blocks,
        "the steps of the rounding": partial(with_row, one.steps, 3),
        "the capacity": lambda scene: scene.crawling().arguments(partial(with_row, one.full, 3)),
    },
    ladders=(
        *all_sizes(partial(with_row, one.large, 3)),
        Ladder("solutions", (256, 601, 1_103), 0, many_rows),
        Ladder("solutions", (601,), 0, sparse, ", with few items picked"),
        Ladder("solutions", (307,), 0, all_equal, ", and as many cities and items"),
    ),
    benchmark_ladders=(
        *benchmark_sizes(partial(population, count=3)),
        benchmark_rows(lambda scene: population(scene, scene.rows), "solutions", 1_103),
    ),
)
