import time

import pytest

from benchmarks import timing
from benchmarks.conclusion import conclusion
from benchmarks.timing import growth, measure
from benchmarks.workloads import Workload


@pytest.fixture
def clock(monkeypatch):
    """`clock(name, *seconds)` is a call that takes these times in turn, and the last ever after."""
    now, log = [0.0], []
    monkeypatch.setattr(time, "perf_counter", lambda: now[0])

    def taking(name, *seconds):
        def call():
            now[0] += seconds[min(log.count(name), len(seconds) - 1)]
            log.append(name)

        return call

    taking.log = log
    return taking


def measured(ours, seconds=0.009, **rivals):
    agrees = dict.fromkeys(rivals, lambda _: True)
    return measure(Workload("evaluate", 1, "calls", ours, rivals, agrees=agrees), seconds)


def test_a_first_call_that_compiles_is_off_the_clock_and_all_take_turns(clock):
    row = measured(clock("ours", 5, 0.004), c=clock("c", 60, 0.002))
    assert row["ratios"] == {"c": pytest.approx(0.5)} and not row["noisy"]
    assert clock.log[:20] == ["ours", "c"] * (1 + timing.TURNS)


def test_a_wide_spread_and_too_few_turns_are_noisy(clock):
    row = measured(clock("ours", 0.002), wide=clock("w", *[0.002, 0.004] * 9), slow=clock("s", 9))
    assert row["noisy"] == ["wide", "slow"] and clock.log.count("s") == 2


def test_a_disturbed_attempt_is_made_again(clock):
    row = measured(clock("ours", *[0.002, 0.004] * 5, 0.003))
    assert row["seconds"] == pytest.approx(0.003) and not row["noisy"]
    assert len(clock.log) == 1 + 2 * timing.TURNS + 1  # the warming, and the call for the memory


def test_a_rival_with_another_answer_is_not_reported():
    workload = Workload("f", 1, "calls", int, {"python": lambda: 1}, agrees={"python": (0).__eq__})
    with pytest.raises(SystemExit, match="differs"):
        measure(workload, 0.001)


@pytest.mark.parametrize(
    ("noisy", "said"),
    [([], ["4.0", "5.0"]), (["c"], ["5.0"]), (["mine"], ["4.0"]), (["ours"], [])],
)
def test_the_conclusion_is_amdahls_and_has_no_noisy_ratio(noisy, said):
    row = {"instance": "x", "cities": 5, "size": 9, "function": "evaluate", "seconds": 1}
    stages = {"annealing": 0.6, "other": 0.25, "Lin-Kernighan": 0.15}
    (text,) = conclusion(
        {
            "rows": [row | {"ratios": {"c": 0.25, "mine": 0.2}, "noisy": noisy}],
            "profiles": {"x": {"seconds": 2, "stages": stages}},
            "mine": {"functions": [], "wrong": {}, "left_out": []},
        }
    )
    advice, _, ratios = text.partition("too, at most 4.0 times.")
    assert "Port annealing (`sa_step`) first. That can make a run at most 2.5 times" in advice
    assert [x for x in ("4.0", "5.0") if f"{x} times as fast as ours" in ratios] == said


def test_growth_recovers_a_known_exponent():
    rows = [{"function": "f", "size": n, "seconds": n**2, "peak_bytes": n} for n in (10, 30, 900)]
    assert list(growth(rows)[0].values())[1:] == pytest.approx([2, 100, 10])
