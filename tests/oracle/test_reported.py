"""Inputs after public reports, with the results that the data's README gives for them."""

import json
import re

import pytest


@pytest.fixture
def check(cli, data):
    def run(words):
        folder = data / "wild" / "reported"
        return cli("check", *(folder / w if (folder / w).is_file() else w for w in words.split()))

    return run


@pytest.mark.parametrize(
    ("files", "claim", "cause"),
    [
        ("", "119.890362", "the renting ratio left out"),
        ("", "126.855479", "distances not rounded and the renting ratio left out"),
        ("", "103.819174", "distances not rounded and no return leg"),
        ("", "5.746256", "items loaded one leg early"),
        ("", "63.213616", "the first leg not counted"),
        ("", "9.723739", "Manhattan distances"),
        ("", "135.888000", "time as distance times speed"),
        ("", "110.109638", "a claim that is the travel time"),
        ("half-a-unit.ttp six-towns.txt", "54.760112", "distances rounded with halves to even"),
        ("six-towns.ttp overweight.x", "-523.989199", "items skipped once the knapsack is full"),
        ("six-towns.ttp wrong-start.x", "-19.472105", "distances not rounded"),
        ("two-a-city.ttp two-a-city-by-position.txt", "30.5", "a plan indexed by tour position"),
    ],
)
def test_claims(check, files, claim, cause):
    status, out, _ = check(f"{files or 'six-towns.ttp six-towns.txt'} --claim={claim} --json")
    assert (status, json.loads(out)["claims"][0]["mistakes"]) == (1, [cause])


@pytest.mark.parametrize(
    ("words", "status", "said"),
    [
        ("remark-after-value.ttp six-towns.txt", 0, "42.813616"),
        ("six-towns.ttp bare-bracket.txt", 0, "-124.100000"),
        ("six-towns.ttp bit-per-city.x", 0, "42.813616"),
        ("two-a-city.ttp two-a-city-printed.txt", 0, r"30.5 \(from the file\) agrees"),
        ("two-a-city.ttp two-a-city-by-position.txt --claim 30.5", 1, "--plan tour-order"),
        ("items-from-2.ttp items-from-2.txt", 0, "numbers.* -2.823671; by row.* -77.362695"),
        ("six-towns.ttp front.x --objectives front.f", 0, "(?s)(agrees.*){4}"),
        ("six-towns.ttp front.f", 2, "GECCO 2019 objectives file.*needs its .x"),
        ("with-max-time.ttp six-towns.txt", 0, "warning: .*MAX TIME"),
        ("orienteering.thop six-towns.txt", 2, "thief orienteering"),
        ("matrix-2013.txt six-towns.txt", 2, "distance-matrix format of Bonyadi"),
        ("other-keys.json six-towns.txt", 2, "JSON, but not ttplib's"),
        ("../eil51_n150_uncorr_01.ttp ../tour-order-eil51_n150_uncorr_01.txt", 1, "order.* 6884.4"),
        ("../gecco19-n4.txt ../gecco19-n4.x --objectives ../gecco19-n4.f", 0, "74.0+ .* agrees"),
    ],
)
def test_files(check, words, status, said):
    result, out, err = check(words)
    assert result == status and re.search(said, out + err)
