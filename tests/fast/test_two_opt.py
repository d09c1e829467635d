from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given

from rws_ref import delaunay_edges, evaluate, generate, paper, two_opt_pass
from rws_ref.fast.ceilings import gain_ceilings
from rws_ref.paper.objective import loads
from rws_ref.paper.two_opt import new_legs, reversal_gains, reversals
from rws_ref.problem.distance import leg_lengths
from rws_ref.testing import solutions


@pytest.mark.parametrize("slowest", [0.001, 0.02, 0.1, 0.6, 1.0])
def test_the_screen_is_a_ceiling_and_changes_no_result(slowest):
    instance, rng = replace(generate(150, "C"), min_speed=slowest), np.random.default_rng(0)
    tour, edges = np.r_[0, 1 + rng.permutation(149)], delaunay_edges(instance.coordinates)
    plan = instance.weight.cumsum() <= instance.capacity
    load, (first, last) = loads(instance, tour, plan), reversals(tour, edges)
    seams, gains = (
        new_legs(instance, tour, first, last),
        reversal_gains(instance, tour, plan, first, last),
    )
    ceilings = gain_ceilings(instance, leg_lengths(instance, tour), load, first, last, *seams)
    assert np.all(ceilings >= gains)
    excess = (ceilings - gains)[ceilings > 0].max()
    assert slowest < 0.02 or excess < 1e-5 * abs(evaluate(instance, tour, plan))
    screened = two_opt_pass(instance, tour, plan, edges)
    assert np.array_equal(paper.two_opt_pass(instance, tour, plan, edges), screened)
    assert evaluate(instance, screened, plan) > evaluate(instance, tour, plan)


@given(solutions())
def test_the_ceilings_hold_for_every_move_of_any_instance(solution):
    instance, tour, plan = solution
    first, last = reversals(tour, np.argwhere(np.tri(len(tour), k=-1)))
    length, load = leg_lengths(instance, tour), loads(instance, tour, plan)
    ceilings = gain_ceilings(
        instance, length, load, first, last, *new_legs(instance, tour, first, last)
    )
    assert np.all(ceilings >= reversal_gains(instance, tour, plan, first, last))
