"""Share a run's restarts among processes. This one is job 0, and each other job has a helper.

A helper is a new interpreter, not one of `multiprocessing`, so a caller's script needs no guard
against being imported. Its input is the pickled task, then a byte that means stop; the input's end
means that the caller is gone. Its output is each solution that is the best of its restart so far.
"""

import os
import pickle
import signal
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from dataclasses import replace
from queue import Empty, SimpleQueue
from threading import Event, Thread
from typing import IO

from rws_ref.problem.arrays import never
from rws_ref.problem.errors import warn
from rws_ref.problem.instance import Instance
from rws_ref.solvers.run import Found, Method, Run
from rws_ref.system import ENDING_SIGNALS, OWN_GROUP

PROGRAM = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"
POLL_SECONDS = 0.02


def in_jobs(method: Method, instance: Instance, run: Run) -> Iterator[Found]:
    """What all jobs find. No helper outlives this, however it ends."""
    inbox: SimpleQueue[Found] = SimpleQueue()
    stopping = Event()
    with ExitStack() as stack:
        couriers = []
        for job in range(1, run.jobs):
            part = replace(run, job=job, clock=replace(run.clock, interrupted=never))
            task = pickle.dumps((method, instance, part))
            couriers.append(_start(task, inbox, stopping, stack))
        for found in method(instance, run):
            yield found
            while not inbox.empty():
                yield inbox.get()
        while any(thread.is_alive() for thread, _ in couriers) or not inbox.empty():
            if run.clock.interrupted():
                stopping.set()
            with suppress(Empty):
                yield inbox.get(timeout=POLL_SECONDS)
        for _, helper in couriers:
            if helper.wait():
                warn(f"a job ended with status {helper.returncode}, and its restarts are missing")


def _start(
    task: bytes, inbox: SimpleQueue[Found], stopping: Event, stack: ExitStack
) -> tuple[Thread, "subprocess.Popen[bytes]"]:
    """A helper, and the thread that receives from it."""
    command, pipe = [sys.executable, "-c", PROGRAM, *map(str, sys.path)], subprocess.PIPE
    helper = subprocess.Popen(command, stdin=pipe, stdout=pipe, **OWN_GROUP)
    assert helper.stdin and helper.stdout

    def send(stream: IO[bytes]) -> None:
        with suppress(OSError), stream:
            stream.write(task)
            stream.flush()
            stopping.wait()
            stream.write(b".")
            stream.flush()
            helper.wait()

    def receive(stream: IO[bytes]) -> None:
        with suppress(EOFError, pickle.UnpicklingError), stream:
            while True:
                inbox.put(pickle.load(stream))

    receiver = Thread(target=receive, args=[helper.stdout], daemon=True)
    for step in (helper.wait, stopping.set, helper.kill):  # a stack runs them last to first
        stack.callback(step)
    Thread(target=send, args=[helper.stdin], daemon=True).start()
    receiver.start()
    return receiver, helper


def serve() -> None:
    """A helper's life. Signals are for its caller, who says when to stop."""
    for number in ENDING_SIGNALS:
        signal.signal(number, signal.SIG_IGN)
    stopping = Event()

    def listen() -> None:
        while sys.stdin.buffer.read(1):
            stopping.set()
        os._exit(1)

    try:
        method, instance, run = pickle.load(sys.stdin.buffer)
        Thread(target=listen, daemon=True).start()
        run, last = replace(run, clock=replace(run.clock, interrupted=stopping.is_set)), None
        for found in method(instance, run):
            if (
                not last
                or found.restart != last.restart
                or found.solution.gain > last.solution.gain
            ):
                pickle.dump(last := found, sys.stdout.buffer)
                sys.stdout.buffer.flush()
        os._exit(0)
    finally:
        os._exit(1)  # the caller reports it, and a tidy exit would wait for `listen`
