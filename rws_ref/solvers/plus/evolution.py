"""The population's course: the niches shrink, and fewer members get rounds.

Left alone, all members would soon take one order of regions from each other. So each keeps a
*niche*: no worse member may visit the cities at nearly the same times.
"""

import math
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np

from rws_ref.fast.tours.chained.variants import together
from rws_ref.problem.arrays import Floats, Stop, Tour, positions, suffix_sum
from rws_ref.solvers.plus.adoption import adopted
from rws_ref.solvers.plus.kicks import repaired_kicks
from rws_ref.solvers.plus.trails import proposed
from rws_ref.solvers.plus.walk import Walk
from rws_ref.solvers.pricing.fractional import Priced
from rws_ref.solvers.run import Team

LAST_NICHE = 0.9
"""The share of the course after which only equal tours share a niche."""
SAMPLE = 200
"""At least so many cities tell two members apart."""


@dataclass(frozen=True, eq=False)
class Member:
    """A good tour, and what tells it from others."""

    state: Priced
    when: Floats  # the share of the tour's length that is left at each city of a sample


def joined(
    members: list[Member], state: Priced, niche: float, parent: Member | None = None
) -> list[Member]:
    """The ranked members with a new one, unless one in its niche is as good.

    It evicts its niche, and also its parent, so that one lineage does not crowd out the others.
    """
    left = suffix_sum(state.length)
    when = left.take(positions(state.tour)[:: max(1, len(left) // SAMPLE)]) / max(1, left[0])
    apart = abs(np.reshape([each.when for each in members], (-1, len(when))) - when).mean(axis=1)
    rank = sum(each.state.gain >= state.gain for each in members)
    if (apart[:rank] <= niche).any():
        return members
    worse = compress(members[rank:], apart[rank:] > niche)
    return [*members[:rank], Member(state, when), *(m for m in worse if m is not parent)]


def evolve(
    walk: Walk, founders: list[Priced], size: int, team: Team, course: Iterable[float], stop: Stop
) -> Iterator[list[Priced]]:
    """Up to `size` members after each round, the best first. The team's jobs share the rounds."""
    members, waiting, news = list[Member](), list[Member](), founders  # news is for the other jobs
    for state in founders:
        members = joined(members, state, walk.tuning.niche)
    latest = deque[Tour](maxlen=2 * (team.jobs > 1))  # rivals stay donors, so no job's work is lost
    narrow = min(1, walk.tuning.narrowing * math.log(size)) or 1  # 0 for a lone member
    for done in course:
        niche = walk.tuning.niche * max(0, 1 - done / LAST_NICHE)
        for state in (heard := team.swapped(news)):
            members = joined(members, state, niche)[:size]
        latest.extend(each.tour for each in news[-1:] + heard[-1:])
        active = round(size ** (1 - (done / narrow) ** 2))
        member, *waiting = waiting or members[team.job : active : team.jobs] or members[:1]
        others = [each.state for each in members] + founders if size * team.jobs > 1 else []
        drawn = walk.rng.permutation(len(others))[: walk.tuning.donors]
        donors = [*latest, *(others[k].tour for k in drawn)]
        state = one_round(walk, member.state, donors, stop)
        members = joined(members, state, niche, member)[:size]
        news = [state for each in members if each.state is state and each is not member]
        yield [each.state for each in members]


def one_round(walk: Walk, now: Priced, donors: Sequence[Tour], stop: Stop) -> Priced:
    """Propose many variants, and adopt the best."""
    variants = proposed(walk, now.tour, donors)
    if walk.rng.random() < walk.tuning.kicking:
        variants = together(variants, repaired_kicks(walk, now))
    return adopted(walk, now, variants, 0, stop)
