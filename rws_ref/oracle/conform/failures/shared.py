"""What the failing cases share and the passing ones lack, for a mistake that has no name."""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

from rws_ref.oracle.conform.cases.suite import Suite
from rws_ref.oracle.conform.cases.traits import traits_of
from rws_ref.oracle.conform.cases.variations import plainer
from rws_ref.oracle.conform.failures.attempt import failure_on
from rws_ref.oracle.conform.failures.hints import CHANCE, SEVERAL, Survey
from rws_ref.oracle.conform.ports.subject import Subject
from rws_ref.oracle.conform.protocol.case import Case

DOUBTED = 12
"""So many failing cases are changed, in search of one that fails without the trait."""


class Seen(NamedTuple):
    """One answered case."""

    like: tuple[str, int]  # its aim and rough size. Only cases that are alike are compared
    traits: set[str]
    wrong: bool


def shared_traits(
    survey: Survey, others: list[Case], suite: Suite, subject: Subject
) -> Iterator[str]:
    """A finding, if the survey's failures and these others all have traits that are no accident."""
    wrong = [failure.case for failure in survey.failures if failure.kind != "hung"]
    if survey.mistake() or not SEVERAL <= len(wrong) == len(survey.failures):
        return
    shared = set.intersection(*map(traits_of, (*others, *wrong)))
    if all(case.aim for case in wrong):  # an aim shapes the instance, whose traits are side effects
        shared &= set(suite.operation.traits(wrong[0].instance, *wrong[0].arguments.values()))
    # Variations of one case fail together, so they count once.
    named = {case.name.partition(", with other")[0]: case for case in (*survey.right, *wrong)}
    seen = [Seen((c.aim, c.rows().bit_length()), traits_of(c), c in wrong) for c in named.values()]
    doubted = (others[-1], *wrong[:: 1 + len(wrong) // DOUBTED])
    doubts = chain.from_iterable(_doubts(case, subject) for case in doubted)
    for case in doubts if _chosen(shared, seen) else ():
        if suite.admits(case) and shared - (has := traits_of(case)) and failure_on(case, subject):
            shared &= has
    if chosen := _chosen(shared, seen):
        such = [each.wrong for each in seen if each.traits >= set(chosen)]
        counts = f"{sum(such):,} of {len(such):,} such"
        yield f"among {len(seen):,} small cases it fails only {' and '.join(chosen)}: on {counts}"


def _doubts(case: Case, subject: Subject) -> Iterator[Case]:
    """Cases with fewer traits, which may fail as this one does."""
    if isolated := case.operation.isolated:
        case, _ = isolated(case, lambda part: failure_on(part, subject) is not None)
        yield case
    yield from plainer(case)


def _chosen(shared: set[str], seen: list[Seen]) -> list[str]:
    """Common traits are taken first and dropped last, so a rarer one must add evidence."""
    chosen = list[str]()
    for trait in sorted(shared, key=lambda t: (-sum(t in each.traits for each in seen), len(t), t)):
        if _chance(trait, set(chosen), seen) < CHANCE:
            chosen.insert(0, trait)
    for trait in chosen.copy():
        if _chance(trait, set(chosen) - {trait}, seen) >= CHANCE:
            chosen.remove(trait)
    return chosen


def _chance(trait: str, given: set[str], seen: list[Seen]) -> float:
    pool = [each for each in seen if each.traits >= given]
    every = Counter(each.like for each in pool)
    having = Counter(each.like for each in pool if trait in each.traits)
    return math.prod(having[each.like] / every[each.like] for each in pool if each.wrong)
