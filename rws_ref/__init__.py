"""The reference implementation of the RWS heuristic for the Travelling Thief Problem.

The names here, `rws_ref.testing` and the `rws-ref` command are the public interface, and stay
compatible. The subpackages are for reading, and may be rearranged.

Everything counts from 0. A tour is an integer array that starts at city 0, and a plan is a
boolean array in item order. Lists are accepted where arrays are.
"""

import importlib
from typing import TYPE_CHECKING

from rws_ref.examples.worked_example import worked_example
from rws_ref.formats.instances import parse, read_instance
from rws_ref.formats.ttp_text import format_instance
from rws_ref.packing.annealing import sa_step
from rws_ref.packing.initial_plan import initial_plan
from rws_ref.packing.insertion import insertion
from rws_ref.packing.reverse_pick import reverse_pick
from rws_ref.packing.score import net_score, score
from rws_ref.pricing.exact import best_plan
from rws_ref.pricing.repair import gain_bound, price_plan
from rws_ref.problem.errors import InfeasibleError, InputError
from rws_ref.problem.instance import Instance
from rws_ref.problem.objective import evaluate, legs
from rws_ref.tours.delaunay import delaunay_edges
from rws_ref.tours.two_opt import two_opt_pass
from rws_ref.version import __version__

if TYPE_CHECKING:
    from rws_ref.examples.generator import generate
    from rws_ref.oracle.truth.exact import exact_gain, tolerance
    from rws_ref.solvers.solve import Result, solve
else:
    # These load on first use. They bring in numpy.random and fractions, which are slow to import.
    _LATER = {
        "generate": "examples.generator",
        "exact_gain": "oracle.truth.exact",
        "tolerance": "oracle.truth.exact",
        "Result": "solvers.solve",
        "solve": "solvers.solve",
    }

    def __getattr__(name: str) -> object:
        if name not in _LATER:
            raise AttributeError(f"module 'rws_ref' has no attribute {name!r}")
        return getattr(importlib.import_module(f"rws_ref.{_LATER[name]}"), name)

    def __dir__() -> list[str]:
        return [*globals(), *_LATER]


__all__ = [
    "InfeasibleError",
    "InputError",
    "Instance",
    "Result",
    "__version__",
    "best_plan",
    "delaunay_edges",
    "evaluate",
    "exact_gain",
    "format_instance",
    "gain_bound",
    "generate",
    "initial_plan",
    "insertion",
    "legs",
    "net_score",
    "parse",
    "price_plan",
    "read_instance",
    "reverse_pick",
    "sa_step",
    "score",
    "solve",
    "tolerance",
    "two_opt_pass",
    "worked_example",
]
