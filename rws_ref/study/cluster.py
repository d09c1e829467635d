"""Runs on a Dask cluster. Each goes to one named worker that has been found fit for it.

Dask would give a run to any worker. One with another version would fail it, and one with several
threads would share a core between runs, and so shorten their time.
"""

import inspect
import logging
import pickle
import pkgutil
import time
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from typing import Any

from rws_ref.formats.files import about, read_bytes
from rws_ref.formats.text import decoded, json_value
from rws_ref.problem.errors import InputError, missing_extra, quoted, require
from rws_ref.solvers.clock import Clock
from rws_ref.study.tasks import Task
from rws_ref.study.workers import Outcome, attempt
from rws_ref.version import __version__

MOST_LOSSES = 4
"""A run that has lost so many workers is taken to be what kills them."""
PATIENCE = 60.0
"""Seconds to wait for a worker that fits, while there are only others."""
SILENCE = 120.0
"""Seconds after which a scheduler that does not answer is lost."""
STALL = 10.0
"""Seconds after which a worker that is paused, and runs nothing, is passed over."""


class Cluster:
    """The `Workers` of a Dask scheduler, given by its address or its file."""

    def __init__(self, scheduler: str, say: Callable[[str], None]) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError(missing_extra("cluster", "Dask")) from None
        for name in ("asyncio", *logging.root.manager.loggerDict):  # each logs a lost connection
            if name.startswith(("asyncio", "distributed", "tornado")):
                logging.getLogger(name).setLevel(logging.CRITICAL + 1)
        warnings.filterwarnings("ignore", module="distributed")
        self._address, self._say = _address(scheduler), say
        connect: Any = distributed.Client
        try:
            self._client = connect(self._address, timeout=10, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"no Dask scheduler answers at {self._address}: {error}") from None
        self._busy: dict[str, tuple[Task | None, Future[Any]]] = {}  # with a run, or being checked
        self._idle: list[str] = []
        self._unfit: set[str] = set()
        self._paused: dict[str, Clock] = {}
        self._losses: Counter[Task] = Counter()
        self._demand: list[object] = []
        self._unserved, self._give_up = False, Clock.start(PATIENCE)

    def cores(self) -> int:
        """The workers that fit, once those now connected have answered."""
        clock = Clock.start(10)
        while True:
            list(self.ended(0))
            if clock() or not self._busy:
                return len(self._idle) + len(self._busy)
            time.sleep(0.05)

    def has_room(self) -> bool:
        return bool(self._idle)

    def start(self, task: Task) -> None:
        """The scheduler sees only bytes, so it needs no rws-ref."""
        job = pickle.dumps(partial(_run_on_worker, task))
        self._send(self._idle.pop(), task, lambda data: pickle.loads(data)(), job)

    def ended(self, waiting: int) -> Iterator[tuple[Task, Outcome | None]]:
        """Results are taken first, since the scheduler may have gone."""
        for worker, (task, future) in list(self._busy.items()):
            if future.done() and not future.cancelled() and not future.exception():
                del self._busy[worker]
                self._admit(worker, "" if task else _unfitness(future.result(), 1))
                if task:
                    yield task, future.result()
        faults = self._faults()
        for worker, (task, future) in list(self._busy.items()):
            error = future.exception() if future.done() and not future.cancelled() else None
            if error and worker in faults:
                faults[worker] = f"it cannot use rws-ref: {quoted(str(error), 200)}"
            if future.cancelled() or faults.get(worker) != "":
                del self._busy[worker]
                self._ask(future.cancel)
                if task:
                    yield task, None if worker in faults else self._lost(worker, task)
        self._take_stock(faults)
        self._want(waiting)

    def close(self) -> None:
        with suppress(Exception):
            self._client.close(timeout=2)

    def _faults(self) -> dict[str, str]:
        """For each worker, what the scheduler can see to be wrong with it, if anything."""
        client = self._client
        abridges = "n_workers" in inspect.signature(client.scheduler_info).parameters
        options = {"callback_timeout": SILENCE} | ({"n_workers": -1} if abridges else {})
        workers = self._ask(lambda: client.sync(client.scheduler.identity, **options))["workers"]
        paused = {
            worker: self._paused.get(worker, Clock.start(STALL))
            for worker, facts in workers.items()
            if facts["status"] == "paused"
            and not facts["metrics"].get("task_counts", {}).get("executing")
        }
        self._unfit -= self._paused.keys() - paused.keys()  # they are checked anew
        self._paused = paused
        return {
            worker: _unfitness(__version__, facts["nthreads"])
            or "Dask has paused it, for want of memory" * (worker in paused and paused[worker]())
            for worker, facts in workers.items()
        }

    def _lost(self, worker: str, task: Task) -> str | None:
        self._say(f"worker {worker} is lost, with its run")
        self._losses[task] += 1
        return None if self._losses[task] < MOST_LOSSES else f"it lost {MOST_LOSSES} workers"

    def _take_stock(self, faults: dict[str, str]) -> None:
        """Forget the workers that have gone, and check those that have come."""
        self._idle = [worker for worker in self._idle if faults.get(worker) == ""]
        self._unfit.intersection_update(faults)
        for worker in sorted(faults.keys() - {*self._busy, *self._idle, *self._unfit}):
            if faults[worker]:
                self._admit(worker, faults[worker])
            else:  # every version has this name, and its module imports all that a run needs
                self._send(worker, None, pkgutil.resolve_name, "rws_ref.study.tasks:__version__")

    def _admit(self, worker: str, cause: str) -> None:
        """Or pass it over, if there is a cause."""
        if cause:
            self._unfit.add(worker)
            self._say(f"passed over worker {worker}: {cause}")
        else:
            self._idle.append(worker)

    def _want(self, count: int) -> None:
        """So many runs have no worker. A cluster that grows with its queue sees stand-ins."""
        del self._demand[count:]
        stand_in = partial(self._client.submit, int, workers=["nobody"], pure=False)
        self._demand += [self._ask(stand_in) for _ in range(count - len(self._demand))]
        unserved = bool(count) and not (self._idle or self._busy)
        if unserved and not self._unserved:
            self._say(f"waiting for a worker{' that fits' * bool(self._unfit)} at {self._address}")
        self._unserved = unserved
        if unserved and self._unfit:
            require(not self._give_up(), f"no worker that fits has come in {PATIENCE:g} s")
        else:
            self._give_up = Clock.start(PATIENCE)

    def _send(self, worker: str, task: Task | None, *call: object) -> None:
        executor = self._client.get_executor(workers=[worker], pure=False)
        self._busy[worker] = task, self._ask(partial(executor.submit, *call))

    def _ask(self, request: Callable[[], Any]) -> Any:
        """Dask raises errors of many kinds once its scheduler has gone."""
        try:
            return request()
        except Exception as error:
            gone = f"lost the Dask scheduler at {self._address}"
            raise InputError(f"{gone}; the same command goes on from the stored runs") from error


def _address(scheduler: str) -> str:
    if not scheduler.lower().endswith(".json"):
        return scheduler
    with about(scheduler):
        data = json_value(decoded(read_bytes(scheduler)))
        address = data.get("address") if isinstance(data, dict) else None
        require(isinstance(address, str) and address, "this is no scheduler's file: no 'address'")
    return str(address)


def _unfitness(version: str, threads: int, wanted: str = __version__) -> str:
    if threads != 1:
        return f"it has {threads} threads; start it with --nthreads 1"
    return f"it has rws-ref {version}, not {wanted}" * (version != wanted)


def _run_on_worker(task: Task) -> Outcome:
    """Another worker may have taken the address of the one that was checked."""
    from distributed import get_worker

    cause = _unfitness(__version__, get_worker().state.nthreads, task.conditions.version)
    require(not cause, cause)
    return attempt(task)
