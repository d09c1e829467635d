"""A recorded restart as its stages, each with its place in the paper and its decisions."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import groupby, islice, pairwise
from typing import Any

import numpy as np

from rws_ref.paper.packing import insertion, reverse_pick, threshold
from rws_ref.problem.distance import tour_length
from rws_ref.problem.errors import counted
from rws_ref.problem.solution import Solution, empty_plan
from rws_ref.steps import evaluated
from rws_ref.trace import decisions
from rws_ref.trace.decisions import Row
from rws_ref.trace.recording import Packing, Recording, is_small

SAMPLE = 4
"""On a large instance a stage keeps its first so many decisions, and the first of each outcome."""
FIRST_DRAWS = 12
"""So many of the annealing's thousands are explained on a small one."""


@dataclass(frozen=True)
class Stage:
    """One step of a restart, and the solution after it."""

    name: str
    paper: str
    solution: Solution
    story: str  # what the step does, and what it did here
    rows: list[Row] = field(default_factory=list)  # its decisions, or some of them
    counts: dict[str, int] = field(default_factory=dict)  # of all by outcome, if all were looked at
    facts: dict[str, Any] = field(default_factory=dict)  # for a port to compare, or to replay


def stages_of(seen: Recording) -> list[Stage]:
    """The last has the result of `solve`."""
    start = seen.results["initial plan"]
    chosen = next(way for way in seen.packings if np.array_equal(way.tour, start.tour))
    return [_first_tour(seen, chosen), *_packing(seen, chosen), *_passes(seen), _annealing(seen)]


def milestones(stages: Iterable[Stage]) -> dict[str, Solution]:
    """Those to draw: 2-opt as one, and the initial plan only if it has undone insertion."""
    last = {stage.name.partition(" pass")[0]: stage.solution for stage in stages}
    undone = not np.array_equal(last["initial plan"].plan, last["insertion"].plan)
    return {
        name: last[name] for name in last if name != "scores" and (undone or name != "initial plan")
    }


def _first_tour(seen: Recording, chosen: Packing) -> Stage:
    instance, length = seen.instance, int(tour_length(seen.instance, chosen.tour))
    rows = [
        {
            "direction": name,
            "second city": int(way.tour[1 % len(way.tour)]) + 1,
            "G of its initial plan": evaluated(instance, way.tour, way.plan).gain,
            "decision": "taken" if way is chosen else "not taken",
        }
        for name, way in zip(("as built", "backwards"), seen.packings, strict=True)
    ]
    story = (
        f"Lin-Kernighan ignores the items, and finds a tour of length {length:,}. This G is with "
        "an empty knapsack. Both directions are packed by Algorithm 2, and the stages below show "
        "the one that then gains more, or the first of equals."
    )
    empty = evaluated(instance, chosen.tour, empty_plan(instance))
    facts = {"length": length}
    return Stage("first tour", "Algorithm 1, line 5", empty, story, *_kept(seen, rows), facts)


def _packing(seen: Recording, chosen: Packing) -> Iterator[Stage]:
    """`initial_plan` does not show its two halves. They are pure, so they are called again."""
    instance, alpha, beta = seen.instance, seen.run.alpha, seen.run.beta
    tour, scores, plan = chosen
    bar, picked = threshold(scores, beta), reverse_pick(instance, tour, scores, beta)
    filled = insertion(instance, tour, picked, scores)
    empty, first, second = (evaluated(instance, tour, z) for z in (picked & False, picked, filled))

    how = f"beta = {beta:g} of the way from the mean of the finite positive scores to their highest"
    story = (
        f"An item scores profit / (weight**{alpha:g} * distance left). The threshold is {bar:.6g}: "
        f"{how if bar else 'no score is both finite and positive'}."
    )
    rows = _kept(seen, decisions.scored(instance, tour, scores, bar))
    facts = {"alpha": alpha, "beta": beta, "threshold": bar, "scores": scores}
    yield Stage("scores", "eq. 3.2 and 3.3; Algorithm 2, lines 1 to 5", empty, story, *rows, facts)

    story = (
        "From the last city back to the second, each item above the threshold is picked if it fits "
        "and does not lower G, until the load reaches r * W. Here r, the share of positive scores, "
        f"is {np.count_nonzero(scores > 0) / max(len(scores), 1):.3g}."
    )
    rows = _kept(seen, decisions.reverse_picks(instance, tour, scores, bar, picked))
    if not rows[0]:
        story += " No score is above the threshold" + ", as beta is 1" * (beta == 1) + "."
    yield Stage("reverse pick", "eq. 3.1; Algorithm 2, lines 6 to 15", first, story, *rows)

    story = (
        "By falling positive score, each other item that fits is added if its profit beats an "
        "estimate of the rent that it adds. The first test is the worst case, with the load so far "
        "on board all the way. If that fails, the second is the expected case, with that load "
        "built up evenly along the tour."
    )
    rows = _kept(seen, decisions.insertions(instance, tour, scores, picked, filled))
    yield Stage("insertion", "Algorithm 2, lines 16 to 22", second, story, *rows)

    story = "Insertion has not lowered G, so its plan stays."
    if not np.array_equal(plan, filled):
        story = "Insertion's estimates have lowered G, so the plan is the reverse pick's again."
    yield Stage("initial plan", "Algorithm 2, lines 23 to 27", seen.results["initial plan"], story)


def _passes(seen: Recording) -> Iterator[Stage]:
    """A pass's tour is kept if the next one starts from it."""
    instance, end = seen.instance, seen.results["2-opt"]
    tours, edges = [*(tour for tour, _ in seen.passes), end.tour], seen.passes[0][1]
    for number, (before, after) in enumerate(pairwise(tours), 1):
        moves = decisions.applied_reversals(before, after)
        lengths = [int(tour_length(instance, tour)) for tour in (before, after)]
        story = "No reversal raises G, so 2-opt ends."
        if moves:
            story = f"{counted(len(moves), 'reversal')}: length {lengths[0]:,} -> {lengths[1]:,}."
        if number == 1:
            story = (
                "With the plan fixed, each reversal of a part of the tour is tried if it creates "
                f"an edge of the Delaunay triangulation. Those that gain go best first. {story}"
            )
        choices = decisions.reversal_choices(instance, before, after, end.plan, edges)
        rows = _kept(seen, choices if is_small(instance) else ())
        facts = {"length": lengths[1], "reversals": [[i + 1, j + 1] for i, j in moves]}
        facts |= {"edges": edges + 1} if number == 1 else {}
        solution, paper = evaluated(instance, after, end.plan), "eq. 2.8; Algorithm 1, line 7"
        yield Stage(f"2-opt pass {number}", paper, solution, story, *rows, facts)


def _annealing(seen: Recording) -> Stage:
    start, end = seen.results["2-opt"], seen.results["annealing"]
    levels, best, rows = list[Row](), start.gain, list[Row]()
    for temperature, group in groupby(seen.batches, key=lambda batch: batch.temperature):
        batches = list(group)
        best = max(best, *(batch.gain for batch in batches))
        level = {"temperature": temperature, "draws": sum(batch.size for batch in batches)}
        levels.append(level | {"gain": batches[-1].gain, "best": best})
        if details := batches[0].details:  # a small instance has one batch at each temperature
            items, uniforms, plan = details
            levels[-1] |= {"drawn": items + 1, "uniforms": uniforms}
            levels[-1] |= {"items": np.flatnonzero(plan) + 1}
    story = "There is no item to flip."
    if seen.batches:
        added, dropped = (int((a.plan & ~b.plan).sum()) for a, b in ((end, start), (start, end)))
        story = (
            f"With the tour fixed, {sum(level['draws'] for level in levels):,} random flips of an "
            f"item are drawn, at {len(levels)} falling temperatures. One that fits is accepted if "
            "a random u is below the probability min(1, exp(change in G / temperature)). The best "
            f"plan at the end of a batch of draws is kept: it adds {counted(added, 'item')} and "
            f"drops {dropped:,}."
        )
        if details := seen.batches[0].details:
            given = seen.instance, start.tour, start.plan, seen.batches[0].temperature, *details[:2]
            rows = list(islice(decisions.flips(*given), FIRST_DRAWS))
            story += f" The first {len(rows)} draws follow, and --json has them all."
    paper = "KPSolver; Algorithm 1, line 8"
    return Stage("annealing", paper, end, story, rows, facts={"temperatures": levels})


def _kept(seen: Recording, rows: Iterable[Row]) -> tuple[list[Row], dict[str, int]]:
    """The rows to show, and how often each outcome occurs in all of them."""
    kept, counts, keeps_all = list[Row](), Counter[str](), is_small(seen.instance)
    for row in rows:
        counts[row["decision"]] += 1
        if keeps_all or len(kept) < SAMPLE or counts[row["decision"]] == 1:
            kept.append(row)
    return kept, dict(counts)
