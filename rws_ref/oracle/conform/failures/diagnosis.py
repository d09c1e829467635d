"""From a first failure to one that reproduces, is small, and says no more than was shown."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from rws_ref.oracle.conform.cases.suite import Suite
from rws_ref.oracle.conform.failures.attempt import Failure, failure_on
from rws_ref.oracle.conform.failures.hints import Survey
from rws_ref.oracle.conform.failures.shared import shared_traits
from rws_ref.oracle.conform.failures.shrink import FEWEST_CITIES, shrink
from rws_ref.oracle.conform.ports.python import Function
from rws_ref.oracle.conform.ports.subject import Subject
from rws_ref.oracle.conform.protocol.case import Case
from rws_ref.oracle.conform.scenes.ladders import LOWEST, Ladder
from rws_ref.oracle.conform.scenes.random import ROUND
from rws_ref.problem.errors import counted
from rws_ref.solvers.clock import Clock

SHRINK, SEARCH, SURVEY = 5.0, 10.0, 30.0
"""The most seconds for shrinking, for finding a size or earlier requests, and for the survey."""
REPEATS = 3
"""How often a port must behave alike before it is said to keep state."""
RECALLED = 20
"""So many of the latest cases are asked again of a Python function."""
REMEMBERS = (
    "it keeps state between calls: a case that it had answered rightly is wrong when asked again, "
    "so this one may pass alone"
)


def diagnosed(
    first: Failure, suite: Suite, subject: Subject, rung: tuple[Ladder, int] | None = None
) -> Failure:
    """`rung` is the ladder and the size, if the case came from one."""
    if first.kind == "hung":
        return first
    history = subject.history[:-1]
    if isinstance(subject, Function):  # with no fresh start, its state would mislead each search
        again = filter(None, (failure_on(case, subject) for case in history[-RECALLED:]))
        if any(not failure.unanswered for failure in again):
            return replace(first, found=(REMEMBERS,))
        history = []
    if not _alone(first.case, subject):
        return _with_earlier(first, history, subject)
    survey = Survey.of(suite, subject, Clock.start(SURVEY), thorough=not rung)
    if rung and (limit := _limit(first, suite, *rung, subject)):
        smallest, found = limit
        if suite.operation.isolated:  # the size may be needed, and yet most of the rows not
            smallest = _shrunk(smallest, suite, survey, subject)
    else:
        alike = (failure for failure in (first, *survey.failures) if failure.is_like(first))
        smallest, found = _shrunk(min(alike, key=_bulk), suite, survey, subject), ""
        if not rung and smallest.case.longest() > 2 * LOWEST:  # it may need its size
            size, ladders = first.case.longest(), (each for each in suite.sized() if each.per_city)
            limits = (_limit(first, suite, ladder, size, subject) for ladder in ladders)
            found = next((limit[1] for limit in limits if limit), "")
    smallest = _isolated(smallest, subject)
    if not _alone(smallest.case, subject):
        smallest = first
    shown = survey.found(printed=not isinstance(subject, Function))
    shared = shared_traits(survey, [first.case, smallest.case], suite, subject)
    findings = (*smallest.found, *shown, *shared, *[found] * bool(found))
    return replace(smallest, mistake=survey.mistake(), found=findings)


def _bulk(failure: Failure) -> tuple[bool, int]:
    return failure.case.instance.city_count < FEWEST_CITIES, max(failure.case.longest(), LOWEST)


def _alone(case: Case, subject: Subject, earlier: Sequence[Case] = ()) -> Failure | None:
    """The failure on a port that is started afresh."""
    subject.close()
    for other in earlier:
        failure_on(other, subject)
    return failure_on(case, subject)


def _with_earlier(failure: Failure, history: list[Case], subject: Subject) -> Failure:
    """Double the run of latest requests until it fails again, then drop all that can be spared."""
    stop, count = Clock.start(SEARCH), 1
    doubt = "it answers this case rightly when asked again: it has a race, or keeps state"
    erratic = replace(failure, found=(doubt,))
    while not (again := _alone(failure.case, subject, earlier := history[-count:])):
        if count >= len(history):
            return erratic
        count *= 2
    chunk = len(earlier) // 2
    while chunk and not stop():
        for start in reversed(range(0, len(earlier), chunk)):
            fewer = earlier[:start] + earlier[start + chunk :]
            if fewer and not stop() and (shorter := _alone(failure.case, subject, fewer)):
                earlier, again = fewer, shorter
        chunk = min(chunk, len(earlier)) // 2
    case = failure.case
    if any(_alone(case, subject) or not _alone(case, subject, earlier) for _ in range(REPEATS)):
        return erratic
    after = counted(len(earlier), "earlier request")
    found = f"the port keeps state: it is right on this case alone, and wrong after {after}"
    return replace(again, earlier=tuple(earlier), found=(found,))


def _isolated(failure: Failure, subject: Subject) -> Failure:
    """The part of the case that its operation blames, if it can."""
    if not (isolated := failure.case.operation.isolated):
        return failure
    part, found = isolated(failure.case, lambda case: failure_on(case, subject) is not None)
    if not (again := failure_on(part, subject)):
        return failure
    return replace(again, found=(found,) * (not again.unanswered), shrunk_from=failure.shrunk_from)


def _shrunk(first: Failure, suite: Suite, survey: Survey, subject: Subject) -> Failure:
    smallest = first = _isolated(first, subject)

    def fails(case: Case) -> bool:
        nonlocal smallest
        failure = failure_on(case, subject) if suite.admits(case) else None
        if failure and failure.is_like(first) and survey.explains(failure):
            smallest = failure
        return smallest is failure

    shrink(first.case, fails, Clock.start(SHRINK))
    return replace(smallest, shrunk_from=first.case.size())


def _limit(
    first: Failure, suite: Suite, ladder: Ladder, size: int, subject: Subject
) -> tuple[Failure, str] | None:
    """The failure at the size that bisection finds, if the ladder's lowest cases are right."""
    stop, failures = Clock.start(SEARCH), dict[int, Failure]()

    def fails(size: int) -> bool:
        if failure := (case := suite.rung(ladder, size)) and failure_on(case, subject):
            failures[size] = failure
        return failure is not None

    if any(map(fails, range(LOWEST, 2 * LOWEST))) or not fails(size):
        return None
    right, wrong = _bisected(2 * LOWEST - 1, size, fails, stop)
    if failures[wrong].unanswered != first.unanswered:  # that limit is another matter
        return None
    near = ((right - d, wrong + d) for d in (1, 2, 3))
    word = "no answer" if first.unanswered else "wrong"
    if wrong == right + 1 and all(not stop() and not fails(a) and fails(b) for a, b in near):
        return failures[wrong], f"right up to {right:,} {ladder.unit}, {word} from {wrong:,}"
    if ladder.label or suite.operation.isolated:  # more than the size differs, or shrinking tells
        return None
    sizes = f"right on a case with {right:,} {ladder.unit}, {word} with {wrong:,}"
    return failures[wrong], f"{sizes}, though that is no sharp limit"


def _bisected(right: int, wrong: int, fails: Callable[[int], bool], stop: Clock) -> tuple[int, int]:
    """Round sizes are tried first."""
    while wrong - right > 1 and not stop():
        between = [size for size in ROUND if right < size < wrong] or [(right + wrong) // 2]
        middle = between[len(between) // 2]
        right, wrong = (right, middle) if fails(middle) else (middle, wrong)
    return right, wrong
