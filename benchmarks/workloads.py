"""What is timed: each function on one instance, with the rivals that do the same work."""

import importlib.util
import io
import itertools
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, TypeAlias

import numpy as np

import rws_ref
from benchmarks.rivals import c_library, plain
from benchmarks.rivals.c_port import COMPILER
from rws_ref import InputError, Instance
from rws_ref.fast.tours.chained.search import chained_lin_kernighan, landscape_of
from rws_ref.fast.tours.greedy import greedy_tour
from rws_ref.oracle.conform.cases.fairness import is_fair
from rws_ref.oracle.conform.operations import OPERATIONS
from rws_ref.oracle.conform.protocol.answers import Undecided
from rws_ref.oracle.conform.protocol.case import Case, Operation
from rws_ref.oracle.conform.scenes.scene import Scene
from rws_ref.paper.annealing import TEMPERATURES
from rws_ref.paper.packing import ALPHA, default_beta
from rws_ref.problem.arrays import Bools, Ints, Stop, Tour, never

Call: TypeAlias = Callable[[], Any]
STACK, POPULATION, DRAWS, ROWS = 16, 100, 10_000, 1000
QUADRATIC_LOOP_CITIES = 1000
"""Above this size the Python loops that walk the tour for each move would take minutes."""


@dataclass(frozen=True)
class Workload:
    """One call to time, and the same work as a case of the oracle."""

    name: str
    count: int
    unit: str
    ours: Call
    rivals: dict[str, Call] = field(default_factory=dict)
    case: Case | None = None
    agrees: dict[str, Callable[[Any], bool]] = field(default_factory=dict)  # for a library's answer
    for_memory: Call | None = None  # a shorter call with the same peak
    tenfold: Call | None = None  # the call with ten times the rows

    def fault(self, answer: Any, rival: str = "") -> str:
        """What is wrong with an answer, as far as the oracle can say on this instance."""
        if rival in self.agrees:
            return "" if self.agrees[rival](answer) else "it has other numbers"
        assert self.case
        case, given = self.case, self.case.answered(answer)
        with suppress(Undecided, InputError):  # Delaunay is judged only on some coordinates
            if given != case.expected and case.operation.admits(case):
                wrong = case.fault(given)
                return wrong.difference if wrong and is_fair(case) else ""
        return ""


def numba_loops() -> Any:
    """The module, or None if Numba is not installed or does not load."""
    with suppress(ImportError):
        return importlib.import_module("benchmarks.rivals.numba_loops")
    return None


def row_by_row(evaluate: Callable[..., Any]) -> Callable[..., list[Any]]:
    """An `evaluate` as an `evaluate_many`. The instance may be bound, or come first."""

    def many(*given: Any) -> list[Any]:
        return [evaluate(*given[:-2], *row) for row in zip(*given[-2:], strict=True)]

    return many


def short_tour(instance: Instance, edges: Ints, stop: Stop = never) -> Tour:
    """The neighbour lists, a greedy tour, the first descent and 100 kicks."""
    rng = np.random.default_rng(0)
    landscape, start = landscape_of(instance, edges), greedy_tour(instance, edges, rng)
    return chained_lin_kernighan(landscape, start, rng, 100, stop)


def workloads(
    instance: Instance, given: Tour | None, also: Iterable[Operation] = ()
) -> Iterator[Workload]:
    """The usual ones, and one for each further operation, on a short tour and a good plan.

    Each must be run before the next is drawn.
    """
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
    plan = rws_ref.price_plan(instance, tour)
    usual = {
        "instance": instance,
        "tour": tour,
        "plan": plan,
        "alpha": ALPHA,
        "scores": rws_ref.score(instance, tour),
        "beta": default_beta(instance),
        "edges": edges,
        "items": rng.integers(m, size=DRAWS),
        "uniforms": rng.random(DRAWS),
    }
    empty = usual | {"plan": np.zeros_like(plan)}

    yield _parsing(instance)
    yield _rivalled("evaluate", m, "items", usual)
    yield _plans_on_one_tour(instance, tour, plan & (rng.random((STACK, m)) < 0.999))
    yield _population(instance, tour, plan, rng)
    yield _rivalled("score", m, "items", usual)
    yield _rivalled("reverse_pick", m, "items", usual)
    yield _rivalled("insertion", m, "items", empty)
    yield _triangulation(instance, edges)
    yield _rivalled("two_opt_pass", len(edges), "edges", usual)
    for label, heat in (("first", TEMPERATURES[0]), ("last", TEMPERATURES[-1])):
        yield _rivalled(f"sa_step {label}", DRAWS, "draws", usual | {"temperature": heat})
    for operation in also:
        if operation.name in ("net_score", "insertion_by_score", "initial_plan"):
            yield _alone(operation.name, m, "items", operation.case(empty))
        elif operation.name in ("distance", "two_opt_gains", "moves", "restart"):
            scene, maker = Scene(instance, tour, np.random.default_rng(0), ROWS), operation.random
            if operation.name == "moves":
                mixed: Callable[..., Any] = operation.aims["mixed sequences"]
                maker = partial(mixed, count=ROWS)
            case = operation.case(scene.arguments(maker))
            yield _alone(operation.name, case.rows(), "entries", case)


def _alone(name: str, count: int, unit: str, case: Case) -> Workload:
    return Workload(name, count, unit, partial(case.operation.reference, *case.inputs()), case=case)


def _rivalled(name: str, count: int, unit: str, given: dict[str, Any]) -> Workload:
    case = OPERATIONS[name.split()[0]].case(given)
    rivals = _rivals(case.op, case.instance, *case.arguments.values())
    return replace(_alone(name, count, unit, case), rivals=rivals)


def _rivals(op: str, instance: Instance, *values: Any) -> dict[str, Call]:
    """`paper` is the plain definition, which a twin must beat."""
    rivals, many = dict[str, Call](), op == "evaluate_many"

    def function(home: Any) -> Any:
        return row_by_row(home.evaluate) if many else getattr(home, op)

    walks = op in ("two_opt_pass", "sa_step") or (many and len(values[0]) > STACK)
    if not walks or instance.city_count <= QUADRATIC_LOOP_CITIES:
        lists = (np.asarray(value).tolist() for value in values)
        rivals["python"] = partial(function(plain.Plain(instance)), *lists)
    if COMPILER:
        rivals["c"] = getattr(c_library.InC(instance), op)(*values)
    if hasattr(numba_loops(), op):
        rivals["numba"] = partial(getattr(numba_loops(), op), instance, *values)
    rivals["paper"] = partial(function(rws_ref.paper), instance, *values)
    return rivals


def _plans_on_one_tour(instance: Instance, tour: Tour, plans: Bools) -> Workload:
    given = {"instance": instance, "tours": np.tile(tour, (STACK, 1)), "plans": plans}
    workload = _rivalled("evaluate_many", plans.size, "items", given)
    ours = partial(rws_ref.evaluate, instance, tour, plans)
    return replace(workload, name=f"evaluate x{STACK}", ours=ours)


def _population(instance: Instance, tour: Tour, plan: Bools, rng: np.random.Generator) -> Workload:
    """Each row has one stretch of the tour reversed, and one item in a hundred dropped."""
    tours = np.tile(tour, (POPULATION, 1))
    for row in tours:
        i, j = np.sort(rng.integers(1, len(tour) + 1, size=2))
        row[i:j] = tour[i:j][::-1]
    plans = np.array([plan & (rng.random(len(plan)) < 0.99) for _ in tours])
    given = {"instance": instance, "tours": tours, "plans": plans}
    more = (np.broadcast_to(row, (10 * POPULATION, len(row))) for row in (tour, plan))
    tenfold = partial(rws_ref.evaluate, instance, *more)
    return replace(_rivalled("evaluate_many", plans.size, "items", given), tenfold=tenfold)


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

    def agrees(answer: Any) -> bool:
        pairs = ((answer[0][:, 1:], instance.coordinates), (answer[1][:, 1], instance.profit))
        return all(np.array_equal(*pair) for pair in pairs)

    case = OPERATIONS["parse"].case({"instance": instance, "text": text})
    ours = partial(rws_ref.parse, content)
    return Workload("parse", len(lines), "rows", ours, rivals, case, {"loadtxt": agrees})


def _triangulation(instance: Instance, edges: Ints) -> Workload:
    points, rivals = instance.coordinates, dict[str, Call]()
    if importlib.util.find_spec("scipy") and len(edges) > len(points):
        from scipy.spatial import Delaunay

        rivals["scipy"] = partial(Delaunay, points)

    def agrees(answer: Any) -> bool:
        """On a grid the diagonals may differ, but not their number. SciPy drops repeated points."""
        return bool(
            len(answer.vertex_neighbor_vertices[1]) // 2 + len(answer.coplanar) == len(edges)
        )

    ours = partial(rws_ref.delaunay_edges, points)
    case = OPERATIONS["delaunay_edges"].case({"instance": instance})
    return Workload("Delaunay", len(points), "cities", ours, rivals, case, {"scipy": agrees})
