"""Seeded random cases: mostly tiny and full of edge cases, some large enough to break 32 bits."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from rws_ref.formats.ttp_text import format_instance
from rws_ref.oracle.conform.cases import OPERATIONS, Case, make_case
from rws_ref.oracle.conform.judge import is_fair
from rws_ref.packing.score import score
from rws_ref.problem.arrays import Floats, Plan, Tour
from rws_ref.problem.instance import Instance
from rws_ref.problem.solution import plan_of

LARGE_EVERY = 25
SPEEDS = ((0.1, 1.0), (0.1, 1.0), (0.5, 2.5), (0.25, 0.75), (1.0, 1.0), (0.01, 1.0), (3.0, 40.0))


def random_cases(op: str, count: int, seed: int) -> Iterator[Case]:
    """`count` cases. Case k of a seed is the same whichever others are run."""
    for k in range(count):
        rng = np.random.default_rng((seed, list(OPERATIONS).index(op), k))
        large, name = k % LARGE_EVERY == LARGE_EVERY - 1, f"random {op} {k}, seed {seed}"
        while not is_fair(case := _case(op, _instance(rng, large), rng, name)):
            pass
        yield case


def cases_on(op: str, instance: Instance, label: str, seed: int) -> Iterator[Case]:
    """Two cases with random arguments on a user's instance."""
    rng = np.random.default_rng((seed, list(OPERATIONS).index(op)))
    attempts = (_case(op, instance, rng, f"{op} on {label}") for _ in range(50))
    yield from (case for _, case in zip(range(2), filter(is_fair, attempts), strict=False))


def spelled(instance: Instance, crlf: bool, tabs: bool, exponents: bool) -> str:
    """The instance in the spellings that the benchmark's own files use."""
    text = format_instance(replace(instance, name="case", knapsack_type="uncorrelated"))
    if exponents:
        head, title, items = text.partition("ITEMS SECTION")
        row = r"(?m)^(\d+)\t(\S+)\t(\S+)$"
        head = re.sub(row, lambda m: f"{m[1]}\t{_exponent(m[2])}\t{_exponent(m[3])}", head)
        text = head + title + items
    text = text.replace(": ", ": \t") if tabs else text.replace("\t", " ")
    return text.replace("\n", "\r\n") if crlf else text


def _exponent(number: str) -> str:
    return np.format_float_scientific(float(number), min_digits=5)


def _instance(rng: np.random.Generator, large: bool) -> Instance:
    n = int(rng.integers(200, 600) if large else rng.integers(1, rng.choice((6, 12, 30))))
    m = int(rng.integers(n, 3 * n) if large else rng.integers(0, 3 * n + 2))
    side = rng.choice((10**5, 10**8) if large else (4, 30, 1000))
    heaviest = rng.choice((10**7, 10**9) if large else (3, 10, 1000))
    richest = rng.choice((10**4, 10**9) if large else (4, 100, 1000))
    weight = rng.integers(rng.choice((0, 1, 1)), heaviest + 1, size=m)
    profit = rng.integers(rng.choice((0, 1, 1)), richest + 1, size=m) / rng.choice((1, 1, 100))
    # The weight of some subset, so that the knapsack can be exactly full.
    capacity = max(1, int(weight[rng.random(m) < rng.uniform(0.1, 1)].sum()))
    slow, fast = SPEEDS[rng.integers(len(SPEEDS))]
    # Rent of the same size as profit, so that decisions go both ways.
    balanced = (profit.sum() + 1) * fast / (n * side) * 2 ** rng.uniform(-3, 3)
    return Instance(
        coordinates=np.round(rng.uniform(-side / 4, side, size=(n, 2)), rng.choice((0, 0, 2)))
        + 0.0,
        profit=profit,
        weight=weight,
        item_city=rng.integers(min(n - 1, int(rng.choice((0, 1)))), n, size=m),
        capacity=capacity,
        min_speed=slow,
        max_speed=fast,
        renting_ratio=0.0 if rng.random() < 0.08 else float(f"{balanced:.3g}"),
        edge_type="EUC_2D" if rng.random() < 0.2 else "CEIL_2D",
    )


def _case(op: str, instance: Instance, rng: np.random.Generator, name: str) -> Case:
    if op == "parse":
        return make_case(op, instance, name, text=spelled(instance, *(rng.random(3) < 0.5)))
    n, m = instance.city_count, instance.item_count
    tour = np.r_[0, 1 + rng.permutation(n - 1)]
    pairs = np.unique(np.sort(rng.integers(n, size=(min(3 * n, 200), 2)), axis=1), axis=0)
    edges = pairs[pairs[:, 0] < pairs[:, 1]]
    stretches = edges[edges[:, 0] > 0]
    draws = int(rng.integers(min(4 * m, 200) + 1))
    typical = float(np.abs(instance.profit).mean()) if instance.profit.any() else 1.0
    arguments: dict[str, Any] = {
        "tour": tour,
        "plan": _plan(
            instance, rng, rng.choice((0, 0.3, 0.6) if "insertion" in op else (0.3, 1, 1))
        ),
        "origins": pairs[:, 1],
        "destinations": pairs[:, 0],
        "alpha": rng.choice((1.5, 1.5, 1, 0.5, 2)),
        "scores": _scores(instance, tour, rng) if "scores" in OPERATIONS[op].arguments else None,
        "beta": rng.choice((0, 0, 0.05, 0.2, 0.5, 0.65, 1)),
        "first": stretches[:, 0],
        "last": stretches[:, 1],
        "edges": edges,
        "temperature": float(f"{typical * 10 ** rng.uniform(-2, 0.5):.3g}"),
        "items": rng.integers(max(m, 1), size=draws),
        "uniforms": rng.integers(1, 10**6, size=draws) / 10**6,
    }
    return make_case(op, instance, name, **arguments)


def _plan(instance: Instance, rng: np.random.Generator, fullness: float) -> Plan:
    order = rng.permutation(instance.item_count)
    return plan_of(instance, order[instance.weight[order].cumsum() <= fullness * instance.capacity])


def _scores(instance: Instance, tour: Tour, rng: np.random.Generator) -> Floats:
    """Real scores let few items pass, so two in three cases have flat ones with many ties."""
    if rng.random() < 1 / 3:
        return score(instance, tour)
    levels = rng.choice(((0, -1, 0, 1, 9, 9, 10), (1, 2, 8, 9, 9, 10, np.inf)))
    return np.asarray(rng.choice(levels, size=instance.item_count), dtype=np.float64)
