"""Run the method `rws` for one restart, and note what each of its steps is given and returns."""

from dataclasses import dataclass, field
from typing import NamedTuple

from rws_ref.paper.objective import evaluate
from rws_ref.paper.packing import ALPHA, default_beta
from rws_ref.problem.arrays import Floats, Ints, Plan, Stop, Tour
from rws_ref.problem.instance import Instance
from rws_ref.problem.solution import Solution
from rws_ref.solvers.clock import Clock
from rws_ref.solvers.run import Found, Run
from rws_ref.solvers.rws import rws
from rws_ref.solvers.timed import FASTEST, Parts

FEW_CITIES, FEW_ITEMS = 12, 110


def is_small(instance: Instance) -> bool:
    """Whether a trace keeps each decision, and not just a summary."""
    return instance.city_count <= FEW_CITIES and instance.item_count <= FEW_ITEMS


class Packing(NamedTuple):
    """Algorithm 2 on one direction of the first tour."""

    tour: Tour
    scores: Floats
    plan: Plan


class Batch(NamedTuple):
    """One call of `sa_step`."""

    temperature: float
    size: int
    gain: float
    details: tuple[Ints, Floats, Plan] | None  # on a small instance: the draws, and the result


@dataclass
class Recording:
    """What the steps saw, in their order."""

    instance: Instance
    run: Run
    packings: list[Packing] = field(default_factory=list)
    passes: list[tuple[Tour, Ints]] = field(default_factory=list)  # the tour and edges given
    batches: list[Batch] = field(default_factory=list)
    results: dict[str, Solution] = field(default_factory=dict)  # by the stage that reported it


def record(instance: Instance, seed: int, stop: Stop) -> Recording:
    """The run of `solve(instance, seed=seed, restarts=1)`."""
    run = Run(seed, Clock.start(None, stop), 1, None, ALPHA, default_beta(instance), "printed")
    seen = Recording(instance, run)

    def initial_plan(instance: Instance, tour: Tour, scores: Floats, beta: float) -> Plan:
        plan = FASTEST.initial_plan(instance, tour, scores, beta)
        seen.packings.append(Packing(tour, scores, plan))
        return plan

    def two_opt_pass(instance: Instance, tour: Tour, plan: Plan, edges: Ints) -> Tour:
        seen.passes.append((tour, edges))
        return FASTEST.two_opt_pass(instance, tour, plan, edges)

    def sa_step(
        instance: Instance, tour: Tour, plan: Plan, heat: float, items: Ints, uniforms: Floats
    ) -> Plan:
        plan = FASTEST.sa_step(instance, tour, plan, heat, items, uniforms)
        details = (items, uniforms, plan) if is_small(instance) else None
        seen.batches.append(Batch(heat, len(items), evaluate(instance, tour, plan), details))
        return plan

    def report(found: Found) -> None:
        seen.results[found.stage] = found.solution

    rws(instance, run, report, Parts(initial_plan, two_opt_pass, sa_step))
    return seen
