"""The gains that programs claim. A claim stays text, since its digits say how exact it is."""

import math
import re
from collections import deque

from rws_ref.formats.files import LineError
from rws_ref.formats.tables import NUMBER, shows_decimal_comma, without_remark
from rws_ref.problem.errors import quoted

CLAIM_LABEL = r"(?:total )?gain|objective(?: value)?|ob|g"
LOGGED_CLAIM = (
    rf"(?im)^[ \t]*+(?:(?:best|final)[ _])?(?:{CLAIM_LABEL}|fitness)[ \t]*+[:=]\s*+"
    r"(?:np\.float64\()?(?![0-9.]++ ?%)([+-]?(?:\.?[0-9]|nan|inf(?:inity)?\b)[^\n\t]*+)"
)
DOUBLE = r"-?(?:[0-9]++\.[0-9]++(?:E-?[0-9]++)?|NaN|Infinity)"
JAVA_FIGURES = (
    rf"(?m)^[ \t]*+(?:\S++[ \t]++)??(?:-?[0-9][0-9.E]*+[ \t]++){{4}}"
    rf"{DOUBLE}[ \t]++({DOUBLE})[ \t]++-?[0-9]++[ \t]*+$"
)
"""Perhaps a file's name; then free capacity, weight, profit, length, time, G and milliseconds."""


def is_claim(word: str) -> bool:
    """Whether it is a plain decimal number that float64 can hold."""
    plain = NUMBER.fullmatch(word) and len(word.lower().partition("e")[2]) <= 4
    return bool(plain and math.isfinite(float(word)))


def claim_in(value: str, line: int) -> str:
    """The digits of a claimed gain."""
    first = without_remark(value.strip().partition("\n")[0].strip())
    first = first.replace(",", ".") if shows_decimal_comma(first) else first
    if not is_claim(first):
        raise LineError(line, f"the claimed gain {quoted(first)} is not a finite number")
    return first


def last_claims(log: str, pattern: str, count: int, first_line: int = 1) -> list[str]:
    """A claim for each of `count` solutions if the log has as many, and else only its last."""
    matches = list(deque(re.finditer(pattern, log), count + 1))
    claims, line, offset = [], first_line, 0
    for match in matches if len(matches) == count else matches[-1:]:
        line, offset = line + log.count("\n", offset, match.end()), match.end()
        claims.append(claim_in(match[1].rstrip(".,;) "), line))
    return claims


def without_claims(text: str) -> str:
    """Its lines keep their numbers."""
    return re.sub(rf"(?im)^[ \t]*+(?:{CLAIM_LABEL})[ \t]*+[:=](\s*+)[^\n]*+", r"\1", text)
