"""Where runs are made: in local processes, or on a Dask cluster.

Both yield each task as it ends, with its record or with the cause of its failure.
"""

import multiprocessing
import os
import signal
from collections.abc import Generator, Sequence
from contextlib import suppress
from dataclasses import replace
from multiprocessing.connection import Connection, wait
from typing import Any, TypeAlias

from rws_ref.problem.errors import InputError, missing_extra, require
from rws_ref.study.store import Record
from rws_ref.study.tasks import Task, perform

Ended: TypeAlias = Generator[tuple[Task, Record | str], None, None]


def local_cores() -> int:
    """The cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_locally(tasks: Sequence[Task], jobs: int) -> Ended:
    """Each run has a process of its own, so one that is killed takes no other with it."""
    context, waiting = multiprocessing.get_context("spawn"), list(reversed(tasks))
    running: dict[Any, tuple[Task, Any]] = {}
    try:
        while waiting or running:
            while waiting and len(running) < jobs:
                task, (receiver, sender) = waiting.pop(), context.Pipe(duplex=False)
                process = context.Process(target=_work, args=(task, sender, os.getpid()))
                process.start()
                running[receiver] = task, process
                sender.close()
            ready: Any
            for ready in wait(list(running)):
                outcome, (task, process) = None, running.pop(ready)
                with ready, suppress(EOFError, OSError):
                    outcome = ready.recv()
                process.join()
                yield task, outcome or f"its process died with status {process.exitcode}"
    finally:
        for _, process in running.values():
            process.kill()
            process.join()


def _work(task: Task, sender: Connection, parent: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    try:
        outcome: Record | str = perform(task, stop=lambda: os.getppid() != parent)
    except Exception as error:
        outcome = _cause(error)
    with suppress(BrokenPipeError):
        sender.send(outcome)


class Cluster:
    """A connection to a Dask scheduler. Dask itself repeats a run whose worker is lost."""

    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError(missing_extra("cluster", "Dask")) from None
        self._dask: Any = distributed
        try:
            self._client = self._dask.Client(address, timeout=10, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"no Dask scheduler answers at {address}: {error}") from None

    def cores(self) -> int:
        """The workers connected now. Threads would share one core, and shorten every run."""
        threads = self._client.nthreads().values()
        require(set(threads) <= {1}, "start the Dask workers with --nthreads 1")
        return len(threads)

    def run(self, tasks: Sequence[Task]) -> Ended:
        """Each instance is sent once, as a task of its own that the scheduler can repeat."""
        submit = self._client.submit
        subjects = {task.subject.digest: task.subject for task in tasks}
        sent = {digest: submit(bytes, subject.content) for digest, subject in subjects.items()}
        futures = {}
        for order, task in enumerate(tasks):
            bare = replace(task, subject=replace(task.subject, content=b""))
            future = submit(_remote, bare, sent[task.subject.digest], pure=False, priority=-order)
            futures[future] = task
        for future in self._dask.as_completed(list(futures), loop=self._client.loop):
            try:
                outcome = future.result()
            except Exception as error:
                outcome = _cause(error)
            yield futures.pop(future), outcome
            future.release()  # or the loss of its worker would make Dask run it again

    def close(self) -> None:
        """Disconnect. The cluster drops the runs that have not started."""
        self._client.close()


def _remote(task: Task, content: bytes) -> Record:
    return perform(replace(task, subject=replace(task.subject, content=content)))


def _cause(error: Exception) -> str:
    return str(error) if isinstance(error, InputError) else repr(error)
