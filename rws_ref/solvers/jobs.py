"""Share a run's restarts among processes. This one is job 0, and each other job has a helper.

A helper's input is the pickled task, then a byte that means stop; the input's end means that the
caller is gone. Its output is a greeting, then each new best of each restart.
"""

import os
import pickle
import signal
import subprocess
import sys
import traceback
from contextlib import ExitStack, suppress
from dataclasses import replace
from queue import Empty, SimpleQueue
from threading import Event, Thread
from typing import IO

from rws_ref.helpers import greeted_output, helper_command, received
from rws_ref.problem.arrays import never
from rws_ref.problem.errors import require, warn
from rws_ref.problem.instance import Instance
from rws_ref.solvers.run import Found, Method, Report, Run
from rws_ref.system import ENDING_SIGNALS, OWN_GROUP, local_cores, survive_broken_pipes

POLL_SECONDS = 0.02


def require_startable(processes: int) -> None:
    """Refuse so many that they would exhaust the machine, and not merely share its cores."""
    most = max(256, 4 * local_cores())
    require(processes <= most, f"{processes} jobs are too many: at most {most} can run here")


def in_jobs(method: Method, instance: Instance, run: Run, report: Report) -> None:
    """Report what all jobs find. No helper outlives this, however it ends."""
    inbox, stopping = SimpleQueue[Found](), Event()

    def interrupted() -> bool:
        if answer := run.clock.interrupted():
            stopping.set()
        return answer

    def report_all(found: Found) -> None:
        report(found)
        while not inbox.empty():
            report(inbox.get())

    with ExitStack() as stack:
        helpers = {}
        for job in range(1, run.jobs):
            part = replace(run, job=job, clock=replace(run.clock, interrupted=never))
            helper = _started(pickle.dumps((method, instance, part)), stopping, stack)
            helpers[helper] = Thread(target=_receive, args=(helper.stdout, inbox), daemon=True)
            helpers[helper].start()
        own = replace(run, clock=replace(run.clock, interrupted=interrupted))
        method(instance, own, report_all)
        while any(map(Thread.is_alive, helpers.values())) or not inbox.empty():
            interrupted()
            try:
                found = inbox.get(timeout=POLL_SECONDS)
            except Empty:
                continue
            report(found)
        for helper in helpers:
            if helper.wait():
                warn(f"a job ended with status {helper.returncode}, and its restarts are missing")


def _started(task: bytes, stopping: Event, stack: ExitStack) -> "subprocess.Popen[bytes]":
    """A helper, with a thread that feeds it."""
    command, pipe = helper_command(__name__), subprocess.PIPE
    helper = subprocess.Popen(command, stdin=pipe, stdout=pipe, **OWN_GROUP)
    for step in (helper.wait, stopping.set, helper.kill):  # a stack runs them last to first
        stack.callback(step)

    def send(stream: IO[bytes]) -> None:
        survive_broken_pipes()
        with suppress(OSError), stream:
            stream.write(task)
            stream.flush()
            stopping.wait()
            stream.write(b".")
            stream.flush()
            helper.wait()

    Thread(target=send, args=[helper.stdin], daemon=True).start()
    return helper


def _receive(stream: IO[bytes], inbox: SimpleQueue[Found]) -> None:
    with stream:
        for found in received(stream):
            inbox.put(found)


def serve() -> None:
    """A helper's life. Signals are for its caller, who says when to stop."""
    for number in ENDING_SIGNALS:
        signal.signal(number, signal.SIG_IGN)
    stopping, best = Event(), dict[int, float]()

    def listen() -> None:
        while sys.stdin.buffer.read(1):
            stopping.set()
        os._exit(1)

    def report(found: Found) -> None:
        if found.restart not in best or found.solution.gain > best[found.restart]:
            best[found.restart] = found.solution.gain
            pickle.dump(found, output)
            output.flush()

    try:
        method, instance, run = pickle.load(sys.stdin.buffer)
        Thread(target=listen, daemon=True).start()
        output = greeted_output()
        clock = replace(run.clock, interrupted=stopping.is_set)
        method(instance, replace(run, clock=clock), report)
        os._exit(0)  # a tidy exit would wait for `listen`
    except (EOFError, pickle.UnpicklingError, BrokenPipeError):
        pass  # the caller is gone
    except Exception:
        traceback.print_exc()
    os._exit(1)
