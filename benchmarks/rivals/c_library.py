"""The example C port's functions, called directly, so that no protocol is timed."""

import ctypes
import tempfile
from ctypes import c_double, c_int64, c_void_p
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.rivals.c_port import build
from rws_ref import Instance
from rws_ref.problem.arrays import Floats, Ints, Plan, Tour
from rws_ref.problem.instance import FIELDS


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
    """An instance for the C port. The methods take what the `rws_ref` functions take after it."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance  # it owns the arrays that the struct points to
        arrays = (getattr(instance, name).ctypes.data for name in FIELDS[:4])
        numbers = (getattr(instance, name) for name in FIELDS[4:8])
        sizes = (instance.city_count, instance.item_count)
        self._struct = _Struct(*sizes, *arrays, *numbers, instance.edge_type == "CEIL_2D")

    def evaluate(self, tour: Tour, plan: Plan) -> float:
        return float(self._call("evaluate", tour, plan, None))

    def score(self, tour: Tour, alpha: float) -> Floats:
        self._call("score", tour, alpha, scores := np.empty(self._struct.m))
        return scores

    def reverse_pick(self, tour: Tour, scores: Floats, beta: float) -> Plan:
        self._call("reverse_pick", tour, scores, beta, plan := np.zeros(len(scores), np.bool_))
        return plan

    def insertion(self, tour: Tour, plan: Plan) -> Plan:
        self._call("insertion", tour, plan := plan.copy())
        return plan

    def two_opt_pass(self, tour: Tour, plan: Plan, edges: Ints) -> Tour:
        self._call("two_opt_pass", tour := tour.copy(), plan, len(edges), edges)
        return tour

    def sa_step(self, tour: Tour, plan: Plan, heat: float, items: Ints, uniforms: Floats) -> Plan:
        self._call("sa_step", tour, plan := plan.copy(), heat, len(items), items, uniforms)
        return plan

    def _call(self, name: str, *arguments: Any) -> Any:
        return getattr(_library(), name)(ctypes.byref(self._struct), *map(_passed, arguments))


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
        return c_void_p(value.ctypes.data)
    return (
        c_double(value) if isinstance(value, float) else None if value is None else c_int64(value)
    )
