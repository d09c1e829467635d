"""A port as a child process that speaks JSON lines. Whatever it does, it cannot hold us up."""

import json
import queue
import subprocess
import tempfile
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import IO, Any

from rws_ref.formats.benchmark_text import benchmark_text
from rws_ref.oracle.conform.operations import OPERATIONS
from rws_ref.oracle.conform.ports.subject import Broken, Garbled, Hung
from rws_ref.oracle.conform.protocol.case import Case
from rws_ref.oracle.conform.protocol.wire import PROTOCOL, spelled
from rws_ref.oracle.conform.scenes.sequences import KINDS
from rws_ref.oracle.processes import Tail, end, fate, start
from rws_ref.problem.errors import quoted
from rws_ref.solvers.clock import Clock

MAX_LINE = 2**20
"""An answer may be this many bytes longer than eight times its request."""
LONG = 100_000
"""A request of more bytes keeps a port busy for a while."""


class Port:
    """Starts the command when it is first needed, and again after it has broken."""

    def __init__(self, command: Sequence[str], timeout: float) -> None:
        self.command, self.timeout = command, timeout
        self._child: _Child | None = None
        self._operations: list[str] = []
        self.wants_files = False  # it has asked to get each instance as a path
        self.parallel = False  # it allows several copies of itself to run at once
        self.kinds: Sequence[str] = KINDS  # of the moves that it has
        self.history: list[Case] = []  # what the latest process has been asked
        self.meanwhile: Iterator[object] = iter(())  # is advanced while a long request is out

    def operations(self) -> list[str]:
        """The operations that the port says it has."""
        self._started()
        return self._operations

    def ask(self, case: Case) -> dict[str, Any]:
        """The port's answer, or `Broken`."""
        child = self._started()
        self.history.append(case)
        if not self.wants_files or "text" in case.arguments:
            return self._exchange(child, case.line())
        # Each file has a new name, so a port may keep what it has loaded under that name.
        with tempfile.TemporaryDirectory(prefix="rws-ref-", ignore_cleanup_errors=True) as folder:
            path = Path(folder) / f"case-{Path(folder).name[-8:]}.ttp"
            size = path.write_bytes(benchmark_text(case.instance).encode())
            return self._exchange(child, case.line(str(path)), size)

    def close(self) -> None:
        """End the process, and any that it has started."""
        if self._child:
            child, self._child = self._child, None
            child.end()

    def _started(self) -> "_Child":
        if self._child is None:
            self._child, self.history = _Child(self.command), []
            hello = self._exchange(self._child, spelled({"op": "hello", "protocol": PROTOCOL}))
            names = hello.get("operations")
            if hello.get("protocol") != PROTOCOL or not isinstance(names, list):
                wanted = f'{{"protocol": {PROTOCOL}, "operations": [...]}}'
                raise Broken(f"hello is answered by {quoted(json.dumps(hello), 80)}, not {wanted}")
            if unknown := [name for name in names if name not in list(OPERATIONS)]:
                raise Broken(f"it offers the unknown operation {quoted(str(unknown[0]))}")
            self.kinds = _kinds(hello) if "moves" in names else KINDS
            self._operations, self.wants_files = names, hello.get("instance") == "path"
            self.parallel = hello.get("parallel") is True
        return self._child

    def _exchange(self, child: "_Child", request: str, more: int = 0) -> dict[str, Any]:
        """`more` is the size of a file that goes with the request."""
        try:
            size = len(request) + more
            return _object(child.exchange(request, size, self.timeout, self.meanwhile))
        except Broken as fault:
            self.close()
            raise type(fault)(child.errors.after(fault)) from None


def _kinds(hello: dict[str, Any]) -> Sequence[str]:
    kinds = hello.get("moves", [*KINDS])
    if not (isinstance(kinds, list) and kinds and all(kind in KINDS for kind in kinds)):
        raise Broken(f"'moves' in its hello must list one or more of {', '.join(KINDS)}")
    return [kind for kind in KINDS if kind in kinds]


def _object(line: bytes) -> dict[str, Any]:
    """Numbers of 17 digits are slow to read, so those that a long answer repeats are read once."""
    sample = line[-(2**15) :].split(b",") if len(line) > LONG else []
    repeats = len(set(sample)) < len(sample) / 2
    with suppress(ValueError, RecursionError):
        answer = json.loads(line, parse_float=lru_cache(2**12)(float) if repeats else None)
        if isinstance(answer, dict):
            return answer
    raise (Garbled if line.startswith(b"{") and line.endswith(b"\n") else Broken)(
        f"it printed {quoted(line[:400].decode(errors='replace'), 80)}, which is no JSON object "
        '(logs go to standard error; infinity is "inf", and NaN is never right)'
    )


class _Child:
    """The process. Threads do the reading and writing, since either can block for ever."""

    def __init__(self, command: Sequence[str]) -> None:
        self._process = start(command, subprocess.PIPE)
        self.errors = Tail(self._process.stderr)
        self._requests: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._turns: queue.SimpleQueue[int] = queue.SimpleQueue()
        self._answers: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        streams = (self._process.stdin, self._process.stdout)
        self._threads = [
            threading.Thread(target=work, args=(stream,), daemon=True)
            for work, stream in zip((self._write, self._read), streams, strict=True)
        ]
        for thread in self._threads:
            thread.start()

    def exchange(
        self, request: str, size: int, timeout: float, meanwhile: Iterator[object]
    ) -> bytes:
        limit = MAX_LINE + 8 * size
        self._requests.put(request.encode())
        self._turns.put(limit)
        clock = Clock.start(timeout)
        while size > LONG and self._answers.empty() and not clock() and next(meanwhile, None):
            time.sleep(1e-6)  # lets the threads that read and write have their turn
        try:
            line = self._answers.get(timeout=clock.left())
        except queue.Empty:
            advice = " (does it end each with a newline, and flush?)" * (size <= LONG)
            raise Hung(f"no answer within {timeout:g} s{advice}") from None
        if len(line) >= limit:
            raise Broken(f"it floods its output: {limit} bytes with no end of line")
        if not line:
            raise Broken(self._fate())
        return line

    def end(self) -> None:
        self._requests.put(b"")
        self._turns.put(0)
        end(self._process, 0.2)  # a sound port leaves when its input closes
        for thread in self._threads:
            thread.join(0.2)

    def _fate(self) -> str:
        try:
            status = self._process.wait(1)
        except subprocess.TimeoutExpired:
            return "it closed its output without answering"
        return fate(status) + " before answering" * (status >= 0)

    def _write(self, stream: IO[bytes]) -> None:
        with suppress(OSError), stream:
            while request := self._requests.get():
                stream.writelines((request, b"\n"))
                stream.flush()

    def _read(self, stream: IO[bytes]) -> None:
        with stream:
            while limit := self._turns.get():
                self._answers.put(stream.readline(limit))
