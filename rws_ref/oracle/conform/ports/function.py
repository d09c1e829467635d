"""A Python function as a port. It cannot be started afresh, so it has no history to search."""

from collections.abc import Callable
from dataclasses import dataclass, field

from rws_ref.oracle.conform.ports.subject import Broken
from rws_ref.oracle.conform.protocol.answers import Answer
from rws_ref.oracle.conform.protocol.case import Case


@dataclass
class Function:
    """It is called as the reference is."""

    function: Callable[..., object]
    history: list[Case] = field(default_factory=list)

    def ask(self, case: Case) -> Answer:
        """Its result as an answer, or `Broken`."""
        try:
            return case.answered(self.function(*case.inputs()))
        except Exception as error:
            raise Broken(f"it raised {error!r}") from error

    def close(self) -> None:
        """There is nothing to end."""
