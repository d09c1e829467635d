"""The project's own errors. Each message is one line that names the cause."""

import sys
import warnings
from numbers import Integral


class InputError(ValueError):
    """A file, an argument or an option that cannot be used."""


class InfeasibleError(InputError):
    """A tour that is no permutation from the first city, or a plan over capacity."""


class FieldError(InputError):
    """A bad value in an instance. It says where, so that a reader can name the line."""

    def __init__(self, field: str, cause: str, index: int | None = None) -> None:
        super().__init__(field, cause, index)
        self.field, self.cause, self.index = field, cause, index

    def __str__(self) -> str:
        return self.cause if self.index is None else f"{self.field}[{self.index}]: {self.cause}"


class InputWarning(UserWarning):
    """A file that can be used, but may not mean what it is taken to."""


def warn(doubt: str) -> None:
    """Issue an `InputWarning` at the line that called this package."""
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("rws_ref."):
        level, frame = level + 1, frame.f_back
    warnings.warn(doubt, InputWarning, stacklevel=level)


def require(condition: object, cause: str) -> None:
    """Raise `InputError(cause)` unless the condition holds."""
    if not condition:
        raise InputError(cause)


def require_count(name: str, value: object, least: int) -> None:
    """Refuse anything but a whole number of at least `least`."""
    whole = isinstance(value, Integral) and int(value) >= least
    require(whole, f"{name} must be a whole number of at least {least}, not {value}")


def printable(text: str) -> str:
    """Foreign text as one line that is safe to print: no control characters, single blanks."""
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def quoted(text: str, limit: int = 40) -> str:
    """The start of some foreign text, in quotes, for a message."""
    return f"'{printable(text[:limit])}{'...' if len(text) > limit else ''}'"


def counted(count: int, noun: str) -> str:
    """A count with its noun, as in "1 item" and "85,900 cities"."""
    many = noun.removesuffix("y") + "ies" if noun.endswith("y") else noun + "s"
    return f"{count:,} {noun if count == 1 else many}"


def missing_extra(extra: str, package: str) -> str:
    """What to say when an optional package is not installed."""
    return f'{package} is not installed: run `pip install ".[{extra}]"` in the rws-ref checkout'
