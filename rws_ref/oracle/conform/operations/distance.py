"""`distance`: whole numbers, so they are compared exactly."""

import numpy as np

from rws_ref.oracle.check.mistakes import mistaken_distances
from rws_ref.oracle.conform.protocol.answers import Answer, numbers_in, require_close
from rws_ref.oracle.conform.protocol.case import Operation
from rws_ref.oracle.conform.scenes.benchmark import benchmark_sizes
from rws_ref.oracle.conform.scenes.ladders import (
    FEW_CITIES,
    LISTS,
    Ladder,
    aliased,
    large_scene,
    many_cities,
)
from rws_ref.oracle.conform.scenes.random import with_steps
from rws_ref.oracle.conform.scenes.scene import Arguments, Scene
from rws_ref.problem.arrays import Floats, Ints
from rws_ref.problem.distance import distance
from rws_ref.problem.errors import require
from rws_ref.problem.instance import Instance


def reference(instance: Instance, origins: Ints, destinations: Ints) -> Floats:
    """`distance`, with its arguments checked."""
    cities = np.stack((origins, destinations))
    require(np.all((cities >= 0) & (cities < instance.city_count)), "a city is unknown")
    return distance(instance, origins, destinations)


def judge(answer: Answer, instance: Instance, origins: Ints, destinations: Ints) -> None:
    got = numbers_in(answer, "distances", origins.shape)
    expected = distance(instance, origins, destinations)
    require_close("the distance from origins[{0}] to destinations[{0}]", got, expected, 0, expected)


def random(scene: Scene) -> Arguments:
    """Pairs in either order, and a city with itself. The last city is in many."""
    n = scene.instance.city_count
    count = min(3 * n, scene.rows) if n > 30 else scene.pick(0, *[3 * n] * 19)
    origins, destinations = scene.rng.integers(n, size=(2, count))
    origins[::-8] = n - 1
    return {"origins": origins, "destinations": destinations}


def steps(scene: Scene) -> Arguments:
    """The legs of a tour whose roots lie on the steps of the rounding."""
    rows = slice(-scene.rows, None)
    legs = {"origins": scene.tour[rows], "destinations": np.roll(scene.tour, -1)[rows]}
    return legs | {"instance": with_steps(scene).instance}


def large(scene: Scene) -> Arguments:
    """With pairs that a key of 32 bits confuses."""
    given = random(scene)
    ends = aliased(given["origins"], given["destinations"], scene.instance.city_count)
    return dict(zip(given, ends, strict=True))


def many_pairs(size: int, rng: np.random.Generator) -> Arguments:
    origins, destinations = rng.integers(FEW_CITIES, size=(2, size))
    instance = large_scene(rng, FEW_CITIES, FEW_CITIES).instance
    return {"instance": instance, "origins": origins, "destinations": destinations}


OPERATION = Operation(
    name="distance",
    keys=("origins", "destinations"),
    answer="distances",
    reference=reference,
    judge=judge,
    mistakes=mistaken_distances,
    joins=lambda _, origins, destinations: (origins, destinations),
    random=random,
    aims={"the steps of the rounding": steps},
    ladders=(many_cities(large), Ladder("pairs", LISTS, 3, many_pairs)),
    benchmark_ladders=benchmark_sizes(large)[:1],
)
