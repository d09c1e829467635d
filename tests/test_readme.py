"""The README's commands, as typed."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
README = (ROOT / "README.md").read_text()
SOLVE, TEST, OTHERS = re.findall(r"```sh\n(.*?)```", README, re.DOTALL)


def test_ci_runs_the_test_command_and_no_command_stands_outside_a_block():
    assert TEST in (ROOT / ".ci" / "run").read_text()
    assert "`rws-ref " not in README


@pytest.mark.slow
@pytest.mark.skipif(
    not (shutil.which("cc") and (ROOT / ".git").exists()), reason="needs cc and git"
)
def test_the_other_commands_work_in_a_fresh_copy_with_numpy_alone(tmp_path):
    for name in subprocess.check_output(["git", "ls-files"], cwd=ROOT, text=True).splitlines():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, tmp_path / name)
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    script = "".join(
        f"{line.partition('#')[0]} || exit\n" for line in (SOLVE + OTHERS).splitlines()
    )
    out = subprocess.check_output(["sh", "-c", script], cwd=tmp_path, env=environment, text=True)
    assert "100 cities" in out and "feasible   yes" in out and out.count("\nPASS") == 2
