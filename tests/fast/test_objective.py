import weakref
from dataclasses import fields, replace

import numpy as np
import pytest

from rws_ref import InfeasibleError, InputError, evaluate, generate, paper, worked_example
from rws_ref.fast import blocks
from rws_ref.fast.kept import kept

CHANGES = {
    "as the benchmark": lambda p: {},
    "loads beyond 32 bits": lambda p: {"weight": p.weight * 10**5, "capacity": p.capacity * 10**5},
    "one item out of its round": lambda p: {"item_city": np.r_[p.item_city[:-1], 0]},
    "fractional profits": lambda p: {"profit": p.profit / 7},
    "whole profits whose sum rounds": lambda p: {"profit": p.profit * 10**11 + 1},
    "EUC_2D": lambda p: {"edge_type": "EUC_2D"},
}


def population(instance, tour_rows, plan_rows):
    rng = np.random.default_rng(0)
    tours = np.tile(np.arange(instance.city_count), (*tour_rows, 1))
    tours[..., 1:] = rng.permuted(tours[..., 1:], axis=-1)
    return tours, rng.random((*plan_rows, instance.item_count)) < 0.5


@pytest.mark.parametrize("cities", [60, 900])
@pytest.mark.parametrize("change", CHANGES)
def test_every_shortcut_gives_the_definitions_gain(cities, change):
    instance = generate(cities)
    instance = replace(instance, **CHANGES[change](instance))
    tours, plans = population(instance, [5], [5])
    plain = [paper.evaluate(instance, *row) for row in zip(tours, plans, strict=True)]
    assert [evaluate(instance, *row) for row in zip(tours, plans, strict=True)] == plain
    assert evaluate(instance, tours, plans) == pytest.approx(plain, rel=1e-14)


@pytest.mark.parametrize("rows", [1, 2, 4, 13])
@pytest.mark.parametrize(
    "shapes",
    [
        ([7], [7]),
        ([], [7]),
        ([7], []),
        ([1], [7]),
        ([5, 1], [3]),
        ([2, 1, 3], [5, 1]),
        ([1, 1], [5, 3]),
        ([0], [0]),
    ],
)
def test_blocks_give_what_the_whole_stack_gives(monkeypatch, rows, shapes):
    instance = generate(12)
    tours, plans = population(instance, *shapes)
    whole = evaluate(instance, tours, plans)
    monkeypatch.setattr(blocks, "LEGS", 12 * rows)
    assert np.array_equal(evaluate(instance, np.asfortranarray(tours), 1 * plans), whole)


def test_a_fault_in_a_later_block_is_named_as_in_the_whole_stack(monkeypatch):
    instance = generate(12)
    tours, plans = population(instance, [9], [9])
    monkeypatch.setattr(blocks, "LEGS", 24)
    with pytest.raises(InputError, match=r"each of 110 items, not shape \(9, 109\)"):
        evaluate(instance, tours, plans[:, 1:])
    plans[8] = True
    with pytest.raises(InfeasibleError, match=f"weighs {instance.weight.sum()}"):
        evaluate(instance, tours, plans)
    tours[7] = tours[7, ::-1]
    with pytest.raises(InfeasibleError, match=r"tour \[7\]: wrong start"):
        evaluate(instance, tours, plans)


def test_what_is_kept_goes_with_its_instance_and_is_no_part_of_it():
    instance, ones = worked_example(), kept(lambda instance, size: np.ones(size))
    assert ones(instance, 2) is ones(instance, 2) is not ones(replace(instance), 2)
    assert vars(instance).keys() == {field.name for field in fields(instance)}
    result = weakref.ref(ones(instance, 3))
    assert len(result()) == 3
    del instance
    assert result() is None
