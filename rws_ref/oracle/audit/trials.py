"""The verdict on what a solver left for one instance."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from rws_ref.formats.instances import Numbered
from rws_ref.formats.solutions import Written
from rws_ref.oracle.audit.solver import Run
from rws_ref.oracle.check.diagnosis import Candidates
from rws_ref.oracle.check.verdict import Verdict, candidates_for, check, claims_in
from rws_ref.problem.errors import InputError
from rws_ref.problem.instance import Instance
from rws_ref.solvers.pricing.repair import gain_bound
from rws_ref.solvers.solve import solve

SOLVED = 12, 45
"""The optimum is sought for up to so many cities and items, where that is quick."""


@dataclass(frozen=True)
class Trial:
    """One instance. Of several solutions it holds a wrong one, or else the best with a claim."""

    name: str
    instance: Instance
    run: Run
    written: Written | None = None
    verdict: Verdict | None = None
    missing: str = ""  # why there is no solution
    unreadable: str = ""  # why its claim is no number

    @classmethod
    def of(cls, name: str, subject: Numbered, run: Run, plan: str | None) -> "Trial":
        """Read and check what the solver left."""
        try:
            found, unreadable = run.solutions(subject, plan)
        except InputError as error:
            return cls(name, subject.instance, run, missing=str(error))
        checked = [(each, check(subject.instance, each, claims_in(each))) for each in found]
        written, verdict = min(checked, key=lambda each: _rank(each[1]))
        return cls(name, subject.instance, run, written, verdict, unreadable=unreadable)

    @property
    def fault(self) -> str:
        """The kind of failure, or nothing."""
        if self.verdict is None:
            return "no solution"
        if self.verdict.violations:
            return "an infeasible solution"
        return "a wrong claim" if self.unreadable or not self.verdict.right else ""

    @cached_property
    def evidence(self) -> tuple[Candidates, str] | None:
        """The claim, with what each mistake would make of it."""
        if self.written is None or self.written.claim is None:
            return None
        candidates = candidates_for(self.instance, self.written)
        return None if candidates is None else (candidates, self.written.claim)

    @cached_property
    def quality(self) -> tuple[str, float] | None:
        """The optimum, or else the bound on any plan for the solver's tour."""
        if self.verdict is None or self.verdict.solution is None:
            return None
        if self.instance.city_count <= SOLVED[0] and self.instance.item_count <= SOLVED[1]:
            with suppress(InputError):  # a user's instance may be beyond its reach
                return "optimum", solve(self.instance, method="exact", time_limit=10).gain
        return "upper_bound", gain_bound(self.instance, self.verdict.solution.tour)


def _rank(verdict: Verdict) -> tuple[bool, bool, float]:
    gain = verdict.solution.gain if verdict.solution else float("inf")
    return verdict.right, not verdict.claims, -gain
