"""What a port that is right on the benchmark is wrong on: each further trait, tried alone."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from rws_ref.oracle.conform.cases.profile import BenchmarkSuite
from rws_ref.oracle.conform.cases.variations import Change, valid
from rws_ref.oracle.conform.failures.attempt import failure_on
from rws_ref.oracle.conform.ports.subject import Subject

TRIES = 6
TRAITS: dict[str, Change] = {
    "EUC_2D": lambda p: {"edge_type": "EUC_2D", "coordinates": p.coordinates / 2},
    "other speeds": lambda p: {"min_speed": 0.5, "max_speed": 2.5},
    "fractional profits": lambda p: {"profit": p.profit + 0.37},
    "profits of 0 or less": lambda p: {"profit": p.profit * np.resize((1, 0, -1), p.item_count)},
    "profits beyond 32 bits": lambda p: {"profit": p.profit * 2**32},
    "weightless items": lambda p: {"weight": p.weight * np.resize((1, 1, 0), p.item_count)},
    "weights beyond 32 bits": lambda p: {"weight": p.weight << 24, "capacity": p.capacity << 24},
    "items in another order": lambda p: {"item_city": np.sort(p.item_city)[::-1]},
    "unequal numbers of items in the cities": lambda p: {"item_city": (p.item_city + 1) // 2},
    "items in the first city": lambda p: {"item_city": p.item_city - 1},
    "huge coordinates": lambda p: {"coordinates": np.round(p.coordinates) * 2**13},
    "an R of more than two decimals": lambda p: {"renting_ratio": p.renting_ratio + 0.00123},
}
"""Each changes these fields of an instance."""


def wrong_traits(suite: BenchmarkSuite, subject: Subject) -> Iterator[str]:
    """Those that alone make a case of the profile fail. The search ends if the port hangs."""
    plain = list(suite.random(TRIES))
    families = {name: valid(product([change], plain)) for name, change in TRAITS.items()}
    families["fewer than 5 cities"] = replace(suite, cities=(2, 3, 4)).random(TRIES)
    for name, cases in families.items():
        if failure := next(filter(None, (failure_on(case, subject) for case in cases)), None):
            yield name
            if failure.kind == "hung":
                return
