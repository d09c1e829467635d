"""A large stack of solutions, a few rows at a time. That bounds the memory, and is faster too."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rws_ref.problem.arrays import Floats
from rws_ref.problem.instance import Instance

LEGS = 2**15
"""At a time, so that the temporary arrays stay in the processor's cache."""
ITEMS_A_LEG = 16
"""So many items count as one leg."""


def in_blocks(
    function: Callable[..., Floats], instance: Instance, tours: NDArray[Any], plans: NDArray[Any]
) -> Floats:
    """`function(instance, tours, plans)`, for stacks of any shapes that broadcast together."""
    shape = np.broadcast_shapes(tours.shape[:-1], plans.shape[:-1])
    rows = max(1, LEGS // max(instance.city_count, instance.item_count // ITEMS_A_LEG))
    if math.prod(shape) <= rows:
        return function(instance, tours, plans)

    def part(stack: NDArray[Any], index: int | slice) -> Any:
        if stack.ndim <= len(shape):
            return stack  # it lacks this axis
        return stack[index if len(stack) > 1 else 0]

    results, step = np.empty(shape), rows // math.prod(shape[1:])
    for start in range(0, shape[0], step or 1):
        at = slice(start, start + step) if step > 1 else start
        cut = part(tours, at), part(plans, at)
        results[at] = function(instance, *cut) if step else in_blocks(function, instance, *cut)
    return results
