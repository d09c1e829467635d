"""Print the figures of `check` and `audit` in docs/check.md: false causes, and times."""

import itertools
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from rws_ref import Instance, evaluate, generate
from rws_ref.examples.generator import CATEGORIES, stocked
from rws_ref.oracle.check.calculation import Calculation
from rws_ref.oracle.check.diagnosis import Candidates, agrees, diagnose
from rws_ref.oracle.conform.scenes.random import random_tour
from rws_ref.oracle.conform.scenes.scene import Scene
from rws_ref.problem.arrays import Plan, Tour

AT_ONCE = """import re, sys
n = int(re.search(r"DIMENSION:\\s*(\\d+)", open(sys.argv[1]).read())[1])
print(list(range(1, n + 1)), [1], "gain: 1.234567", sep="\\n")"""
"""A solver whose claims no mistake explains, which makes the longest search."""


def random_solution(instance: Instance, rng: np.random.Generator) -> tuple[Tour, Plan]:
    """Any tour, with a knapsack that is about full or half full."""
    tour = random_tour(rng, instance.city_count)
    return tour, Scene(instance, tour, rng).plan(0.5, 1)


def wrong_claims(solutions: int, each: int) -> Iterator[tuple[int, bool]]:
    """For each random wrong claim its decimals, and whether a cause is named for it.

    A claim is off by 1e-5 to 3 times the size of G's terms, evenly in the logarithm.
    """
    rng = np.random.default_rng(0)
    for seed in range(solutions):
        instance = generate(int(rng.choice((5, 6, 10, 30, 100))), "ABC"[seed % 3], seed)
        tour, plan = random_solution(instance, rng)
        calculation = Calculation(instance, tour, np.flatnonzero(plan))
        candidates, (gain, slack, size) = Candidates(calculation), calculation()

        def drawn(gain: float = gain, size: float = size + 1) -> tuple[int, str]:
            error = rng.choice((-1, 1)) * size * 10 ** rng.uniform(-5, 0.5)
            return (decimals := int(rng.integers(7))), f"{gain + error:.{decimals}f}"

        claims = (drawn() for _ in itertools.count())
        wrong = (claim for claim in claims if not agrees(claim[1], gain, slack))
        for decimals, claim in itertools.islice(wrong, each):
            yield decimals, bool(diagnose([(candidates, claim)]).causes)


def main() -> None:
    """The largest instance has the size of pla33810 in category C."""
    claims = list(wrong_claims(200, 50))
    named = Counter(decimals for decimals, is_named in claims if is_named)
    print(f"a cause is named for {named.total()} of {len(claims)}; by decimals: {dict(named)}")
    for cities in (1000, 33_810):
        rng = np.random.default_rng(0)
        instance = stocked(rng.integers(10**5, size=(cities, 2)), CATEGORIES["C"], rng)
        instance = replace(instance, renting_ratio=0.94)
        tour, plan = random_solution(instance, rng)
        claim = f"{0.87654321 * evaluate(instance, tour, plan):.6f}"
        for label, items in (
            ("fits", np.flatnonzero(plan)),
            ("is too heavy", np.arange(len(plan))),
        ):
            began = time.monotonic()
            found = diagnose([(Candidates(Calculation(instance, tour, items)), claim)])
            print(
                f"{cities} cities, a plan that {label}: {time.monotonic() - began:.2f} s; {found}"
            )
    command = [sys.executable, "-m", "rws_ref", "audit", "--", sys.executable, "-c", AT_ONCE]
    with tempfile.TemporaryDirectory() as folder:
        began = time.monotonic()
        ran = subprocess.run([*command, "{instance}"], capture_output=True, text=True, cwd=folder)
        print(f"audit, {time.monotonic() - began:.1f} s: {ran.stdout.splitlines()[-1]}")


if __name__ == "__main__":
    main()
