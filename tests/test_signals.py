"""Real processes, ended as terminals and batch systems end them."""

import json
import os
import signal
import subprocess
import sys
import time

import pytest

from benchmarks.experiments.signals import SIGNALS, signalled
from rws_ref import signals
from rws_ref.cli.terminal import ProgressLine

COMMAND = [sys.executable, "-m", "rws_ref"]


@pytest.mark.parametrize(
    ("number", "method"), [*zip(SIGNALS, ("rws", "rws-plus", "s5"), strict=True)]
)
def test_solve_saves_the_best_so_far(cli, number, method):
    cli("generate", "--cities", 30, "-o", "g.ttp")
    words = ("g.ttp", "--method", method, "--time-limit", 9999, "--json", "-o", "s.txt")
    words += ("--jobs", 1 + (method != "s5"))
    status, printed = signalled(number, 0, *words)
    report = json.loads(printed)
    assert status == 0 and report["interrupted"]
    assert cli("check", "g.ttp", "s.txt", "--claim", report["gain"])[0] == 0


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGUSR1, signal.SIGUSR2, signal.SIGXCPU])
def test_a_solution_for_a_pipe_is_shown_too_as_its_reader_may_be_dying(cli, monkeypatch, number):
    reader, writer = os.pipe()
    monkeypatch.setattr(ProgressLine, "due", lambda _: signal.raise_signal(number))
    with open(writer, "w") as pipe, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", pipe)
        status, _, err = cli("solve", "example.ttp", "--time-limit", 9999, "-o", "-")
    with open(reader) as pipe:
        assert status == 0 and err.splitlines()[1:3] == pipe.read().splitlines()


def test_a_hail_of_signals_changes_nothing(cli):
    code = """
import atexit, os, runpy
from rws_ref.cli.terminal import ProgressLine
def hail(*_):
    for number in (2, 15, 1): os.kill(os.getpid(), number)
ProgressLine.due = hail
atexit.register(hail)
runpy.run_module("rws_ref", run_name="__main__")"""
    command = [sys.executable, "-c", code, "solve", "example.ttp", "-o", "s.txt"]
    assert subprocess.run(command).returncode == 0 and cli("check", "example.ttp", "s.txt")[0] == 0


def test_an_error_after_a_signal_is_still_told(cli, monkeypatch):
    monkeypatch.setattr(ProgressLine, "due", lambda _: signal.raise_signal(signal.SIGTERM))
    monkeypatch.setattr(os, "fsync", lambda _: os.close(-1))
    status, out, err = cli("solve", "example.ttp", "-o", "s.txt")
    assert status == 2 and out.startswith("[1,") and "s.txt: Bad file descriptor" in err


@pytest.mark.parametrize(
    ("number", "words"),
    [(signal.SIGHUP, "conform"), (signal.SIGTERM, "audit"), (signal.SIGINT, "conform")],
)
def test_a_judged_program_is_ended_with_its_children(sleeper, number, words):
    judged = ("--timeout", "99", "--", sys.executable, "-c", sleeper.code, "{instance}")
    with subprocess.Popen([*COMMAND, words, *judged], stderr=subprocess.PIPE) as process:
        assert sleeper.heard() == b"up"
        process.send_signal(number)
        process.send_signal(number)
        assert process.communicate(timeout=60)[1].count(b"\n") == 1
    assert process.returncode == 128 + number and sleeper.heard() == b""


@pytest.mark.parametrize("words", ["audit", "conform"])
@pytest.mark.parametrize(
    ("moment", "timeout"),
    [
        ("return Popen.__init__", "99"),
        ("call Tail.__init__", "99"),
        ("c_return Popen.acquire", "0.1"),
        ("call kill_family", "0.1"),
    ],
)
def test_a_judged_program_is_ended_whenever_the_signal_comes(sleeper, words, moment, timeout):
    code = f"""
import os, runpy, select, signal, sys
pipe = os.open("alive", os.O_RDONLY | os.O_NONBLOCK)
def watch(frame, event, builtin):
    owner = type(frame.f_locals["self"]).__name__ + "." if "self" in frame.f_locals else ""
    name = builtin.__name__ if event == "c_return" else frame.f_code.co_name
    if event + " " + owner + name == {moment!r}:
        sys.setprofile(None)
        select.select([pipe], [], [], 30)
        signal.raise_signal(signal.SIGTERM)
import rws_ref.cli.{words}
sys.setprofile(watch)
runpy.run_module("rws_ref", run_name="__main__")"""
    judged = ("--timeout", timeout, "--", sys.executable, "-c", sleeper.code, "{instance}")
    done = subprocess.run([sys.executable, "-c", code, words, *judged], timeout=60)
    assert done.returncode == 128 + signal.SIGTERM
    assert (sleeper.heard(), sleeper.heard()) == (b"up", b"")


@pytest.mark.parametrize("module", ["signal", "argparse", "numpy.linalg"])
def test_ctrl_c_during_an_import_gets_one_line(module):
    code = f"""
import os, runpy, sys
waiting = [{module!r}]
def press(event, arguments):
    if event == "import" and arguments[0] in waiting:
        waiting.clear()
        os.kill(os.getpid(), 2)
sys.addaudithook(press)
runpy.run_module("rws_ref", run_name="__main__")"""
    done = subprocess.run([sys.executable, "-c", code, "explain"], capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (130, "", "rws-ref: interrupted\n")


def test_nohup_is_honoured_and_handlers_are_put_back():
    before = signal.signal(signal.SIGHUP, signal.SIG_IGN), signal.getsignal(signal.SIGTERM)
    with pytest.raises(KeyboardInterrupt, match="15"), signals.ending_signals():
        signal.raise_signal(signal.SIGHUP)
        signal.raise_signal(signal.SIGTERM)
    assert signal.signal(signal.SIGHUP, before[0]) == signal.SIG_IGN
    assert signal.getsignal(signal.SIGTERM) == before[1]


def test_a_signal_after_the_grace_is_not_deferred(monkeypatch):
    with signals.ending_signals(), signals.only_noted():
        signal.raise_signal(signal.SIGTERM)
        signal.raise_signal(signal.SIGTERM)
        monkeypatch.setattr(signals, "GRACE", -1)
        with pytest.raises(KeyboardInterrupt):
            signal.raise_signal(signal.SIGTERM)


def test_a_signal_in_a_finalizer_is_not_lost():
    class Doomed:
        def __del__(self):
            signal.raise_signal(signal.SIGTERM)

    with pytest.raises(KeyboardInterrupt, match="15"), signals.ending_signals():
        Doomed()
        for _ in range(3000):
            time.sleep(0.01)
