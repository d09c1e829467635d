"""What the oracle needs of a port, and how one can fail to answer."""

from typing import Protocol

from rws_ref.oracle.conform.protocol.answers import Answer
from rws_ref.oracle.conform.protocol.case import Case


class Subject(Protocol):
    """What is tested: a `Port` or a `Function`."""

    history: list[Case]

    def ask(self, case: Case) -> Answer:
        """The answer, or `Broken`."""

    def close(self) -> None:
        """Forget all earlier requests, if that is possible."""


class Broken(Exception):
    """The port gave no answer: it crashed, flooded or printed rubbish."""


class Hung(Broken):
    """The port gave no answer in time."""


class Garbled(Broken):
    """The port finished an answer that is no JSON: it holds `nan`, say, or was cut short."""
