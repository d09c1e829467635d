from dataclasses import replace

import numpy as np
import pytest

import rws_ref
from rws_ref import (
    paper,
    sa_step,
)


@pytest.mark.parametrize("category", "ABC")
@pytest.mark.parametrize("temperature", [1.0, 98.0, 5000.0])
def test_the_screen_changes_no_decision_of_a_long_chain(category, temperature):
    instance, rng = rws_ref.generate(300, category), np.random.default_rng(1)
    tour = np.argsort(np.r_[-1, instance.coordinates[1:, 0]])
    instance = replace(instance, renting_ratio=instance.renting_ratio / 8)
    arguments = (tour, np.zeros(instance.item_count, bool), temperature)
    draws = rng.integers(instance.item_count, size=6000), rng.random(6000)
    plan = sa_step(instance, *arguments, *draws)
    assert plan.any()
    assert np.array_equal(plan, paper.sa_step(instance, *arguments, *draws))
