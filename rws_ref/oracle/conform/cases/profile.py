"""The benchmark profile: an operation's cases, kept within what the benchmark's files hold."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from typing import ClassVar

from rws_ref.oracle.conform.cases.suite import AIMED, CASES, Suite
from rws_ref.oracle.conform.cases.variations import with_other, with_swap
from rws_ref.oracle.conform.protocol.case import Case
from rws_ref.oracle.conform.scenes.benchmark import (
    FEWEST,
    FEWEST_SHOWN,
    at_limits,
    benchmark_scene,
    fitted,
    is_within,
    tied,
)
from rws_ref.oracle.conform.scenes.ladders import Ladder
from rws_ref.oracle.conform.scenes.scene import Arguments, Maker, pick

SAMPLE, LIMITS = 6, 12


@dataclass(frozen=True)
class BenchmarkSuite(Suite):
    """Only once a port has failed is it asked about fewer cities than the benchmark has."""

    lowest: ClassVar[int] = FEWEST
    cities: tuple[int, ...] = (FEWEST, 52, 65, 76, 129)
    per_city: tuple[int, ...] = (1, 1, 3, 5, 10)

    @classmethod
    def beside(cls, suite: Suite) -> "BenchmarkSuite":
        """With the same settings, and those of the user's instances that lie within it."""
        own = {label: each for label, each in suite.instances.items() if is_within(each)}
        return replace(cls(**vars(suite)), instances=own)

    def small(self) -> Iterator[Case]:
        """The random cases, and those of the aims that survive `fitted`."""
        yield from self.sample(max(self.count, SAMPLE))
        on_ties = self.operation.on_ties or self.operation.random
        for k in range(AIMED):
            yield from filter(None, (self._drawn("ties", j, on_ties, True) for j in (k, AIMED + k)))
            for aim, maker in self.operation.aims.items():
                if case := self._drawn(f"aimed at {aim},", k, maker, k % 2 == 1, tries=1):
                    yield replace(case, aim=aim)
        yield from self.alike(0)

    def sample(self, count: int = SAMPLE) -> Iterator[Case]:
        """Random cases, and those that reach the profile's limits. Every run has these."""
        yield from self.random(count)
        for k, aim in product(range(LIMITS), dict.fromkeys(("", self.operation.probe))):
            rng, maker = self._rng(f"limits {aim}", k), self.operation.maker(aim)
            make = partial(fitted, at_limits(rng, k), maker)
            yield from filter(
                None, [self._fair(f"at the benchmark profile's limits, {k}", make, 3)]
            )

    def random(self, count: int) -> Iterator[Case]:
        """The first random cases."""
        return filter(None, (self._drawn("random", k, self.operation.random) for k in range(count)))

    def surveyed(self) -> Iterator[Case]:
        """With few cities."""
        smaller = replace(self, count=3 * CASES, cities=(FEWEST_SHOWN, 7, 9, 13), per_city=(1, 3))
        return smaller.small()

    def alike(self, k: int) -> Iterator[Case]:
        """Requests in a row that differ in one field, or in two entries of one."""
        if case := self._drawn("alike", k, self.operation.maker(self.operation.probe)):
            for vary in (with_other, with_swap):
                yield from self._varied(case, vary, self._rng("varied", k))

    def admits(self, case: Case) -> bool:
        """Whether a case that was changed or shrunk is still within the profile."""
        return is_within(case.instance) and self.operation.admits(case)

    def sized(self) -> tuple[Ladder, ...]:
        """The ladders that hold nothing but the benchmark's traits."""
        return self.operation.benchmark_ladders

    def _drawn(
        self, family: str, k: int, maker: Maker, ties: bool = False, tries: int = 25
    ) -> Case | None:
        """One case, on a scene of its own."""
        rng = self._rng(f"benchmark {family}", k)

        def make() -> Arguments:
            if not ties:
                n, per_city = pick(rng, *self.cities), pick(rng, *self.per_city)
                return fitted(benchmark_scene(rng, n, per_city), maker)
            n = 2 ** (self.cities[0] - 1).bit_length() + 1  # r * W is exact if m is a power of two
            return fitted(tied(benchmark_scene(rng, n, 1 if k % 3 else self.per_city[-1])), maker)

        return self._fair(f"{family} {k} of the benchmark profile", make, tries)

    def _single_rungs(self) -> Iterator[Ladder]:
        return iter(())


PROFILES = {"full": Suite, "benchmark": BenchmarkSuite}
