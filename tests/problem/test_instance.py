import copy
import math
import pickle
from dataclasses import FrozenInstanceError, replace

import numpy as np
import pytest

import rws_ref
from rws_ref import InputError

EXAMPLE = rws_ref.worked_example()


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"profit": [1, 2, 3]}, "one length"),
        ({"profit": [1, math.nan, 3, 4]}, r"profit\[1\]"),
        ({"coordinates": [1, 2]}, "shape"),
        ({"capacity": 0}, "capacity"),
        ({"weight": [1e15, 1, 1, 1]}, "sum to more"),
    ],
)
def test_bad_instances_are_named(change, cause):
    with pytest.raises(InputError, match=cause):
        replace(EXAMPLE, **change)


def test_an_instance_is_frozen_and_owns_its_arrays():
    profit = np.array([1.0, 2, 3, 4])
    instance = replace(EXAMPLE, profit=profit)
    profit[0] = 9
    assert instance.profit[0] == 1
    with pytest.raises(ValueError, match="read-only"):
        instance.weight[0] = 1
    with pytest.raises(FrozenInstanceError):
        instance.capacity = 1


def test_an_instance_shows_its_name_and_size_in_one_short_line():
    assert repr(EXAMPLE) == (
        "<Instance 'worked-example': 5 cities, 4 items, capacity 10, renting ratio 1, "
        "speeds 0.1 to 1, CEIL_2D>"
    )
    extremes = {"capacity": 10**15, "min_speed": 1.2345678e-13, "max_speed": 9.8765432e-13}
    assert len(repr(replace(rws_ref.generate(300), name="long\n" * 999, **extremes))) <= 300


def test_a_copy_is_as_read_only_as_the_instance():
    instance = rws_ref.worked_example()
    for other in pickle.loads(pickle.dumps(instance, 2)), copy.deepcopy(instance):
        assert other == instance and other.name == instance.name
        assert not other.weight.flags.writeable and other.weight.dtype is instance.weight.dtype
