"""Exchanges from alternating trails: cut a leg, join its loose end to a city, cut a leg there, ...

A trail is the list of its loose ends, and many have the shape (steps + 1, trails). After any step
a leg back to the start closes it. Unlike Lin and Kernighan's, it may leave subtours.
"""

from collections.abc import Sequence

import numpy as np

from rws_ref.fast.tours.chained.variants import Variants
from rws_ref.problem.arrays import Bools, Floats, Ints, Tour, positions
from rws_ref.solvers.plus.exchanges import Ends, Exchanges, ends_of, listed, tours_of
from rws_ref.solvers.plus.patching import drawn_patches, patched
from rws_ref.solvers.plus.walk import Walk

SURPLUS = 3
"""So many trails are followed for each exchange that is wanted."""
DONOR_STEPS, STEP_BONUS = 32, 0.1
"""The bonus, in mean legs, favours long trails, which no other move could find."""
NEAR_STEPS, NEAR_TRIES, CLOSING_WEIGHT, NOISE = 3, 3, 0.5, 0.5
"""A step is the best of so many, counting this share of the closing leg. The noise is a bonus."""


def proposed(walk: Walk, tour: Tour, donors: Sequence[Tour] = ()) -> Variants:
    """Trails among neighbours, patches by themselves, and trails along the donors' legs."""
    ends, count = ends_of(walk.instance, tour), walk.tuning.nearby
    patches, each = drawn_patches(walk, ends), np.arange(walk.tuning.patches)
    alone = patches.exchanges(walk.rng.integers(len(patches.one), size=len(each)), each)
    noise = NOISE * walk.rng.standard_exponential((NEAR_STEPS, SURPLUS * count))
    kinds = [alone, cheapest(ends, *near_trails(walk, ends, SURPLUS * count), noise, count)]
    if donors:
        loose, following = differences(positions(tour).take(donors), walk.rng)
        trails = [walk.rng.permutation(len(loose))[: SURPLUS * walk.tuning.borrowed]]
        for _ in range(DONOR_STEPS):
            trails.append(following.take(trails[-1]))
        again, bonus = np.equal(trails[1:], trails[0]), STEP_BONUS * np.c_[:DONOR_STEPS]
        kinds.append(cheapest(ends, loose.take(trails), again, bonus, walk.tuning.borrowed))
    return tours_of(patched(walk, listed(*kinds), patches), len(tour))


def differences(donors: Ints, rng: np.random.Generator) -> tuple[Ints, Ints]:
    """The ends of the legs of 0, 1, ..., n - 1 that each donor lacks, and which follows each.

    At a city, the legs of the one and the other pair off at random. So the trails run round the
    cycles of edge assembly crossover (Nagata and Kobayashi).
    """
    n, after = donors.shape[1], np.roll(donors, -1, axis=1)
    step, row = after - donors, n * np.arange(len(donors))[:, None]
    ahead, behind = (step == 1) | (step == 1 - n), (step == -1) | (step == n - 1)
    here, there, lacking = donors + row, after + row, np.ones(donors.size, dtype=np.bool_)
    lacking[here[ahead]] = lacking[there[behind]] = False
    loose = (2 * np.flatnonzero(lacking)[:, None] + [0, 1]).ravel()
    own = ((loose + 1) // 2 % n + loose // (2 * n) * n).argsort(kind="stable")
    theirs = np.concatenate((here[new := ~(ahead | behind)], there[new]))
    joined = own.take(positions((theirs + rng.random(len(theirs))).argsort()))
    return loose % (2 * n), np.roll(joined, len(joined) // 2).take(positions(joined)) ^ 1


def near_trails(walk: Walk, ends: Ends, count: int) -> tuple[Ints, Bools]:
    """From the longer of two random legs, by way of neighbours. Also which steps are void."""
    place, each, void = positions(ends.city[::2]), np.arange(count), []
    one, other = walk.rng.integers(len(ends.city), size=(2, 1, count))
    trails = np.where(ends.length.take(one) > ends.length.take(other), one, other)
    for _ in range(NEAR_STEPS):
        draws = walk.rng.random((NEAR_TRIES, count))
        there = place.take(walk.landscape.neighbours(ends.city.take(trails[-1]), draws))
        cut = 2 * there - walk.rng.integers(2, size=there.shape)
        cut[cut < 0] = len(ends.city) - 1
        bad = (abs(there - (trails[-1] + 1) // 2) < 2) | (trails[:, None] ^ cut < 2).any(axis=0)
        cost = ends.apart(trails[-1], cut) - ends.length.take(cut)
        cost += CLOSING_WEIGHT * ends.apart(cut ^ 1, trails[0] ^ 1)
        best = np.where(bad, np.inf, cost).argmin(axis=0) * count + each
        trails = np.vstack((trails, cut.take(best) ^ 1))
        void.append(bad.take(best))
    return trails, np.array(void)


def cheapest(ends: Ends, trails: Ints, void: Bools, bonus: Floats, count: int) -> Exchanges:
    """Of all ways to close them before a `void` step, up to `count` that add the least length."""
    loose, cut, length = ends.point.take(trails), ends.point.take(trails ^ 1), ends.length[trails]
    cost = (abs(loose[:-1] - cut[1:]) - length[1:]).cumsum(0) + abs(loose[1:] - cut[0]) - length[0]
    rank, chosen = (cost - bonus).ravel(), np.flatnonzero(~np.logical_or.accumulate(void))
    if len(chosen) > SURPLUS * count:
        chosen = chosen.take(rank.take(chosen).argpartition(SURPLUS * count)[: SURPLUS * count])
    # One exchange is found from each of its legs. Its legs and its cost tell it from others.
    mark = ((trails // 2) ** 2).cumsum(axis=0)[1:].take(chosen) + cost.take(chosen).round(4)
    chosen = chosen.take(np.unique(mark, return_index=True)[1])
    last, trail = np.divmod(chosen.take(rank.take(chosen).argsort()[:count]), trails.shape[1] or 1)
    owner, step = np.nonzero(np.arange(len(trails)) <= last[:, None] + 1)
    trail, following = trail.take(owner), np.where(step > last.take(owner), 0, step + 1)
    return np.array([owner, trails[step, trail], trails[following, trail] ^ 1])
