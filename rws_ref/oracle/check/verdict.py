"""The verdict on a written solution: its violations, its gain, and what explains its claims."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from rws_ref.formats.plans import ORDERS
from rws_ref.formats.solutions import Written
from rws_ref.oracle.check.calculation import Calculation
from rws_ref.oracle.check.diagnosis import Candidates, Diagnosis, agrees, diagnose
from rws_ref.oracle.check.mistakes import PROFIT, TRAVEL_TIME
from rws_ref.problem.arrays import Ints
from rws_ref.problem.errors import InfeasibleError, warn
from rws_ref.problem.instance import Instance
from rws_ref.problem.solution import Solution, item_violations, plan_of, tour_violations
from rws_ref.steps import evaluated

QUANTITIES = {"gain": None, "travel time": TRAVEL_TIME, "profit": PROFIT}


class Claim(NamedTuple):
    """A number that a program reports."""

    value: str  # with its digits
    source: str
    quantity: str = "gain"


@dataclass(frozen=True)
class Verdict:
    """What `check` found."""

    violations: tuple[str, ...]
    solution: Solution | None  # if it is feasible
    claims: dict[Claim, bool]  # whether each agrees
    notes: tuple[str, ...]  # on other ways to read the plan

    @property
    def right(self) -> bool:
        """Feasible, and every claim agrees."""
        return not self.violations and all(self.claims.values())


def check(instance: Instance, written: Written, claims: Sequence[Claim] = ()) -> Verdict:
    """Judge a solution and some claims about it."""
    verdict = _judged(instance, written, written.items, claims)
    return replace(verdict, notes=tuple(_notes(instance, written, verdict)))


def claims_in(written: Written) -> list[Claim]:
    """The claim in the solution's file, if it has one."""
    return [] if written.claim is None else [Claim(written.claim, "the file")]


def cause_of(instance: Instance, written: Written, claim: Claim) -> Diagnosis | None:
    """Why a claim differs, or None if the solution is too broken to calculate anything."""
    candidates = candidates_for(instance, written, claim.quantity)
    return None if candidates is None else diagnose([(candidates, claim.value)])


def candidates_for(
    instance: Instance, written: Written, quantity: str = "gain"
) -> Candidates | None:
    """None if the tour is empty or has an unknown city."""
    tour = written.tour
    if len(tour) == 0 or tour.min() < 0 or tour.max() >= instance.city_count:
        return None
    return Candidates(Calculation(instance, tour, written.items, QUANTITIES[quantity]))


def feasible_solution(instance: Instance, written: Written, label: str) -> Solution:
    """A written solution with its recomputed gain, or an error that lists its violations."""
    verdict = check(instance, written, claims_in(written))
    if verdict.solution is None:
        faults = "; ".join((*verdict.violations, *verdict.notes))
        raise InfeasibleError(f"{label} is infeasible: {faults}")
    for note in verdict.notes:
        warn(f"{label}: {note}")
    return verdict.solution


def _judged(instance: Instance, written: Written, items: Ints, claims: Sequence[Claim]) -> Verdict:
    tour, base = written.tour, written.base
    faults = tuple(tour_violations(instance.city_count, tour, base))
    faults += tuple(item_violations(instance, items, base))
    if faults:
        return Verdict(faults, None, dict.fromkeys(claims, False), ())

    def is_right(claim: Claim) -> bool:
        value, slack, _ = Calculation(instance, tour, items, QUANTITIES[claim.quantity])()
        return bool(agrees(claim.value, value, slack))

    solution = evaluated(instance, tour, plan_of(instance, items))
    return Verdict((), solution, {claim: is_right(claim) for claim in claims}, ())


def _notes(instance: Instance, written: Written, ours: Verdict) -> Iterator[str]:
    """Tour order is named if it does better. Rows and numbers are named whenever they differ."""

    def read(order: str) -> Verdict:
        return _judged(instance, written, written.others[order], list(ours.claims))

    def told(order: str, other: Verdict) -> str:
        gain = f"gains {other.solution.gain:z.6f}" if other.solution else "is infeasible"
        claimed = ", as claimed" * bool(other.claims and other.right)
        return f"{ORDERS[order]} (--plan {order}) it {gain}{claimed}"

    if not ours.right and "tour-order" in written.others:
        other = read("tour-order")
        if other.right or (other.solution and not ours.solution):
            yield f"the plan may be in another order: {told('tour-order', other)}"
    numbered = [order for order in written.others if order != "tour-order"]
    items = set(written.items.tolist())
    if any(set(written.others[order].tolist()) != items for order in numbered):
        readings = "; ".join(told(order, read(order)) for order in numbered)
        yield f"the instance's item numbers are not its row positions: {readings}"
