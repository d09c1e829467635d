"""A tour under repair: the scratch state of one Lin-Kernighan search, never shared."""

import numpy as np

from rws_ref.problem.arrays import Tour, from_first_city, positions


class Cycle:
    """Cities in cyclic order, in either direction and from any start, with their positions.

    `city` and `place` view the two arrays: scalar reads through them are three times as fast.
    """

    def __init__(self, tour: Tour) -> None:
        self.order, self.position = tour.copy(), positions(tour)
        self.city, self.place = self.order.data, self.position.data

    def tour(self) -> Tour:
        """A copy that starts at city 0."""
        return from_first_city(self.order)

    def exchange(self, a: int, b: int, c: int, d: int) -> None:
        """The 2-opt move on a, b ... c, d: edges (a, b) and (c, d) become (a, c) and (b, d)."""
        city, place, n = self.city, self.place, len(self.city)
        if city[place[b] - 1] != a:
            a, b, c, d = d, c, b, a
        i, j = place[b], place[c]
        if 2 * ((j - i) % n) > n:  # reversing the rest gives the same cycle for less work
            i, j = place[d], place[a]
        if i > j or j - i > 16:  # a short stretch is quicker in a loop
            slots = np.arange(i - n * (i > j), j + 1) % n
            moved = self.order[slots[::-1]]
            self.order[slots], self.position[moved] = moved, slots
        else:
            while i < j:
                a, b = city[i], city[j]
                city[i], city[j], place[a], place[b] = b, a, j, i
                i, j = i + 1, j - 1
