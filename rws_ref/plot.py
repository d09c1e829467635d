"""Pictures of a tour, its load and its items' scores. They need the `plot` extra.

Each function draws on the matplotlib axes `ax`, or on a new pyplot figure, and returns the axes.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from rws_ref.canvas import literal
from rws_ref.paper.objective import city_weights
from rws_ref.paper.packing import threshold
from rws_ref.problem.arrays import Floats, prefix_sum
from rws_ref.problem.distance import remaining_distance, tour_length
from rws_ref.problem.errors import missing_extra
from rws_ref.problem.instance import Instance
from rws_ref.problem.solution import as_plan, as_tour, empty_plan
from rws_ref.steps import as_scores, evaluate, legs, require_beta

try:
    from matplotlib.axes import Axes
    from matplotlib.collections import LineCollection
    from matplotlib.colors import Normalize
    from matplotlib.patheffects import withStroke
except ImportError:
    raise ImportError(missing_extra("plot", "matplotlib")) from None

__all__ = ["load", "scores", "tour"]
_FEW = 30
"""Up to so many cities or items, each gets its number."""


def tour(
    instance: Instance,
    tour: ArrayLike,
    plan: ArrayLike | None = None,
    *,
    ax: Axes | None = None,
    count_from: int = 0,
    legend: bool = True,
) -> Axes:
    """The tour from its star, coloured by speed, with a dot for the weight picked in each city.

    Up to 30 cities, each leg has an arrow and each city its number. `count_from=1` gives the
    numbers of the paper and of files. With no plan the knapsack is empty.
    """
    cities, n = as_tour(instance, tour), instance.city_count
    picked = empty_plan(instance) if plan is None else as_plan(instance, plan)
    ax, stops = _axes(ax), instance.coordinates[cities]
    ends, scale = np.roll(stops, -1, axis=0), float(np.clip((300 / n) ** 0.5, 0.15, 1.2))
    speed_range = Normalize(instance.min_speed * (instance.slowdown > 0), instance.max_speed)
    segments = list(np.stack((stops, ends), axis=1))
    lines = LineCollection(segments, cmap="viridis", norm=speed_range, linewidths=2.4 * scale)
    lines.set_array(legs(instance, cities, picked).speed)
    ax.add_collection(lines)
    if (weight := city_weights(instance, picked)).any():
        most = min(city_weights(instance, picked | True).max(), instance.capacity)  # for any plan
        area = scale**2 * np.maximum(120 * weight[weight > 0] / most, 10)
        (x, y), label = instance.coordinates[weight > 0].T, "picked weight (area)"
        ax.scatter(x, y, s=area, c="crimson", alpha=0.7, lw=0, zorder=3, label=label)
    ax.scatter(stops[0, 0], stops[0, 1], s=160, c="black", marker="*", zorder=4, label="start")
    if n <= _FEW:
        _number(ax, instance.coordinates, count_from)
        arrow = {
            "arrowstyle": "-|>",
            "fc": "black",
            "ec": "white",
            "lw": 0.6,
            "shrinkA": 0,
            "shrinkB": 0,
        }
        for start, step in zip(stops, ends - stops, strict=True):
            if step.any():
                head, tail = start + 0.6 * step, start + 0.599 * step
                ax.annotate("", tuple(head), tuple(tail), arrowprops=arrow, size=18)
        margin = 0.08 * max(np.ptp(stops, axis=0).max(), 1)  # for the numbers
        ax.update_datalim([stops.min(axis=0) - margin, stops.max(axis=0) + margin])
        ax.plot(stops[:, 0], stops[:, 1], ".", color="black", markersize=3, zorder=2.5)
    ax.set_title(
        f"{literal(instance.name or 'tour')}: G = {evaluate(instance, cities, picked):z,.2f}"
    )
    ax.set_aspect("equal", adjustable="datalim")
    if legend:
        ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.08), ncols=2, frameon=False)
        ax.figure.colorbar(lines, ax=ax, label="speed")
    return ax


def load(instance: Instance, tour: ArrayLike, plan: ArrayLike, *, ax: Axes | None = None) -> Axes:
    """The weight on board against the distance travelled, under the capacity."""
    journey = legs(instance, as_tour(instance, tour), as_plan(instance, plan))
    travelled, weight = prefix_sum(journey.distance), np.append(journey.load, journey.load[-1])
    ax = _axes(ax)
    ax.fill_between(travelled, weight, step="post", color="crimson", alpha=0.2, lw=0)
    ax.step(travelled, weight, where="post", color="crimson", label="load")
    ax.axhline(instance.capacity, color="grey", linestyle="--", label="capacity")
    ax.set(title="load along the way", xlabel="distance travelled")
    ax.set(xlim=(0, max(travelled[-1], 1)), ylim=(0, 1.05 * instance.capacity))
    ax.legend(loc="center left")
    return ax


def scores(
    instance: Instance,
    tour: ArrayLike,
    scores: ArrayLike,
    plan: ArrayLike | None = None,
    *,
    beta: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Each item's score against where it lies on the tour. Infinite scores are left out.

    The items of `plan` are red, and `beta` adds the reverse pick's threshold. The axis is
    logarithmic, on both sides of 0 if need be. Up to 30 items, each has its number, from 0.
    """
    cities, values = as_tour(instance, tour), as_scores(instance, scores)
    picked = empty_plan(instance) if plan is None else as_plan(instance, plan)
    if beta is not None:
        require_beta(beta)
    ax, travelled = _axes(ax), tour_length(instance, cities) - remaining_distance(instance, cities)
    for chosen, colour, label in ((picked, "crimson", "picked"), (~picked, "grey", "not picked")):
        if chosen.any():
            ax.scatter(
                travelled[chosen], values[chosen], s=22, c=colour, alpha=0.7, lw=0, label=label
            )
    if beta is not None:
        ax.axhline(threshold(values, beta), color="black", linestyle="--", label="threshold")
    if instance.item_count <= _FEW:
        _number(ax, np.column_stack((travelled, values)), 0)
    ax.set(xlabel="distance travelled", ylabel="score")
    if len(sizes := np.abs(values[np.isfinite(values) & (values != 0)])):
        if np.all(values > 0):
            ax.set_yscale("log")
        else:
            ax.set_yscale("symlog", linthresh=np.median(sizes))
    if picked.any() or beta is not None:
        ax.legend()
    return ax


def _axes(ax: Axes | None) -> Axes:
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.figure(layout="constrained").add_subplot()


def _number(ax: Axes, points: Floats, first: int) -> None:
    """Those at one point share a label."""
    labels: dict[tuple[float, float], list[str]] = {}
    for number, (x, y) in enumerate(points.tolist(), first):
        labels.setdefault((x, y), []).append(str(number))
    for point, numbers in labels.items():
        if np.isfinite(point).all():
            label = ax.annotate(", ".join(numbers), point, (5, 5), textcoords="offset points")
            label.set(zorder=5, path_effects=[withStroke(linewidth=3, foreground="white")])
