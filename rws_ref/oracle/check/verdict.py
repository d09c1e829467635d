"""The verdict on a written solution: its violations, its gain, and what explains its claims."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from rws_ref.formats.solutions import Written
from rws_ref.formats.tables import NUMBER
from rws_ref.oracle.check.mistakes import mistaken_gains
from rws_ref.oracle.truth.exact import rounding_bound, tolerance
from rws_ref.problem.errors import InfeasibleError, quoted, require
from rws_ref.problem.instance import Instance
from rws_ref.problem.objective import evaluate, evaluated
from rws_ref.problem.solution import Solution, item_violations, plan_of, tour_violations


@dataclass(frozen=True)
class Claim:
    """A claimed gain, and every usual mistake that reproduces it if it differs."""

    value: str
    source: str
    agrees: bool
    mistakes: tuple[str, ...]


@dataclass(frozen=True)
class Verdict:
    """What `check` found. An infeasible solution has no gain."""

    violations: tuple[str, ...]
    gain: float | None
    claims: tuple[Claim, ...]

    @property
    def right(self) -> bool:
        """Feasible, and every claim agrees."""
        return not self.violations and all(claim.agrees for claim in self.claims)


def check(instance: Instance, written: Written, claims: Sequence[tuple[str, str]] = ()) -> Verdict:
    """Judge a solution, the claim in its file, and further claims given as (digits, source)."""
    tour_faults = tuple(tour_violations(instance.city_count, written.tour, written.base))
    violations = (*tour_faults, *item_violations(instance, written.items, written.base))
    gain, slack = None, 0.0
    if not violations:
        plan = plan_of(instance, written.items)
        gain, slack = (
            float(evaluate(instance, written.tour, plan)),
            tolerance(instance, written.tour, plan),
        )

    def judged(value: str, source: str) -> Claim:
        require_claim(value)
        if gain is not None and agrees(value, gain, slack):
            return Claim(value, source, True, ())
        return Claim(
            value, source, False, () if tour_faults else _explain(instance, written, value)
        )

    in_file = [] if written.claim is None else [(written.claim, "the file")]
    return Verdict(violations, gain, tuple(judged(*claim) for claim in (*in_file, *claims)))


def feasible_solution(instance: Instance, written: Written, label: str) -> Solution:
    """A written solution with its recomputed gain, or an error that lists its violations."""
    if violations := check(instance, replace(written, claim=None)).violations:
        raise InfeasibleError(f"{label} is infeasible: {'; '.join(violations)}")
    return evaluated(instance, written.tour, plan_of(instance, written.items))


def agrees(claim: str, gain: float, slack: float) -> bool:
    """Whether the gain, give or take `slack`, rounds or cuts off to the digits of the claim.

    >>> [agrees(claim, 2.596, 0) for claim in ("2.60", "2.59", "3", "2", "2.600", "2.58")]
    [True, True, True, True, False, False]
    """
    value, unit = float(claim), float(f"1e{Decimal(claim).as_tuple().exponent}")
    beyond = abs(gain) if value == 0 else math.copysign(1, value) * (gain - value)
    # A gain within rounding of the next digit up is that digit: 81 does not cut off to 80.
    return -unit / 2 - slack <= beyond <= max(unit / 2 + slack, unit - slack)


def require_claim(claim: str) -> None:
    """Refuse a claim that is no plain decimal number."""
    plain = NUMBER.fullmatch(claim) and len(claim.lower().partition("e")[2]) <= 4
    require(plain and math.isfinite(float(claim)), f"the claim {quoted(claim)} is not a number")


def _explain(instance: Instance, written: Written, claim: str) -> tuple[str, ...]:
    profit = float(abs(instance.profit).sum())
    fitting = (
        name
        for name, gain, time in mistaken_gains(instance, written.tour, written.items)
        if math.isfinite(gain)
        and agrees(claim, gain, rounding_bound(instance, profit, float(abs(time).sum())))
    )
    return tuple(dict.fromkeys(fitting))
