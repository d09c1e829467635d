"""The picture of a solution: its tour coloured by speed, beside the load along the way."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from rws_ref.paper.objective import city_weights
from rws_ref.pictures.canvas import literal, new_figure
from rws_ref.problem.arrays import prefix_sum
from rws_ref.problem.instance import Instance
from rws_ref.problem.solution import Solution
from rws_ref.steps import legs


def journey_figure(instance: Instance, solutions: Sequence[Solution]) -> Any:
    """One row of two panels for each solution."""
    figure = new_figure(12, 4.8 * len(solutions))
    rows = figure.subplots(len(solutions), 2, width_ratios=(3, 2), squeeze=False)
    for solution, (left, right) in zip(solutions, rows, strict=True):
        _draw(instance, solution, left, right)
    return figure


def _draw(instance: Instance, solution: Solution, tour_axes: Any, load_axes: Any) -> None:
    from matplotlib import colormaps
    from matplotlib.collections import LineCollection
    from matplotlib.colors import Normalize

    journey = legs(instance, solution.tour, solution.plan)
    stops = instance.coordinates[solution.tour]
    scale = float(np.clip((300 / instance.city_count) ** 0.5, 0.15, 1.2))
    colours, speed_range = colormaps["viridis"], Normalize(instance.min_speed, instance.max_speed)
    segments = list(np.stack((stops, np.roll(stops, -1, axis=0)), axis=1))
    lines = LineCollection(segments, cmap=colours, norm=speed_range, linewidths=2.4 * scale)
    lines.set_array(journey.speed)
    tour_axes.add_collection(lines)
    weight = city_weights(instance, solution.plan)
    area = 60 * scale**2 * weight[weight > 0] / max(weight.max(), 1)
    picked, label = instance.coordinates[weight > 0], "picked weight (area)"
    tour_axes.scatter(*picked.T, s=area, c="crimson", alpha=0.7, lw=0, zorder=3, label=label)
    tour_axes.scatter(*stops[0], s=160, c="black", marker="*", zorder=4, label="start")
    tour_axes.set(title=f"{literal(instance.name or 'tour')}: G = {solution.gain:z,.2f}")
    tour_axes.set_aspect("equal", adjustable="datalim")
    tour_axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.06), ncols=2, frameon=False)
    tour_axes.figure.colorbar(lines, ax=tour_axes, label="speed")

    travelled, load = prefix_sum(journey.distance), np.append(journey.load, journey.load[-1])
    load_axes.fill_between(travelled, load, step="post", color="crimson", alpha=0.2, lw=0)
    load_axes.step(travelled, load, where="post", color="crimson", label="load")
    load_axes.axhline(instance.capacity, color="grey", linestyle="--", label="capacity")
    load_axes.set(title="load along the way", xlabel="distance travelled")
    load_axes.set(xlim=(0, max(travelled[-1], 1)), ylim=(0, 1.05 * instance.capacity))
    load_axes.legend(loc="center left")
