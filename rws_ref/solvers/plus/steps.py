"""Two steps of the search: a round of transplants, and load-aware Lin-Kernighan kicks.

Both propose tours by an estimate, and keep one only if its real gain, after repacking, passes the
Metropolis bar. With `repack` off the plan is kept as it is.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from rws_ref.pricing.fractional import Priced, priced
from rws_ref.problem.arrays import Floats, Ints, Stop, Tour, backwards, positions
from rws_ref.problem.instance import Instance
from rws_ref.solvers.plus.sampling import sample_transplants
from rws_ref.solvers.plus.transplants import Transplant, reach, seams, transplanted
from rws_ref.solvers.plus.tuning import Tuning
from rws_ref.solvers.plus.valuation import kept_plan_gains, repacked_gains
from rws_ref.tours.cycle import Cycle
from rws_ref.tours.lin_kernighan import QUICK, Graph, descend, kick

TRUSTS = (1.0, 0.85, 0.6, 0.3, 0.0)
"""How much of what repacking promises is believed. Each refused batch lowers it a step."""
STEPS, PRECISION = 2, 1e-5
"""Of Frank and Wolfe, for a trial. It starts from a plan that is all but right."""
FULL_REACH = 0.1
"""A move that reorders this share of the tour has all of the shape's heat."""


@dataclass(frozen=True)
class Walk:
    """What the steps need besides the present solution."""

    instance: Instance
    pairs: Ints
    graph: Graph
    rng: Generator
    tuning: Tuning

    def tried(self, tour: Tour, start: Priced, floor: float) -> Priced:
        """The tour with the plan of `start`, repacked unless it is clear that it stays below."""
        return priced(self.instance, tour, STEPS * self.tuning.repack, start, floor, PRECISION)

    def bars(self, now: Priced, temperature: Floats | float, count: int) -> Floats:
        """The Metropolis rule as a least gain for each move. Rounding never passes for a gain."""
        noise = 1e-9 * (abs(now.profit) + abs(now.gain))
        return noise - temperature * self.rng.standard_exponential(count)


def leg_rent(now: Priced) -> float:
    """The rent of the mean leg, which is the unit of heat."""
    return max(0.0, now.profit - now.gain) / len(now.tour)


def transplant_round(walk: Walk, now: Priced, warmth: float, stop: Stop) -> Priced:
    """Value many random transplants at once, and apply the best in batches of growing size.

    A new shape costs several legs, and a heat that high would melt the tour's details. So a move's
    heat grows with its reach. `warmth` scales both heats.
    """
    instance, tuning, count = walk.instance, walk.tuning, walk.tuning.transplants
    moves = sample_transplants(instance, now.tour, now.length, walk.pairs, count, walk.rng)
    new = seams(instance, now.tour, now.length, moves)
    heat = tuning.heat + tuning.shape_heat * np.minimum(1, reach(now.length, moves) / FULL_REACH)
    bar = walk.bars(now, warmth * leg_rent(now) * heat, len(heat))
    hoped = (repacked_gains if tuning.repack else kept_plan_gains)(instance, now, moves, new)
    good = np.flatnonzero(hoped > bar)
    moves, new, hoped, bar = moves.rows(good), new.rows(good), hoped[good], bar[good]
    sure = kept_plan_gains(instance, now, moves, new) if tuning.repack else hoped
    rows: list[Transplant] = list(zip(*(column.tolist() for column in moves), strict=True))

    best, done, used = now, list[Transplant](), bytearray(len(now.tour))
    refused: set[Transplant] = set()
    for trust in TRUSTS if tuning.repack else (0.0,):
        margin = sure + trust * walk.rng.uniform(0.85, 1) * np.maximum(0, hoped - sure) - bar
        queue, size = margin.argsort()[np.count_nonzero(margin <= 0) :].tolist(), 1 if trust else 8
        while not stop():
            claimed = used.copy()
            if not (batch := _separate(queue, rows, refused, claimed, size)):
                break
            floor, applied = best.gain + bar[batch].sum(), done + [rows[k] for k in batch]
            trial = walk.tried(transplanted(now.tour, applied), best, floor)
            if trial.gain <= floor:
                refused.add(rows[batch[0]])
                break
            best, done, used, size = trial, applied, claimed, 3 * size
    return walk.tried(best.tour, best, -np.inf) if done else best


def _separate(
    queue: list[int],
    rows: Sequence[Transplant],
    refused: set[Transplant],
    used: bytearray,
    size: int,
) -> list[int]:
    """Pop up to `size` moves that touch no used leg, and mark their legs as used."""
    batch: list[int] = []
    while queue and len(batch) < size:
        start, end, _, target, _ = move = rows[k := queue.pop()]
        if not used[target - 1] and used.find(1, start - 1, end) < 0 and move not in refused:
            used[target - 1], used[start - 1 : end] = 1, b"\1" * (end - start + 1)
            batch.append(k)
    return batch


def kick_round(walk: Walk, now: Priced, warmth: float, stop: Stop) -> Priced:
    """Chained Lin-Kernighan in which G, not the length, decides whether a kick is kept.

    So each leg counts by its speed, and a shorter tour that spoils the order is refused.
    """
    if not walk.tuning.kicks or len(now.tour) < 8:
        return now
    cycle, temperature = Cycle(now.tour), warmth * walk.tuning.heat * leg_rent(now)
    for bar in walk.bars(now, temperature, walk.tuning.kicks):
        if stop():
            break
        cycle.save()
        added, edges = kick(walk.graph, cycle, walk.rng)
        added -= descend(walk.graph, cycle, edges, QUICK, saved_is_done=True)
        if added <= now.length.mean():
            tour = _oriented(cycle.tour(), now.tour)
            if not np.array_equal(tour, now.tour):
                trial = walk.tried(tour, now, now.gain + bar)
                if trial.gain > now.gain + bar:
                    now = trial
                    continue
        cycle.restore()
    return now


def _oriented(tour: Tour, model: Tour) -> Tour:
    """The direction in which the cities keep most of the places that they have in `model`."""
    place = np.arange(len(tour)) - len(tour) / 2
    agreement = np.einsum("k,k", place[positions(model)[tour[1:]]], place[1:])
    return tour if agreement >= 0 else backwards(tour)
