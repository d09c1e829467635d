"""The main settings of rws-plus. They depend on the number of cities, and on nothing else.

They were found by trial, and `benchmarks.experiments.ablation` switches the parts off one by one.
"""

from dataclasses import dataclass

GROWTH = 0.7
"""A population grows as this power of its time, so that each member gets more rounds too."""


@dataclass(frozen=True)
class Tuning:
    """The settings for one number of cities."""

    members: int  # at most, in one restart; more time goes to more restarts
    seconds: float  # that a lone member needs
    narrowing: float  # times ln(members): the share of the evolution until one is left
    lift: float  # how far apart founders keep rich and poor cities, in mean legs
    item_heat: float  # the temperature at which whole items settle, in mean legs' rents
    nearby: int  # exchanges in a round from trails among neighbours
    patches: int  # the same from patches
    borrowed: int  # the same from donors
    kicking: float  # the share of rounds that have kicks
    kicks: int  # in such a round
    donors: int = 12  # in a round
    niche: float = 0.06  # at first: the mean difference in when two members leave a city
    warp: float = 1.5  # a founder's greedy tour counts one direction up to so much longer again
    repack: bool = True  # variants are valued and tried with their cities repacked
    settling: bool = True  # whole items get time of their own
    swarms: bool = True  # make every second restart on a tiny instance


def tuning_for(n: int) -> Tuning:
    """Small instances lack variety, and large ones lack time to undo it."""
    # Valuing any number of variants costs O(n) first, so a longer tour takes more at once.
    many = min(n // 12 + n * n // 150_000, 3200)
    return Tuning(
        members=max(2, min(n * n // 100, n)),  # the tours of few cities are much alike
        seconds=0.0075 + n / 24_000 + (n / 15_000) ** 3,
        narrowing=max(0.1, min(500 / n, 0.35)),  # the leader of many cities needs most of the time
        lift=min(5, 1500 / n),  # a long tour has no time to mend what lift does to its details
        item_heat=max(0.2, 18 / n),  # the fewer the items, the more one of them changes
        nearby=min(5 * n, max(80, many - 100)),
        patches=20 + min(many * n // 1000, 4 * many),
        borrowed=min(n, 230 + n // 20),
        kicking=max(0, min((n - 1500) / 25_000, 0.3)),  # they make up for rough donors
        kicks=min(60 + n // 6, 600),
    )
