"""`python -m benchmarks`, as it is typed. No test looks at a time."""

import json
import runpy
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from benchmarks import __main__ as command
from benchmarks import mine, workloads
from rws_ref import format_instance, generate
from rws_ref.oracle.conform.operations import OPERATIONS
from rws_ref.testing import assert_conforms

LOOPS = Path(command.__file__).parent / "rivals" / "numba_loops.py"


@pytest.fixture
def run(cli, monkeypatch, capsys):
    """(status, stdout, stderr, the JSON), for the words and the source of `m.py`."""
    monkeypatch.setattr(workloads, "DRAWS", 100)
    monkeypatch.setattr(workloads, "ROWS", 20)
    monkeypatch.setattr(sys, "path", [*sys.path])
    monkeypatch.setattr(command, "import_times", lambda _: {"import_ratio": 1, "import_noisy": 0})

    def running(words, source=""):
        Path("m.py").write_text(f"import numpy as np, rws_ref\n{source}")
        monkeypatch.setattr(sys, "argv", f"b --seconds 0.001 --json new.json {words}".split())
        try:
            status = command.main() or 0
        except SystemExit as end:
            status = end.code
        saved = Path("new.json")
        return status, *capsys.readouterr(), saved.exists() and json.loads(saved.read_text())

    return running


def timed(result):
    return {row["function"] for row in result["rows"] if "mine" in row["ratios"]}


@pytest.mark.slow
def test_each_file_gets_a_conclusion_even_if_two_share_a_name(run):
    for folder, cities in ("a", 30), ("b", 12):
        Path(folder).mkdir()
        Path(folder, "x.ttp").write_text(format_instance(generate(cities)))
    row = {"instance": "b/x.ttp", "function": "score", "seconds": 1}
    Path("old.json").write_text(
        json.dumps({"format": command.FORMAT, "machine": {}, "rows": [row]})
    )
    status, out, _, result = run("a/x.ttp b/x.ttp --plot p.png --compare old.json")
    assert status == 0 and len(result["rows"]) == 24 and len(result["growth"]) == 12
    assert out.partition("# The measurements")[0].count("\n- Port ") == 2
    assert out.count(", earlier ") == 1 and Path("p.png").exists()
    assert result["profiled"] == "a/x.ttp" and sum(result["profile"]["stages"].values()) > 0.999


def test_a_wrong_function_gets_no_ratio_and_a_right_one_may_change_its_arguments(run):
    source = """
def score(instance, tour, alpha):
    return rws_ref.score(instance, tour, 1)
def evaluate(instance, tour, plan):
    print("chatter")
    gain, tour[:] = rws_ref.evaluate(instance, tour, plan), 0
    return gain
"""
    status, out, _, result = run("--sizes 12 --mine m.py", source)
    assert status == 1 and "Your `score` is WRONG" in out and "alpha ignored" in out
    assert timed(result) == {"evaluate", "evaluate x16", "evaluate_many"} and "chatter" not in out


@pytest.mark.slow
@pytest.mark.parametrize(
    ("at_13", "status", "rows"),
    [("return 0", 1, 0), ("return 'a'", 1, 0), ("raise SystemExit", 0, 1)],
)
def test_a_function_is_judged_on_the_timed_instance_too(run, at_13, status, rows):
    source = f"""
def score(instance, tour, alpha):
    if instance.name.startswith("generated-C13"):
        {at_13}
    return rws_ref.score(instance, tour, alpha)
"""
    got, out, _, result = run("--sizes 13 12 --mine m.py", source)
    assert got == status and "score on generated-C13-seed0: " in out
    assert sum("mine" in row["ratios"] for row in result["rows"]) == rows


@pytest.mark.slow
def test_every_operation_can_be_timed(run, monkeypatch):
    monkeypatch.setattr(mine, "assert_conforms", lambda *_, profile: None)  # others test these
    source = """
from rws_ref.oracle.conform.operations import OPERATIONS
from functools import partial
globals().update({op: partial(each.reference) for op, each in OPERATIONS.items() if op != 'moves'})
class Flips:
    def __init__(self, *solution):
        self.solution = solution
    def flip(self, item, keep):
        before, plan = rws_ref.evaluate(*self.solution), self.solution[2]
        plan[item] ^= True
        delta = rws_ref.evaluate(*self.solution) - before
        plan[item] ^= not keep
        return delta
"""
    status, _, _, result = run("--sizes 12 --mine m.py", source)
    names = {name.split()[0].replace("Delaunay", "delaunay_edges") for name in timed(result)}
    assert status == 0 and names == set(OPERATIONS)


@pytest.mark.parametrize(
    ("words", "source", "cause"),
    [
        ("--mine none.py", "", "none.py: No such file"),
        ("--mine m.py", "def f(:", "m.py: SyntaxError"),
        ("--mine m.py", "import no_such_thing", "m.py: line 2: ModuleNotFoundError"),
        ("--mine m.py", "raise SystemExit", "m.py: line 2: SystemExit"),
        ("--mine m.py", "from rws_ref import *; score = 3", "none of its own functions is named"),
        ("--mine m.py --json m.py", "", "already uses it"),
        ("--profile benchmark", "", "--profile needs --mine"),
        ("--compare damaged.json", "", "its rows are damaged"),
    ],
)
def test_unusable_input_is_one_line(run, words, source, cause):
    Path("damaged.json").write_text(
        json.dumps({"format": command.FORMAT, "machine": 0, "rows": [1]})
    )
    status, out, err, _ = run(f"--sizes 5 {words}", source)
    assert (status, out, err.count("\n")) == (2, "", 1) and cause in err


@pytest.mark.slow
def test_the_numba_loops_are_right_as_plain_python(monkeypatch):
    monkeypatch.setitem(sys.modules, "numba", SimpleNamespace(njit=lambda function: function))
    loops = runpy.run_path(str(LOOPS))
    for op in ("evaluate", "evaluate_many", "score"):
        assert_conforms(loops[op], op, cases=20)
