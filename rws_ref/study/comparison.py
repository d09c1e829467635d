"""Means by instance and method, from stored runs or from the paper."""

import json
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from rws_ref.problem.arrays import Floats
from rws_ref.solvers.solve import METHODS
from rws_ref.study.statistics import rsd
from rws_ref.study.store import Record


@dataclass(frozen=True, eq=False)
class Comparison:
    """One table. Arrays have shape (instances, columns), and NaN where there is no figure."""

    title: str
    instances: list[str]
    columns: list[str]
    mean: Floats
    rsd: Floats

    def complete(self) -> Floats:
        """The rows in which every column has a mean. Only they are ranked."""
        return self.mean.compress(~np.isnan(self.mean).any(axis=1), axis=0)

    def can_be_ranked(self) -> bool:
        """Whether there is anything to compare."""
        return len(self.columns) > 1 and len(self.complete()) > 0


def groups(records: list[Record]) -> dict[str, list[Record]]:
    """The runs of each category by its title, and all of them if there are several categories."""
    # Version 0.1.0 took category D to have nine items a city.
    nine = {r["instance"] for r in records if (r.get("version"), r["category"]) == ("0.1.0", "D")}
    by_category: dict[str, list[Record]] = defaultdict(list)
    for record in sorted(records, key=lambda r: (r["category"], r["instance"] in nine)):
        mark = " (0.1.0)" * (record["instance"] in nine)
        by_category[f"Category {record['category']}{mark}"].append(record)
    return by_category | {"All instances": records} if len(by_category) > 1 else by_category


def ordered_columns(records: list[Record]) -> list[str]:
    """Our methods in their usual order, then the added ones."""
    order = {method: place for place, method in enumerate(METHODS)}
    keys = {(order.get(r.get("method", ""), len(order)), r["column"]) for r in records}
    return list(dict.fromkeys(column for _, column in sorted(keys)))


def compared(title: str, records: list[Record]) -> Comparison:
    """The table of one of the `groups`."""
    gains = defaultdict(list)
    for record in records:
        gains[record["instance"], record["column"]].append(record["gain"])
    by_size = sorted({(r["category"], r.get("cities", 0), r["instance"]) for r in records})
    instances, columns = [name for *_, name in by_size], ordered_columns(records)
    mean, spread = np.full((2, len(instances), len(columns)), np.nan)
    for (instance, column), values in gains.items():
        cell = instances.index(instance), columns.index(column)
        # To ten digits, so that the order of a sum cannot break a tie.
        mean[cell], spread[cell] = float(f"{np.mean(values):.10g}"), rsd(np.array(values))
    return Comparison(title, instances, columns, mean, spread)


def published() -> tuple[str, list[Comparison]]:
    """The source, and the paper's Tables 1 to 3, then its Table 4 for each category."""
    paper: Any = json.loads(Path(__file__).with_name("published.json").read_bytes())
    tables = []
    for table in paper["tables"]:
        names = list(table["mean"])
        mean = np.array([table["mean"][name] for name in names], dtype=np.float64)
        spread = np.array(list(table["rsd"].values())) if "rsd" in table else mean * np.nan
        tables.append(Comparison(table["title"], names, table["columns"], mean, spread))
    return paper["source"], tables
