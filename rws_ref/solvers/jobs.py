"""Share a run among processes. This one is job 0, and each other job has a helper.

A helper's input is the pickled task, then other jobs' news, and None for stop; the input's end
means that the caller is gone. Its output is a greeting, then its news and each new best of each
restart. News travels as bytes, which only its reader unpickles.
"""

import os
import pickle
import signal
import subprocess
import sys
import traceback
from collections import deque
from collections.abc import Callable
from contextlib import ExitStack, suppress
from dataclasses import replace
from functools import partial
from itertools import chain
from queue import Empty, SimpleQueue
from threading import Event, Thread
from typing import IO, Any, TypeAlias

from rws_ref.helpers import greeted_output, helper_command, received
from rws_ref.problem.arrays import Stop, never
from rws_ref.problem.errors import require, warn
from rws_ref.problem.instance import Instance
from rws_ref.solvers.run import Found, Method, Report, Run, Team
from rws_ref.system import ENDING_SIGNALS, OWN_GROUP, local_cores, survive_broken_pipes

POLL_SECONDS = 0.02
TEAM = 4
"""The jobs form a ring, and news reaches so many, with its sender. All to all would flood them."""
BACKLOG = 256
"""Older news that a job has not read is dropped."""

Outbox: TypeAlias = "SimpleQueue[bytes | None]"


def require_startable(processes: int) -> None:
    """Refuse so many that they would exhaust the machine, and not merely share its cores."""
    most = max(256, 4 * local_cores())
    require(processes <= most, f"{processes} jobs are too many: at most {most} can run here")


def in_jobs(method: Method, instance: Instance, run: Run, report: Report) -> None:
    """Report what all jobs find. No helper outlives this, however it ends."""
    inbox, mail = SimpleQueue[Found](), deque[bytes](maxlen=BACKLOG)
    outboxes: dict[int, Outbox] = {job: SimpleQueue() for job in range(1, run.jobs)}

    def interrupted() -> bool:
        if answer := run.clock.interrupted():
            for outbox in outboxes.values():
                outbox.put(None)
        return answer

    def post(sender: int, message: Found | bytes) -> None:
        if isinstance(message, Found):
            inbox.put(message)
            return
        for job in range(sender + 1, sender + min(run.jobs, TEAM)):
            (outboxes[job % run.jobs].put if job % run.jobs else mail.append)(message)

    def report_all(found: Found) -> None:
        report(found)
        while not inbox.empty():
            report(inbox.get())

    with ExitStack() as stack:
        helpers = {}
        for job, outbox in outboxes.items():
            part = replace(run, job=job, clock=replace(run.clock, interrupted=never))
            helper = _started(pickle.dumps((method, instance, part)), outbox, stack)
            deliver = partial(post, job)
            helpers[helper] = Thread(target=_receive, args=(helper.stdout, deliver), daemon=True)
            helpers[helper].start()
        method(instance, _connected(run, interrupted, partial(post, 0), mail), report_all)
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


def _connected(run: Run, stop: Stop, send: Callable[[bytes], None], mail: deque[bytes]) -> Run:
    """The run as one job sees it."""

    def swapped(news: list[Any]) -> list[Any]:
        if news and run.jobs > 1:
            send(pickle.dumps(news))
        return [each for _ in range(len(mail)) for each in pickle.loads(mail.popleft())]

    team = Team(run.job % TEAM, min(run.jobs, TEAM), swapped)
    return replace(run, clock=replace(run.clock, interrupted=stop), team=team)


def _started(task: bytes, outbox: Outbox, stack: ExitStack) -> "subprocess.Popen[bytes]":
    """A helper, with a thread that feeds it."""
    command, pipe = helper_command(__name__), subprocess.PIPE
    helper = subprocess.Popen(command, stdin=pipe, stdout=pipe, **OWN_GROUP)
    for step in (helper.wait, partial(outbox.put, None), helper.kill):  # run from last to first
        stack.callback(step)

    def send(stream: IO[bytes]) -> None:
        survive_broken_pipes()
        messages = iter(outbox.get, None)
        with suppress(OSError), stream:
            for data in chain([task], map(pickle.dumps, chain(messages, [None]))):
                stream.write(data)
                stream.flush()
            helper.wait()
        deque(messages, maxlen=0)  # news for a helper that has ended must not pile up

    Thread(target=send, args=[helper.stdin], daemon=True).start()
    return helper


def _receive(stream: IO[bytes], deliver: Callable[[Found | bytes], None]) -> None:
    with stream:
        for message in received(stream):
            deliver(message)


def serve() -> None:
    """A helper's life. Signals are for its caller, who says when to stop."""
    for number in ENDING_SIGNALS:
        signal.signal(number, signal.SIG_IGN)
    stopping, best, mail = Event(), dict[int, float](), deque[bytes](maxlen=BACKLOG)

    def listen() -> None:
        with suppress(EOFError, pickle.UnpicklingError):
            while (news := pickle.load(sys.stdin.buffer)) is not None:
                mail.append(news)
            stopping.set()
            sys.stdin.buffer.read()
        os._exit(1)

    def send(message: Found | bytes) -> None:
        pickle.dump(message, output)
        output.flush()

    def report(found: Found) -> None:
        if found.restart not in best or found.solution.gain > best[found.restart]:
            best[found.restart] = found.solution.gain
            send(found)

    try:
        method, instance, run = pickle.load(sys.stdin.buffer)
        Thread(target=listen, daemon=True).start()
        output = greeted_output()
        method(instance, _connected(run, stopping.is_set, send, mail), report)
        os._exit(0)  # a tidy exit would wait for `listen`
    except (EOFError, pickle.UnpicklingError, BrokenPipeError):
        pass  # the caller is gone
    except Exception:
        traceback.print_exc()
    os._exit(1)
