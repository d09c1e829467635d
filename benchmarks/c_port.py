"""Build the example C port: as a program, as a library, or with one of its listed bugs."""

import os
import shutil
import subprocess
import tomllib
from pathlib import Path

SOURCE = Path(__file__).parents[1] / "tests" / "port"
COMPILER = shutil.which(os.environ.get("CC", "cc"))
BUGS: list[dict[str, str]] = tomllib.loads((SOURCE / "bugs.toml").read_text())["bug"]


def build(folder: Path, *flags: str, bug: dict[str, str] | None = None) -> Path:
    """Compile into a folder, and return the result's path."""
    assert COMPILER, "no C compiler"
    code = (SOURCE / "ttp.c").read_text()
    if bug:
        assert code.count(bug["right"]) == 1, f"the bug '{bug['name']}' no longer applies"
        code = code.replace(bug["right"], bug["wrong"])
    (folder / "ttp.c").write_text(code)
    sources = [folder / "ttp.c", *([] if "-shared" in flags else [SOURCE / "port.c"])]
    subprocess.run(
        [COMPILER, *flags, "-I", SOURCE, "-o", folder / "port", *sources, "-lm"], check=True
    )
    return folder / "port"
