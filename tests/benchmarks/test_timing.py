import json
import sys
from pathlib import Path

import pytest

from benchmarks.__main__ import main as benchmarks
from benchmarks.timing import growth, measure
from benchmarks.workloads import Workload


@pytest.mark.slow
def test_the_benchmarks_run_at_a_tiny_size(cli, monkeypatch, capsys):
    Path("old.json").write_text(
        json.dumps(
            {
                "format": "rws-ref-benchmark/1",
                "machine": {},
                "rows": [{"instance": "generated-C12-seed0", "function": "score", "seconds": 1}],
            }
        )
    )
    words = "--sizes 12 30 --seconds 0.001 --json new.json --plot p.png --compare old.json"
    monkeypatch.setattr(sys, "argv", ["benchmarks", *words.split()])
    benchmarks()
    result = json.loads(Path("new.json").read_text())
    assert len(result["rows"]) == 22 and len(result["growth"]) == 11
    assert capsys.readouterr().out.count("| earlier ") == 1 and Path("p.png").exists()


def test_a_rival_with_another_answer_is_not_reported():
    workload = Workload("f", 1, "calls", int, {"python": lambda: 1}, lambda _, answer: answer == 0)
    with pytest.raises(SystemExit, match="differs"):
        measure(workload, 0.001)


def test_growth_recovers_a_known_exponent():
    rows = [{"function": "f", "size": n, "seconds": n**2, "peak_bytes": n} for n in (10, 30, 900)]
    assert list(growth(rows)[0].values())[1:] == pytest.approx([2, 100, 10])
