"""Points whose distances are hard to round: each root lies on a step of the rounding, or beside it.

Every other city of the tour is at the origin, so that each leg is one chosen pair (dx, dy).
"""

from functools import cache

import numpy as np

from rws_ref.problem.arrays import Floats, Ints, Tour

SIDES = (999, 2_047, 2_896, 4_095, 8_191, 32_767, 10**6)
"""Where a port may think that a narrow type will do. 2 * 2,896**2 just fits float32's 24 bits."""


def on_steps(rng: np.random.Generator, tour: Tour, edge_type: str) -> Floats:
    """Perfect squares, their neighbours and tiny fractions. Squares stay below 2**52."""
    count, bits = len(tour) // 2, rng.uniform(2, 12)
    a = (2 ** rng.uniform(bits - 1, bits, count)).astype(np.int64)
    b = rng.integers(1, a + 1)
    whole, hair = a * a + b, rng.choice((-1, 1), count) * 2.0 ** -rng.integers(20, 45, count)
    triple, above, below = (a * a - b * b, 2 * a * b), (whole, a**0), (2 * a * a, 2 * a)
    kinds = np.array((triple, triple, above, below, (whole * (1 + hair), 0 * a)))
    steps = kinds[rng.integers(len(kinds), size=count), :, np.arange(count)]
    steps = rng.permuted(steps, axis=1) * rng.choice((-1, 1), (count, 2))
    return star(tour, steps / (1 if edge_type == "CEIL_2D" else 2))


def beside_steps(rng: np.random.Generator, tour: Tour, edge_type: str, side: int) -> Floats:
    """Whole coordinates up to `side`, whose roots come as near a step as any of that size."""
    return star(
        tour, np.resize(_nearest(edge_type, side), (len(tour) // 2, 2))[:, :: rng.choice((1, -1))]
    )


def star(tour: Tour, steps: Floats | Ints) -> Floats:
    """The points (n, 2), from n // 2 steps."""
    points = np.zeros((len(tour), 2))
    points[tour[1::2]] = steps + 0.0
    return points


@cache
def _nearest(edge_type: str, side: int) -> Ints:
    """Of many pairs, those just above a step and those just below one, in turn. Shape (16, 2)."""
    pairs = np.random.default_rng(side).integers((side // 2, 0), side + 1, (2**17, 2))
    root = np.sqrt(pairs[:, 0] ** 2 + pairs[:, 1] ** 2) + 0.5 * (edge_type == "EUC_2D")
    above, below = root - np.floor(root), np.ceil(root) - root
    gaps = (np.where(above, gap, 1) / root for gap in (above, below))
    nearest = np.column_stack([gap.argpartition(range(8))[:8] for gap in gaps])
    return np.asarray(pairs[nearest.ravel()])
