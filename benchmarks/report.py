"""A benchmark result as tables and as a picture."""

from collections.abc import Iterator, Sequence
from typing import Any

from benchmarks.conclusion import conclusion, title
from benchmarks.timing import FEWEST_TURNS, WIDEST, Row, is_trusted
from benchmarks.workloads import POPULATION, STACK
from rws_ref.canvas import new_figure
from rws_ref.problem.errors import counted

COLUMNS = {"mine": "mine", "python": "Python", "c": "C -O2", "numba": "Numba"}
MARK = "?"
NOTHING_SHARED = "None of these instances is in the saved result"
LEGEND = f"""\
The columns after the peak memory give another's time over ours: above 1, rws-ref is faster.
`paper` is the plain definition in `rws_ref.paper`. `evaluate x{STACK}` takes {STACK} plans on one
tour, and `evaluate_many` {POPULATION} solutions. The spread is the interquartile range over the
median. `{MARK}` marks a figure not to be trusted: a time in it has a spread above {WIDEST:.0%},
or was taken fewer than {FEWEST_TURNS} times. More --seconds or a quieter machine may help."""


def as_text(result: Row, earlier: Row | None) -> str:
    """The conclusion, and then Markdown tables, aligned so that they also read on a terminal."""
    return "\n\n".join(_sections(result, earlier))


def _sections(result: Row, earlier: Row | None) -> Iterator[str]:
    yield f"# Where the time goes on {result['machine']['cpu']}"
    yield from conclusion(result)
    yield "# The measurements"
    yield "\n".join(f"- {key}: {value}" for key, value in result["machine"].items())
    yield LEGEND
    before = {(r["instance"], r["function"]): r for r in (earlier or {"rows": []})["rows"]}
    if earlier:
        shared = any((row["instance"], row["function"]) in before for row in result["rows"])
        said = "`earlier` is our time in the saved result" if shared else NOTHING_SHARED
        other = earlier["machine"] != result["machine"]
        yield f"{said}{', which is from another machine or other versions' * other}."
    for label, profile in result["profiles"].items():
        yield from _instance([r for r in result["rows"] if r["instance"] == label], before)
        yield f"From {counted(profile['restarts'], 'whole restart')} of `solve`:"
        for kind in ("stages", "functions"):
            shares = [(name, f"{x:.1%}") for name, x in profile[kind].items()]
            yield _table((kind, "share"), shares)
    cities = sorted({row["cities"] for row in result["rows"]})
    if result["growth"] and len(cities) > 1 and cities[-1] >= 2 * cities[-2]:  # or noise decides
        yield "Growth with cities plus items; tenfold factors are from the two largest sizes."
        header = ("function", "exponent", "tenfold time", "tenfold memory")
        yield _table(header, [_growth(result["rows"], *each.values()) for each in result["growth"]])
    ratio = f"{result['import_ratio']:.2f}" + MARK * result["import_noisy"]
    yield f"Importing the reader and the objective takes {ratio} times as long as numpy."


def _growth(
    rows: list[Row], name: str, power: float, time: float, memory: float
) -> tuple[str, ...]:
    mark = MARK * any("ours" in row["noisy"] for row in rows if row["function"] == name)
    return name, f"{power:.2f}{mark}", f"{time:.2f}{mark}", f"{memory:.2f}"


def _instance(rows: list[Row], before: dict[tuple[str, str], Row]) -> Iterator[str]:
    yield f"## {title(rows)}"
    columns = [name for name in COLUMNS if any(name in row["ratios"] for row in rows)]
    figures = ("function", "median ms", "spread", "throughput", "peak MB")
    cells = [_cells(row, columns, before.get((row["instance"], row["function"]))) for row in rows]
    yield _table((*figures, *map(COLUMNS.__getitem__, columns), "others"), cells)
    for row in rows:
        if more := row.get("peak_bytes_tenfold_rows"):
            yield f"With ten times the rows, the peak of {row['function']} is {more / 1e6:.2f} MB."


def _cells(row: Row, columns: list[str], before: Row | None) -> tuple[str, ...]:
    ratios = row["ratios"]
    shown = {name: f"{x:.2f}" + MARK * (not is_trusted(row, name)) for name, x in ratios.items()}
    if before:  # it may be older than the key `noisy`
        steady = before.get("spread", 0) <= WIDEST and before.get("samples", 0) >= FEWEST_TURNS
        trusted = steady and "ours" not in row["noisy"]
        shown["earlier"] = f"{before['seconds'] / row['seconds']:.2f}" + MARK * (not trusted)
    rate, scale = (1e6, "M") if row["per_second"] >= 1e6 else (1e3, "k")
    return (
        row["function"],
        f"{1000 * row['seconds']:.3f}" + MARK * ("ours" in row["noisy"]),
        f"{row['spread']:.0%}" if row["samples"] >= FEWEST_TURNS else "",
        f"{row['per_second'] / rate:.1f} {scale} {row['unit']}/s",
        f"{row['peak_bytes'] / 1e6:.2f}",
        *(shown.get(name, "") for name in columns),
        ", ".join(f"{name} {ratio}" for name, ratio in shown.items() if name not in columns),
    )


def _table(header: tuple[str, ...], rows: Sequence[tuple[str, ...]]) -> str:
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
