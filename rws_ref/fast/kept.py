"""What depends on the instance alone is computed once. An instance never changes."""

import weakref
from collections.abc import Callable
from typing import Any, TypeVar, cast

from rws_ref.problem.instance import Instance

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kept(function: _Function) -> _Function:
    """Keep the latest `function(instance, *rest)` of each instance, for as long as that lives.

    `functools.cache` would keep every instance alive, and compare their arrays on each call.
    """
    latest: dict[int, tuple[tuple[object, ...], object]] = {}

    def remembering(instance: Instance, *rest: object) -> object:
        entry = latest.get(id(instance))
        if entry is None or entry[0] != rest:
            if entry is None:
                weakref.finalize(instance, latest.pop, id(instance), None)
            entry = latest[id(instance)] = rest, function(instance, *rest)
        return entry[1]

    return cast(_Function, remembering)
