from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rws_ref import delaunay_edges, generate, worked_example
from rws_ref.fast.tours.chained.beam import NO_BAN, Beam, Landscape, improved
from rws_ref.fast.tours.chained.kicks import double_bridges, repaired_variants
from rws_ref.fast.tours.chained.paths import Paths, from_home, moved
from rws_ref.fast.tours.chained.rewiring import rewired
from rws_ref.fast.tours.chained.search import landscape_of
from rws_ref.fast.tours.chained.variants import Variants, merged, unchanged
from rws_ref.fast.tours.lin_kernighan import (
    THOROUGH,
    Cycle,
    candidate_graph,
    find_move,
    lin_kernighan,
)
from rws_ref.problem.arrays import never
from rws_ref.problem.distance import leg_lengths, tour_length
from rws_ref.solvers.rws import lk_tour
from rws_ref.testing import instances


def cities_only(points):
    return replace(worked_example(), coordinates=points, profit=[], weight=[], item_city=[])


def spelled(variants):
    """Each variant's positions, by the definition."""
    runs = zip(variants.first, variants.last, strict=True)
    cells = [p for a, b in runs for p in (range(a, b + 1) if a <= b else range(a, b - 1, -1))]
    rows = np.array(cells, dtype=int).reshape(-1, variants.n)
    assert (np.sort(rows) == np.arange(variants.n)).all()
    return rows


def legs_of(cycle):
    return {frozenset(leg) for leg in zip(cycle, np.roll(cycle, 1), strict=True)}


SCATTERED = cities_only(np.random.default_rng(0).integers(1000, size=(60, 2)))
EDGES = delaunay_edges(SCATTERED.coordinates)
LANDSCAPE = landscape_of(SCATTERED, EDGES)


@given(st.integers(3, 12), st.integers(0, 999))
def test_variants_do_what_plain_lists_do(n, seed):
    rng = np.random.default_rng(seed)
    rows = np.array([np.roll(np.arange(n), 2), rng.permutation(n), rng.permutation(n)])
    variants, slots = merged(n, rows.ravel(), rows.ravel()), np.arange(3 * n)
    assert (spelled(variants) == rows).all() and (variants.at(slots) == rows.ravel()).all()
    assert (variants.inverse.at(slots) == rows.argsort().ravel()).all()
    lost = [legs_of(range(n)) - legs_of(row) for row in rows]
    owners = variants.owner[variants.seams()[1]]
    found = zip(owners, variants.lost_legs(), strict=True)
    assert Counter((k, frozenset(((p - 1) % n, p))) for k, p in found) == Counter(
        (k, leg) for k, legs in enumerate(lost) for leg in legs
    )
    homed = [list(np.roll(row, -row.argmin())) for row in rows]
    assert spelled(from_home(variants)).tolist() == homed + [[0, *row[:0:-1]] for row in homed]

    paths = Paths(np.arange(3), rng.integers(n, size=3), rng.choice([1, -1], 3))
    flips, expected = rng.integers(n - 1, size=(4, 3)), []
    for row, origin, way, own in zip(rows, paths.origin, paths.way, flips.T, strict=True):
        expected.append([row[(origin + way * k) % n] for k in range(n)])
        for flip in own:
            expected[-1][: flip + 1] = expected[-1][flip::-1]
    assert spelled(moved(variants, paths, flips)).tolist() == expected


def test_one_step_of_the_beam_is_the_best_2_opt_move_that_its_credit_allows():
    n, tour = 60, np.arange(60)
    everyone = Landscape(LANDSCAPE.length, np.tile(tour, (n, 1)))
    d = everyone.length(tour[:, None], tour)
    best = np.array(
        [
            max(
                [
                    d[e - 1, e] + d[t - 1, t] - d[e, t] - d[e - 1, t - 1]
                    for t in tour
                    if t != e and d[e, t] < d[e - 1, e]
                ],
                default=0,
            )
            for e in tour
        ]
    )
    paths = Paths(tour, tour, np.ones(n, dtype=int))
    no_ban = np.full(n, NO_BAN)
    some, variants = improved(everyone, tour, unchanged(n, n), paths, no_ban, Beam(1, 1))
    saved = tour_length(SCATTERED, tour) - leg_lengths(SCATTERED, spelled(variants)).sum(axis=1)
    assert (some == (best > 0)).all() and saved.tolist() == best[some].tolist()


@pytest.mark.parametrize("into", [0, 1, 59], ids=["return leg", "first leg", "last but one"])
def test_a_repair_shortens_each_kick_and_keeps_a_banned_leg_out(into):
    rng = np.random.default_rng(0)
    tour = lk_tour(SCATTERED, EDGES, LANDSCAPE, rng, never)
    kicks, undone = double_bridges(LANDSCAPE, tour, 400, rng), 0
    ban, no_ban = np.array([into]), np.array([NO_BAN])
    for k in kicks.owner[kicks.seams()[1]][kicks.lost_legs() == into][:6]:
        kick = kicks.only(np.arange(len(kicks)) == k)
        undone += not len(repaired_variants(LANDSCAPE, tour, kick, no_ban, Beam(8, 5), 12))
        (after,) = spelled(repaired_variants(LANDSCAPE, tour, kick, ban, Beam(8, 5), 12))
        assert frozenset(((into - 1) % 60, into)) not in legs_of(after)
        assert tour_length(SCATTERED, tour[after]) < tour_length(SCATTERED, tour[spelled(kick)[0]])
    assert undone


def test_rewiring_takes_the_shortest_of_changes_that_clash():
    """Reversing 2..5 and 4..7 would leave two rings. Reversing 10..11 goes with either."""
    first, last = [0, 5, 6, 0, 7, 8, 0, 11, 12], [1, 2, 13, 3, 4, 13, 9, 10, 13]
    variants, tour = Variants(14, np.array(first), np.array(last)), np.arange(14)
    for cheap, expected in (((1, 5), [0, 1, 5, 4, 3, 2, 6, 7]), ((3, 7), [0, 1, 2, 3, 7, 6, 5, 4])):
        d = np.full((14, 14), 5.0)
        d[cheap] = d[cheap[::-1]] = 1
        cycle = rewired(Landscape(lambda a, b, d=d: d[a, b], tour[:, None]), tour, variants)
        assert legs_of(cycle) == legs_of([*expected, 8, 9, 11, 10, 12, 13])


@given(instances(max_cities=20, max_items=0), st.integers(0, 99))
def test_both_searches_return_a_tour_on_any_cities(instance, seed):
    n, rng = instance.city_count, np.random.default_rng(seed)
    edges, start = delaunay_edges(instance.coordinates), np.arange(instance.city_count)
    plain = lin_kernighan(candidate_graph(instance, edges), start, rng)
    for tour in (plain, lk_tour(instance, edges, landscape_of(instance, edges), rng, never)):
        assert tour[0] == 0 and sorted(tour) == list(range(n))


def test_lin_kernighan_goes_deeper_than_2_opt():
    graph, tour, rng = candidate_graph(SCATTERED, EDGES), np.arange(60), np.random.default_rng(0)
    for _ in range(5):
        tour = lin_kernighan(graph, tour, rng, (99,))
    depths = [len(find_move(graph, Cycle(tour), city, 1, THOROUGH)) for city in range(60)]
    assert max(depths) >= 4 and 1 not in depths


def test_lin_kernighan_finds_the_shortest_tour_of_a_grid():
    instance = cities_only([(10 * x, 10 * y) for x in range(12) for y in range(12)])
    edges, rng = delaunay_edges(instance.coordinates), np.random.default_rng(0)
    tour = lk_tour(instance, edges, landscape_of(instance, edges), rng, never)
    assert tour_length(instance, tour) == 1440


@pytest.mark.parametrize(
    ("arguments", "ratio"),
    [((100, "B", 0), 8.7478), ((40, "A", 3), 0.51791), ((700, "C", 1), 27.244)],
)
def test_generated_instances_keep_their_renting_ratio(arguments, ratio):
    """Recorded from 0.1.0. Stored solutions of generated instances depend on it."""
    assert generate(*arguments).renting_ratio == ratio
