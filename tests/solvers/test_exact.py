import itertools

import numpy as np
import pytest
from hypothesis import given, settings

from benchmarks.experiments import data as published
from rws_ref import InputError, evaluate, generate, solve
from rws_ref.testing import instances


@settings(max_examples=40)
@given(instances(max_cities=5, max_items=7))
def test_exact_is_brute_force(instance):
    every = np.array(list(itertools.product((False, True), repeat=instance.item_count)))
    fitting = every[every @ instance.weight <= instance.capacity]
    tours = np.array([(0, *rest) for rest in itertools.permutations(range(1, instance.city_count))])
    best = evaluate(instance, tours[:, None], fitting).max()
    assert solve(instance, method="exact").gain == pytest.approx(best, abs=1e-8)


@pytest.mark.slow
def test_exact_reproduces_a_sample_of_the_published_optima(data):
    rows = [(name, row) for name, row in published.table("optima").items() if name < "eil51_n10"]
    for name, row in rows[::8]:
        gain = solve(published.small_instance(name), method="exact").gain
        assert gain == pytest.approx(float(row["gain"]), abs=1e-9), name


def test_exact_refuses_what_it_cannot_prove():
    with pytest.raises(InputError, match="its reach is"):
        solve(generate(30), method="exact")
    with pytest.raises(InputError, match="before it had proved"):
        solve(generate(6), method="exact", stop=lambda: True)
