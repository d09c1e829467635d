"""Redirects, pipes, closed streams and full disks, through a real shell."""

import json
import os
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

from rws_ref import format_instance, generate
from rws_ref.system import command_line

SOLVE = "rws solve example.ttp --method exact"
SOLUTION = "[1,5,4,3,2]\n[1]\n"
full_disk = pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no /dev/full")


@pytest.fixture
def shell(cli):
    def run(line):
        rws = command_line([sys.executable, "-m", "rws_ref"])
        done = subprocess.run(line.replace("rws ", f"{rws} "), shell=True, capture_output=True)
        return done.returncode, done.stdout.decode(), done.stderr.decode()

    return run


@pytest.mark.parametrize(
    "target", ["/dev/stdout >> log", "/dev/stderr 2>> log", "/dev/fd/7 7>> log", "log >> log"]
)
def test_a_log_is_added_to_and_never_replaced(shell, target):
    Path("log").write_text("before\n")
    assert shell(f"{SOLVE} -o {target}")[0] == 0
    assert Path("log").read_text() == "before\n" + SOLUTION


def test_a_link_and_a_named_pipe_stay_what_they_are(cli):
    os.mkfifo("pipe")
    os.symlink("real", "link")
    with open(os.open("pipe", os.O_RDONLY | os.O_NONBLOCK)) as pipe:
        for name in ("pipe", "link"):
            assert cli(*SOLVE.split()[1:], "-o", name)[0] == 0
        assert pipe.read() == Path("real").read_text() == SOLUTION
    assert Path("pipe").is_fifo() and Path("link").is_symlink()


def test_a_dash_is_standard_output(shell, cli):
    line = "rws solve - --method exact -o - < example.ttp | rws check example.ttp - --claim 81"
    status, out, err = shell(line)
    assert status == 0 and "agrees" in out and "81.00 = profit" in err
    assert json.loads(cli(*SOLVE.split()[1:], "-o", "-", "--json")[1])["items"] == [1]
    assert cli("generate", "--cities", 5, "-o", "-")[1] == format_instance(generate(5))
    assert cli("study", "report", "--published", "-o", "-")[1].startswith("## Source")
    status, out, err = cli("conform", "--junit", "-", "--", "true")
    assert status == 1 and "hello" in ElementTree.fromstring(out).find("*/failure").text
    assert "hello" in err and os.listdir() == ["example.ttp"]


@full_disk
def test_on_a_full_disk_the_solution_is_printed_wherever_it_can_be(shell):
    status, out, err = shell(f"{SOLVE} -o /dev/full")
    assert (status, out) == (2, SOLUTION) and "No space" in err.splitlines()[-1]
    status, _, err = shell(f"{SOLVE} -o /dev/full > /dev/full")
    assert status == 2 and err.startswith(SOLUTION) and "Exception" not in err
    status, _, err = shell(f"{SOLVE} --json > /dev/full")
    solved, error = err.splitlines()
    assert status == 2 and json.loads(solved)["items"] == [1] and "standard output: No" in error


@pytest.mark.parametrize("unbuffered", ["", "1"])
def test_a_short_write_is_an_error(shell, unbuffered):
    """The limit would also cut short any bytecode that Python caches, and break later imports."""
    settings = f"PYTHONDONTWRITEBYTECODE=1 PYTHONUNBUFFERED={unbuffered}"
    status, _, err = shell(f"ulimit -f 1; {settings} rws generate --cities 20 > g")
    assert (status, err) == (2, "rws-ref: standard output: File too large\n")


def test_a_pipe_that_does_not_block_gets_everything():
    reader, writer = os.pipe()
    os.set_blocking(writer, False)
    code = "from rws_ref.cli.terminal import show; show('x' * 999_999)"
    with subprocess.Popen([sys.executable, "-u", "-c", code], stdout=writer), open(reader) as pipe:
        os.close(writer)
        assert len(pipe.read()) == 1_000_000


@pytest.mark.parametrize(
    ("line", "status", "said"),
    [
        ("rws solve - <&-", 2, "rws-ref: standard input: is closed\n"),
        ("rws solve --time-limit 9999 >&-", 2, "rws-ref: standard output: is closed\n"),
        ("rws --version >&-", 2, "rws-ref: standard output: is closed\n"),
        (
            "rws solve --time-limit 9999 -o /dev/fd/7",
            2,
            "rws-ref: /dev/fd/7: Bad file descriptor\n",
        ),
        ("rws solve absent 2>&-", 2, ""),
    ],
)
def test_a_closed_stream_gets_one_line(shell, line, status, said):
    assert shell(line) == (status, "", said)


def test_a_file_is_saved_with_every_stream_closed(shell):
    assert shell(f"{SOLVE} -o s.txt <&- >&- 2>&-")[0] == 2
    assert Path("s.txt").read_text() == SOLUTION


def test_a_command_line_for_windows():
    """By the rules of "Parsing C command-line arguments" in Microsoft's C reference."""
    words = ["rws-ref", r"C:\port\a.exe", "two words", "a&b", "", 'say "x"', "my dir\\", 'a\\"']
    expected = r'''rws-ref C:\port\a.exe "two words" "a&b" "" "say ""x""" "my dir\\" "a\\"""'''
    assert command_line(words, "win32") == expected
