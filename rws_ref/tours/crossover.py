"""Ordered crossover, for the MATLS baseline."""

import numpy as np

from rws_ref.problem.arrays import Tour, positions


def ordered_crossover(mother: Tour, father: Tour, start: int, end: int) -> Tour:
    """Positions start..end-1 from the mother, and the other cities in the father's order.

    >>> ordered_crossover(np.arange(6), np.array([0, 5, 3, 1, 4, 2]), 2, 4).tolist()
    [0, 5, 2, 3, 1, 4]
    """
    place = positions(mother)[father]
    rest = father[(place < start) | (place >= end)]
    return np.concatenate((rest[:start], mother[start:end], rest[start:]))
