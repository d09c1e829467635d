"""A tour under repair: the scratch state of one Lin-Kernighan search, never shared."""

import numpy as np

from rws_ref.problem.arrays import Ints, Tour, from_first_city, positions


class Cycle:
    """Cities in cyclic order, in either direction and from any start, with their positions.

    `city` and `place` view the two arrays: scalar reads through them are three times as fast.
    """

    def __init__(self, tour: Tour) -> None:
        self._state = np.stack((tour, positions(tour)))
        self._saved = self._state.copy()
        self.order, self.position = self._state
        self.city, self.place = self.order.data, self.position.data
        self._counting = np.arange(len(tour))

    def tour(self) -> Tour:
        """A copy that starts at city 0."""
        return from_first_city(self.order)

    def save(self) -> None:
        """Remember the present order."""
        self._saved[:] = self._state

    def restore(self) -> None:
        """Go back to the order last saved."""
        self._state[:] = self._saved

    def had(self, a: int, b: int) -> bool:
        """Whether the order last saved has this edge."""
        return abs(self._saved.item(1, a) - self._saved.item(1, b)) in (1, len(self.city) - 1)

    def exchange(self, a: int, b: int, c: int, d: int) -> None:
        """The 2-opt move on a, b ... c, d: edges (a, b) and (c, d) become (a, c) and (b, d)."""
        city, place, n = self.city, self.place, len(self.city)
        if city[place[b] - 1] != a:
            a, b, c, d = d, c, b, a
        i, j = place[b], place[c]
        if 2 * ((j - i) % n) > n:  # reversing the rest gives the same cycle for less work
            i, j = place[d], place[a]
        if i > j:
            slots = np.concatenate((self._counting[i:], self._counting[: j + 1]))
            moved = self.order[slots[::-1]]
            self.order[slots], self.position[moved] = moved, slots
        elif j - i > 16:
            self._write(i, self.order[i : j + 1][::-1].copy())
        else:
            while i < j:
                a, b = city[i], city[j]
                city[i], city[j], place[a], place[b] = b, a, j, i
                i, j = i + 1, j - 1

    def double_bridge(self, a: int, b: int, c: int, d: int) -> None:
        """Cut before the positions a < b < c < d, and visit the three stretches last to first."""
        self._write(a, np.concatenate((self.order[c:d], self.order[b:c], self.order[a:b])))

    def _write(self, start: int, cities: Ints) -> None:
        self.order[start : start + len(cities)] = cities
        self.position[cities] = self._counting[start : start + len(cities)]
