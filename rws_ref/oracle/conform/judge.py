"""Whether an answer to a case is right, and whether the case is fair to ask."""

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from rws_ref.oracle.conform import judge_annealing, judge_plans, judge_tours, judge_values
from rws_ref.oracle.conform.cases import Case
from rws_ref.oracle.conform.findings import Wrong
from rws_ref.oracle.truth.exact import EPSILON
from rws_ref.problem.arrays import Ints
from rws_ref.problem.errors import quoted
from rws_ref.tours.two_opt import reversals

JUDGES: dict[str, Callable[..., None]] = {
    "parse": judge_values.judge_parse,
    "distance": judge_values.judge_distance,
    "evaluate": judge_values.judge_evaluate,
    "score": judge_values.judge_score,
    "reverse_pick": judge_plans.judge_reverse_pick,
    "insertion": judge_plans.judge_insertion,
    "two_opt_gains": judge_values.judge_two_opt_gains,
    "two_opt_pass": judge_tours.judge_two_opt_pass,
    "sa_step": judge_annealing.judge_sa_step,
    "net_score": judge_values.judge_net_score,
    "insertion_by_score": judge_plans.judge_insertion,
    "initial_plan": judge_plans.judge_initial_plan,
}


def judge(case: Case, answer: judge_values.Answer) -> Wrong | None:
    """What is wrong with the answer, if anything. May raise `Undecided`."""
    if "error" in answer:
        return Wrong(f"the port reports an error: {quoted(str(answer['error']), 200)}")
    try:
        JUDGES[case.op](answer, case.instance, **case.arguments)
    except Wrong as wrong:
        return wrong
    return None


def is_fair(case: Case) -> bool:
    """False if a fused multiply-add, or `hypot`, would round one of its distances another way.

    That takes decimal or huge coordinates whose root is within a few bits of a step.
    """
    origins, destinations = _measured_pairs(case)
    steps = case.instance.coordinates[destinations] - case.instance.coordinates[origins]
    shift = 0.0 if case.instance.edge_type == "CEIL_2D" else 0.5
    root = np.hypot(steps[:, 0], steps[:, 1]) + shift
    on_step = (np.abs(root - np.round(root)) <= 8 * EPSILON * root) & steps.all(axis=1)
    for dx, dy in steps[on_step].tolist():
        x, y = Fraction(dx) ** 2, Fraction(dy) ** 2
        squares = (dx * dx + dy * dy, x + Fraction(dy * dy), y + Fraction(dx * dx))
        roots = (*map(math.sqrt, squares), math.hypot(dx, dy))
        if len({math.floor(r + shift) if shift else math.ceil(r) for r in roots}) > 1:
            return False
    return True


def _measured_pairs(case: Case) -> tuple[Ints, Ints]:
    given, nothing = case.arguments, np.empty(0, dtype=np.int64)
    if "tour" not in given:
        return given.get("origins", nothing), given.get("destinations", nothing)
    tour, following = given["tour"], np.roll(given["tour"], -1)
    first, last = given.get("first", nothing), given.get("last", nothing)
    if "edges" in given:
        first, last = reversals(tour, given["edges"])
    return np.r_[tour, tour[first - 1], tour[first]], np.r_[following, tour[last], following[last]]
