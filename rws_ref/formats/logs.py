"""What a solver prints: solutions and a claim, among lines that are neither."""

import re
from dataclasses import replace

from rws_ref.formats.claims import JAVA_FIGURES, LOGGED_CLAIM, last_claims, without_claims
from rws_ref.formats.solution_text import LABELS, TTPLAB
from rws_ref.formats.solutions import Written

WHOLE_NUMBERS = r"[0-9]++(?:[ \t,;]++[0-9]++)"
TTPLAB_FIGURES = r"(?m)^\S+\.ttp (\S+) [0-9.,]+$"
"""The file's name, G and the seconds."""
TWO_LISTS = r"\[[0-9,\s]++\]\s*+\[?[0-9,\s]*+\]"


def without_log(log: str, city_count: int) -> str:
    """The solutions alone, without their claims. Nothing if there seem to be none."""
    if objects := re.findall(r'(?m)^[ \t]*+(\{(?=[^\n]*"tour")[^\n]*+)', log):
        return str(objects[-1])
    if tour := re.search(rf"(?im)^[ \t]*+(?:{LABELS['tour']}[ \t]*+[:=]|tspTour)", log):
        return without_claims(log[tour.start() :])
    # With no brackets, only its length tells a tour from a line of figures.
    tour_line = rf"{WHOLE_NUMBERS}{{{city_count - 1},{city_count}}}[ \t,;]*+\n"
    plain = rf"{tour_line}\s*+{WHOLE_NUMBERS}*+[ \t,;]*+$"
    found = (re.findall(rf"(?m)^[ \t]*+({form})", log) for form in (TWO_LISTS, plain))
    return "\n".join(next(filter(None, found), []))


def with_logged_claims(solutions: list[Written], log: str) -> list[Written]:
    """The last solution, or each, gets the log's claim, unless it has its own."""
    is_ttplab = solutions[-1].read_as.startswith(TTPLAB)
    patterns = (LOGGED_CLAIM, TTPLAB_FIGURES if is_ttplab else JAVA_FIGURES)
    for pattern in () if solutions[-1].claim else patterns:
        if claims := last_claims(log, pattern, len(solutions)):
            pairs = zip(solutions[-len(claims) :], claims, strict=True)
            return solutions[: -len(claims)] + [replace(each, claim=c) for each, c in pairs]
    return solutions
