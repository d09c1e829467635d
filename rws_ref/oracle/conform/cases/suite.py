"""The cases of one operation. Each is the same for a seed, whichever others are run."""

import zlib
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import product
from typing import ClassVar

import numpy as np

from rws_ref.oracle.conform.cases.fairness import is_fair
from rws_ref.oracle.conform.cases.stored import golden_cases
from rws_ref.oracle.conform.cases.variations import Variation, with_other, with_swap
from rws_ref.oracle.conform.protocol.case import ROW_KEYS, Case, Operation, in_words
from rws_ref.oracle.conform.scenes.ladders import (
    LOWEST,
    Ladder,
    any_traits,
    large_scene,
    layout_scene,
    sorted_scene,
)
from rws_ref.oracle.conform.scenes.random import (
    exact_scene,
    narrow_scene,
    random_scene,
    random_tour,
    rounding_scene,
)
from rws_ref.oracle.conform.scenes.roots import SIDES
from rws_ref.oracle.conform.scenes.scene import ROWS, Arguments, Scene
from rws_ref.problem.instance import EDGE_TYPES, FIELDS, Instance

CASES = 100
"""Random cases for each operation."""
BIG_EVERY = 20
"""One random case in this many has hundreds of cities."""
AIMED = 30
"""Cases for each aim."""
WIDTHS = (8, 15, 16, 24, 31, 32)
"""The bits of the narrow types."""
BLOCKS = (64, 65, 256, 257)
"""Sizes at which a block or a bit set is just full, or just begun."""


@dataclass(frozen=True)
class Suite:
    """Its small cases have under 600 cities, 1,800 items and 201 rows, and must be answered."""

    lowest: ClassVar[int] = LOWEST  # rung
    operation: Operation
    count: int = CASES
    seed: int = 0
    instances: Mapping[str, Instance] = field(default_factory=dict)
    large: bool = True  # climb the ladders
    required: int = 0  # cities, up to which a port may not stop
    middle: bool = False  # climb each ladder only to its middle size

    def small(self) -> Iterator[Case]:
        """The plainest first, so that a gross bug shows on a case that is easy to read."""
        yield from filter(self.admits, golden_cases(self.operation.name))
        for k in range(self.count):
            rng, big = self._rng("random", k), k % BIG_EVERY == BIG_EVERY - 1
            n = int(rng.integers(200, 600) if big else rng.integers(1, rng.choice((6, 12, 30))))
            m = int(rng.integers(n, 3 * n) if big else rng.integers(0, 3 * n + 2))
            yield self._case(f"random {k}", "", partial(random_scene, rng, n, m))
        for k in range(AIMED):
            for aim in self.operation.aims:
                rng, most = self._rng(aim, k), (6, 12, 6, 30, 12, 200)[k % 6]
                n, m = rng.integers(max(4, most // 4), most + 1, size=2).tolist()
                scenes = partial(exact_scene if k % 5 == 4 else random_scene, rng, n, m)
                yield self._case(f"aimed at {aim}, number {k}", aim, scenes)
        for bits in WIDTHS:
            scenes = partial(narrow_scene, bits, self._rng("narrow", bits), 12, 20)
            for aim in ("", "", self.operation.probe):
                yield self._case(f"numbers that just fit {bits} bits", aim, scenes)
        for edge_type, side in product(EDGE_TYPES, SIDES):
            scenes = partial(rounding_scene, edge_type, side, self._rng(edge_type, side), 12, 20)
            name = f"{edge_type} near a rounding boundary, with coordinates up to {side:,}"
            yield self._case(name, self.operation.probe, scenes)
        for size in BLOCKS:
            scenes = partial(large_scene, self._rng("blocks", size), size, size)
            yield self._case(f"of size {size}", self.operation.probe, scenes)
        for per_city in (1, 5):
            scenes = partial(layout_scene, self._rng("layout", per_city), per_city)
            name = f"with the last item out of the benchmark's order, {per_city}"
            yield self._case(name, self.operation.probe, scenes)
        scenes = partial(sorted_scene, self._rng("sorted", 0), 5)
        yield self._case("with the items listed city by city", self.operation.probe, scenes)
        yield from self.alike(0)
        yield from self._nearly_alike()

    def surveyed(self) -> Iterator[Case]:
        """The cases from which a failing port's mistake is inferred."""
        return replace(self, count=CASES).small()

    def admits(self, case: Case) -> bool:
        """Whether a case that was changed or shrunk may be asked."""
        return self.operation.admits(case)

    def sized(self) -> tuple[Ladder, ...]:
        """The operation's own ladders."""
        return self.operation.ladders

    def alike(self, k: int) -> Iterator[Case]:
        """Requests in a row that differ in one field each, for a cache whose key leaves it out."""
        rng = self._rng("alike", k)
        scenes = partial(large_scene, rng, 9 + 30 * k, 18 + 30 * k)
        case = self._case(f"alike {k}", self.operation.probe, scenes)
        yield case
        yield from self._varied(case, with_other, rng)

    def _nearly_alike(self) -> Iterator[Case]:
        """Long lists with two entries swapped, for a cache whose key is a sum or a sample."""
        rng = self._rng("nearly alike", 0)
        case = self._case(
            "a long request", self.operation.probe, partial(large_scene, rng, 599, 71)
        )
        yield from self._varied(case, with_swap, rng)

    def _varied(self, case: Case, vary: Variation, rng: np.random.Generator) -> Iterator[Case]:
        """The tour varies twice, since it is the likeliest key of a cache."""
        for key in (*case.arguments, *FIELDS, *case.arguments.keys() & {"tour"}):
            if (other := vary(case, key, rng)) and is_fair(other) and self.admits(other):
                yield from (case, replace(other, name=f"{case.name}, with other {key}"))

    def own(self) -> Iterator[Case]:
        """Two cases with random arguments on each of the user's instances."""
        for label, instance in self.instances.items():
            make = partial(self._on, instance, ROWS, self._rng("own", 0))
            yield from filter(None, (self._fair(f"on {label}", make) for _ in range(2)))

    def ladders(self) -> Iterator[Ladder]:
        """The operation's own, with a rung at the required size. Then those of a single rung."""
        for ladder in self._ladders():
            sizes = {min(size, ladder.middle) if self.middle else size for size in ladder.sizes}
            yield ladder._replace(sizes=tuple(sorted(sizes)))

    def _ladders(self) -> Iterator[Ladder]:
        for ladder in self.sized():
            needed = ladder.per_city * (self.required - (ladder.per_city > 1))
            yield ladder._replace(
                sizes=ladder.sizes * self.large + (needed,) * (needed >= self.lowest)
            )
        if not self.large:
            return
        yield from self._single_rungs()
        has_rows = any(keys[0] in self.operation.keys for keys in ROW_KEYS)
        for label, instance in self.instances.items():
            rows = min(20_011, 5 * 10**7 // instance.city_count)  # each may cost a walk
            if has_rows and rows > ROWS:
                make = partial(self._on, instance)
                yield Ladder("rows", (rows,), 0, make, f" at most, on {label}")

    def requires(self, case: Case) -> bool:
        """Whether the case is within the required cities, with ten items and three rows each."""
        n, m, most = case.instance.city_count, case.instance.item_count, self.required
        return n <= most and m <= 10 * (most - 1) and case.rows() <= 3 * most

    def rung(self, ladder: Ladder, size: int) -> Case | None:
        """The case of one size."""
        name = f"with {size:,} {ladder.unit}{ladder.label}"
        return self._fair(name, partial(ladder.make, size, self._rng(name, 0)))

    def _single_rungs(self) -> Iterator[Ladder]:
        makers = {f", aimed at {aim}": maker for aim, maker in self.operation.aims.items()}
        for label, maker in (makers | {", random": self.operation.random}).items():
            yield from any_traits(maker, label)[: 1 + self.operation.grows_in_items()]

    def _on(self, instance: Instance, rows: int, rng: np.random.Generator) -> Arguments:
        scene = Scene(instance, random_tour(rng, instance.city_count), rng, rows)
        return scene.arguments(self.operation.random)

    def _case(self, name: str, aim: str, scenes: Callable[[], Scene]) -> Case:
        maker = self.operation.maker(aim)
        while not (case := self._fair(name, lambda: scenes().arguments(maker))):
            pass
        return replace(case, aim=aim)

    def _fair(self, name: str, make: Callable[[], Arguments], tries: int = 25) -> Case | None:
        """A user's instance may allow none, and so may the benchmark profile."""
        given = filter(None, (make() for _ in range(tries)))
        made = (self.operation.case(each, self._name(name)) for each in given)
        return next(filter(is_fair, made), None)

    def _name(self, name: str) -> str:
        is_users = any(name.endswith(f"on {path}") for path in self.instances)
        return f"{self.operation.name}: {name if is_users else in_words(name)}, seed {self.seed}"

    def _rng(self, family: str, k: int) -> np.random.Generator:
        label = zlib.crc32(f"{self.operation.name} {family}".encode(errors="replace"))
        return np.random.default_rng((self.seed, label, k))
