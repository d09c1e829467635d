"""The published benchmark data, which is not part of the project. See docs/results.md."""

import csv
import os
from pathlib import Path

from rws_ref import Instance, read_instance
from rws_ref.formats.tours import read_tour
from rws_ref.problem.arrays import Tour

DATA = Path(os.environ.get("RWS_REF_DATA", Path(__file__).parents[3] / "shared" / "data"))


def table(name: str) -> dict[str, dict[str, str]]:
    """The rows of one of the data's CSV files, by instance."""
    with open(DATA / f"{name}.csv", newline="") as file:
        return {row["instance"]: row for row in csv.DictReader(file)}


def instance_path(name: str) -> Path:
    """The file of one of the paper's 60 instances."""
    return DATA / "instances" / f"{name}.ttp"


def category_d() -> list[Path]:
    """The files of the paper's category D, for which it prints no figures."""
    return sorted((DATA / "category-d").glob("*.ttp"))


def tour_path(name: str) -> Path:
    """The file of the short tour that is given for an instance's cities."""
    return DATA / "tours" / f"{name.partition('_')[0]}.tour"


def with_tour(name: str) -> tuple[Instance, Tour]:
    """One of the 60 instances and its given tour."""
    instance = read_instance(instance_path(name))
    return instance, read_tour(tour_path(name), instance)


def small_instance(name: str) -> Instance:
    """One of the 332 instances with a proven optimum."""
    return read_instance(DATA / "optima" / f"{name}.ttp")
