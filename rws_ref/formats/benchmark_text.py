"""An instance spelled exactly as the published benchmark's files are, for others' readers."""

import re

import numpy as np

from rws_ref.formats.ttp_text import format_instance
from rws_ref.problem.instance import Instance

SEPARATORS = {"KNAPSACK DATA TYPE": ": ", "DIMENSION": ":\t", "EDGE_WEIGHT_TYPE": ":\t"}
"""After every other key stand a colon, a blank and a tab."""


def benchmark_text(instance: Instance) -> str:
    """With its blanks, its tabs and CRLF. R has two decimals, unless it needs more.

    Coordinates like u574's, below 10,000 and with one or two decimals, have exponents as there.
    """
    *lines, rows = format_instance(instance).split("\n", 9)
    header = {key: value.strip() for key, _, value in (line.partition(":") for line in lines)}
    header["PROBLEM NAME"] = instance.name or "case-TTP"
    header["KNAPSACK DATA TYPE"] = instance.knapsack_type or "uncorrelated"
    if float(rent := f"{instance.renting_ratio:.2f}") == instance.renting_ratio:
        header["RENTING RATIO"] = rent
    lines = [key + SEPARATORS.get(key, ": \t") + value for key, value in header.items()]
    text = "\n".join([*lines, rows.replace("):\n", "): \n")])
    points = instance.coordinates
    short = np.abs(points).max() < 10_000 and np.array_equal(points.round(2), points)
    exponents = short and np.any(points % 1)
    return (with_exponents(text) if exponents else text).replace("\n", "\r\n")


def with_exponents(text: str) -> str:
    """`format_instance`'s text with coordinates as u574 has them, such as 6.29570e+02."""

    def spelled(row: re.Match[str]) -> str:
        x, y = (np.format_float_scientific(float(row[k]), min_digits=5) for k in (2, 3))
        return f"{row[1]}\t{x}\t{y}"

    head, title, items = text.partition("ITEMS SECTION")
    return re.sub(r"(?m)^(\d+)\t(\S+)\t(\S+)$", spelled, head) + title + items
