"""The paper's worked example (section 3, figure 1)."""

from rws_ref.problem.instance import Instance

TOUR = (0, 1, 2, 3, 4)
GREEDY_PLAN = (1, 0, 0, 0)
"""What picking by p / (w * remaining) gives: the top item fills the knapsack at once."""
LATE_PLAN = (0, 1, 1, 1)
"""The three lower-scoring items near the end, which is the best plan for this tour."""


def worked_example() -> Instance:
    """Five cities and four items. The points are chosen to give the paper's legs 1, 5, 3, 1, 1."""
    return Instance(
        coordinates=[(0, 0), (-1, 0), (2, 3), (2, 0), (1, 0)],
        profit=[101, 8, 8, 2],
        weight=[10, 2, 4, 2],
        item_city=[1, 2, 3, 4],
        capacity=10,
        min_speed=0.1,
        max_speed=1,
        renting_ratio=1,
        name="worked-example",
    )
