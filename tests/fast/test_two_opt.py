from dataclasses import replace

import numpy as np
import pytest

from rws_ref import delaunay_edges, evaluate, generate, paper, two_opt_pass
from rws_ref.fast.two_opt import gain_ceilings
from rws_ref.paper.objective import loads
from rws_ref.paper.two_opt import new_legs, reversal_gains, reversals
from rws_ref.problem.distance import leg_lengths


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
    assert slowest < 0.02 or np.all(ceilings - gains < 1e-5 * abs(evaluate(instance, tour, plan)))
    screened = two_opt_pass(instance, tour, plan, edges)
    assert np.array_equal(paper.two_opt_pass(instance, tour, plan, edges), screened)
    assert evaluate(instance, screened, plan) > evaluate(instance, tour, plan)
