"""The main settings of rws-plus. They depend on the number of cities, and on nothing else.

They were found by trial, and `benchmarks.experiments.ablation` switches the parts off one by one.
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
    shape_heat: float  # for a transplant that reorders much of the tour
    jump_heat: float  # the same for a repaired kick or a child, whose new legs are short
    item_heat: float  # while whole items settle
    transplants: int  # sampled in a round
    donors: int  # in a round
    kicking: float  # the share of rounds that have kicks
    kicks: int  # in such a round
    repack: bool = True  # variants are valued and tried with their cities repacked
    settling: bool = True  # whole items get time of their own
    swarms: bool = True  # make every second restart on a tiny instance


def tuning_for(n: int) -> Tuning:
    """Small instances lack variety, and large ones lack time to undo it."""
    few, root = n <= FEW_CITIES, n**0.5  # luck in the items of n cities grows as its root
    return Tuning(
        # The tours of few cities are much alike, so that restarts are worth more than members.
        members=max(2, min(n * n // 100, 60)),
        # A round costs a fixed part and a part for each city. More cities need more rounds.
        seconds=max(0.08, min(n / 500, (n + 200) / 2200) * (1 + n / 1200)),
        lift=min(5, 1500 / n),  # a long tour has no time to mend what lift does to its details
        shape_heat=min(0.03 * root, 1.3),
        jump_heat=0 if few else min(0.12 * root, 4),
        item_heat=max(0.2, 18 / n),  # the fewer the items, the more one of them changes
        # Valuing any number of variants costs O(n) first, so a longer tour takes more at once.
        transplants=min(60 * n, 1000 + n + n * n // 12_000, 40_000),
        donors=3 if few else 2,
        kicking=0 if few else min(0.15 + n / 20_000, 0.5),  # they replace the missing donors
        kicks=min(60 + n // 6, 600),
    )
