"""What every step of the search needs besides the present solution."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from rws_ref.fast.tours.chained.beam import Landscape
from rws_ref.fast.tours.chained.search import landscape_over
from rws_ref.fast.tours.delaunay import delaunay_edges
from rws_ref.fast.tours.neighbours import neighbour_pairs
from rws_ref.problem.arrays import Floats, Ints, Tour
from rws_ref.problem.instance import Instance
from rws_ref.solvers.plus.tuning import Tuning
from rws_ref.solvers.pricing.fractional import Priced, priced

STEPS, PRECISION = 2, 1e-5
"""Of Frank and Wolfe, for a trial. The first, at the old prices, all but finds the plan."""
ROUNDING = 1e-9
"""A change below this share of the profit never passes for a gain."""


@dataclass(frozen=True)
class Walk:
    """The instance with its neighbours, the random numbers and the settings."""

    instance: Instance
    edges: Ints  # Delaunay's
    couples: Ints  # each two neighbours once, shape (2, k)
    landscape: Landscape
    rng: Generator
    tuning: Tuning

    def tried(self, tour: Tour, start: Priced, floor: float) -> Priced:
        """The tour with the plan of `start`, repacked unless it is clear that it stays below."""
        return priced(self.instance, tour, STEPS * self.tuning.repack, start, floor, PRECISION)

    def bars(self, now: Priced, heat: float, count: int) -> Floats:
        """The Metropolis rule as a least gain for each move. A heat of 1 is the mean leg's rent."""
        least, rent = ROUNDING * (abs(now.profit) + abs(now.gain)), max(0.0, now.profit - now.gain)
        return least - heat * rent / len(now.tour) * self.rng.standard_exponential(count)


def walk_on(instance: Instance, rng: Generator, tuning: Tuning) -> Walk:
    """Find the neighbours, which every restart needs."""
    pairs = neighbour_pairs(instance, edges := delaunay_edges(instance.coordinates))
    couples = np.unique(np.sort(pairs), axis=0).T.copy()
    return Walk(instance, edges, couples, landscape_over(instance, pairs), rng, tuning)
