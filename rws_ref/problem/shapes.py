"""What a type checker can know of an argument's shape, for functions that take stacks.

These are type variables, since mypy answers `Any` if an array of unknown shape fits several
overloads with different parameters. With variables they are the same, and the first one wins.
"""

from collections.abc import Sequence
from typing import Any, Never, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from rws_ref.problem.arrays import Plan, Tour

OneTour = TypeVar("OneTour", bound=Tour | Sequence[int])
OnePlan = TypeVar("OnePlan", bound=Plan | Sequence[int])
AnyTours = TypeVar("AnyTours", bound=ArrayLike)
AnyPlans = TypeVar("AnyPlans", bound=ArrayLike)
Rows = np.ndarray[tuple[int, int], Any] | Sequence[np.ndarray[Any, Any]] | Sequence[Sequence[int]]
Stack = TypeVar("Stack", bound=Rows)
Unknown = TypeVar("Unknown", bound=np.ndarray[tuple[Never], Any])
"""Only an array of unknown shape fits a shape that no array has."""
