"""Adopt the best of many variants: in batches, each of which must pass with its real gain."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from rws_ref.fast.tours.chained.rewiring import Stretch, visited
from rws_ref.fast.tours.chained.variants import Variants
from rws_ref.problem.arrays import Floats, Ints, Stop, positions
from rws_ref.solvers.plus.valuation import kept_plan_gains, layout, repacked_gains
from rws_ref.solvers.plus.walk import Walk
from rws_ref.solvers.pricing.fractional import Priced

REFUSALS = 4
"""Each cuts the *trust* in repacking to the share of a promise that came true, the last to 0."""
GROWTH, SURE_BATCH = 3, 8
"""A batch is so many times the last. The first is one variant, or so many where none is trusted."""
QUEUE = 30
"""A trust tries at most so many variants, and one more for so many cities. The rest would clash."""


class Offers(NamedTuple):
    """The variants that may pass their Metropolis bar. Each array has shape (variants,)."""

    moves: list[tuple[Stretch, ...]]
    sure: Floats  # the change in G with the plan kept
    hoped: Floats  # the same after repacking, which is mostly too high
    bar: Floats

    def passing(self, trust: float) -> Ints:
        """Those that pass if this share of the hope comes true, the best last."""
        margin = self.sure + trust * np.maximum(0, self.hoped - self.sure) - self.bar
        passing = np.flatnonzero(margin > 0)
        return passing[margin[passing].argsort()]

    def come_true(self, batch: list[int], real: float) -> float:
        """The trust that would have predicted the `real` change in G."""
        low, high = self.sure[batch].sum(), self.hoped[batch].sum()
        return float((real - low) / (high - low or 1))


def offers_of(walk: Walk, now: Priced, variants: Variants, heat: float) -> Offers:
    """Few variants pass even with their hope, and only they need the sure value."""
    instance, repack, bar = walk.instance, walk.tuning.repack, walk.bars(now, heat, len(variants))
    value = repacked_gains if repack else kept_plan_gains
    hoped = value(instance, now, variants, layout(instance, now, variants))
    passed = hoped > bar
    good, hoped = variants.only(passed), hoped[passed]
    sure = kept_plan_gains(instance, now, good, layout(instance, now, good)) if repack else hoped
    stretches = tuple(zip(good.first.tolist(), good.last.tolist(), strict=True))
    moves = [stretches[low:high] for low, high in pairwise([*good.heads.tolist(), len(stretches)])]
    return Offers(moves, sure, hoped, bar[passed])


def adopted(walk: Walk, now: Priced, variants: Variants, heat: float, stop: Stop) -> Priced:
    """`now` with the variants whose value passes the Metropolis bar, if pricing bears that out."""
    moves, _, _, bar = offers = offers_of(walk, now, variants, heat)
    best, order, refused = now, np.arange(len(now.tour) + 1), set()
    most, trusts = QUEUE + len(now.tour) // QUEUE, [0.0, 1.0] if walk.tuning.repack else [0.0]
    while trusts:
        trust = trusts.pop()
        queue, size = offers.passing(trust)[-most:].tolist(), 1 if trust else SURE_BATCH
        while queue and not stop():
            batch, changed, place = list[int](), order.copy(), positions(order)
            while queue and len(batch) < size:
                if moves[k := queue.pop()] not in refused and spliced(changed, place, moves[k]):
                    batch.append(k)
            if not batch:
                break
            floor = best.gain + bar[batch].sum()
            trial = walk.tried(now.tour[changed[:-1]], best, floor)
            if trial.gain <= floor:
                refused.add(moves[batch[0]])  # the most promising is the likeliest overrated
                if trust and len(refused) < REFUSALS:
                    earned = offers.come_true(batch, trial.gain - best.gain)
                    trusts.append(min(max(trust / 2, earned), trust))
                break
            best, order, size = trial, changed, GROWTH * size
    return best if best is now else walk.tried(best.tour, best, -np.inf)


def spliced(order: Ints, place: Ints, move: tuple[Stretch, ...]) -> bool:
    """Make a variant's move in `order`, a list of the positions 0..n, and in its inverse `place`.

    It is refused unless the legs that it cuts are all still there, in their old sequence. Then it
    does not interleave with the moves before it, and their values roughly add up.
    """
    n, position = len(order) - 1, place.data
    ends, reached = {0: 0}, 0  # where each end of a stretch is now
    uncut = n if move[-1][1] == n - 1 else None  # the return leg, if the move keeps it
    for cut in sorted(max(stretch) + 1 for stretch in move):
        if position[cut] <= reached or (cut != uncut and position[cut - 1] != position[cut] - 1):
            return False
        reached = ends[cut] = position[cut]
    _, *rest = (
        (ends[a], ends[b + 1] - 1) if a <= b else (ends[a + 1] - 1, ends[b]) for a, b in move
    )
    if rest and rest[-1][1] == n - 1:
        rest.pop()  # like the first stretch, it stays where it is
    if rest:
        low, moved = ends[move[0][1] + 1], visited(order, rest)
        order[low : low + len(moved)], place[moved] = moved, np.arange(low, low + len(moved))
    return bool(rest)
