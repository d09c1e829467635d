"""A conformance case: one operation with its arguments, and its form in the protocol."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from rws_ref.formats.instances import parse
from rws_ref.packing.annealing import sa_step
from rws_ref.packing.initial_plan import initial_plan
from rws_ref.packing.insertion import insertion
from rws_ref.packing.reverse_pick import reverse_pick
from rws_ref.packing.score import net_score, score
from rws_ref.problem.arrays import Floats, Ints, Plan, Tour, as_indices, as_numbers
from rws_ref.problem.distance import distance
from rws_ref.problem.errors import require
from rws_ref.problem.instance import Instance
from rws_ref.problem.objective import evaluate, loads
from rws_ref.problem.solution import as_plan, as_plans, as_tour
from rws_ref.tours.two_opt import reversal_gains, two_opt_pass

PROTOCOL = 1
FIELDS = (
    *("coordinates", "profit", "weight", "item_city", "capacity"),
    *("min_speed", "max_speed", "renting_ratio", "edge_type"),
)


def _distances(instance: Instance, origins: Ints, destinations: Ints) -> Floats:
    cities = np.stack((origins, destinations))
    require(np.all((cities >= 0) & (cities < instance.city_count)), "a city is unknown")
    return distance(instance, origins, destinations)


def _two_opt_gains(instance: Instance, tour: Tour, plan: Plan, first: Ints, last: Ints) -> Floats:
    tour, plan = as_tour(instance, tour), as_plan(instance, plan)
    require(np.all((first > 0) & (first < last) & (last < len(tour))), "a stretch is impossible")
    return reversal_gains(instance, tour, loads(instance, tour, plan), first, last)


class Operation(NamedTuple):
    """The reference function, its arguments after the instance, and the key of its answer."""

    reference: Callable[..., Any]
    arguments: tuple[str, ...]
    answer: str


OPERATIONS = {
    "parse": Operation(parse, ("text",), "instance"),
    "distance": Operation(_distances, ("origins", "destinations"), "distances"),
    "evaluate": Operation(evaluate, ("tour", "plan"), "gain"),
    "score": Operation(score, ("tour", "alpha"), "scores"),
    "reverse_pick": Operation(reverse_pick, ("tour", "scores", "beta"), "plan"),
    "insertion": Operation(insertion, ("tour", "plan"), "plan"),
    "two_opt_gains": Operation(_two_opt_gains, ("tour", "plan", "first", "last"), "gains"),
    "two_opt_pass": Operation(two_opt_pass, ("tour", "plan", "edges"), "tour"),
    "sa_step": Operation(sa_step, ("tour", "plan", "temperature", "items", "uniforms"), "plan"),
    "net_score": Operation(net_score, ("tour", "alpha"), "scores"),
    "insertion_by_score": Operation(insertion, ("tour", "plan", "scores"), "plan"),
    "initial_plan": Operation(initial_plan, ("tour", "scores", "beta"), "plan"),
}
"""None may gain an argument, which existing ports would ignore. Its place here seeds its cases."""


@dataclass(frozen=True, eq=False)
class Case:
    """One question for a port. For `parse`, the instance is the one that the text holds."""

    op: str
    instance: Instance
    arguments: Mapping[str, Any]
    name: str = ""
    catches: str = ""

    def call(self, function: Callable[..., Any]) -> dict[str, Any]:
        """The answer of a Python function that has the reference's signature."""
        operation = OPERATIONS[self.op]
        values = (self.arguments[name] for name in operation.arguments)
        copies = [value.copy() if isinstance(value, np.ndarray) else value for value in values]
        result = function(*copies) if self.op == "parse" else function(self.instance, *copies)
        return {operation.answer: encoded(result)}

    def expected(self) -> dict[str, Any]:
        """The reference's answer."""
        return self.call(OPERATIONS[self.op].reference)

    def request(self) -> dict[str, Any]:
        """The JSON object that a port receives."""
        given = {} if self.op == "parse" else {"instance": self.instance}
        values = given | {name: self.arguments[name] for name in OPERATIONS[self.op].arguments}
        return {"op": self.op} | {name: encoded(value) for name, value in values.items()}

    def size(self) -> str:
        """For reports."""
        return f"{self.instance.city_count} cities, {self.instance.item_count} items"


def make_case(
    op: str, instance: Instance | None, name: str = "", catches: str = "", /, **arguments: Any
) -> Case:
    """A case from plain lists and numbers."""
    instance = instance or parse(arguments["text"])
    typed = {key: _typed(instance, key, arguments[key]) for key in OPERATIONS[op].arguments}
    return Case(op, instance, typed, name, catches)


def case_of(request: Mapping[str, Any], name: str = "", catches: str = "") -> Case:
    """The inverse of `Case.request`."""
    instance = None if request["op"] == "parse" else Instance(**request["instance"])
    return make_case(request["op"], instance, name, catches, **request)


def encoded(value: Any) -> Any:
    """A value as the protocol spells it: plans as 0 and 1, infinity as "inf"."""
    if isinstance(value, Instance):
        return {name: encoded(getattr(value, name)) for name in FIELDS}
    if isinstance(value, dict):
        return {key: encoded(entry) for key, entry in value.items()}
    if isinstance(value, str):
        return value
    array = np.asarray(value)
    if array.dtype.kind == "O":
        array = array.astype(np.float64)
    if array.dtype.kind == "f" and array.ndim == 1 and np.isinf(array).any():
        return ["inf" if number == math.inf else number for number in array.tolist()]
    return (array.astype(np.int64) if array.dtype == np.bool_ else array).tolist()


def decoded_numbers(value: Any, name: str) -> Floats:
    """The numbers that `encoded` spells."""
    if isinstance(value, list):
        value = [math.inf if isinstance(x, str) and x == "inf" else x for x in value]
    return as_numbers(value, name).astype(np.float64)


def _typed(instance: Instance, name: str, value: Any) -> Any:
    if name == "text":
        return value
    if name in ("alpha", "beta", "temperature"):
        return float(value)
    if name in ("scores", "uniforms"):
        return decoded_numbers(value, name)
    if name == "plan":
        return as_plans(instance, value)
    return as_indices(value, name).reshape((-1, 2) if name == "edges" else -1)
