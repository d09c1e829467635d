"""A benchmark result as tables and as a picture."""

from collections.abc import Iterator
from typing import Any

from benchmarks.timing import Row
from rws_ref.canvas import new_figure


def as_text(result: Row, earlier: Row | None) -> str:
    """Markdown tables, aligned so that they also read on a terminal."""
    return "\n\n".join(_sections(result, earlier))


def _sections(result: Row, earlier: Row | None) -> Iterator[str]:
    yield "\n".join(f"- {key}: {value}" for key, value in result["machine"].items())
    yield "Python, C and the others give their time over ours: above 1, rws-ref is faster."
    before = {
        (r["instance"], r["function"]): r["seconds"] for r in (earlier or {"rows": []})["rows"]
    }
    if earlier and earlier["machine"] != result["machine"]:
        yield "The earlier result is from another machine or other versions."
    header = (
        "function",
        "median ms",
        "spread",
        "throughput",
        "peak MB",
        "Python",
        "C -O2",
        "others",
    )
    for label in dict.fromkeys(row["instance"] for row in result["rows"]):
        rows = [row for row in result["rows"] if row["instance"] == label]
        cities, size = rows[0]["cities"], rows[0]["size"]
        yield f"{label}: {cities:,} cities, {size - cities:,} items"
        yield _table(header, [_cells(row, before.get((label, row["function"]))) for row in rows])
    if result["growth"]:
        yield "Growth with cities plus items; tenfold factors are from the two largest sizes."
        yield _table(
            ("function", "exponent", "tenfold time", "tenfold memory"),
            [
                (name, *(f"{x:.2f}" for x in rest))
                for name, *rest in map(dict.values, result["growth"])
            ],
        )
    ratio = result["import_ratio"]
    yield f"Importing the reader and the objective takes {ratio:.2f} times as long as numpy."
    yield f"One restart of `solve`, of at most 20 s, on {result['profiled']}:"
    for title, shares in result["profile"].items():
        yield _table((title, "share"), [(name, f"{share:.1%}") for name, share in shares.items()])


def _cells(row: Row, before: float | None) -> tuple[str, ...]:
    ratios = row["ratios"] | ({"earlier": before / row["seconds"]} if before else {})
    main = tuple(f"{ratios.pop(name):.2f}" if name in ratios else "" for name in ("python", "c"))
    rate, scale = (1e6, "M") if row["per_second"] >= 1e6 else (1e3, "k")
    return (
        row["function"],
        f"{1000 * row['seconds']:.3f}",
        f"{row['spread']:.0%}" if row["samples"] > 2 else "",
        f"{row['per_second'] / rate:.1f} {scale} {row['unit']}/s",
        f"{row['peak_bytes'] / 1e6:.2f}",
        *main,
        ", ".join(f"{name} {ratio:.2f}" for name, ratio in ratios.items()),
    )


def _table(header: tuple[str, ...], rows: list[tuple[str, ...]]) -> str:
    first, *widths = (max(3, *map(len, column)) for column in zip(header, *rows, strict=True))
    rule = ("-" * first, *("-" * (width - 1) + ":" for width in widths))
    return "\n".join(
        f"| {' | '.join((name.ljust(first), *map(str.rjust, cells, widths)))} |"
        for name, *cells in (header, rule, *rows)
    )


def as_figure(result: Row) -> Any:
    """Time against size, on logarithmic axes."""
    figure = new_figure(9, 5.5)
    axes = figure.subplots()
    for k, name in enumerate(dict.fromkeys(row["function"] for row in result["rows"])):
        points = sorted((r["size"], r["seconds"]) for r in result["rows"] if r["function"] == name)
        axes.loglog(*zip(*points, strict=True), "o-" if k < 10 else "s--", label=name)
    axes.set(xlabel="cities + items", ylabel="seconds a call", title=result["machine"]["cpu"])
    axes.grid(alpha=0.3)
    figure.legend(loc="outside right center", frameon=False)
    return figure
