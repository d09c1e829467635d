"""The main settings of rws-plus. They depend on the number of cities, and on nothing else.

`benchmarks.ablation` switches the parts off one by one.
"""

from dataclasses import dataclass

FEW_CITIES = 400
"""Up to here greedy starts and kicks would pull every member to the shortest tour."""


@dataclass(frozen=True)
class Tuning:
    """Heats are temperatures, in units of the mean leg's rent."""

    members: int  # at most, in one restart; more time goes to more restarts
    seconds: float  # that a restart needs for each member
    lift: float  # how far apart founders keep rich and poor cities, in mean legs
    haste: float  # by how much the empty thief is sped up at first
    heat: float  # for every move
    shape_heat: float  # in addition, for a move that reorders much of the tour
    crossings: int  # of each member in a generation
    rounds: float  # of transplants and kicks, for each member in a generation
    transplants: int  # sampled in a round
    kicks: int  # in a round
    repack: bool = True  # moves are valued with their cities repacked
    settle: bool = True


def tuning_for(n: int) -> Tuning:
    """Small instances lack variety, and large ones lack time to undo it."""
    return Tuning(
        members=max(2, min(n * n // 100, 60)),
        # A generation costs a fixed part and a part for each city. More cities need more of them.
        seconds=min(n / 500, (n + 200) / 2500) * (1 + n / 1200),
        lift=min(5, 1500 / n),
        haste=min(3, max(1, 3 * (1000 / n) ** 0.5)),
        heat=0.05,
        shape_heat=0.025 * n**0.5,  # luck in the items of n cities grows as its root
        crossings=3,
        rounds=500 / (500 + n),  # the more cities, the more a crossing gains for its cost
        transplants=min(60 * n, 800 + 4 * n, 60_000),
        kicks=int(n**0.5 / 6) if n > FEW_CITIES else 0,
    )
