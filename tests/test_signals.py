"""Real processes, ended as terminals and batch systems end them."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from benchmarks.signals import SIGNALS, signalled
from rws_ref.cli import signals

COMMAND = [sys.executable, "-m", "rws_ref"]
SLEEPER = (
    "import os, time; os.write(os.open('alive', os.O_WRONLY), b'up'); os.fork(); time.sleep(99)"
)


@pytest.mark.parametrize(
    ("number", "method"), [*zip(SIGNALS, ("rws", "rws-plus", "s5"), strict=True)]
)
def test_solve_saves_the_best_so_far(cli, number, method):
    cli("generate", "--cities", 30, "-o", "g.ttp")
    words = ("g.ttp", "--method", method, "--time-limit", 9999, "--json", "-o", "s.txt")
    status, printed = signalled(number, 0, *words)
    report = json.loads(printed)
    assert status == 0 and report["interrupted"]
    assert cli("check", "g.ttp", "s.txt", "--claim", report["gain"])[0] == 0


def test_the_solution_is_shown_if_ctrl_c_has_ended_the_reader_too(cli, monkeypatch):
    def poll(_):
        signal.raise_signal(signal.SIGINT)

    reader, writer = os.pipe()
    os.close(reader)
    monkeypatch.setattr("rws_ref.cli.terminal.ProgressLine.due", poll)
    with open(writer, "w") as pipe, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", pipe)
        status, _, err = cli("solve", "example.ttp", "--time-limit", 9999, "-o", "-")
    Path("s.txt").write_text(err)
    assert status == 141 and cli("check", "example.ttp", "s.txt")[0] == 0


@pytest.mark.parametrize(
    ("number", "words"),
    [(signal.SIGHUP, "conform"), (signal.SIGTERM, "audit"), (signal.SIGINT, "conform")],
)
def test_a_judged_program_is_ended_with_its_children(cli, number, words):
    os.mkfifo("alive")
    command = [
        *COMMAND,
        words,
        "--timeout",
        "99",
        "--",
        sys.executable,
        "-c",
        SLEEPER,
        "{instance}",
    ]
    with subprocess.Popen(command, stderr=subprocess.PIPE) as process, open("alive", "rb") as pipe:
        assert pipe.read(2) == b"up"
        process.send_signal(number)
        process.send_signal(number)
        assert process.communicate(timeout=60)[1].count(b"\n") == 1
        assert process.returncode == 128 + number
        assert pipe.read() == b""  # the end of the pipe comes only once both are gone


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
    with signals.ending_signals(deferred=True) as received:
        signal.raise_signal(signal.SIGHUP)
        signal.raise_signal(signal.SIGTERM)
    assert signal.signal(signal.SIGHUP, before[0]) == signal.SIG_IGN
    assert received == [signal.SIGTERM] and signal.getsignal(signal.SIGTERM) == before[1]


def test_a_signal_after_the_grace_is_not_deferred(monkeypatch):
    with pytest.raises(KeyboardInterrupt), signals.ending_signals(deferred=True) as received:
        signal.raise_signal(signal.SIGTERM)
        signal.raise_signal(signal.SIGTERM)
        monkeypatch.setattr(signals, "GRACE", -1)
        signal.raise_signal(signal.SIGTERM)
    assert len(received) == 3
