"""Whether a case is fair to ask: its distances must not hang on how a compiler rounds."""

import math
from fractions import Fraction

import numpy as np

from rws_ref.oracle.conform.protocol.case import Case
from rws_ref.oracle.truth.exact import EPSILON
from rws_ref.problem.arrays import Ints


def is_fair(case: Case) -> bool:
    """False if a fused multiply-add, a true `hypot` or an integer root changes a distance.

    That takes decimal or huge coordinates whose root is within a few bits of a step.
    """
    origins, destinations = measured_pairs(case)
    points = case.instance.coordinates
    steps = points.take(destinations, axis=0) - points.take(origins, axis=0)
    shift = 0.0 if case.instance.edge_type == "CEIL_2D" else 0.5
    root = np.sqrt(steps[:, 0] ** 2 + steps[:, 1] ** 2) + shift
    on_step = np.abs(root - np.round(root)) <= 8 * EPSILON * root
    if not on_step.any():
        return True
    steps, root = steps[on_step], root[on_step]
    exact_squares = ~np.any(steps % 0.5, axis=1) & (root < 2**25)
    for dx, dy in steps[steps.all(axis=1) & ~exact_squares].tolist():
        x, y = Fraction(dx) ** 2, Fraction(dy) ** 2
        squares = (dx * dx + dy * dy, x + Fraction(dy * dy), y + Fraction(dx * dx))
        roots = (*map(math.sqrt, squares), math.hypot(dx, dy))
        rounded = {math.floor(r + shift) if shift else math.ceil(r) for r in roots}
        if dx.is_integer() and dy.is_integer():
            square = int(x + y)
            rounded.add((math.isqrt(4 * square) + 1) // 2 if shift else math.isqrt(square - 1) + 1)
        if len(rounded) > 1:
            return False
    return True


def measured_pairs(case: Case) -> tuple[Ints, Ints]:
    """The cities between which a distance counts."""
    nothing, joins = np.empty(0, np.int64), case.operation.joins
    tour = case.arguments.get("tour", nothing)
    more = joins(case.instance, *case.arguments.values()) if joins else (nothing, nothing)
    return np.concatenate((tour, more[0])), np.concatenate((tour[1:], tour[:1], more[1]))
