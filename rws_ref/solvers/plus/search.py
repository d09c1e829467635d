"""rws-plus: race varied tours in both directions, anneal the winner, and settle its items."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from rws_ref.packing.pricing import Priced, priced
from rws_ref.packing.repair import repaired
from rws_ref.problem.arrays import Ints, Tour, backwards
from rws_ref.problem.instance import Instance
from rws_ref.problem.objective import city_weights, total_profit
from rws_ref.problem.solution import Solution
from rws_ref.solvers.clock import Clock
from rws_ref.solvers.plus.steps import Walk, kick_round, transplant_round
from rws_ref.solvers.run import Found, Run
from rws_ref.tours.delaunay import delaunay_edges
from rws_ref.tours.greedy import greedy_tour
from rws_ref.tours.lin_kernighan import candidate_graph, chained_lin_kernighan
from rws_ref.tours.neighbours import neighbour_pairs

QUICK_REPAIR = ((16, 100), (40, 300))


@dataclass(frozen=True)
class Tuning:
    """The same for every instance. `benchmarks.ablation` switches the parts off one by one."""

    seconds_per_city: float = 0.04  # what one restart is given, if the time allows several
    entrants: int = 20  # tours in the race, up to 300 cities; fewer in proportion beyond
    transplants: bool = True
    kicks: float = 0.003  # for each transplant sampled
    repack: bool = True
    heat: float = 0.15  # the first temperature, as a share of the mean leg's rent
    settle: bool = True


TUNING = Tuning()


def rws_plus(instance: Instance, run: Run, tuning: Tuning = TUNING) -> Iterator[Found]:
    """Each restart is a whole search, with its share of the time."""
    n, edges = instance.city_count, delaunay_edges(instance.coordinates)
    pairs, graph = neighbour_pairs(instance, edges), candidate_graph(instance, edges)
    walk = Walk(instance, pairs, graph, run.rng, tuning.repack)
    for restart in run.rounds():
        left = run.clock.left()
        shares = 1 if left == math.inf else max(1, left // max(0.1, tuning.seconds_per_city * n))
        clock = run.clock.share(1 / min(shares, (run.restarts or math.inf) - restart))
        count = min(max(1, 300 * tuning.entrants // n), tuning.entrants, n)
        tours = [run.tour] if run.tour is not None else _tours(walk, edges, count, clock.share(0.3))
        field = [priced(instance, way, 8) for tour in tours for way in (tour, backwards(tour))]
        yield Found(repaired(instance, max(field, key=_gain), QUICK_REPAIR), "pricing", restart)
        if n < 3:
            return
        best = _race(walk, field, tuning, clock.share(0.35 * min(1, count / 3)))
        solution = _whole(instance, best, QUICK_REPAIR)
        yield Found(solution, "race", restart)
        # The more that whole items cost against fractional ones, the more time they get.
        rounding = (best.gain - solution.gain) / max(best.profit - best.gain, 1e-9)
        settling = min(0.6, 200 * max(0, rounding)) * tuning.settle
        shown = clock.elapsed()
        for best in _anneal(
            walk, best, tuning, tuning.heat, min(2 * n, 300), clock.share(1 - settling)
        ):
            if clock.elapsed() > shown + 2 and left < math.inf:
                yield Found(_whole(instance, best, ()), "annealing", restart)
                shown = clock.elapsed()
        solution = _whole(instance, best)
        yield Found(solution, "annealing", restart)
        if settling > 0.02:
            for settled in _settle(walk, solution, tuning, clock):
                yield Found(settled, "settling", restart)


def _tours(walk: Walk, edges: Ints, count: int, clock: Clock) -> list[Tour]:
    """Up to `count` different short tours. Larger instances need more kicks for each city."""
    n, tours = walk.instance.city_count, list[Tour]()
    while len(tours) < count and not (tours and clock()):
        start, kicks = (
            greedy_tour(walk.instance, edges, walk.rng),
            int(0.3 * n * min(3, 1 + n / 1500)),
        )
        stop = clock.share(1 / (count - len(tours)))
        tours.append(chained_lin_kernighan(walk.graph, start, walk.rng, kicks, stop))
    return tours


def _race(walk: Walk, field: list[Priced], tuning: Tuning, clock: Clock) -> Priced:
    """Successive halving: improve every entrant a little, drop the worse half, and repeat."""
    for heats in range(math.ceil(math.log2(len(field))), 0, -1):
        heat = clock.share(1 / heats)
        for k, entrant in enumerate(field):
            turn = heat.share(1 / (len(field) - k))
            *_, field[k] = _anneal(
                walk, entrant, tuning, tuning.heat / 3, 2 + 16 // len(field), turn
            )
        field = sorted(field, key=_gain, reverse=True)[: (len(field) + 1) // 2]
    return field[0]


def _anneal(
    walk: Walk, now: Priced, tuning: Tuning, heat: float, rounds: int, clock: Clock
) -> Iterator[Priced]:
    """The start, then each new best, as the temperature falls to an eighth."""
    yield (best := now)
    for progress in _progress(rounds, clock):
        now = _round(walk, now, tuning, heat / 8**progress, clock)
        if now.gain > best.gain:
            yield (best := now)


def _settle(walk: Walk, best: Solution, tuning: Tuning, clock: Clock) -> Iterator[Solution]:
    """Each new best of an annealing with whole items: shake the plan, fit the tour to it, repack."""
    instance, now, walk = walk.instance, best, replace(walk, repack=False)
    for progress in _progress(30, clock):
        plan = _shaken(instance, now.plan, walk.rng)
        state = replace(
            priced(instance, now.tour, 0),
            weights=city_weights(instance, plan),
            profit=float(total_profit(instance, plan)),
        )
        state = priced(instance, now.tour, 0, state)
        temperature = tuning.heat / 8**progress
        for heat in (temperature, 0, 0):
            state = _round(
                walk, state, replace(tuning, kicks=tuning.kicks * (heat > 0)), heat, clock
            )
        trial = _whole(instance, state, QUICK_REPAIR)
        if trial.gain > now.gain + walk.bars(state, temperature * _leg_rent(state), 1)[0]:
            now = trial
        if trial.gain > best.gain:
            yield (best := trial)


def _shaken(instance, plan, rng):
    """The plan with one item flipped, and random others dropped until it fits."""
    item = rng.integers(instance.item_count)
    order = np.r_[item, rng.permutation(np.flatnonzero(plan))]
    order = order[(order != item) | ((np.arange(len(order)) == 0) & ~plan[item])]
    result = np.zeros_like(plan)
    result[order[instance.weight[order].cumsum() <= instance.capacity]] = True
    return result


def _round(walk: Walk, now: Priced, tuning: Tuning, heat: float, clock: Clock) -> Priced:
    n, temperature = len(now.tour), heat * _leg_rent(now)
    count = min(60 * n, 2500 + 3 * n, 60_000)
    if tuning.transplants:
        now = transplant_round(walk, now, count, temperature, clock)
    return kick_round(walk, now, int(tuning.kicks * count), temperature, clock)


def _progress(rounds: int, clock: Clock) -> Iterator[float]:
    """From 0 towards 1: by the clock if it has a deadline, and else in so many rounds."""
    total, done = clock.left(), 0
    while not clock() and (total < math.inf or done < rounds):
        yield done / rounds if total == math.inf else 1 - clock.left() / total
        done += 1


def _whole(instance: Instance, near: Priced, *efforts: tuple[tuple[int, int], ...]) -> Solution:
    return repaired(instance, priced(instance, near.tour, 12, near), *efforts)


def _leg_rent(now: Priced) -> float:
    return (now.profit - now.gain) / len(now.tour)


def _gain(entrant: Priced) -> float:
    return entrant.gain
