"""The machine that the figures come from, and what an import costs on it."""

import os
import platform
import re
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

from benchmarks.rivals.c_port import COMPILER
from benchmarks.timing import in_turns, is_noisy
from benchmarks.workloads import numba_loops
from rws_ref import __version__


def machine() -> dict[str, str]:
    """The CPU, the versions, and the SIMD features that numpy uses here."""
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    config: Any = np.show_config(mode="dicts")
    simd = config.get("SIMD Extensions", {})
    compiler = subprocess.check_output([COMPILER, "--version"], text=True) if COMPILER else "none"
    return {
        "cpu": f"{model[1] if model else platform.processor()}, {os.cpu_count()} cores",
        "python": platform.python_version(),
        "numpy": np.__version__,
        "simd": " ".join([*simd.get("baseline", ()), *simd.get("found", ())]),
        "compiler": compiler.splitlines()[0],
        "rws-ref": __version__,
    } | ({"numba": sys.modules["numba"].__version__} if numba_loops() else {})


def import_times(seconds: float) -> dict[str, Any]:
    """The time to import the reader and the objective over that of numpy, with bytecode cached."""
    imports = {"numpy": "import numpy", "rws_ref": "from rws_ref import evaluate, read_instance"}
    samples: dict[str, list[float]] = {module: [] for module in imports}
    with tempfile.TemporaryDirectory() as cache:
        settings = os.environ | {"PYTHONPYCACHEPREFIX": cache, "PYTHONDONTWRITEBYTECODE": ""}

        def timed(module: str) -> None:
            code = f"import time; t = time.time(); {imports[module]}; print(time.time() - t)"
            samples[module].append(
                float(subprocess.check_output([sys.executable, "-c", code], env=settings))
            )

        timed("rws_ref")
        samples["rws_ref"].clear()
        in_turns({module: partial(timed, module) for module in samples}, seconds)
    ratio = median(samples["rws_ref"]) / median(samples["numpy"])
    return {"import_ratio": ratio, "import_noisy": any(map(is_noisy, samples.values()))}
