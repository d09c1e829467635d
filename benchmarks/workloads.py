"""What is timed: each function on one instance, with the rivals that do the same work."""

import importlib.util
import io
import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeAlias

import numpy as np

import rws_ref
from benchmarks.rivals import c_library, plain
from benchmarks.rivals.c_port import COMPILER
from rws_ref import Instance
from rws_ref.fast.tours.chained.search import chained_lin_kernighan, landscape_of
from rws_ref.fast.tours.greedy import greedy_tour
from rws_ref.oracle.conform.operations import OPERATIONS
from rws_ref.oracle.conform.protocol.wire import encoded
from rws_ref.paper.annealing import TEMPERATURES
from rws_ref.paper.packing import default_beta
from rws_ref.problem.arrays import Ints, Stop, Tour, never

Call: TypeAlias = Callable[[], Any]
STACK, DRAWS = 16, 10_000
QUADRATIC_LOOP_CITIES = 1000
"""Above this size the Python loops that walk the tour for each move would take minutes."""


@dataclass(frozen=True)
class Workload:
    """One call to time. `agrees` judges a rival's answer."""

    name: str
    count: int
    unit: str
    ours: Call
    rivals: dict[str, Call] = field(default_factory=dict)
    agrees: Callable[[str, Any], bool] = lambda rival, answer: False
    for_memory: Call | None = None  # a shorter call with the same peak


def short_tour(instance: Instance, edges: Ints, stop: Stop = never) -> Tour:
    """The neighbour lists, a greedy tour, the first descent and 100 kicks."""
    rng = np.random.default_rng(0)
    landscape, start = landscape_of(instance, edges), greedy_tour(instance, edges, rng)
    return chained_lin_kernighan(landscape, start, rng, 100, stop)


def workloads(instance: Instance, given: Tour | None) -> Iterator[Workload]:
    """All of them, on a short tour and a good plan. Each must be run before the next is drawn."""
    n, m, rng = instance.city_count, instance.item_count, np.random.default_rng(0)
    edges = rws_ref.delaunay_edges(instance.coordinates)
    found, polls = list[Tour](), itertools.count()
    brief = partial(short_tour, instance, edges, lambda: next(polls) > 100)
    yield Workload(
        "Lin-Kernighan",
        n,
        "cities",
        lambda: found.append(short_tour(instance, edges)),
        for_memory=brief,
    )
    tour = found[0] if given is None else given
    plan, scores = rws_ref.price_plan(instance, tour), rws_ref.score(instance, tour)
    draws = {"items": rng.integers(m, size=DRAWS), "uniforms": rng.random(DRAWS)}
    operation = partial(_operation, instance)

    yield _parsing(instance)
    yield operation("evaluate", m, "items", tour=tour, plan=plan)
    yield _stacked(instance, tour, plan & (rng.random((STACK, m)) < 0.999))
    yield operation("score", m, "items", tour=tour, alpha=1.5)
    yield operation(
        "reverse_pick", m, "items", tour=tour, scores=scores, beta=default_beta(instance)
    )
    yield operation("insertion", m, "items", tour=tour, plan=np.zeros_like(plan))
    yield _triangulation(instance, edges)
    yield operation("two_opt_pass", len(edges), "edges", tour=tour, plan=plan, edges=edges)
    for label, heat in (("first", TEMPERATURES[0]), ("last", TEMPERATURES[-1])):
        name = f"sa_step {label}"
        yield operation(name, DRAWS, "draws", tour=tour, plan=plan, temperature=heat, **draws)


def _operation(instance: Instance, name: str, count: int, unit: str, **arguments: Any) -> Workload:
    op, values, rivals = name.split()[0], list(arguments.values()), dict[str, Call]()
    if op not in ("two_opt_pass", "sa_step") or instance.city_count <= QUADRATIC_LOOP_CITIES:
        lists = (np.asarray(value).tolist() for value in values)
        rivals["python"] = partial(getattr(plain.Plain(instance), op), *lists)
    if COMPILER:
        rivals["c"] = partial(getattr(c_library.InC(instance), op), *values)
    if op in ("two_opt_pass", "sa_step"):  # these have a twin, which must be the faster
        rivals["paper"] = partial(getattr(rws_ref.paper, op), instance, *values)
    ours = partial(getattr(rws_ref, op), instance, *values)

    def agrees(rival: str, answer: Any) -> bool:
        case = OPERATIONS[op].case({"instance": instance, **arguments})
        return np.array_equal(answer, ours()) or not case.fault(case.answered(answer))

    return Workload(name, count, unit, ours, rivals, agrees)


def _stacked(instance: Instance, tour: Tour, plans: Any) -> Workload:
    ours = partial(rws_ref.evaluate, instance, tour, plans)
    loop, cities, lists = plain.Plain(instance), tour.tolist(), plans.tolist()
    rivals: dict[str, Call] = {"python": lambda: [loop.evaluate(cities, plan) for plan in lists]}
    rivals["paper"] = lambda: [rws_ref.paper.evaluate(instance, tour, plan) for plan in plans]
    if COMPILER:
        port = c_library.InC(instance)
        rivals["c"] = lambda: [port.evaluate(tour, plan) for plan in plans]
    slack = max(rws_ref.tolerance(instance, tour, plan) for plan in plans)

    def agrees(rival: str, answer: Any) -> bool:
        return bool(np.all(np.abs(ours() - answer) <= slack))

    return Workload(f"evaluate x{STACK}", plans.size, "items", ours, rivals, agrees)


def _parsing(instance: Instance) -> Workload:
    n, text = instance.city_count, rws_ref.format_instance(instance)
    lines, content = text.splitlines(), text.encode()
    tables = ("\n".join(lines[10 : 10 + n]), "\n".join(lines[11 + n :]))
    rivals: dict[str, Call] = {
        "python": partial(plain.parse, text),
        "loadtxt": lambda: [np.loadtxt(io.StringIO(table), ndmin=2) for table in tables],
    }
    if COMPILER:
        rivals["c"] = partial(c_library.parse, content)

    def agrees(rival: str, answer: Any) -> bool:
        if rival == "loadtxt":
            pairs = ((answer[0][:, 1:], instance.coordinates), (answer[1][:, 1], instance.profit))
            return all(np.array_equal(*pair) for pair in pairs)
        return bool(encoded(answer) == encoded(rws_ref.parse(content)))

    return Workload("parse", len(lines), "rows", partial(rws_ref.parse, content), rivals, agrees)


def _triangulation(instance: Instance, edges: Ints) -> Workload:
    points, rivals = instance.coordinates, dict[str, Call]()
    if importlib.util.find_spec("scipy") and len(edges) > len(points):
        from scipy.spatial import Delaunay

        rivals["scipy"] = partial(Delaunay, points)

    def agrees(rival: str, answer: Any) -> bool:
        """On a grid the diagonals may differ, but not their number. SciPy drops repeated points."""
        return bool(
            len(answer.vertex_neighbor_vertices[1]) // 2 + len(answer.coplanar) == len(edges)
        )

    ours = partial(rws_ref.delaunay_edges, points)
    return Workload("Delaunay", len(points), "cities", ours, rivals, agrees)
