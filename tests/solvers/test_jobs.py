import os
import signal
import subprocess
import sys
import time

import pytest

from benchmarks.experiments.signals import is_held
from rws_ref import generate, solve
from rws_ref.problem.errors import InputError, InputWarning
from rws_ref.solvers.clock import Clock
from rws_ref.solvers.jobs import in_jobs
from rws_ref.solvers.run import Found, Run

INSTANCE = generate(50, "B")


@pytest.fixture
def helpers(monkeypatch):
    started, popen = [], subprocess.Popen

    def noted(*arguments, **options):
        started.append(popen(*arguments, **options))
        return started[-1]

    monkeypatch.setattr(subprocess, "Popen", noted)
    return started


@pytest.mark.parametrize(
    "method", ["rws", *(pytest.param(m, marks=pytest.mark.slow) for m in ("s5", "rws-plus"))]
)
def test_a_seed_gives_one_solution_whatever_the_jobs(method, helpers):
    one, *more = (solve(INSTANCE, method=method, restarts=3, seed=4, jobs=n) for n in (1, 2, 9))
    assert [helper.returncode for helper in helpers] == [0] * 3
    for result in more:
        assert (result.tour == one.tour).all() and (result.plan == one.plan).all()
        assert (result.gain, result.restarts) == (one.gain, 3)


def gossip(instance, run, report):
    """A method whose news is larger than a pipe holds. It reports whom it has heard."""
    heard = run.team.swapped([(run.job, bytes(10**6))])
    while len(heard) < run.team.jobs - 1 and not run.clock():
        time.sleep(0.01)
        heard += run.team.swapped([])
    senders = " ".join(str(job) for job, _ in sorted(heard))
    report(Found(solve(generate(3), restarts=1), senders, run.job))


@pytest.mark.slow
@pytest.mark.parametrize("heard", [[""], ["1", "0"], ["2 3 4", "0 3 4", "0 1 4", "0 1 2", "1 2 3"]])
def test_news_reaches_the_next_three_jobs(heard):
    found, run = [], Run(0, Clock.start(60), None, None, 1.5, 1, "printed", len(heard))
    in_jobs(gossip, INSTANCE, run, found.append)
    assert {each.restart: each.stage for each in found} == dict(enumerate(heard))


def test_a_killed_helper_is_told_and_the_rest_is_kept(helpers):
    with pytest.warns(InputWarning, match="a job ended with status -9"):
        result = solve(INSTANCE, restarts=2, jobs=2, on_improvement=lambda _: helpers[0].kill())
    assert result.gain == solve(INSTANCE, restarts=1).gain


def test_an_error_in_the_caller_ends_the_helpers(helpers):
    with pytest.raises(ZeroDivisionError):
        solve(INSTANCE, time_limit=999, jobs=2, on_improvement=lambda _: 1 / 0)
    assert helpers[0].returncode == -signal.SIGKILL


@pytest.mark.slow
def test_a_script_needs_no_guard_and_its_helpers_die_with_it(tmp_path):
    (tmp_path / "script.py").write_text(
        "import os, rws_ref\n"
        "print('once', flush=True)\n"
        "def die(step):\n"
        "    if step.restart % 2: os.kill(os.getpid(), 9)\n"
        "instance = rws_ref.generate(300, 'B')\n"
        "for seed in range(99):\n"
        "    rws_ref.solve(instance, time_limit=3, seed=seed, jobs=2, on_improvement=die)\n"
    )
    reader, writer = os.pipe()
    done = subprocess.run([sys.executable, tmp_path / "script.py"], stdout=-1, stderr=writer)
    os.close(writer)
    with open(reader, "rb", buffering=0) as errors:
        assert (done.returncode, done.stdout) == (-9, b"once\n") and not is_held(errors, 30)


@pytest.mark.slow
def test_helpers_bear_a_chatty_site_a_new_folder_and_a_fatal_sigpipe(tmp_path):
    (tmp_path / "sitecustomize.py").write_text("print('site', end='')")
    code = (
        "import os, signal, rws_ref; os.chdir('/'); signal.signal(13, signal.SIG_DFL)\n"
        "print(rws_ref.solve(rws_ref.generate(9), restarts=2, jobs=2).restarts)"
    )
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    done = subprocess.run([sys.executable, "-c", code], env=environment, capture_output=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, b"site2\n", b"")


def test_jobs_are_checked_and_a_sequential_method_says_so(helpers):
    with pytest.raises(InputError, match="jobs"):
        solve(INSTANCE, jobs=0)
    with pytest.warns(InputWarning, match="exact is sequential"):
        solve(generate(4), method="exact", jobs=2)
    assert not helpers
