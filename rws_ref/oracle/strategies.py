"""Hypothesis strategies for small instances, tours and plans. Public in `rws_ref.testing`."""

import numpy as np

from rws_ref.problem.arrays import Plan, Tour
from rws_ref.problem.errors import missing_extra
from rws_ref.problem.instance import EDGE_TYPES, Instance
from rws_ref.problem.solution import empty_plan

try:
    from hypothesis import strategies as st
except ImportError:
    raise ImportError(missing_extra("testing", "hypothesis")) from None


@st.composite
def instances(draw: st.DrawFn, max_cities: int = 8, max_items: int = 12) -> Instance:
    """Valid instances, edge cases included: one city, no items, repeated points, R = 0."""
    n, m = draw(st.integers(1, max_cities)), draw(st.integers(0, max_items))
    scale = draw(st.sampled_from((1, 100)))
    point = st.tuples(st.integers(-30 * scale, 30 * scale), st.integers(-30 * scale, 30 * scale))
    item = st.tuples(st.integers(0, 200 * scale), st.integers(0, 30), st.integers(0, n - 1))
    profit, weight, city = np.reshape(draw(st.lists(item, min_size=m, max_size=m)), (m, 3)).T
    slow, fast = draw(st.sampled_from(((0.1, 1), (0.5, 2.5), (1, 1), (0.01, 0.75))))
    return Instance(
        coordinates=np.array(draw(st.lists(point, min_size=n, max_size=n))) / scale,
        profit=profit / scale,
        weight=weight,
        item_city=city,
        capacity=draw(st.integers(1, int(weight.sum()) + 5)),
        min_speed=slow,
        max_speed=fast,
        renting_ratio=draw(st.sampled_from((1, 0, 0.05, 0.37, 4.5))),
        edge_type=draw(st.sampled_from(EDGE_TYPES)),
    )


def tours(instance: Instance) -> st.SearchStrategy[Tour]:
    """Tours of the instance."""
    return st.permutations(range(1, instance.city_count)).map(lambda rest: np.array([0, *rest]))


@st.composite
def plans(draw: st.DrawFn, instance: Instance) -> Plan:
    """Plans that fit in the instance's knapsack."""
    plan, room, m = empty_plan(instance), instance.capacity, instance.item_count
    for item in np.flatnonzero(draw(st.lists(st.booleans(), min_size=m, max_size=m))):
        if instance.weight[item] <= room:
            plan[item], room = True, room - int(instance.weight[item])
    return plan


@st.composite
def solutions(
    draw: st.DrawFn, max_cities: int = 8, max_items: int = 12
) -> tuple[Instance, Tour, Plan]:
    """An instance with a tour and a plan: the arguments of `evaluate`."""
    instance = draw(instances(max_cities, max_items))
    return instance, draw(tours(instance)), draw(plans(instance))
