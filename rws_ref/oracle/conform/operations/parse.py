"""`parse`: every field is that of the instance in the text."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from rws_ref.formats.benchmark_text import with_exponents
from rws_ref.formats.instances import parse
from rws_ref.formats.ttp_text import format_instance
from rws_ref.oracle.conform.protocol.answers import (
    Answer,
    Wrong,
    numbers_in,
    object_in,
    require_close,
)
from rws_ref.oracle.conform.protocol.case import Operation
from rws_ref.oracle.conform.scenes.benchmark import benchmark_sizes
from rws_ref.oracle.conform.scenes.ladders import many_cities, many_items
from rws_ref.oracle.conform.scenes.scene import Arguments, Scene
from rws_ref.oracle.truth.exact import EPSILON
from rws_ref.problem.errors import quoted
from rws_ref.problem.instance import FIELDS, Instance

SLACK = 4 * EPSILON
"""Relative. A hand-written number reader may be a few bits off."""


def judge(answer: Answer, instance: Instance, text: str) -> None:
    got = object_in(answer, "instance")
    if got.get("edge_type") != instance.edge_type:
        found = quoted(repr(got.get("edge_type")))
        raise Wrong(f"edge_type: expected {instance.edge_type}, got {found}")
    for name in FIELDS[:-1]:
        expected = np.asarray(getattr(instance, name), dtype=np.float64)
        label, values = name + "[{}]" * bool(expected.ndim), numbers_in(got, name, expected.shape)
        require_close(label, values, expected, SLACK * abs(expected), expected)


def mistakes(instance: Instance, text: str) -> Iterator[tuple[str, Any]]:
    right = {name: getattr(instance, name) for name in FIELDS}
    yield "item cities left counting from 1", right | {"item_city": instance.item_city + 1}
    swapped = {"profit": instance.weight, "weight": instance.profit}
    yield "profit and weight swapped", right | swapped
    yield "EDGE_WEIGHT_TYPE not read", right | {"edge_type": "CEIL_2D"}
    kept = instance.edge_type + "\r" * ("\r" in text)
    yield "a carriage return kept in the edge type", right | {"edge_type": kept}
    for name in ("coordinates", "profit", "renting_ratio"):
        yield f"the decimals of {name} cut off", right | {name: np.trunc(right[name])}
        yield f"{name} read as float32", right | {name: np.float32(right[name])}
    for name in ("weight", "capacity"):
        yield f"{name} read into 32 bits", right | {name: (right[name] + 2**31) % 2**32 - 2**31}


class Spelling(NamedTuple):
    """The ways in which the benchmark's own files differ."""

    crlf: bool = False
    tabs: bool = False
    exponents: bool = False
    wordy: bool = False  # digits in the name, a comma in the type, a blank after each legend
    unended: bool = False  # no end to the last line

    def text(self, instance: Instance) -> str:
        """The instance's file."""
        labels = ("u574-TTP", "uncorrelated, similar weights")
        name, kind = labels if self.wordy else ("case", "uncorrelated")
        text = format_instance(replace(instance, name=name, knapsack_type=kind))
        text = with_exponents(text) if self.exponents else text
        text = text.replace(": ", ": \t") if self.tabs else text.replace("\t", " ")
        text = text.replace("):\n", "): \n") if self.wordy else text
        text = text.removesuffix("\n") if self.unended else text
        return text.replace("\n", "\r\n") if self.crlf else text


def traits(instance: Instance, text: str) -> Iterator[str]:
    has = {
        "with CRLF line ends" if "\r" in text else "with LF line ends": True,
        "with tabs" if "\t" in text else "with blanks between the cells": True,
        "with a number that has an exponent": re.search(r"\de[+-]", text),
        "with a negative exponent": re.search(r"\de-", text),
        "with digits in the name, a comma in the type and a blank after a section": "-TTP" in text,
        "when the last line has no end": not text.endswith("\n"),
    }
    return filter(has.__getitem__, has)


def random(scene: Scene) -> Arguments:
    """Numbers keep at most 15 digits, which a hand-written reader can gather without rounding."""
    profit = [float(f"{value:.15g}") for value in scene.instance.profit.tolist()]
    points = scene.instance.coordinates
    points = np.round(points, 10 if np.abs(points).max() < 10**5 else 4) + 0.0
    instance = replace(scene.instance, coordinates=points, profit=np.array(profit))
    return {"instance": instance, "text": Spelling(*(scene.rng.random(5) < 0.5)).text(instance)}


def large(scene: Scene) -> Arguments:
    """As the benchmark's largest files are spelled."""
    return {"text": Spelling(crlf=True, tabs=True, wordy=True).text(scene.instance)}


def mended(instance: Instance, arguments: Mapping[str, Any]) -> Arguments:
    """Another instance in the same spelling."""
    text = arguments["text"]
    traits = ("\r" in text, "\t" in text, "e+" in text, "-TTP" in text, not text.endswith("\n"))
    return {"text": Spelling(*traits).text(instance)}


OPERATION = Operation(
    name="parse",
    keys=("text",),
    answer="instance",
    reference=parse,
    takes=lambda _: (),
    judge=judge,
    mistakes=mistakes,
    traits=traits,
    random=random,
    ladders=(many_cities(large), many_items(large)),
    mended=mended,
    benchmark_ladders=benchmark_sizes(large),
)
