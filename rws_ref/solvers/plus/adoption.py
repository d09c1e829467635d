"""Adopt the best of many variants: in batches, each of which must pass with its real gain."""

from itertools import pairwise

import numpy as np

from rws_ref.fast.tours.chained.rewiring import Stretch, visited
from rws_ref.fast.tours.chained.variants import Variants
from rws_ref.problem.arrays import Ints, Stop, positions
from rws_ref.solvers.plus.valuation import kept_plan_gains, layout, reaches, repacked_gains
from rws_ref.solvers.plus.walk import Walk, leg_rent
from rws_ref.solvers.pricing.fractional import Priced

REFUSALS = 4
"""Each cuts the *trust* in repacking to the share of a promise that came true, the last to 0."""
GROWTH, SURE_BATCH = 3, 8
"""A batch is so many times the last. The first is one variant, or so many where none is trusted."""
QUEUE = 30
"""A trust tries at most so many variants, and one more for so many cities. The rest would clash."""


def adopted(
    walk: Walk, now: Priced, variants: Variants, heat: float, shape_heat: float, stop: Stop
) -> Priced:
    """`now` with the variants whose value passes the Metropolis bar, if pricing bears that out.

    A new shape costs several legs, and a `heat` that high for every variant would melt the tour's
    details. So a variant has the `shape_heat` only as far as it reorders the tour.
    """
    instance, repack = walk.instance, walk.tuning.repack
    laid = layout(instance, now, variants)
    temperature = leg_rent(now) * (heat + shape_heat * reaches(now, variants, laid))
    bar = walk.bars(now, temperature, len(variants))
    hoped = (repacked_gains if repack else kept_plan_gains)(instance, now, variants, laid)
    passed = hoped > bar
    good, hoped, bar = variants.only(passed), hoped[passed], bar[passed]
    sure = kept_plan_gains(instance, now, good, layout(instance, now, good)) if repack else hoped
    stretches = tuple(zip(good.first.tolist(), good.last.tolist(), strict=True))
    heads = [*good.heads.tolist(), len(stretches)]
    moves = [stretches[low:high] for low, high in pairwise(heads)]

    best, order, refused = now, np.arange(len(now.tour) + 1), set()
    most, trusts = QUEUE + len(now.tour) // QUEUE, [0.0, 1.0] if repack else [0.0]
    while trusts:
        value = sure + (trust := trusts.pop()) * np.maximum(0, hoped - sure)
        passing = np.flatnonzero(value > bar)
        queue = passing[(value - bar)[passing].argsort()][-most:].tolist()  # the best is last
        size = 1 if trust else SURE_BATCH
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
                    real, low, high = trial.gain - best.gain, sure[batch].sum(), hoped[batch].sum()
                    trusts.append(min(max(trust / 2, (real - low) / (high - low or 1)), trust))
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
