"""The reference implementation of the RWS heuristic for the Travelling Thief Problem.

To read the method, start with `rws_ref.paper`. Its names, those here, `rws_ref.plot`,
`rws_ref.testing` and the `rws-ref` command are public, and stay compatible. The rest may change.

Everything counts from 0. A tour is an integer array that starts at city 0, and a plan is a
boolean array in item order. Lists are accepted where arrays are.
"""

from rws_ref.version import __version__ as __version__

# A name loads on first use, so that the command can catch a Ctrl-C before numpy is imported.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from rws_ref import paper as paper
    from rws_ref import plot as plot
    from rws_ref.examples.generator import generate as generate
    from rws_ref.examples.worked_example import worked_example as worked_example
    from rws_ref.fast.tours.delaunay import delaunay_edges as delaunay_edges
    from rws_ref.formats.instances import parse as parse
    from rws_ref.formats.instances import read_instance as read_instance
    from rws_ref.formats.ttp_text import format_instance as format_instance
    from rws_ref.oracle.truth.exact import exact_gain as exact_gain
    from rws_ref.oracle.truth.exact import tolerance as tolerance
    from rws_ref.problem.errors import InfeasibleError as InfeasibleError
    from rws_ref.problem.errors import InputError as InputError
    from rws_ref.problem.instance import Instance as Instance
    from rws_ref.solvers.pricing.exact import best_plan as best_plan
    from rws_ref.solvers.pricing.repair import gain_bound as gain_bound
    from rws_ref.solvers.pricing.repair import price_plan as price_plan
    from rws_ref.solvers.rws import first_tour as first_tour
    from rws_ref.solvers.solve import Result as Result
    from rws_ref.solvers.solve import solve as solve
    from rws_ref.steps import evaluate as evaluate
    from rws_ref.steps import initial_plan as initial_plan
    from rws_ref.steps import insertion as insertion
    from rws_ref.steps import legs as legs
    from rws_ref.steps import net_score as net_score
    from rws_ref.steps import reverse_pick as reverse_pick
    from rws_ref.steps import sa_step as sa_step
    from rws_ref.steps import score as score
    from rws_ref.steps import two_opt_pass as two_opt_pass
else:
    _NAMES = {
        "examples.generator": "generate",
        "examples.worked_example": "worked_example",
        "fast.tours.delaunay": "delaunay_edges",
        "formats.instances": "parse read_instance",
        "formats.ttp_text": "format_instance",
        "oracle.truth.exact": "exact_gain tolerance",
        "problem.errors": "InfeasibleError InputError",
        "problem.instance": "Instance",
        "solvers.pricing.exact": "best_plan",
        "solvers.pricing.repair": "gain_bound price_plan",
        "solvers.rws": "first_tour",
        "solvers.solve": "Result solve",
        "steps": "evaluate legs score net_score reverse_pick insertion initial_plan "
        "two_opt_pass sa_step",
    }
    _HOMES = {name: module for module, names in _NAMES.items() for name in names.split()}
    __all__ = sorted([*_HOMES, "__version__"])

    def __getattr__(name: str) -> object:
        from importlib import import_module

        if name in ("paper", "plot"):
            return import_module(f"rws_ref.{name}")
        if name not in _HOMES:
            raise AttributeError(f"module 'rws_ref' has no attribute {name!r}")
        return globals().setdefault(name, getattr(import_module(f"rws_ref.{_HOMES[name]}"), name))

    def __dir__() -> list[str]:
        return sorted({*globals(), *_HOMES, "paper"})
