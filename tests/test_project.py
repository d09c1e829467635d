import ast
import json
import sys
from pathlib import Path

import pytest

import rws_ref
from benchmarks.__main__ import main as benchmarks
from benchmarks.timing import growth, measure
from benchmarks.workloads import Workload

PACKAGE = Path(rws_ref.__file__).parent
LAYERS = [
    "problem",
    "formats",
    "tours",
    "packing",
    "solvers",
    "examples",
    "oracle",
    "pictures",
    "study",
    "cli",
]
EXTRAS = {"hypothesis": "strategies", "distributed": "cluster", "matplotlib": "canvas journey"}


def imported(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import | ast.ImportFrom):
            yield from [node.module] if hasattr(node, "module") else (a.name for a in node.names)


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_run_only_upwards_and_need_only_numpy(layer):
    allowed = {"version", "system", "signals", *LAYERS[: LAYERS.index(layer) + 1]} - (
        {"tours"} if layer == "packing" else set()
    )
    for path in (PACKAGE / layer).rglob("*.py"):
        for top, *rest in (name.split(".") for name in imported(path)):
            if top == "rws_ref":
                assert rest[0] in allowed, path
            elif top not in (*sys.stdlib_module_names, "numpy"):
                assert path.stem in EXTRAS[top].split(), path


def test_the_papers_path_imports_nothing_beyond_the_paper():
    seen, waiting = set(), {"rws_ref.solvers.rws"}
    while waiting:
        seen.add(name := waiting.pop())
        path = PACKAGE.parent.joinpath(*name.split(".")).with_suffix(".py")
        waiting |= {other for other in imported(path) if other.startswith("rws_ref.")} - seen
    beyond = ("pricing", "baselines", "plus", "exact")
    assert not [name for name in seen if any(word in name for word in beyond)]


def test_every_public_name_exists():
    assert [name for name in rws_ref.__all__ if not hasattr(rws_ref, name)] == []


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
