"""Hand out the missing runs of a study, so that each is made once however many commands do so."""

import os
import time
import zlib
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from rws_ref.problem.errors import counted, warn
from rws_ref.study.store import run_path
from rws_ref.study.tasks import Task
from rws_ref.study.workers import Outcome, Workers
from rws_ref.system import lock_byte

PAUSE = 0.1


class Claims:
    """The files of a study that this process is making. Each is a locked byte of `study.lock`.

    The system frees a lock when its process ends, so a kill leaves nothing to clear away.
    """

    def __init__(self, folder: Path) -> None:
        self._path = folder / "study.lock"
        self._descriptor: int | None = None
        with self._if_possible():
            self._descriptor = os.open(self._path, os.O_RDWR | os.O_CREAT, 0o666)

    def take(self, path: Path) -> bool:
        """False if another process has it."""
        return self._lock(path, True)

    def release(self, path: Path) -> None:
        """Let others have it."""
        self._lock(path, False)

    @contextmanager
    def holding(self, path: Path) -> Iterator[None]:
        """Wait for it."""
        while not self.take(path):
            time.sleep(PAUSE)
        yield
        self.release(path)

    def close(self) -> None:
        """Release them all."""
        if self._descriptor is not None:
            os.close(self._descriptor)
            self._descriptor = None

    def _lock(self, path: Path, locked: bool) -> bool:
        if self._descriptor is not None:
            with self._if_possible():
                return lock_byte(self._descriptor, zlib.crc32(path.name.encode()) >> 2, locked)
        return True

    @contextmanager
    def _if_possible(self) -> Iterator[None]:
        """Some network file systems have no locks."""
        try:
            yield
        except OSError as error:
            self.close()
            warn(f"{self._path}: {error.strerror}; a second `study run` here would repeat runs")


def dispatched(
    folder: Path,
    tasks: Sequence[Task],
    workers: Workers,
    claims: Claims,
    say: Callable[[str], None],
    halted: Callable[[], bool],
) -> Iterator[tuple[Task, Outcome | None]]:
    """Each task as it ends, with no outcome if another command has stored it.

    The caller stores a record before it asks for the next. Once `halted`, no more runs start.
    """
    waiting = deque((task, run_path(folder, task.identity())) for task in tasks)
    running: dict[Task, Path] = {}
    told = False
    while running or (waiting and not halted()):
        elsewhere = []
        while waiting and (workers.has_room() or waiting[0][1].exists()) and not halted():
            task, path = waiting.popleft()
            if path.exists():
                yield task, None
            elif not claims.take(path):
                elsewhere.append((task, path))
            elif path.exists():  # stored just before the claim
                claims.release(path)
                yield task, None
            else:
                running[task] = path
                workers.start(task)
        if elsewhere and not (waiting or running or told):
            say(f"waiting for {counted(len(elsewhere), 'run')} that another command is making")
            told = True
        waiting += elsewhere
        time.sleep(PAUSE)
        for task, outcome in workers.ended(len(waiting)):
            if outcome is None:
                waiting.appendleft((task, running[task]))
            else:
                yield task, outcome
            claims.release(running.pop(task))
