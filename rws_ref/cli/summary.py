"""What `solve` and `check` say about a solution."""

from collections.abc import Sequence
from typing import Any

from rws_ref.paper.objective import total_profit
from rws_ref.problem.instance import Instance
from rws_ref.problem.solution import Solution
from rws_ref.solvers.pricing.repair import gain_bound
from rws_ref.steps import legs


def summary(instance: Instance, solution: Solution) -> dict[str, Any]:
    """The facts, for JSON."""
    journey = legs(instance, solution.tour, solution.plan)
    return {
        "gain": solution.gain,
        "profit": float(total_profit(instance, solution.plan)),
        "weight": int(journey.load[-1]),
        "length": int(journey.distance.sum()),
        "travel_time": float(journey.time.sum()),
        "upper_bound": gain_bound(instance, solution.tour),
    }


def summary_fields(instance: Instance, facts: dict[str, Any], digits: int) -> list[tuple[str, str]]:
    """A `summary` for people."""
    gain, time, bound = facts["gain"], facts["travel_time"], facts["upper_bound"]
    terms = f"profit {facts['profit']:.15g} - rent {instance.renting_ratio * time:.{digits}f}"
    return [
        ("tour", f"length {facts['length']:,}, travel time {time:.{digits}f}"),
        ("plan", f"weight {facts['weight']:,} of {instance.capacity:,}"),
        ("gain", f"{gain:z.{digits}f} = {terms}"),
        ("bound", f"{bound:z.2f}: a better plan on this tour adds at most {bound - gain:z.2f}"),
    ]


def in_columns(fields: Sequence[tuple[str, str]]) -> str:
    """Labels and values in two columns."""
    return "\n".join(f"{label:<11}{value}" for label, value in fields)
