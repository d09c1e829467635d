import json
import sys
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

from rws_ref import best_plan, parse
from rws_ref.formats.benchmark_text import benchmark_text
from rws_ref.oracle.audit.instances import audit_instances
from rws_ref.oracle.audit.reports import COARSE
from rws_ref.oracle.conform.scenes.benchmark import is_within

CARELESS = "--", sys.executable, "-S", Path(__file__).with_name("careless.py"), "{instance}"
TOUR = "list(range(1, int(open(sys.argv[1]).readlines()[2][10:]) + 1))"


def solver(code):
    return (
        "--",
        sys.executable,
        "-S",
        "-c",
        f"import os, sys, time\n{code}",
        "{instance}",
        "o={output}",
    )


@pytest.fixture
def quick(monkeypatch):
    """Two instances, and no search for the optimum."""
    monkeypatch.setattr("rws_ref.cli.audit.audit_instances", lambda: list(audit_instances())[:2])
    monkeypatch.setattr("rws_ref.oracle.audit.trials.SOLVED", (0, 0))


def test_a_right_solver_passes_however_poor_it_is(cli):
    status, out, _ = cli("audit", "--json", "--junit", "out.xml", *CARELESS)
    report = json.loads(out)
    assert (status, report["not_tested"], report["saved"]) == (0, [], [])
    assert [each["optimum"] is None for each in report["instances"]] == [False] * 3 + [True] * 3
    for each in report["instances"]:
        assert each["agrees"] and each["gain"] < (each["optimum"] or each["upper_bound"])
    suite = ElementTree.parse("out.xml").getroot()
    assert (suite.attrib["tests"], suite.attrib["failures"]) == ("6", "0")


@pytest.mark.parametrize(
    ("slips", "cause"),
    [
        ("float32 whole", "float32 coordinates"),
        ("greedy skips", "items skipped once the knapsack is full"),
        pytest.param(
            "unrounded no-return no-rent whole",
            "distances not rounded and no return leg and the renting ratio left out",
            marks=pytest.mark.slow,
        ),
        pytest.param(
            "unrounded float32 float-sum whole",
            "distances not rounded, to within 0.02%",
            marks=pytest.mark.slow,
        ),
        pytest.param(
            "early float-sum",
            f"items loaded one leg early and {COARSE}",
            marks=pytest.mark.slow,
        ),
    ],
)
def test_all_instances_make_one_diagnosis(cli, slips, cause):
    status, out, _ = cli("audit", "--json", *CARELESS, *slips.split())
    report = json.loads(out)
    assert (status, report["mistakes"]) == (1, [cause])
    assert parse(Path(report["saved"][0]).read_text()) in [each[1] for each in audit_instances()]
    assert Path(report["saved"][1]).read_text().startswith("searching")


def test_the_instances_are_the_benchmarks_kind_and_show_float32_on_every_tour():
    for name, instance, text in audit_instances():
        assert parse(text) == instance and is_within(instance)
        assert not 1 / 3 < instance.renting_ratio < 3, name
        if instance.city_count <= 20:
            plan = best_plan(instance, np.arange(instance.city_count))
            assert instance.weight @ plan > 0.6 * instance.capacity, name
        if instance.coordinates.max() > 10**6:
            right, short = (
                np.ceil(np.linalg.norm(points[:, None] - points, axis=-1))
                for points in (instance.coordinates, instance.coordinates.astype(np.float32))
            )
            assert np.all((right - short)[0, 1:] == 1) and not (right - short)[1:, 1:].any()


@pytest.mark.parametrize("name", ["a280_n1395_uncorr-similar-weights_05", "u574_n5730_uncorr_10"])
def test_the_spelling_is_the_benchmarks_to_the_byte(data, name):
    content = (data / f"instances/{name}.ttp").read_bytes()
    assert benchmark_text(parse(content)).encode() == content


@pytest.mark.usefixtures("quick")
@pytest.mark.parametrize(
    ("code", "status", "said"),
    [
        (f"print({TOUR}, [1])", 0, "only feasibility was checked"),
        (f"print({TOUR}, [], file=open(sys.argv[2][2:], 'w'))", 0, "no plan picks an item"),
        (f"print({TOUR}, [1], file=open(sys.argv[2][2:], 'w')); print('G = 9')", 1, "9 DIFFERS"),
        (
            f"print({TOUR}, [1], sep='\\n'); print('gain: nan')",
            1,
            "BAD CLAIM   line 3: the claimed",
        ),
        (f"print({TOUR}, [1], {TOUR}, [1, 1])", 1, "INFEASIBLE  repeated item 1"),
        (f"print({TOUR}, [1]); sys.exit(3)", 0, "warning     it exited with status 3"),
        (f"print('a\\nb\\n', *{TOUR}, '\\n 2 3\\n50%\\rgain: 9.5\\t0.3')", 1, "9.5 DIFFERS"),
        (f"print('a\\nb\\n', {TOUR}, [1], '\\n1 2 3 4 5 6 7')", 0, "only feasibility"),
        (f"print('a\\nb\\n', {TOUR}, [1, 1], '\\n', {TOUR}, [1])", 1, "repeated item 1"),
        (f"print('Items: 11\\nTour:', {TOUR}, '\\nPlan: 1\\ngain: 7.')", 1, "7 DIFFERS"),
        (f"""print('a\\n{{"tour":', {TOUR}, ', "items": [1], "gain": 7}}')""", 1, "7 DIFFERS"),
        (f"print({TOUR}, [1]); open(sys.argv[2][2:], 'w').write('[1,')", 1, "{output}: line 1"),
        (f"print('a\\nb\\n', {TOUR}, [1], '\\nBest gain: 7,5\\ngain: 3%')", 1, "7.5 DIFFERS"),
        (f"for g in 7, 8: print('a\\nb\\n', {TOUR}, [g], f'\\ngain: {{g}}')", 1, "a wrong claim"),
        ("print([1, 2], [1])", 1, "an infeasible solution on 2 of 2 instances"),
        (
            "sys.exit('no licence')",
            1,
            "status 1; it wrote nothing; its standard error ends: no licence",
        ),
        ("os.mkdir(sys.argv[2][2:])", 1, "it wrote nothing"),
        ("print('done')", 1, "NO SOLUTION standard output: line 1"),
    ],
)
def test_whatever_a_solver_leaves_gets_a_verdict(cli, code, status, said):
    result, out, _ = cli("audit", *solver(code))
    assert result == status and said in out, out


@pytest.mark.usefixtures("quick")
def test_the_users_instance_is_run_too_and_nothing_goes_through_a_shell(cli):
    Path("example.ttp").rename("my $x; file.ttp")
    code = f"assert sys.argv[3] == '$HOME;*'; print({TOUR}, [2])"
    status, out, _ = cli("audit", "--instance", "my $x; file.ttp", *solver(code), "$HOME;*")
    assert status == 0 and "ok   my $x; file.ttp: 5 cities, 4 items" in out


def test_a_hung_solver_is_ended_with_its_children(cli, sleeper):
    status, out, _ = cli("audit", "--timeout", 1.5, *solver(sleeper.code))
    assert status == 1 and "ended after 1.5 s" in out and "5 instances after it hung" in out
    assert (sleeper.heard(), sleeper.heard()) == (b"up", b"")


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (("--", "solver"), "needs {instance}"),
        (("--", "./absent", "{instance}"), "cannot start"),
        (("--instance", "absent.ttp", *CARELESS), "absent.ttp"),
        (("--timeout", "nan", *CARELESS), "--timeout"),
    ],
)
def test_bad_usage(cli, words, said):
    status, _, err = cli("audit", *words)
    assert status == 2 and said in err
