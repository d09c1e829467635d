"""The judge of `two_opt_pass`."""

import numpy as np

from rws_ref.oracle.conform.findings import Wrong, numbers_in, tie_slack
from rws_ref.oracle.conform.judge_values import Answer
from rws_ref.problem.arrays import Ints, Plan, Tour, positions
from rws_ref.problem.errors import InputError
from rws_ref.problem.instance import Instance
from rws_ref.problem.objective import loads
from rws_ref.problem.solution import as_tour
from rws_ref.tours.two_opt import reversal_gains, reversals

SEPARATE = "apply each reversal to the given tour, and skip any that shares a leg with one applied"


def judge_two_opt_pass(
    answer: Answer, instance: Instance, tour: Tour, plan: Plan, edges: Ints
) -> None:
    """The answer is a set of separate reversals that choosing from best to worst could give.

    That is: none of them loses, and every candidate that gains shares a leg with one that gains
    at least as much. Gains within rounding of each other, or of 0, may fall either way.
    """
    try:
        got = as_tour(instance, numbers_in(answer, "tour", tour.shape))
    except InputError as error:
        raise Wrong(f"the answer is no tour: {error}", "the first city stays first") from None
    first, last = reversals(tour, edges)
    gains = reversal_gains(instance, tour, loads(instance, tour, plan), first, last).tolist()
    candidates = dict(zip(zip(first.tolist(), last.tolist(), strict=True), gains, strict=True))
    slack, holder = tie_slack(instance, tour), np.full(len(tour), -np.inf)
    for i, j in _applied(tour, got):
        if (i, j) not in candidates:
            raise Wrong(f"reversing {i}..{j} creates none of the edges", SEPARATE)
        if holder[i - 1] > -np.inf:
            raise Wrong(f"two reversals share leg {i - 1}", SEPARATE)
        if candidates[i, j] < -slack:
            raise Wrong(
                f"reversing {i}..{j} is applied, but loses {-candidates[i, j]:.12g}",
                "a move's gain is the change in G, with the loads inside the stretch reversed",
            )
        holder[i - 1 : j + 1] = candidates[i, j]
    for (i, j), gain in sorted(candidates.items(), key=lambda move: -move[1]):
        if gain > slack and (rival := holder[i - 1 : j + 1].max()) < gain - 2 * slack:
            missed = f"reversing {i}..{j} gains {gain:.12g} and is not applied"
            if rival > -np.inf:
                rule = "apply from best to worst, among all the candidates"
                raise Wrong(f"{missed}, but one that gains {rival:.12g} is", rule)
            raise Wrong(
                missed,
                "an edge can enter or leave a stretch, on the return leg too, "
                "and the pass applies every separate move",
            )


def _applied(tour: Tour, got: Tour) -> list[tuple[int, int]]:
    """The stretches whose reversal turns one tour into the other."""
    source, stretches, end = positions(tour)[got], [], 0
    for i in np.flatnonzero(got != tour).tolist():
        if i > end:
            end = int(source[i])
            if end < i or not np.array_equal(source[i : end + 1], np.arange(end, i - 1, -1)):
                raise Wrong(f"from position {i} on, the change is no single reversal", SEPARATE)
            stretches.append((i, end))
    return stretches
