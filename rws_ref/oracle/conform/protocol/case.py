"""An operation of the protocol, and a case: one question about it for a port."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from rws_ref.oracle.conform.protocol.answers import Answer, Wrong
from rws_ref.oracle.conform.protocol.wire import decoded_numbers, encoded, spelled
from rws_ref.oracle.conform.scenes.ladders import Ladder
from rws_ref.oracle.conform.scenes.scene import Arguments, Maker
from rws_ref.problem.arrays import Bools, Ints, as_indices
from rws_ref.problem.errors import quoted
from rws_ref.problem.instance import Instance, size_of
from rws_ref.problem.solution import as_plans

PAIR_KEYS = (("origins", "destinations"), ("first", "last"), ("edges",))
DRAW_KEYS, MOVE_KEYS = ("items", "uniforms", "temperatures"), ("kinds", "i", "j", "keep")
ROW_KEYS = (*PAIR_KEYS, DRAW_KEYS, MOVE_KEYS, ("tours", "plans"))
"""The keys that list questions, draws or moves, with those that go row by row together."""


WORDS = {
    "aimed at": "made to test",
    "the steps of the rounding": "distances at a rounding boundary",
    "the axes": "as many rows as cities or items",
    "alike": "similar requests",
    "chance": "probability of acceptance",
    "the check of G": "whether a pick lowers G",
}
"""For reports. The short names stay, since each also seeds the cases that bear it."""


def in_words(text: str) -> str:
    """A case's name or aim, for a reader."""
    return re.sub("|".join(WORDS), lambda match: WORDS[match[0]], text)


@dataclass(frozen=True, eq=False, kw_only=True)
class Operation:
    """All that the oracle knows of an operation. None may gain a key, which ports would ignore."""

    name: str
    keys: tuple[str, ...]  # of the request, after the instance
    answer: str  # the key of the answer
    reference: Callable[..., Any]
    takes: Callable[[Instance], tuple[Any, ...]] = lambda instance: (instance,)
    """What a Python function is given before the keys' values."""
    judge: Callable[..., None]
    """From the answer, the instance and the keys' values. It raises `Wrong` or `Undecided`."""
    mistakes: Callable[..., Iterable[tuple[str, Any]]] = lambda *_: ()
    """From the instance and the keys' values: each usual mistake, with the answer that it gives,
    or a function that gives it."""
    traits: Callable[..., Iterable[str]] = lambda *_: ()
    """Likewise: what a bug may need that these keys have, in words that follow "only"."""
    joins: Callable[..., tuple[Ints, Ints]] | None = None
    """Likewise: the pairs of cities whose distances count, beside the tour's legs."""
    random: Maker
    aims: Mapping[str, Maker] = field(default_factory=dict)
    """For each decision, cases that lie just outside the tolerance on either side of it."""
    probe: str = ""
    """The aim whose answers hang on every field, and so show the least fault. "" is `random`."""
    ladders: tuple[Ladder, ...]  # runs of ever larger cases
    benchmark_ladders: tuple[Ladder, ...]
    on_ties: Maker | None = None
    """For the benchmark profile's scenes of many ties, if `random` would hide them."""
    mended: Callable[[Instance, Mapping[str, Any]], Arguments] = lambda *_: {}
    """The keys that must follow a change to the instance."""
    thinned: Callable[["Case", Bools, Bools], Arguments] = lambda *_: {}
    """The keys that must follow when only these cities and these items stay."""
    admits: Callable[["Case"], bool] = lambda _: True
    """Whether a case that it did not make may be asked."""
    isolated: Callable[["Case", Callable[["Case"], bool]], tuple["Case", str]] | None = None
    """From a failing case and a test for failure: the part that is to blame, and why."""

    def maker(self, aim: str) -> Maker:
        """That of an aim, or `random` if there is none."""
        return self.aims[aim] if aim else self.random

    def grows_in_items(self) -> bool:
        """Whether it is tested up to the benchmark's number of items."""
        return any(ladder.unit == "items" for ladder in self.ladders)

    def case(self, given: Mapping[str, Any], name: str = "", catches: str = "") -> "Case":
        """A case from an instance and plain lists and numbers. Other keys are passed over."""
        instance = given["instance"]
        typed = {key: _typed(instance, key, given[key]) for key in self.keys}
        return Case(self, instance, typed, name, catches)


@dataclass(frozen=True, eq=False)
class Case:
    """One question for a port. For `parse`, the instance is the one that the text holds."""

    operation: Operation
    instance: Instance
    arguments: Mapping[str, Any]
    name: str = ""
    catches: str = ""
    aim: str = ""  # the decision that it is aimed at

    @property
    def op(self) -> str:
        """The operation's name."""
        return self.operation.name

    def inputs(self) -> tuple[Any, ...]:
        """The arguments of a Python function that has the reference's signature, as copies."""
        values = (*self.operation.takes(self.instance), *self.arguments.values())
        return tuple(value.copy() if isinstance(value, np.ndarray) else value for value in values)

    def answered(self, result: Any) -> dict[str, Any]:
        """Such a function's result, as an answer."""
        return {self.operation.answer: encoded(result)}

    @cached_property
    def expected(self) -> dict[str, Any]:
        """The reference's answer. It raises `InputError` if the arguments are impossible."""
        return self.answered(self.operation.reference(*self.inputs()))

    def fault(self, answer: Answer) -> Wrong | None:
        """What is wrong with an answer, if anything. It may raise `Undecided`."""
        if "error" in answer:
            return Wrong(f"the port reports an error: {quoted(str(answer['error']), 200)}")
        try:
            self.operation.judge(answer, self.instance, *self.arguments.values())
        except Wrong as wrong:
            return wrong
        return None

    def request(self) -> Any:
        """The JSON object that a port receives."""
        return encoded(self._fields())

    def line(self, path: str = "") -> str:
        """The request as it is sent, perhaps with the path of a file in place of the instance."""
        return spelled(self._fields() | ({"instance": path} if path else {}))

    def changed(self, arguments: Mapping[str, Any], **fields: Any) -> "Case":
        """The case with other arguments, or other fields of its instance."""
        instance = replace(self.instance, **fields) if fields else self.instance
        mended = self.operation.mended(instance, self.arguments)
        return replace(self, instance=instance, arguments={**self.arguments, **arguments, **mended})

    def size(self) -> str:
        """For reports."""
        return size_of(self.instance)

    def rows(self) -> int:
        """The length of its list of questions, draws or moves."""
        return max(len(self.arguments.get(keys[0], ())) for keys in ROW_KEYS)

    def longest(self) -> int:
        """The length of the longest list in the request."""
        lists = (value for value in self.arguments.values() if isinstance(value, np.ndarray))
        return max(self.instance.city_count, self.instance.item_count, *map(len, lists))

    def _fields(self) -> Arguments:
        instance = {} if "text" in self.arguments else {"instance": self.instance}
        return {"op": self.op, **instance, **self.arguments}


def _typed(instance: Instance, key: str, value: Any) -> Any:
    if key == "text":
        return value
    if key in ("alpha", "beta", "temperature"):
        return float(value)
    if key in ("scores", "uniforms", "temperatures"):
        return decoded_numbers(value, key)
    if key in ("plan", "plans"):
        return as_plans(instance, value)
    if key in ("kinds", "tours"):
        return np.asarray(value, np.str_) if key == "kinds" else as_indices(value, key)
    return as_indices(value, key).reshape((-1, 2) if key == "edges" else -1)
