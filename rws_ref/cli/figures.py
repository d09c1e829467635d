"""What `--plot` draws. `plot` is imported late, since it needs matplotlib."""

from collections.abc import Mapping, Sequence
from typing import Any

from rws_ref.canvas import new_figure
from rws_ref.problem.instance import Instance
from rws_ref.problem.solution import Solution


def journey_figure(instance: Instance, solutions: Sequence[Solution]) -> Any:
    """A row for each solution: its tour beside its load."""
    from rws_ref import plot

    figure = new_figure(12, 4.8 * len(solutions))
    rows = figure.subplots(len(solutions), 2, width_ratios=(3, 2), squeeze=False)
    for solution, (left, right) in zip(solutions, rows, strict=True):
        plot.tour(instance, solution.tour, solution.plan, ax=left, count_from=1)
        plot.load(instance, solution.tour, solution.plan, ax=right)
    return figure


def stages_figure(instance: Instance, stages: Mapping[str, Solution]) -> Any:
    """A column for each stage: its tour above its load."""
    from rws_ref import plot

    figure = new_figure(3.8 * len(stages), 6.6)
    columns = figure.subplots(2, len(stages), height_ratios=(3, 2), squeeze=False).T
    for (name, solution), (top, bottom) in zip(stages.items(), columns, strict=True):
        is_last = top is columns[-1, 0]
        plot.tour(instance, solution.tour, solution.plan, ax=top, count_from=1, legend=is_last)
        top.set_title(f"{name}: G = {solution.gain:z,.2f}")
        plot.load(instance, solution.tour, solution.plan, ax=bottom).set_title("")
    return figure
