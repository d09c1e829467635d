"""Exchanges, against the legs that they leave by the definition."""

from collections import Counter
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from rws_ref import generate
from rws_ref.solvers.plus.exchanges import ends_of, listed, tours_of
from rws_ref.solvers.plus.patching import Patches, drawn_patches, patched
from rws_ref.solvers.plus.trails import cheapest, differences, near_trails
from rws_ref.solvers.plus.tuning import tuning_for
from rws_ref.solvers.plus.walk import walk_on
from tests.fast.test_lin_kernighan import spelled

N = 16
INSTANCE, TOUR = generate(N, "B"), np.arange(N)
ENDS, POINTS = ends_of(INSTANCE, TOUR), INSTANCE.coordinates @ [1, 1j]


def walk():
    return walk_on(INSTANCE, np.random.default_rng(0), tuning_for(N))


def legs_of(cycle):
    return sorted(tuple(sorted(leg)) for leg in zip(cycle, np.roll(cycle, -1), strict=True))


def legs_after(ends, n=N):
    """Of the tour 0, 1, ..., n - 1, when these pairs of ends are joined."""
    kept = [(k, (k + 1) % n) for k in range(n) if 2 * k not in np.ravel(ends)]
    return sorted(tuple(sorted(leg)) for leg in [*kept, *((np.array(ends) + 1) // 2 % n)])


def ring_count(legs, n=N):
    graph = coo_array((np.ones(n), tuple(np.array(legs, dtype=np.int32).T)), shape=(n, n))
    return connected_components(graph, directed=False)[0]


def added(legs):
    """In mean legs."""
    new, old = (sum(abs(POINTS[a] - POINTS[b]) for a, b in each) for each in (legs, legs_of(TOUR)))
    return N * (new / old - 1)


def each_of(exchanges):
    return [exchanges[1:, exchanges[0] == k].T for k in range(exchanges[0].max(initial=-1) + 1)]


def exchanges_of(*several):
    return listed(*(np.array([[0, *pair] for pair in ends]).T for ends in several))


pairings = st.sets(st.integers(0, N - 1), min_size=2, max_size=7).flatmap(
    lambda legs: st.permutations([2 * leg + side for leg in sorted(legs) for side in (0, 1)])
)
some_exchanges = st.lists(pairings.map(lambda ends: np.reshape(ends, (-1, 2))), min_size=1)


@given(some_exchanges)
def test_the_exchanges_that_leave_one_ring_become_tours(several):
    tours = spelled(tours_of(exchanges_of(*several), N))
    expected = {tuple(legs) for legs in map(legs_after, several) if ring_count(legs) == 1}
    assert {tuple(legs_of(tour)) for tour in tours} == expected and not tours[:, 0].any()


def test_a_leg_cannot_be_cut_twice():
    assert not len(tours_of(exchanges_of([(2, 8), (3, 9), (2, 20), (3, 21)]), N))


def test_only_a_long_reversal_comes_in_both_directions():
    tours = spelled(tours_of(exchanges_of([(2, 6), (3, 7)], [(2, 14), (3, 15)]), 9))
    assert ["".join(map(str, tour)) for tour in tours] == ["013245678", "017654328", "082345671"]


@given(some_exchanges)
def test_a_patched_exchange_is_one_ring_with_the_legs_that_it_had(several):
    now, before = walk(), [set(map(tuple, ends)) for ends in several]
    after = each_of(patched(now, exchanges_of(*several), drawn_patches(now, ENDS)))
    assert len(after) >= sum(ring_count(legs_after(ends)) == 1 for ends in several)
    for ends in after:
        assert any(old <= set(map(tuple, ends)) for old in before)
        assert len(set(ends.ravel())) < ends.size or ring_count(legs_after(ends)) == 1


def test_a_subtour_takes_the_cheapest_patch_that_leaves_it():
    """The subtour is 4 to 7. The first patch stays inside it, and the second needs a cut leg."""
    one, other = np.array([8, 9, 10, 12, 20]), np.array([12, 14, 22, 26, 28])
    patches = Patches(one, other, np.array([0, 1, 3, 2, 0.0]))
    (ends,) = each_of(patched(walk(), exchanges_of([(6, 15), (7, 14)]), patches))
    assert ends.tolist() == [[6, 15], [7, 14], [12, 26], [13, 27]]


def test_a_patch_costs_the_length_that_it_adds():
    one, other, cost = drawn_patches(walk(), ENDS)
    legs = [legs_after([(a, b), (a ^ 1, b ^ 1)]) for a, b in zip(one, other, strict=True)]
    assert cost == pytest.approx(list(map(added, legs))) and (np.diff(one) >= 0).all()


@given(st.integers(3, 30).flatmap(lambda n: st.permutations(range(n))), st.integers(0, 99))
def test_the_trails_of_a_donor_are_the_difference_of_two_tours(donor, seed):
    n, donors = len(donor), np.array([range(len(donor)), donor])
    loose, following = differences(donors, np.random.default_rng(seed))
    joined = {tuple(sorted(pair)) for pair in zip(loose, loose[following] ^ 1, strict=True)}
    assert legs_after(list(joined), n) == legs_of(donor)
    assert len(joined) == (Counter(legs_of(donor)) - Counter(legs_of(range(n)))).total()


def test_trails_are_closed_where_that_is_cheapest_and_each_exchange_comes_once():
    (trails, void), closed, no_bonus = near_trails(walk(), ENDS, 40), set(), np.zeros((3, 1))
    for steps, k in product(range(1, 4), range(40)):
        if not void[:steps, k].any():
            loose = trails[: steps + 1, k]
            assert len(set(loose // 2)) == len(loose)
            closed.add(tuple(legs_after(np.column_stack((loose, np.roll(loose, -1) ^ 1)))))

    def chosen(copies, count):
        twins = np.tile(trails, copies), np.tile(void, copies)
        return [tuple(legs_after(e)) for e in each_of(cheapest(ENDS, *twins, no_bonus, count))]

    every = chosen(1, 999)
    assert set(every) == closed and sorted(chosen(2, 999)) == sorted(every)
    assert list(map(added, chosen(1, 5))) == pytest.approx(sorted(map(added, every))[:5])
