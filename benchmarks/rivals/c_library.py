"""The example C port's functions, called directly, so that no protocol is timed."""

import ctypes
import tempfile
from collections.abc import Callable
from ctypes import c_double, c_int64, c_void_p
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from benchmarks.rivals.c_port import build
from rws_ref import Instance
from rws_ref.problem.arrays import Bools, Floats, Ints, Plan, Tour
from rws_ref.problem.instance import FIELDS

Call = Callable[[], Any]


class _Struct(ctypes.Structure):
    _fields_ = (
        *((name, c_int64) for name in ("n", "m")),
        *((name, c_void_p) for name in FIELDS[:4]),
        ("capacity", c_int64),
        *((name, c_double) for name in FIELDS[5:8]),
        ("rounds_up", c_int64),
    )


@cache
def _library() -> ctypes.CDLL:
    with tempfile.TemporaryDirectory() as folder:
        library = ctypes.CDLL(str(build(Path(folder), "-O2", "-shared", "-fPIC")))
    library.evaluate.restype = c_double
    return library


class InC:
    """An instance for the C port. The methods take what the `rws_ref` functions take after it.

    Each gives the call ready to make, since converting the arguments can take longer than the work.
    """

    def __init__(self, instance: Instance) -> None:
        arrays = (getattr(instance, name).ctypes.data for name in FIELDS[:4])
        numbers = (getattr(instance, name) for name in FIELDS[4:8])
        sizes = (instance.city_count, instance.item_count)
        self._struct = _Struct(*sizes, *arrays, *numbers, instance.edge_type == "CEIL_2D")
        self._struct.owner = instance  # of the arrays that it points to

    def evaluate(self, tour: Tour, plan: Plan) -> Call:
        return self._bound("evaluate", tour, plan, None)

    def evaluate_many(self, tours: Ints, plans: Bools) -> Call:
        return self._filling(np.zeros(len(tours)), "evaluate_many", len(tours), tours, plans, ...)

    def score(self, tour: Tour, alpha: float) -> Call:
        return self._filling(np.zeros(self._struct.m), "score", tour, alpha, ...)

    def reverse_pick(self, tour: Tour, scores: Floats, beta: float) -> Call:
        return self._filling(np.zeros(len(scores), bool), "reverse_pick", tour, scores, beta, ...)

    def insertion(self, tour: Tour, plan: Plan) -> Call:
        return self._filling(plan, "insertion", tour, ...)

    def two_opt_pass(self, tour: Tour, plan: Plan, edges: Ints) -> Call:
        return self._filling(tour, "two_opt_pass", ..., plan, len(edges), edges)

    def sa_step(self, tour: Tour, plan: Plan, heat: float, items: Ints, uniforms: Floats) -> Call:
        return self._filling(plan, "sa_step", tour, ..., heat, len(items), items, uniforms)

    def _filling(self, start: NDArray[Any], name: str, *arguments: Any) -> Call:
        """`...` stands for the result: a copy of `start` that the function changes."""
        result = start.copy()
        function = self._bound(name, *(result if each is ... else each for each in arguments))

        def call() -> NDArray[Any]:
            result[:] = start
            function()
            return result

        return call

    def _bound(self, name: str, *arguments: Any) -> Call:
        passed = map(_passed, arguments)
        return partial(getattr(_library(), name), ctypes.byref(self._struct), *passed)


def parse(text: bytes) -> dict[str, Any]:
    """The fields that the C port reads."""
    struct = _Struct()
    _library().parse(text, ctypes.byref(struct))
    fields = {name: getattr(struct, name) for name in FIELDS[:8]}
    shapes = ((struct.n, 2), (struct.m,), (struct.m,), (struct.m,))
    for name, kind, shape in zip(FIELDS, "ddqq", shapes, strict=False):
        raw = ctypes.string_at(fields[name], 8 * int(np.prod(shape)))
        fields[name] = np.frombuffer(raw, kind).reshape(shape)
    _library().release(ctypes.byref(struct))
    return fields | {"edge_type": "CEIL_2D" if struct.rounds_up else "EUC_2D"}


def _passed(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        assert value.flags.c_contiguous
        return value.ctypes.data_as(c_void_p)  # which keeps the array alive
    return (
        c_double(value) if isinstance(value, float) else None if value is None else c_int64(value)
    )
