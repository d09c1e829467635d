"""The pictures of a study, after the paper's figures 3 to 7."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any, TypeAlias

import numpy as np

from rws_ref.canvas import literal, new_figure
from rws_ref.problem.arrays import Floats
from rws_ref.study.comparison import Comparison, compared, groups, ordered_columns, published
from rws_ref.study.statistics import critical_difference, friedman, ranks
from rws_ref.study.store import Record, version_mark

Boxes: TypeAlias = dict[str, dict[tuple[str, float], list[float]]]
"""Values by category, then by scoring and alpha."""


def study_figures(records: list[Record]) -> Iterator[tuple[str, Any]]:
    """Each picture for which the runs have the data, with a name for its file."""
    tables = (compared(title, members) for title, members in groups(records).items())
    if rankable := [table for table in tables if table.can_be_ranked()]:
        yield "critical-difference", _critical_differences(rankable)
    paper_method = [r for r in records if r.get("method") == "rws" and r.get("beta") is None]
    if len({record["alpha"] for record in paper_method}) > 1:
        yield "alpha", _alpha_boxes(_rescaled(paper_method))
    if timed := [record for record in records if record.get("history")]:
        yield "gain-against-time", _gain_against_time(_widest_columns(timed))


def published_figures() -> Iterator[tuple[str, Any]]:
    """Figure 3, from the paper's own tables."""
    yield "published-critical-difference", _critical_differences(published()[1][:3])


def _critical_differences(tables: list[Comparison]) -> Any:
    heights = [1.3 + 0.24 * len(table.columns) for table in tables]
    figure = new_figure(8, sum(heights))
    panels = figure.subplots(len(tables), height_ratios=heights, squeeze=False)[:, 0]
    for table, axes in zip(tables, panels, strict=True):
        _critical_difference(table, axes)
    return figure


def _critical_difference(table: Comparison, axes: Any) -> None:
    """Mean ranks on an axis. A bar joins methods that Nemenyi's test cannot tell apart."""
    means = table.complete()
    (n, k), mean_rank = means.shape, ranks(means).mean(axis=0)
    order, reach = np.argsort(mean_rank, kind="stable"), critical_difference(n, k)
    rank = mean_rank[order]
    ends = rank.searchsorted(rank + reach, side="right") - 1
    bars = [(a, b) for a, b in enumerate(ends) if b > a and (a == 0 or b > ends[a - 1])]
    for level, (a, b) in enumerate(bars):
        axes.plot([rank[a] - 0.03, rank[b] + 0.03], [-0.5 - 0.4 * level] * 2, "crimson", lw=3)
    for place, (column, x) in enumerate(zip(order, rank, strict=True)):
        left = place < k / 2
        depth, edge = -0.9 - 0.4 * len(bars) - min(place, k - 1 - place), 0.9 if left else k + 0.1
        axes.plot([x, x, edge], [0, depth, depth], "black", lw=1, zorder=1)
        label = f" {literal(table.columns[column])} ({x:.2f}) "
        axes.text(edge, depth, label, ha="right" if left else "left", va="center")
    axes.set(xlim=(0.9, k + 0.1), ylim=(-0.9 - 0.4 * len(bars) - k / 2, 0))
    axes.set(xticks=range(1, k + 1), yticks=[])
    axes.xaxis.tick_top()
    axes.spines[["left", "right", "bottom"]].set_visible(False)
    facts = f"critical difference {reach:.2f}, Friedman p = {friedman(means).p_value:.2g}"
    axes.set_title(f"{literal(table.title)}: {facts}", fontsize=10)


def _by_instance(records: list[Record]) -> Iterator[tuple[list[Record], Floats]]:
    groups = defaultdict(list)
    for record in records:
        groups[record["instance"]].append(record)
    return ((runs, np.array([run["gain"] for run in runs])) for runs in groups.values())


def _rescaled(records: list[Record]) -> Boxes:
    """Each gain between its instance's worst (0) and best (1)."""
    values: Boxes = defaultdict(lambda: defaultdict(list))
    for runs, gains in _by_instance(records):
        scaled = (gains - gains.min()) / np.ptp(gains) if np.ptp(gains) else np.ones(len(gains))
        for run, value in zip(runs, scaled.tolist(), strict=True):
            values[run["category"]][run["scoring"] + version_mark(run), run["alpha"]].append(value)
    return values


def _alpha_boxes(values: Boxes) -> Any:
    figure = new_figure(1.5 + sum(max(2.3, 0.7 * len(boxes)) for boxes in values.values()), 3.6)
    panels = figure.subplots(1, len(values), sharey=True, squeeze=False)[0]
    for (category, boxes), axes in zip(sorted(values.items()), panels, strict=True):
        keys = sorted(boxes)
        axes.boxplot([boxes[key] for key in keys], widths=0.55, showmeans=True)
        axes.set(title=f"Category {literal(category)}", xlabel="alpha and scoring")
        labels = ["\n".join((f"{alpha:g}", *literal(kind).split())) for kind, alpha in keys]
        axes.set_xticks(range(1, len(keys) + 1), labels)
    panels[0].set_ylabel("gain, from worst run (0) to best (1)")
    return figure


def _widest_columns(records: list[Record]) -> list[Record]:
    """The runs of the columns with the most instances: medians over fewer would not compare."""
    counts = Counter(column for column, _ in {(r["column"], r["instance"]) for r in records})
    most = max(counts.values())
    return [record for record in records if counts[record["column"]] == most]


def _gain_against_time(records: list[Record]) -> Any:
    """The median over all runs, from the moment at which half of them have a solution."""
    last = max(0.01, *(record["seconds"] for record in records))
    times, curves = np.geomspace(last / 1000, last, 200), defaultdict(list)
    for runs, gains in _by_instance(records):
        for run in runs:
            seconds, gain = np.array(run["history"]).T
            gap = 100 * (gain - gains.max()) / (abs(gains.max()) or 1)
            curves[run["column"]].append(np.r_[-np.inf, gap][seconds.searchsorted(times, "right")])
    figure = new_figure(8, 4.5)
    axes = figure.subplots()
    for column in ordered_columns(records):
        axes.semilogx(times, np.median(curves[column], axis=0), label=literal(column), lw=2)
    axes.set(xlabel="seconds", ylabel="gain against the instance's best run, % (median)")
    axes.grid(alpha=0.3)
    axes.legend(frameon=False)
    return figure
