"""What every method is given, and what it reports."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from rws_ref.problem.arrays import Tour
from rws_ref.problem.instance import Instance
from rws_ref.problem.solution import Solution
from rws_ref.solvers.clock import Clock


def random_stream(seed: int, *key: int) -> np.random.Generator:
    """With one key, it is the generator of that number which `default_rng(seed)` spawns."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=key))


def _nothing(news: list[Any]) -> list[Any]:
    return []


class Team(NamedTuple):
    """A job's place among those that it hears from. By default it is alone."""

    job: int = 0
    jobs: int = 1
    swapped: Callable[[list[Any]], list[Any]] = _nothing  # sends news, and returns what has come


ALONE = Team()


@dataclass(frozen=True)
class Run:
    """The settings and the budget of one run, or of one of the jobs that share it."""

    seed: int
    clock: Clock
    restarts: int | None
    tour: Tour | None
    alpha: float
    beta: float
    scoring: str
    jobs: int = 1
    job: int = 0
    team: Team = ALONE

    def stream(self, *key: int) -> np.random.Generator:
        """Each restart has random numbers of its own, so it matters not which job makes it."""
        return random_stream(self.seed, *key)

    def rounds(self) -> Iterator[int]:
        """This job's restarts, until they or the time are used up. There is always a first.

        With under a twentieth of the first one's time left, another would only overrun the limit.
        """
        began = self.clock.elapsed()
        yield self.job
        restart, least = self.job + self.jobs, (self.clock.elapsed() - began) / 20
        count = self.restarts or math.inf
        while restart < count and not self.clock() and self.clock.left() > least:
            yield restart
            restart += self.jobs


class Found(NamedTuple):
    """A solution, with the stage that made it and the restart, from 0."""

    solution: Solution
    stage: str
    restart: int


Report: TypeAlias = Callable[[Found], None]
Method: TypeAlias = Callable[[Instance, Run, Report], None]
"""A method reports what it finds, good or not. `solve` keeps the best."""
