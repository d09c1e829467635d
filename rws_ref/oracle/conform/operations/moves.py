"""`moves`: an evaluator's price for each move of a sequence, against two whole evaluations."""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from rws_ref.oracle.check.calculation import Calculation
from rws_ref.oracle.check.mistakes import MISTAKES, Mistake
from rws_ref.oracle.conform.protocol.answers import Answer, Wrong, close, numbers_in, relative
from rws_ref.oracle.conform.protocol.case import MOVE_KEYS, Case, Operation
from rws_ref.oracle.conform.scenes.benchmark import benchmark_rows, benchmark_sizes
from rws_ref.oracle.conform.scenes.ladders import Ladder, all_sizes, large_scene
from rws_ref.oracle.conform.scenes.random import with_steps
from rws_ref.oracle.conform.scenes.scene import Arguments, Scene
from rws_ref.oracle.conform.scenes.sequences import KINDS, Move, drawn, heaviest, solutions, walk
from rws_ref.oracle.truth.exact import EPSILON, terms_bound
from rws_ref.problem.arrays import Bools, Floats, Ints, Plan, Tour
from rws_ref.problem.errors import InputError, counted, require
from rws_ref.problem.instance import Instance
from rws_ref.problem.solution import as_plan, as_tour
from rws_ref.steps import legs

DRIFT = 8 * EPSILON
"""What one move may add to the error in a running total, as a share of the terms of G."""
BATCH = 2**17
"""About how many cities and items are evaluated at once."""


def moves_of(*columns: Any) -> list[Move]:
    """From the request's `kinds`, `i`, `j` and `keep`."""
    return list(map(Move._make, zip(*(column.tolist() for column in columns), strict=True)))


def columns_of(moves: list[Move]) -> Arguments:
    """The reverse of `moves_of`."""
    kinds, *numbers = zip(*moves, strict=True) if moves else [()] * 4
    arrays = np.array(kinds, np.str_), *(np.array(column, np.int64) for column in numbers)
    return dict(zip(MOVE_KEYS, arrays, strict=True))


def changes(gains: Floats, keep: Ints) -> Floats:
    """The deltas (k,), from the gains of the `solutions` (k + 1,)."""
    latest_kept = np.maximum.accumulate(np.r_[0, keep] * np.arange(len(gains)))
    return np.asarray(gains[1:] - gains[latest_kept[:-1]])


def priced(instance: Instance, tour: Tour, plan: Plan, *rows: Any) -> tuple[Floats, Floats, Floats]:
    """Each move's delta, its tolerance and the size of the terms of G. Shapes (k,)."""
    each, terms = solutions(tour, plan, moves_of(*rows)), []
    while batch := list(islice(each, 1 + BATCH // (len(tour) + len(plan)))):
        tours, plans = map(np.array, zip(*batch, strict=True))
        profits, time = plans * instance.profit, legs(instance, tours, plans).time.sum(axis=1)
        terms.append((profits.sum(axis=1), abs(profits).sum(axis=1), instance.renting_ratio * time))
    profit, worth, rent = np.hstack(terms)
    deltas = changes(profit, rows[-1]) - changes(rent, rows[-1])
    # A total keeps the rounding of the largest that it has held, if only until a move was undone.
    worth, rent = np.maximum.accumulate(worth)[1:], np.maximum.accumulate(rent)[1:]
    drift = DRIFT * np.arange(len(rent)) * (worth + rent * instance.max_speed / instance.min_speed)
    return deltas, 2 * terms_bound(instance, worth, rent) + drift, worth + rent


def reference(instance: Instance, tour: Tour, plan: Plan, *rows: Any) -> Floats:
    """The deltas, with the arguments checked."""
    kinds, i, j, keep = rows
    require(
        kinds.shape == i.shape == j.shape == keep.shape, "each move needs a kind, i, j and keep"
    )
    require(np.isin(kinds, KINDS).all(), f"a move's kind must be one of {', '.join(KINDS)}")
    require(np.isin(keep, (0, 1)).all(), "keep must hold only 0 and 1")
    item = (i >= 0) & (i < instance.item_count) & (j == 0)
    places = (np.minimum(i, j) > 0) & (np.maximum(i, j) < instance.city_count)
    possible = np.where(kinds == "flip", item, places & ((kinds != "reverse") | (i <= j)))
    for t in np.flatnonzero(~possible)[:1]:
        raise InputError(f"move {t}, a {kinds[t]} with i = {i[t]} and j = {j[t]}, is impossible")
    return priced(instance, as_tour(instance, tour), as_plan(instance, plan), *rows)[0]


def judge(answer: Answer, instance: Instance, tour: Tour, plan: Plan, *rows: Any) -> None:
    """Blame the first wrong delta. Those after it may only follow from it."""
    got = numbers_in(answer, "deltas", rows[0].shape)
    expected, slack, size = priced(instance, tour, plan, *rows)
    for t in np.flatnonzero(~close(got, expected, slack))[:1]:
        numbers = f"expected {expected[t]:.17g}, got {got[t]:.17g} (tolerance {slack[t]:.1e})"
        error = relative(got[t] - expected[t], size[t])
        raise Wrong(f"move {t}, {moves_of(*rows)[t]}: {numbers}", error)


# ---- from a failure to its cause ----


def isolated(case: Case, fails: Callable[[Case], bool]) -> tuple[Case, str]:
    """The fewest moves in a row that fail, started from the right solution, and what that shows."""
    tour, plan, *rows = case.arguments.values()
    moves = moves_of(*rows)

    def part(start: int, end: int) -> Case:
        _, before, packed = next(islice(walk(tour, plan, moves), start, None))
        return case.changed({"tour": before, "plan": packed} | columns_of(moves[start:end]))

    if not moves or fails(case.changed(columns_of([]))):
        return case.changed(columns_of([])), "it fails before any move"
    end = bisect_left(range(len(moves)), True, 1, key=lambda end: fails(part(0, end)))
    last = moves[end - 1]
    if fails(alone := part(end - 1, end)):
        dropped = alone.changed({"keep": np.zeros(1, np.int64)})
        kept = ", and right if the move is not kept" * (last.keep and not fails(dropped))
        return alone, f"the price is wrong: a new evaluator fails on this one {last.kind}{kept}"
    count = bisect_left(range(end), True, 2, key=lambda count: fails(part(end - count, end)))
    first = moves[end - count]
    earlier = f"the {'kept' if first.keep else 'dropped'} {first.kind}"
    earlier = earlier if count == 2 else f"the {counted(count - 1, 'earlier move')}"
    fresh = f"a new evaluator of the same solution prices the last {last.kind} rightly"
    return part(end - count, end), f"the state is wrong after {earlier}: {fresh}"


def thinned(case: Case, cities: Bools, items: Bools) -> Arguments:
    """The moves among the cities and items that stay, by their new positions and numbers."""
    tour, plan, *rows = case.arguments.values()
    moves, number = [], items.cumsum() - 1
    for move, before, _ in walk(tour, plan, moves_of(*rows)):
        if move.kind == "flip":
            moves += [move._replace(i=number[move.i])] if items[move.i] else []
        elif cities[before[move.i]] and cities[before[move.j]]:
            place = cities[before].cumsum() - 1
            moves.append(move._replace(i=place[move.i], j=place[move.j]))
    return columns_of(moves)


def mistakes(instance: Instance, tour: Tour, plan: Plan, *rows: Any) -> Iterator[tuple[str, Any]]:
    """Those of `evaluate`, in every solution, and some of an evaluator's own."""
    moves = moves_of(*rows)

    def gains(moves: list[Move], *made: Mistake) -> Floats:
        each = solutions(tour, plan, moves)
        return np.array([Calculation(instance, c, z.nonzero()[0])(made).value for c, z in each])

    def deltas(moves: list[Move], *made: Mistake) -> Floats:
        return changes(gains(moves, *made), columns_of(moves)["keep"])

    def misread(kind: str, change: Callable[[Move], Move]) -> Floats:
        return deltas([change(move) if move.kind == kind else move for move in moves])

    def one_short(move: Move) -> Move:
        return move._replace(j=move.j - (move.i < move.j))

    yield "the new G returned, not the change", lambda: gains(moves)[1:]
    for mistake in MISTAKES:
        yield mistake.name, partial(deltas, moves, mistake)
    for kind in KINDS:
        yield f"a dropped {kind} is applied", partial(misread, kind, lambda m: m._replace(keep=1))
        yield f"a kept {kind} is not applied", partial(misread, kind, lambda m: m._replace(keep=0))
    yield "a reversal that leaves out position j", partial(misread, "reverse", one_short)
    yield "a forward shift that ends before position j", partial(misread, "shift", one_short)
    yield "a shift from j to i", partial(misread, "shift", lambda m: m._replace(i=m.j, j=m.i))


def traits(instance: Instance, tour: Tour, plan: Plan, *rows: Any) -> Iterator[str]:
    """Each move by its kind and its place. Unless it is the last, also by whether it is kept."""
    moves, last = moves_of(*rows), len(tour) - 1
    for t, ((kind, i, j, keep), before, picked) in enumerate(walk(tour, plan, moves)):
        if kind == "flip":
            city, room = instance.item_city[i], instance.capacity - instance.weight @ picked
            ways = {
                " that drops its item": picked[i],
                " that picks its item": not picked[i],
                " that fills the knapsack exactly": not picked[i] and instance.weight[i] == room,
                " of an item in the first city": city == 0,
                " of an item in the tour's last city": city == before[-1],
                " of a weightless item": instance.weight[i] == 0,
            }
        else:
            ways = {
                " with i = j": i == j,
                " with i < j": i < j,
                " with i > j": i > j,
                " of neighbouring positions": abs(i - j) == 1,
                " of positions two apart": abs(i - j) == 2,
                " of positions that are no neighbours": abs(i - j) > 1,
                " at position 1": 1 in (i, j),
                " at the last position": last in (i, j),
                " from the first movable position to the last": {i, j} == {1, last},
            }
        fate = "kept" if keep else "dropped"
        for way in ("", *filter(ways.__getitem__, ways)):
            for name in (kind, *["tour move"] * (kind != "flip")):
                yield f"with a {name}{way}"
                yield from [f"after a {fate} {name}{way}"] * (t < len(moves) - 1)


# ---- the cases ----


def joins(instance: Instance, tour: Tour, plan: Plan, *rows: Any) -> tuple[Ints, Ints]:
    """The legs at each end of each move."""
    moves = [move for move in moves_of(*rows) if move.kind != "flip"]
    made = islice(solutions(tour, plan, moves), 1, None)
    stops = [
        after.take(np.add.outer((move.i, move.j), (-1, 0, 1)), mode="wrap")
        for move, (after, _) in zip(moves, made, strict=True)
    ]
    triples = np.array(stops, np.int64).reshape(-1, 3)
    return triples[:, :2].ravel(), triples[:, 1:].ravel()


def admits(kinds: Sequence[str], case: Case) -> bool:
    """Whether every move is of these kinds, and feasible."""
    _, plan, *rows = case.arguments.values()
    fits = heaviest(case.instance, plan, moves_of(*rows)) <= case.instance.capacity
    return fits and set(rows[0]) <= set(kinds)


def random(kinds: Sequence[str], scene: Scene) -> Arguments:
    """Of any length."""
    count, plan = int(scene.rows ** scene.rng.uniform(0.2, 1)), scene.plan(0, 0.3, 0.6, 0.6, 1)
    kept, run = scene.pick(0.1, 0.5, 0.5, 0.8, 1), scene.pick(1, 1, 1, 3, 10)
    return {"plan": plan} | columns_of(drawn(scene, plan, kinds, count, kept, run))


def short(kinds: Sequence[str], scene: Scene) -> Arguments:
    """So few moves that those of the failing cases point at the cause."""
    plan = scene.plan(0.3, 0.6, 1)
    return {"plan": plan} | columns_of(drawn(scene, plan, kinds, scene.pick(1, 2, 2, 3), 0.7))


def full(kinds: Sequence[str], scene: Scene) -> Arguments:
    """The heaviest solution of the sequence fills the knapsack exactly."""
    given = random(kinds, scene)
    plan, *rows = given.values()
    capacity = max(1, heaviest(scene.instance, plan, moves_of(*rows)))
    return given | {"instance": scene.crawling().changed(capacity=capacity).instance}


def mixed(kinds: Sequence[str], scene: Scene, count: int = 0) -> Arguments:
    """About a move for each city, and few where each costs a long walk."""
    n, m = scene.instance.city_count, scene.instance.item_count
    plan, count = scene.plan(0.6), count or max(16, min(n, scene.rows, 10**6 // (n + m)))
    return {"plan": plan} | columns_of(drawn(scene, plan, kinds, count, 0.6))


def runs(kinds: Sequence[str], scene: Scene) -> Arguments:
    """Dozens of one kind in a row, often all kept, or nearly all dropped."""
    plan, kept, run = scene.plan(0.6), scene.pick(0.05, 0.6, 1, 1), scene.pick(20, 50)
    return {"plan": plan} | columns_of(
        drawn(scene, plan, kinds, min(scene.rows, 2 * run), kept, run)
    )


def many_moves(
    kinds: Sequence[str], n: int, kept: float, run: int, size: int, rng: np.random.Generator
) -> Arguments:
    """For counters that wrap, logs that fill, and totals that are renewed now and then."""
    scene = large_scene(rng, n, 601)
    plan = scene.plan(0.6)
    moves = columns_of(drawn(scene, plan, kinds, size, kept, run))
    return {"instance": scene.instance, "tour": scene.tour, "plan": plan, **moves}


def operation(kinds: Sequence[str] = KINDS) -> Operation:
    """The operation, for an evaluator that has these kinds of move."""
    any_moves, many = partial(random, kinds), partial(many_moves, kinds)
    mix = partial(mixed, kinds)
    return Operation(
        name="moves",
        keys=("tour", "plan", *MOVE_KEYS),
        answer="deltas",
        reference=reference,
        judge=judge,
        mistakes=mistakes,
        traits=traits,
        isolated=isolated,
        thinned=thinned,
        joins=joins,
        admits=partial(admits, kinds),
        random=any_moves,
        aims={
            "short sequences": partial(short, kinds),
            "runs of one kind": partial(runs, kinds),
            "mixed sequences": mix,
            "the capacity": partial(full, kinds),
            "the steps of the rounding": lambda scene: with_steps(scene).arguments(any_moves),
        },
        probe="mixed sequences",
        ladders=(
            *all_sizes(mix),
            Ladder("moves", (3_001,), 0, partial(many, 13, 0.95, 300), ", nearly all kept", 3_001),
            Ladder("moves", (1_103,), 0, partial(many, 13, 0.015, 3), ", nearly all dropped"),
            Ladder("moves", (1_103,), 0, partial(many, 601, 0.5, 1)),
        ),
        benchmark_ladders=(
            *benchmark_sizes(mix),
            benchmark_rows(lambda scene: mix(scene, scene.rows), "moves", 3_001),
        ),
    )


OPERATION = operation()
