"""What a solver prints: solutions and a claim, among lines that are neither."""

import re

from rws_ref.formats.solution_text import LABELS, without_claims

WHOLE_NUMBERS = r"[0-9]++(?:[ \t,;]++[0-9]++)"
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


def ttplab_claims(log: str) -> str:
    """The log, with each line of a file's name, G and the seconds turned into a claim."""
    return re.sub(r"(?m)^\S+\.ttp (\S+) [0-9.,]+$", r"gain: \1", log)
