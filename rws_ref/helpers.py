"""A helper is a new interpreter that runs one module's `serve`, and sends back pickles.

It is not one of `multiprocessing`, so a caller's script needs no guard against being imported.
"""

import pickle
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

HOME = str(Path(__file__).parents[1])
"""The folder of this very copy of the package, which a helper must import too."""
GREETING = b"rws-ref job\n"
"""What comes before it was printed by a site's start-up files."""


def helper_command(module: str) -> list[str]:
    """The command that starts one."""
    program = f"import sys; sys.path[:] = sys.argv[1:]; from {module} import serve; serve()"
    return [sys.executable, "-c", program, *[HOME] * (HOME not in sys.path), *map(str, sys.path)]


def greeted_output() -> IO[bytes]:
    """In a helper: the stream for its pickles."""
    sys.stdout.flush()
    sys.stdout.buffer.write(GREETING)
    return sys.stdout.buffer


def received(stream: IO[bytes]) -> Iterator[Any]:
    """What a helper sends, until it ends."""
    with suppress(EOFError, pickle.UnpicklingError):
        if any(line.endswith(GREETING) for line in stream):
            while True:
                yield pickle.load(stream)
