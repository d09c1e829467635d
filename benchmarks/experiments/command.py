"""Run `rws-ref` as a user would, and measure it from outside. POSIX only."""

import json
import os
import subprocess
import sys
import time
from typing import Any

ONE_CORE = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL")}


def measured_solve(*arguments: object) -> tuple[dict[str, Any] | None, float, float]:
    """The report of `rws-ref solve` (None if it refused), its seconds and its peak megabytes."""
    command = [sys.executable, "-m", "rws_ref", "solve", "--json", *map(str, arguments)]
    began = time.monotonic()
    with subprocess.Popen(command, stdout=subprocess.PIPE, env=os.environ | ONE_CORE) as process:
        assert process.stdout
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    megabytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    return json.loads(output) if status == 0 else None, time.monotonic() - began, megabytes
