"""What a failing port's answers to many small cases show. One case can fit a mistake by chance."""

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

import numpy as np

from rws_ref.oracle.conform.cases.suite import Suite
from rws_ref.oracle.conform.failures.attempt import Failure, attempt
from rws_ref.oracle.conform.ports.subject import Subject
from rws_ref.oracle.conform.protocol.answers import FINE, Undecided
from rws_ref.oracle.conform.protocol.case import Case, in_words
from rws_ref.oracle.conform.protocol.wire import decoded_numbers
from rws_ref.problem.arrays import Floats, Stop
from rws_ref.problem.errors import InputError
from rws_ref.problem.instance import FIELDS

Form: TypeAlias = tuple[str, int]
"""A mistake's name, and which of its forms."""
SEVERAL = 3
"""The fewest wrong answers from which anything is concluded."""
CHANCE = 1e-4
"""What all failures share is reported if it would be an accident with a lower probability."""
ENOUGH, ROUNDS = 50, 5
"""Rounds of cases are asked until so many have failed, but no more rounds than this."""
LONGEST = 40
"""Longer cases are left out, since each mistake must be worked through on each."""


@dataclass
class Survey:
    """The failures, and the mistakes that fit every answer, right or wrong."""

    failures: list[Failure] = field(default_factory=list)
    right: list[Case] = field(default_factory=list)
    fitting: list[Form] | None = None  # until the first failure

    @classmethod
    def of(cls, suite: Suite, subject: Subject, stop: Stop, thorough: bool) -> "Survey":
        """If it is `thorough`, further seeds are tried while failures come, and are too few."""
        survey = cls()
        for seed in range(suite.seed, suite.seed + (ROUNDS if thorough else 1)):
            survey._ask(replace(suite, seed=seed).surveyed(), subject, stop)
            if survey.mistake() or not seed - suite.seed <= len(survey.failures) < ENOUGH:
                break
        return survey

    def _ask(self, cases: Iterable[Case], subject: Subject, stop: Stop) -> None:
        """A mistake must give each wrong answer, and must not be wrong where the port is right."""
        for case in cases:
            if stop() or self._is_dead():
                break
            with suppress(Undecided):
                if case.longest() > LONGEST:
                    continue
                if isinstance(result := attempt(case, subject), Failure):
                    self.failures.append(result)
                    if not result.is_garbled():  # NaN may come of any mistake, and shows none
                        self.fitting = _reproducing(result, self.fitting)
                else:
                    self.right.append(case)
        for case in self.right if self.mistake() else ():
            answers = _answers(case, self.fitting)
            wrong = [form for form in answers if _is_wrong(case, answers[form])]
            self.fitting = [form for form in self.fitting or [] if form not in wrong]

    def _is_dead(self) -> bool:
        """Whether it hangs, or has answered nothing. Each further case would cost a new start."""
        kinds = [failure.kind for failure in self.failures]
        return "hung" in kinds or (not self.right and kinds == ["broken"] * SEVERAL)

    def mistake(self) -> str:
        """Its name, or those of all that fit."""
        shown = sum(not failure.is_garbled() for failure in self.failures)
        forms = self.fitting if self.fitting and shown >= SEVERAL else []
        return " or ".join(dict.fromkeys(name for name, _ in forms))

    def explains(self, failure: Failure) -> bool:
        """Whether the mistake, if there is one, gives this answer too."""
        return (
            not self.mistake() or failure.is_garbled() or bool(_reproducing(failure, self.fitting))
        )

    def found(self, printed: bool) -> Iterator[str]:
        """What the failures have in common, if no mistake is known."""
        if len(self.failures) < SEVERAL or self.mistake():
            return
        if (worst := max(failure.wrong.error for failure in self.failures)) < FINE:
            single = f": a narrow type such as float32, {'few printed digits, ' * printed}"
            single = f"{single}or an approximation" * (1e-9 < worst < 1e-5)
            yield f"on small cases it is only right to a relative {worst:.1e}{single}"
        elif all(aims := dict.fromkeys(failure.case.aim for failure in self.failures)):
            others = sum(case.aim not in aims for case in self.right)
            if (1 - others / (len(self.right) + len(self.failures))) ** len(self.failures) > CHANCE:
                return
            aimed = in_words(f"wrong on those aimed at {' or '.join(aims)}")
            yield f"on small cases it is right if they are random, and {aimed}"


def _answers(case: Case, among: list[Form] | None) -> dict[Form, dict[str, Any]]:
    """What each mistake answers. Some are made for one edge type only."""
    answers, seen = {}, Counter[str]()
    with np.errstate(all="ignore"):
        mistaken = case.operation.mistakes(case.instance, *case.arguments.values())
        for name, value in mistaken if among != [] else ():
            seen[name] += 1
            if among is None or (name, seen[name]) in among:
                answers[name, seen[name]] = case.answered(value() if callable(value) else value)
                if among is not None and len(answers) == len(among):
                    break
    return answers


def _is_wrong(case: Case, answer: dict[str, Any]) -> bool:
    try:
        return case.fault(answer) is not None
    except Undecided:
        return False


def _reproducing(failure: Failure, among: list[Form] | None) -> list[Form]:
    """Those that are wrong here, and leave at most a thousandth of the port's error unexplained."""
    case, key = failure.case, failure.case.operation.answer
    try:
        got, right = _flat((failure.answer or {})[key]), _flat(case.expected[key])
    except (KeyError, InputError):
        return []
    with np.errstate(all="ignore"):
        error = np.abs(got - right).max(initial=0) if got.shape == right.shape else 1
        answers = _answers(case, among)
        flat = {form: _flat(answer[key]) for form, answer in answers.items()}
        alike = (form for form in flat if flat[form].shape == got.shape)
        slack = error / 1000 + 1e-12 * np.abs(got)
        near = [form for form in alike if np.all(np.abs(flat[form] - got) <= slack)]
        return [form for form in near if _is_wrong(case, answers[form])]


def _flat(value: Any) -> Floats:
    """All the numbers of an answer in a row, and all the letters of its words."""
    if isinstance(value, dict):
        return np.concatenate([_flat(value.get(name, [])) for name in FIELDS])
    if isinstance(value, str):
        return np.array([ord(letter) for letter in value], dtype=np.float64)
    return np.nan_to_num(decoded_numbers(value, "the answer").ravel(), posinf=1e300)
