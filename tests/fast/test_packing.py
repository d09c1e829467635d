from dataclasses import replace

import numpy as np
import pytest

import rws_ref
from rws_ref import paper
from rws_ref.fast import packing
from rws_ref.oracle.conform.cases.suite import Suite
from rws_ref.oracle.conform.operations import OPERATIONS


@pytest.mark.parametrize("category", "ABC")
@pytest.mark.parametrize("rent", [0, 0.2, 1, 5])
def test_the_bounds_change_no_decision(category, rent):
    instance, rng = rws_ref.generate(600, category), np.random.default_rng(0)
    instance = replace(instance, renting_ratio=rent * instance.renting_ratio / 10)
    tour = np.argsort(np.r_[-1, instance.coordinates[1:, 0]])
    for scores in rws_ref.score(instance, tour), rng.normal(2, size=instance.item_count):
        picked = paper.reverse_pick(instance, tour, scores, 0)
        assert np.array_equal(rws_ref.reverse_pick(instance, tour, scores, 0), picked)
        for given in scores, None:
            filled = paper.insertion(instance, tour, picked, given)
            assert np.array_equal(rws_ref.insertion(instance, tour, picked, given), filled)


@pytest.mark.parametrize("op", ["reverse_pick", "insertion_by_score"])
def test_even_near_ties_go_as_in_the_definition(op, monkeypatch):
    monkeypatch.setattr(packing, "RUN", 4)  # so that small cases are bounded too
    name = op.removesuffix("_by_score")
    for case in Suite(OPERATIONS[op], count=30).small():
        ours, plain = (getattr(steps, name)(*case.inputs()) for steps in (rws_ref, paper))
        assert np.array_equal(ours, plain), case.name


def test_scores_are_the_definitions_whatever_was_asked_before():
    instance, tour = rws_ref.generate(30), np.arange(30)
    for alpha in 1.5, 1, 1.5, 0, 400:
        for each in instance, replace(instance, weight=instance.weight % 7):
            rws_ref.score(each, tour, alpha).fill(0)
            assert np.array_equal(rws_ref.score(each, tour, alpha), paper.score(each, tour, alpha))
