import json
import os
import re
import shlex
import subprocess
import sys
from contextlib import closing
from pathlib import Path
from xml.etree import ElementTree

import jsonschema
import numpy as np
import pytest

import rws_ref
from benchmarks.c_port import BUGS
from rws_ref.oracle.conform.case_files import GOLDEN, golden_cases
from rws_ref.oracle.conform.cases import OPERATIONS, make_case
from rws_ref.oracle.conform.judge import is_fair, judge
from rws_ref.oracle.conform.port import Port
from rws_ref.oracle.conform.run import CASES, run_operation, suite
from rws_ref.testing import assert_conforms
from tests.make_golden import golden_text, instance

SCHEMA = json.loads((GOLDEN / "cases.schema.json").read_text())
HELLO = 'input(); print(\'{"protocol": 1, "operations": ["evaluate"]}\', flush=True)\n'


def python_port(code):
    return "--", sys.executable, "-S", "-c", f"import os, sys, time\n{code}"


def rounded(text):
    """To twelve digits, since pow() may differ in the last bit between platforms."""
    return json.loads(text, parse_float=lambda digits: float(f"{float(digits):.12g}"))


@pytest.mark.parametrize("op", OPERATIONS)
def test_the_golden_vectors_have_not_drifted(op):
    stored = (GOLDEN / f"{op}.json").read_text()
    jsonschema.validate(json.loads(stored), SCHEMA)
    assert rounded(stored) == rounded(golden_text(op)), "run `python -m tests.make_golden`"


def test_the_c_port_matches_the_stored_answers_without_our_judges(compile_port):
    entries = [
        e for op in OPERATIONS for e in json.loads((GOLDEN / f"{op}.json").read_text())["cases"]
    ]
    requests = "".join(json.dumps(e["request"], separators=(",", ":")) + "\n" for e in entries)
    lines = subprocess.check_output([compile_port()], input=requests, text=True).splitlines()
    for entry, answer in zip(entries, map(json.loads, lines), strict=True):
        ((key, expected),) = entry["expected"].items()
        if key in ("plan", "tour", "instance"):
            assert answer in (entry["expected"], *entry.get("also_accepted", ())), entry["id"]
        else:
            slack = {
                k: entry.get(f"{name}_tolerance", 0)
                for k, name in (("atol", "absolute"), ("rtol", "relative"))
            }
            assert np.allclose(np.array(answer[key], float), np.array(expected, float), **slack)


@pytest.mark.parametrize("flags", ["-O0 -std=c99 -Wall -Wextra -Werror", "-O3 -march=native"])
@pytest.mark.parametrize("cases", [30, pytest.param(1112, marks=pytest.mark.slow)])
def test_the_c_port_conforms(cli, compile_port, flags, cases):
    port = compile_port(*flags.split())
    status, out, _ = cli(
        "conform", "--json", "--cases", cases, "--instance", "example.ttp", "--", port
    )
    report = json.loads(out)
    assert status == 0, report
    assert report["compared"] > 11 * cases and not report["untested"]
    compared = {op: outcome["compared"] for op, outcome in report["operations"].items()}
    assert compared.pop("initial_plan") > 0.75 * cases  # the rest are too close to call
    assert min(compared.values()) > cases


def test_the_c_port_conforms_on_benchmark_files(cli, compile_port, data):
    names = ("u574_n2865_uncorr-similar-weights_05", "dsj1000_n999_bounded-strongly-corr_01")
    files = [word for name in names for word in ("--instance", data / f"instances/{name}.ttp")]
    status, out, _ = cli(
        "conform", "--cases", 0, *files, "--", compile_port("-O3", "-march=native")
    )
    assert status == 0, out


@pytest.mark.parametrize("bug", BUGS, ids=lambda bug: f"{bug['op']}: {bug['name']}")
@pytest.mark.slow
def test_the_default_cases_catch_each_bug_and_shrink_it(compile_port, bug):
    with closing(Port([str(compile_port(bug=bug))], 10)) as port:
        failure = run_operation(bug["op"], suite(bug["op"], CASES, 0, {}), port.ask).failure
    assert failure and failure.kind == "wrong"
    assert failure.case.instance.city_count <= 8 and failure.case.instance.item_count <= 6


@pytest.mark.slow
def test_every_golden_case_catches_one_of_the_bugs(compile_port):
    idle = {case.name: case for op in OPERATIONS for case in golden_cases(op)}
    for bug in BUGS:
        with closing(Port([str(compile_port(bug=bug))], 10)) as port:
            idle = {name: case for name, case in idle.items() if not judge(case, port.ask(case))}
    assert not list(idle)


def test_a_failure_is_explained_saved_and_replayed(cli, compile_port):
    port = compile_port(bug=next(b for b in BUGS if b["name"] == "items loaded one leg late"))
    status, out, _ = cli("conform", "--only", "evaluate", "--junit", "out.xml", "--", port)
    assert status == 1 and "(2 cities, 1 items, shrunk from" in out
    assert "leg 1, from city 1 to 0" in out and "likely mistake  items loaded one leg late" in out
    assert ElementTree.parse("out.xml").getroot().attrib["failures"] == "1"
    replay = shlex.split(out.split("replay  ")[1].splitlines()[0])[1:]
    jsonschema.validate(json.loads(Path(replay[2]).read_text()), SCHEMA)
    assert cli(*replay)[0] == 1
    assert cli(*replay[:-1], compile_port())[0] == 0


def test_the_porting_guides_first_port_passes(cli):
    guide = (Path(__file__).parents[1] / "docs" / "porting.md").read_text()
    Path("port.py").write_text(guide.split("```python\n")[1].split("```")[0])
    status, out, _ = cli("conform", "--cases", 50, "--", sys.executable, "port.py")
    assert status == 0 and "in 1 of 12 operations" in out


@pytest.mark.parametrize(
    ("code", "verdict"),
    [
        ("sys.exit('no licence')", "exited with status 1 before answering; .* no licence"),
        ("print('Welcome!')", "no JSON object"),
        ('print(\'{"protocol": 2, "operations": []}\')', "hello is answered by"),
        (HELLO.replace("evaluate", "evalute"), "unknown operation 'evalute'"),
        (HELLO.replace('"evaluate"', ""), "nothing was compared"),
        (HELLO + "input(); os.kill(os.getpid(), 9)", "crashed"),
        (HELLO + "time.sleep(60)", "no answer within"),
        (HELLO + "while True: sys.stderr.write('x' * 9999)", "no answer within"),
        (HELLO + "while True: sys.stdout.write('x' * 9999)", "floods"),
        (HELLO + "for _ in sys.stdin: print('{}', flush=True)", "has no 'gain'"),
        (HELLO + "for _ in sys.stdin: print('{\"gain\": NaN}', flush=True)", "got nan"),
        (
            HELLO + "for _ in sys.stdin: print('{\"gain\": [[1], 2]}', flush=True)",
            "differ in length",
        ),
        (HELLO + 'for _ in sys.stdin: print(\'{"error": "to do"}\', flush=True)', "error: 'to do'"),
    ],
)
def test_a_broken_port_gets_a_verdict(cli, code, verdict):
    timeout = 2 if "no answer" in verdict else 20
    status, out, _ = cli("conform", "--timeout", timeout, "--junit", "out.xml", *python_port(code))
    assert status == 1 and "FAIL" in out
    assert re.search(verdict, out), out
    assert ElementTree.parse("out.xml").getroot().attrib["failures"] != "0"


def test_a_hung_port_is_ended_with_its_children(cli):
    os.mkfifo("alive")
    watcher = os.open("alive", os.O_RDONLY | os.O_NONBLOCK)
    code = "f = os.open('alive', os.O_WRONLY); os.write(f, b'up'); os.fork(); time.sleep(600)"
    assert cli("conform", "--timeout", 2, *python_port(code))[0] == 1
    os.set_blocking(watcher, True)
    with open(watcher, "rb") as pipe:
        assert pipe.read() == b"up"  # the end of the pipe comes only once both are gone


def test_asking_for_an_operation_that_the_port_lacks_fails(cli):
    status, out, _ = cli("conform", "--only", "score", *python_port(HELLO))
    assert status == 1 and "does not offer score" in out


def test_a_distance_that_a_fused_multiply_add_would_change_is_not_asked():
    def case(x, y):
        return make_case(
            "distance", instance([(0, 0), (x, y)], [], 1), origins=[0], destinations=[1]
        )

    assert all(is_fair(case(3 * k, 4 * k)) for k in range(200))
    assert not all(is_fair(case(round(0.6 * k, 1), round(0.8 * k, 1))) for k in range(2000))


def test_assert_conforms():
    def backwards_sum(instance, tour, plan):
        time = sum(rws_ref.legs(instance, tour, plan).time[::-1].tolist())
        return sum(instance.profit[plan][::-1].tolist()) - instance.renting_ratio * time

    assert_conforms(backwards_sum, cases=50)
    assert_conforms(rws_ref.parse, cases=10)
    with pytest.raises(AssertionError, match="lost precision"):
        assert_conforms(lambda *solution: np.float32(rws_ref.evaluate(*solution)))
    with pytest.raises(AssertionError, match="ZeroDivisionError"):
        assert_conforms(lambda *_: 1 / 0, "score")
