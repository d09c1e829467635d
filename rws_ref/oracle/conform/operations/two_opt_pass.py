"""`two_opt_pass`: a set of separate reversals that choosing from best to worst could give."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from rws_ref.oracle.conform.operations.two_opt_gains import new_ends, true_gains
from rws_ref.oracle.conform.operations.two_opt_gains import traits as stretch_traits
from rws_ref.oracle.conform.protocol.answers import Answer, Wrong, numbers_in
from rws_ref.oracle.conform.protocol.case import Operation
from rws_ref.oracle.conform.scenes.benchmark import benchmark_sizes
from rws_ref.oracle.conform.scenes.ladders import FEW_ITEMS, LISTS, Ladder, all_sizes, large_scene
from rws_ref.oracle.conform.scenes.random import exact_scene, on_ring
from rws_ref.oracle.conform.scenes.scene import OUTSIDE, Arguments, Scene
from rws_ref.oracle.truth.ties import change_slack, tie_slack
from rws_ref.paper.two_opt import reversals
from rws_ref.problem.arrays import Bools, Floats, Ints, Plan, Tour, positions
from rws_ref.problem.errors import InputError
from rws_ref.problem.instance import Instance
from rws_ref.problem.solution import as_tour, empty_plan
from rws_ref.steps import two_opt_pass


def judge(answer: Answer, instance: Instance, tour: Tour, plan: Plan, edges: Ints) -> None:
    """No applied move loses, and every candidate that gains shares a leg with a better one.

    Gains within rounding of each other, or of 0, may fall either way.
    """
    first, last = reversals(tour, edges)
    gains = true_gains(instance, tour, plan, first, last)
    slack = tie_slack(instance, tour, loaded=bool(instance.weight @ plan))

    def named(move: int) -> str:
        return f"reversing {first[move]}..{last[move]}, which gains {gains[move]:.17g},"

    holder = np.full(len(tour) + 1, -1)  # of each leg: the applied move that has it, or -1
    for move in _applied(tour, tour_in(answer, instance), first, last):
        if holder[first[move] - 1] >= 0:
            raise Wrong(f"{named(move)} shares leg {first[move] - 1} with another move")
        if gains[move] <= -slack:
            raise Wrong(f"{named(move)} is applied")
        holder[first[move] - 1 : last[move] + 1] = move
    # Each candidate's rival is the best applied move on its legs. Index -1 stands for none.
    ranked = np.argsort(-gains, kind="stable")
    rank, legs = np.r_[positions(ranked), len(ranked)], np.c_[first - 1, last + 1].ravel()
    rival = np.r_[ranked, -1][np.minimum.reduceat(rank[holder], legs)[::2]]
    behind = np.r_[gains, -np.inf][rival] < gains - 2 * slack if slack else rank[rival] > rank[:-1]
    for move in ranked[(behind & (gains > slack))[ranked]][:1]:
        instead = f", but {named(rival[move])} is" if rival[move] >= 0 else ""
        raise Wrong(f"{named(move)} is not applied{instead}")


def tour_in(answer: Answer, instance: Instance) -> Tour:
    try:
        return as_tour(instance, numbers_in(answer, "tour", (instance.city_count,)))
    except InputError as error:
        raise Wrong(f"the answer is no tour: {error}") from None


def _applied(tour: Tour, got: Tour, first: Ints, last: Ints) -> Iterator[int]:
    """The candidates whose reversal turns one tour into the other."""
    source, codes, j = positions(tour)[got], first * len(tour) + last, 0
    for i in np.flatnonzero(got != tour).tolist():
        if i > j:
            j = int(source[i])
            if j < i or not np.array_equal(source[i : j + 1], np.arange(j, i - 1, -1)):
                raise Wrong(f"from position {i} on, the change is no single reversal")
            move = int(codes.searchsorted(i * len(tour) + j))
            if move == len(codes) or (first[move], last[move]) != (i, j):
                raise Wrong(f"reversing {i}..{j} creates none of the edges")
            yield move


def mistakes(instance: Instance, tour: Tour, plan: Plan, edges: Ints) -> Iterator[tuple[str, Tour]]:
    first, last = reversals(tour, edges)
    gains, n = true_gains(instance, tour, plan, first, last), len(tour)
    noise = tie_slack(instance, tour, loaded=bool(instance.weight @ plan)) / 1000
    early, late = np.sort(positions(tour)[edges], axis=1).T
    enters = np.isin((first - 1) * n + last, early * n + late)
    leaves = np.isin(first * n + last + 1, early * n + late)

    def passed(key: Floats | Ints = -gains, among: Bools = gains > noise, reach: int = 1) -> Tour:
        order, result, used = np.argsort(key, kind="stable"), tour.copy(), np.zeros(n, np.bool_)
        for i, j in zip(first[order[among[order]]], last[order[among[order]]], strict=True):
            if not used[i - reach : j + reach].any():
                result[i : j + 1], used[i - 1 : j + 1] = result[i : j + 1][::-1].copy(), True
        return result

    best = np.arange(len(gains)) == np.argmax(np.r_[gains, -np.inf])
    yield "moves applied by position, not from best to worst", passed(first)
    yield "only the best move applied", passed(among=best & (gains > noise))
    yield "moves may share the leg that joins them", passed(reach=0)
    yield "an edge only enters a stretch", passed(among=enters & (gains > noise))
    yield "the return leg is no candidate", passed(among=(enters | leaves) & (gains > noise))
    yield "ties to the higher positions", passed(positions(np.lexsort((-last, -first, -gains))))


def traits(instance: Instance, tour: Tour, plan: Plan, edges: Ints) -> Iterator[str]:
    """Of the edges, and of the reversals that the right answer applies."""
    first, last = reversals(tour, edges)
    moves = [*_applied(tour, two_opt_pass(instance, tour, plan, edges), first, last)]
    has = {
        "with an edge at the first city": np.any(edges == 0),
        "with an edge whose higher city comes first": np.any(edges[:, 0] > edges[:, 1]),
        "with a repeated edge": len(np.unique(np.sort(edges), axis=0)) < len(edges),
        "when several reversals are applied": len(moves) > 1,
    }
    yield from filter(has.__getitem__, has)
    yield from stretch_traits(instance, tour, plan, first[moves], last[moves])


def joins(instance: Instance, tour: Tour, plan: Plan, edges: Ints) -> tuple[Ints, Ints]:
    return new_ends(tour, *reversals(tour, edges))


def random(scene: Scene) -> Arguments:
    """Edges in no order, either way round, and now and then twice."""
    edges = scene.pairs()
    edges[:1] = scene.pick(edges[:1], edges[-1:])
    return scene.loaded(0, 0.3, 1, 1) | {"edges": scene.rng.permuted(edges, axis=1)}


def at_tie(scene: Scene) -> Arguments:
    """The lowest speed at which the best move only just beats another, or doing nothing.

    In one case of two, all the weight boards where a short stretch begins. Bounds are tight there.
    """
    tour, fast, n = scene.tour, scene.instance.max_speed, scene.instance.city_count
    tight, plan = scene.pick(True, False), scene.plan(1)

    def gains(slow: float) -> Floats:
        instance = replace(scene.instance, min_speed=slow)
        return np.append(true_gains(instance, tour, plan, *reversals(tour, edges)), 0)

    for _ in range(10):
        edges, speeds = scene.pairs()[: scene.pick(1, 1, 2, 3)], [0.1 * fast, 0.9 * fast]
        if tight:
            i = scene.rng.integers(1, n - 1)
            edges = tour[np.array([[i - 1, min(i + scene.pick(1, 2), n - 1)]])]
            scene = scene.changed(item_city=np.full(len(plan), tour[i]))
        ends = [gains(speed) for speed in speeds]
        if (one := ends[0].argmax()) != (other := ends[1].argmax()):
            break
    else:
        return {"plan": plan, "edges": edges}
    side, leads = scene.pick(-OUTSIDE, OUTSIDE), [end[one] - end[other] for end in ends]
    for _ in range(12):  # the secant method
        instance = replace(scene.instance, min_speed=speeds[-1])
        aim = 2 * side * change_slack(instance, tour)
        if leads[-1] == leads[-2] or abs(leads[-1] - aim) < abs(aim) / 10:
            break
        step = (aim - leads[-1]) * (speeds[-1] - speeds[-2]) / (leads[-1] - leads[-2])
        speeds.append(np.clip(speeds[-1] + step, 0.1 * fast, 0.9 * fast))
        leads.append(np.subtract(*gains(speeds[-1])[[one, other]]))
    return {"instance": instance, "plan": plan, "edges": edges}


def exact_ties(scene: Scene) -> Arguments:
    """Short moves on a small grid, where many gains are equal, or 0, and nothing rounds."""
    n = scene.instance.city_count
    return many_edges(min(3 * n, scene.rows), scene.rng)


def short_moves(scene: Scene) -> Arguments:
    """Few of them overlap, so even the least gain is applied. With no load, equal ones tie."""
    n = scene.instance.city_count
    start = scene.rng.integers(n - 3, size=scene.pick(n // 2, n))
    places = np.column_stack((start, start + scene.rng.integers(2, 4, len(start))))
    return {"plan": scene.plan(0, 1), "edges": scene.tour[places]}


def detour(scene: Scene) -> Arguments:
    """A short tour that loads one heavy item early. Far longer legs pay, if they put it off."""
    tour, n, rng = scene.tour, scene.instance.city_count, scene.rng
    early, late = 1 + rng.integers(n // 4), n - 1 - rng.integers(n // 4 + n // 8)
    heavy = {"profit": [1], "weight": [9], "item_city": [tour[early]], "capacity": 9}
    slow = scene.instance.max_speed * scene.pick(0.1, 0.01)
    scene = scene.changed(coordinates=np.round(10**5 * on_ring(rng, tour)), min_speed=slow, **heavy)
    return {"instance": scene.instance, "plan": [1], "edges": [(tour[early - 1], tour[late])]}


def longer(scene: Scene) -> Arguments:
    """One move that gains though it lengthens the tour, which a bound by length would drop."""
    instance, tour, plan = scene.instance, scene.tour, scene.plan(1)
    first, last = reversals(tour, edges := scene.pairs())
    unloaded = true_gains(instance, tour, empty_plan(instance), first, last)
    moves = np.flatnonzero((true_gains(instance, tour, plan, first, last) > 0) & (unloaded < 0))
    if len(moves) == 0:
        return {"plan": plan, "edges": edges}
    move = scene.pick(scene.rng.choice(moves), moves[(last - first)[moves].argmin()])
    return {"plan": plan, "edges": [(tour[first[move] - 1], tour[last[move]])]}


def nested(scene: Scene) -> Arguments:
    """Two legs cross in the middle of a long move's stretch. Either move may gain the more."""
    n, rng = max(scene.instance.city_count, 12), scene.rng
    scene, k = exact_scene(rng, n, 0).changed(renting_ratio=1), rng.integers(n // 4, 3 * n // 4 - 1)
    tour, points = scene.tour, scene.instance.coordinates.copy()
    points[tour[[0, n - 2]]], points[tour[[1, n - 1]]] = (-500, 0), (500, 0)
    points[tour[[k - 1, k + 1]]] = (0, 0)
    points[tour[[k, k + 2]]] = (0, 3000 if n > 200 else scene.pick(300, 3000))
    edges = tour[np.array([(0, n - 2), (k - 1, k + 1)])]
    return scene.changed(coordinates=points).arguments(lambda _: {"plan": [], "edges": edges})


def hub(scene: Scene) -> Arguments:
    """Every edge at one city."""
    city, *others = scene.rng.permutation(scene.instance.city_count)[: scene.rows + 1]
    return _best_last(scene, np.column_stack((np.full(len(others), city), others)))


def _best_last(scene: Scene, edges: Ints) -> Arguments:
    """The best move's edges come last, where a list that is too short drops them."""
    tour, plan, (first, last) = scene.tour, scene.plan(1), reversals(scene.tour, edges)
    best = true_gains(scene.instance, tour, plan, first, last).argmax()
    ends = np.take(tour, [first[best] - 1, first[best], last[best], last[best] + 1], mode="wrap")
    is_best = np.isin(edges, ends).all(axis=1)
    return {"plan": plan, "edges": edges[np.argsort(is_best, kind="stable")]}


def large(scene: Scene) -> Arguments:
    """A move that gains spans four fifths of the tour. Short ones lie in the rest."""
    tour, plan, n = scene.tour.copy(), scene.plan(0.9), scene.instance.city_count
    cut = n * 4 // 5
    if true_gains(scene.instance, tour, plan, np.array([1]), np.array([cut]))[0] < 0:
        tour[1 : cut + 1] = tour[cut:0:-1].copy()
    rest = scene.rng.integers(cut + 1, n - 1, size=scene.rows - 2) if cut + 2 < n else ()
    start = np.r_[rest, n - 3]
    end = np.minimum(start + 2 ** scene.rng.uniform(1, 7, len(start)), n - 1)
    places = np.column_stack((np.r_[start, 1], np.r_[end, cut + 1])).astype(np.int64)
    return {"tour": tour, "plan": plan, "edges": tour[places]}


def many_edges(size: int, rng: np.random.Generator) -> Arguments:
    """Three edges a city, as a triangulation has, between cities that are near in the tour."""
    n = max(size // 3, 5)
    scene = exact_scene(rng, n, 0).changed(renting_ratio=rng.choice((0.5, 1, 3)))
    start = rng.integers(n, size=size)
    places = np.column_stack((start, np.clip(start + rng.integers(2, 5, size), 0, n - 1)))
    places[start == n - 1, 1] = n - 3
    edges = scene.tour[places]
    return scene.arguments(lambda _: {"plan": empty_plan(scene.instance), "edges": edges})


def large_hub(size: int, rng: np.random.Generator) -> Arguments:
    """A city with this many edges."""
    return replace(large_scene(rng, size + 1, min(size, FEW_ITEMS)), rows=size).arguments(hub)


def all_pairs(size: int, rng: np.random.Generator) -> Arguments:
    """Every city has this many edges."""
    edges = rng.permutation(np.column_stack(np.triu_indices(size + 1, 1)))
    return large_scene(rng, size + 1, size).arguments(partial(_best_last, edges=edges))


OPERATION = Operation(
    name="two_opt_pass",
    keys=("tour", "plan", "edges"),
    answer="tour",
    reference=two_opt_pass,
    judge=judge,
    mistakes=mistakes,
    traits=traits,
    joins=joins,
    random=random,
    aims={
        "the best move": at_tie,
        "equal gains": exact_ties,
        "a longer tour": longer,
        "a detour": detour,
        "nested moves": nested,
        "one city's edges": hub,
    },
    ladders=(
        *all_sizes(large),
        Ladder("edges", LISTS, 3, many_edges),
        Ladder("edges at one city", (307, 1_103), 0, large_hub),
        Ladder("edges at every city", (131,), 0, all_pairs),
    ),
    on_ties=short_moves,
    benchmark_ladders=benchmark_sizes(large),
)
