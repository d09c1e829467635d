"""Who stays in the population, and how jobs share it."""

from dataclasses import replace

import numpy as np
import pytest

from rws_ref import generate, solve
from rws_ref.problem.arrays import never
from rws_ref.solvers.plus import restart, search
from rws_ref.solvers.plus.evolution import evolve, joined
from rws_ref.solvers.plus.tuning import tuning_for
from rws_ref.solvers.plus.walk import walk_on
from rws_ref.solvers.pricing.fractional import priced
from rws_ref.solvers.run import ALONE, Team

FOUR = priced(generate(4), np.arange(4), 0)


def state(order, gain):
    """On four equal legs, where two cities that change places are 1/8 apart for each position."""
    return replace(FOUR, tour=np.array(list(map(int, order))), length=np.ones(4), gain=gain)


def population(niche, *states):
    members = []
    for each in states:
        members = joined(members, state(*each), niche)
    return members


def gains(members):
    return [member.state.gain for member in members]


def test_only_the_best_of_a_niche_stays_whichever_comes_first():
    states = [("0123", 2), ("0132", 3), ("0321", 1)]
    for order in (states, states[::-1]):
        assert gains(population(0.12, *order)) == [3, 2, 1]
        assert gains(population(0.13, *order)) == [3, 1]
        assert gains(population(0.25, *order)) == [3]


def test_a_copy_is_refused_even_without_niches():
    assert gains(population(0, ("0123", 2), ("0123", 2), ("0132", 2))) == [2, 2]


def test_a_better_child_takes_the_place_of_its_parent_and_a_worse_one_joins_it():
    members = population(0.1, ("0123", 2))
    assert gains(joined(members, state("0321", 3), 0.1, members[0])) == [3]
    assert gains(joined(members, state("0321", 1), 0.1, members[0])) == [2, 1]


def test_a_job_sends_its_finds_and_goes_on_from_those_of_others():
    instance, rng, sent = generate(60, "B"), np.random.default_rng(0), []
    poor = priced(instance, np.arange(60), 9)
    good = priced(instance, solve(instance, restarts=1).tour, 9)

    def swapped(news):
        sent.append(news)
        return [good] if len(sent) == 2 else []

    walk = walk_on(instance, rng, tuning_for(60))
    first, second, _ = (
        best for (best,) in evolve(walk, [poor], 1, Team(0, 2, swapped), [0.9] * 3, never)
    )
    assert poor.gain < first.gain < good.gain <= second.gain
    assert sent[:2] == [[poor], [first]] and good not in sent[2]


def test_a_run_that_is_stopped_among_its_founders_keeps_the_best_of_them(monkeypatch):
    instance, stopped = generate(60, "B"), []
    good = solve(instance, restarts=1).tour

    def founders(*_):
        yield from (priced(instance, tour, 5) for tour in (np.arange(60), good))
        stopped.append(True)

    monkeypatch.setattr(restart, "founders", founders)
    result = solve(instance, method="rws-plus", restarts=1, stop=lambda: bool(stopped))
    assert result.tour.tolist() == good.tolist()


@pytest.mark.parametrize(
    ("n", "limits", "shared"),
    [
        (600, {"time_limit": 60}, True),
        (600, {"time_limit": 60, "restarts": 2}, False),
        (600, {"restarts": 2}, False),
        (30, {"time_limit": 60}, False),
    ],
)
def test_jobs_share_a_population_unless_there_are_restarts(n, limits, shared, monkeypatch):
    teams, team = [], Team(0, 2)

    def one_restart(walk, given, team, clock):
        teams.append(team)
        raise StopIteration

    monkeypatch.setattr(search, "one_restart", one_restart)
    monkeypatch.setattr(search, "in_jobs", lambda f, i, run, r: f(i, replace(run, team=team), r))
    with pytest.raises(StopIteration):
        solve(generate(n), method="rws-plus", jobs=2, **limits)
    assert teams == [team if shared else ALONE]
