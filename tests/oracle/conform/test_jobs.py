"""A port that allows copies of itself gets the verdict that it would get alone."""

import json
import os
import signal
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from benchmarks.rivals.c_port import BUGS
from rws_ref.oracle.conform import jobs
from rws_ref.oracle.conform.cases.suite import Suite
from rws_ref.oracle.conform.failures import diagnosis
from rws_ref.oracle.conform.failures.attempt import Failure
from rws_ref.oracle.conform.operations import OPERATIONS
from rws_ref.oracle.conform.ports.pipe import Port
from rws_ref.oracle.conform.protocol.answers import Wrong
from rws_ref.oracle.conform.run import Outcome

SMALL = ("conform", "--json", "--quick", "--cases", "0")
PORT = """
import json, math, os, sys
open(f"started-{os.getpid()}", "w").close()
dirty = False
for line in sys.stdin:
    r = json.loads(line)
    if r["op"] == "hello":
        answer = {"protocol": 1, "operations": ["distance", "evaluate"], "parallel": PARALLEL}
    else:
        WORK
    print(json.dumps(answer), flush=True)
open(f"left-{os.getpid()}", "w").close()
"""
ANSWERS = """
        import rws_ref
        from rws_ref.problem.distance import distance
        p = rws_ref.Instance(**r["instance"])
        if r["op"] == "distance":
            answer = {"distances": distance(p, r["origins"], r["destinations"]).tolist()}
            dirty = True
        else:
            answer = {"gain": rws_ref.evaluate(p, r["tour"], r["plan"]) + LEAK * dirty}
"""


@pytest.fixture(autouse=True)
def two_cores(monkeypatch):
    monkeypatch.setattr(jobs, "local_cores", lambda: 2)


def port(parallel, work):
    code = PORT.replace("PARALLEL", repr(parallel)).replace("WORK", work.strip())
    return "--", sys.executable, "-c", code


def findings(out):
    return {
        op: (each["compared"], each["failure"] and each["failure"]["mistake"])
        for op, each in json.loads(out)["operations"].items()
    }


def test_the_findings_are_those_of_one_process_even_if_the_helpers_are_lost(
    cli, compile_port, monkeypatch
):
    program = compile_port(bug=next(b for b in BUGS if b["name"] == "items loaded one leg late"))
    words = (*SMALL, "--only", "distance", "--only", "evaluate", "--only", "score", "--", program)
    with monkeypatch.context() as patch:
        patch.setattr(jobs, "outcome_of", None)  # here, not in the helpers
        status, out, _ = cli(*words)
    assert status == 1 and findings(out)["evaluate"][1] == "items loaded one leg late"
    monkeypatch.setattr(jobs, "helper_command", lambda _: [sys.executable, "-c", "1 / 0"])
    assert findings(cli(*words)[1]) == findings(out)


def test_only_a_port_that_allows_it_is_started_twice_at_once(cli):
    assert cli(*SMALL, *port("yes", ANSWERS.replace("LEAK", "0")))[0] == 0
    assert len(list(Path().glob("started-*"))) == 1


@pytest.mark.slow
def test_what_one_operation_leaves_behind_still_spoils_the_next(cli):
    status, out, _ = cli("conform", "--quick", *port(True, ANSWERS.replace("LEAK", "1")))
    assert status == 1 and "FAIL: the port fails evaluate" in out and "state" in out


@pytest.mark.slow
def test_a_failure_on_the_way_to_a_later_operation_counts_for_its_own(cli, monkeypatch):
    monkeypatch.setattr(diagnosis, "SEARCH", 0)
    monkeypatch.setattr(jobs, "with_benchmark", lambda outcome, *_: outcome)
    work = ANSWERS.replace("LEAK", "0").replace("dirty = True", "dirty += 1")
    code = f"{work}            assert dirty < 50"
    with closing(Port(port(True, code)[1:], 10)) as copy:
        distance, evaluate = (
            Suite(OPERATIONS[op], 0, large=False) for op in ("distance", "evaluate")
        )
        assert not jobs.outcome_of(distance, copy).failure
        outcome = jobs._passed_by(evaluate, copy)
    assert outcome.op == "evaluate" and "AssertionError" in outcome.failure.wrong.difference


def test_a_late_failure_reaches_the_verdict(cli, monkeypatch):
    case = next(Suite(OPERATIONS["distance"]).small())
    late = Outcome("distance", failure=Failure("broken", case, None, Wrong("it crashed"), True))
    found = [[Outcome("distance", 1)], [late, Outcome("evaluate", 1)]]
    monkeypatch.setattr(jobs._Helper, "outcomes", lambda _, k: found[k])
    status, out, _ = cli("conform", *port(True, "pass"))
    assert status == 1 and "FAIL: the port fails distance\n" in out


@pytest.mark.slow
def test_every_copy_may_leave_by_itself(cli):
    code = 'answer = {"error": "no"}'
    assert cli(*SMALL, *port(True, code))[0] == 1
    assert len(list(Path().glob("left-*"))) == len(list(Path().glob("started-*"))) > 2


@pytest.mark.slow
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_no_copy_outlives_the_command(sleeper, number):
    if len(os.sched_getaffinity(0)) < 2:
        pytest.skip("there is one core")
    hangs = port(True, f"{sleeper.code}")
    command = [sys.executable, "-m", "rws_ref", "conform", "--timeout", "99", *hangs]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
        assert sleeper.heard() == sleeper.heard() == b"up"
        process.send_signal(number)
    assert sleeper.heard() == b""
