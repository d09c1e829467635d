"""Build the example C port: as a program, as a library, or with one change to its source."""

import os
import shutil
import subprocess
import tomllib
from collections.abc import Mapping
from pathlib import Path

SOURCE = Path(__file__).parents[2] / "tests" / "port"
COMPILER = shutil.which(os.environ.get("CC", "cc"))
MATHEMATICS = {name: (SOURCE / name).read_text() for name in ("ttp.c", "delaunay.c")}
BUGS: list[dict[str, str]] = tomllib.loads((SOURCE / "bugs.toml").read_text())["bug"]


def build(folder: Path, *flags: str, files: Mapping[str, str] = MATHEMATICS) -> Path:
    """Compile into a folder, and return the result's path."""
    assert COMPILER, "no C compiler"
    for name, code in files.items():
        (folder / name).write_text(code)
    sources = [*(folder / name for name in files), *[SOURCE / "port.c"] * ("-shared" not in flags)]
    command = [COMPILER, *flags, "-I", str(SOURCE), "-o", str(folder / "port"), *map(str, sources)]
    built = subprocess.run([*command, "-lm"], capture_output=True, text=True, check=False)
    if built.returncode:
        raise ValueError(f"the port does not compile:\n{built.stderr}")
    return folder / "port"


def with_bug(bug: Mapping[str, str]) -> dict[str, str]:
    """The source files with one of the listed bugs."""
    count = sum(code.count(bug["right"]) for code in MATHEMATICS.values())
    assert count == 1, f"the bug '{bug['name']}' no longer applies"
    return {name: code.replace(bug["right"], bug["wrong"]) for name, code in MATHEMATICS.items()}
