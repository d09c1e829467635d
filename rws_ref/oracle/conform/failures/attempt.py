"""One question to a port, and the failure that may come of it."""

from dataclasses import dataclass

from rws_ref.oracle.conform.ports.subject import Broken, Garbled, Hung, Subject
from rws_ref.oracle.conform.protocol.answers import Answer, Undecided, Wrong
from rws_ref.oracle.conform.protocol.case import Case


@dataclass(frozen=True)
class Failure:
    """A case that the port fails, and what is known about why."""

    kind: str  # wrong, broken or hung
    case: Case
    answer: Answer | None
    wrong: Wrong
    unanswered: bool  # it timed out, crashed or declined, which is forgiven on a large case
    mistake: str = ""  # that reproduces the port's answers
    found: tuple[str, ...] = ()  # by asking further cases
    earlier: tuple[Case, ...] = ()  # the requests that must come first
    shrunk_from: str = ""
    raised: BaseException | None = None  # by a Python function

    def is_garbled(self) -> bool:
        """Whether there was an answer, but none that can be read."""
        return self.answer is None and not self.unanswered

    def is_like(self, other: "Failure") -> bool:
        """Whether the two could be the same bug."""
        return (self.kind, self.wrong.kind()) == (other.kind, other.wrong.kind())


def attempt(case: Case, subject: Subject) -> Answer | Failure:
    """The answer if it is right. It may raise `Undecided`."""
    try:
        answer = subject.ask(case)
    except Broken as fault:
        kind = "hung" if isinstance(fault, Hung) else "broken"
        unanswered = not isinstance(fault, Garbled)
        return Failure(kind, case, None, Wrong(str(fault)), unanswered, raised=fault.__cause__)
    wrong = case.fault(answer)
    return Failure("wrong", case, answer, wrong, "error" in answer) if wrong else answer


def failure_on(case: Case, subject: Subject) -> Failure | None:
    """`attempt`, for a search that only looks for failures."""
    try:
        result = attempt(case, subject)
    except Undecided:
        return None
    return result if isinstance(result, Failure) else None
