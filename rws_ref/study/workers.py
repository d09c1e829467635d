"""Where runs are made. Local processes are here, and a Dask cluster is in `cluster.py`."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, Protocol, TypeAlias

from rws_ref.problem.errors import InputError
from rws_ref.signals import uninterrupted
from rws_ref.study.store import Record
from rws_ref.study.tasks import Task, perform
from rws_ref.system import deaf_children

Outcome: TypeAlias = Record | str
"""A run's record, or the cause of its failure."""


class Workers(Protocol):
    """They are polled, so nothing here waits for a run."""

    def cores(self) -> int:
        """How many runs can be made at once."""

    def has_room(self) -> bool:
        """Whether one more can start now."""

    def start(self, task: Task) -> None:
        """Begin a run."""

    def ended(self, waiting: int) -> Iterator[tuple[Task, Outcome | None]]:
        """The runs that have ended since the last call. So many have yet to start.

        One with no outcome has lost its worker, and is to be started again.
        """

    def close(self) -> None:
        """Give up the runs that are under way."""


def attempt(task: Task) -> Outcome:
    """Make a run, which may fail."""
    try:
        return perform(task)
    except Exception as error:
        return str(error) if isinstance(error, InputError) else repr(error)


class Processes:
    """Each run has a process of its own, so one that is killed takes no other with it."""

    def __init__(self, jobs: int) -> None:
        self._jobs = jobs
        self._running: dict[Any, tuple[Task, Any]] = {}  # by the pipe to its process

    def cores(self) -> int:
        return self._jobs

    def has_room(self) -> bool:
        return len(self._running) < self._jobs

    def start(self, task: Task) -> None:
        context = multiprocessing.get_context("spawn")
        ours, theirs = context.Pipe()
        with uninterrupted(), deaf_children(), theirs:
            process = context.Process(target=_work, args=(theirs,))
            process.start()
            self._running[ours] = task, process
        with suppress(OSError):  # it has died, which `ended` will tell
            ours.send(task)

    def ended(self, waiting: int) -> Iterator[tuple[Task, Outcome]]:
        """Each pipe is asked in turn, since Windows can wait for only about 60 at once."""
        for pipe, (task, process) in list(self._running.items()):
            outcome = None
            with suppress(EOFError, OSError):
                if not pipe.poll():
                    continue
                outcome = pipe.recv()
            process.join()
            del self._running[pipe]
            pipe.close()
            yield task, outcome or f"its process died with status {process.exitcode}"

    def close(self) -> None:
        for _, process in self._running.values():
            process.kill()
            process.join()


def _work(pipe: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle

    def leave_with_the_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=leave_with_the_parent, daemon=True).start()
    with suppress(EOFError, OSError):
        pipe.send(attempt(pipe.recv()))
