"""The README's commands, as typed."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
README = (ROOT / "README.md").read_text()
SOLVE, TEST, OTHERS, PICTURE = re.findall(r"```sh\n(.*?)```", README, re.DOTALL)


def test_ci_runs_the_test_command_and_no_command_stands_outside_a_block():
    assert TEST in (ROOT / ".ci" / "run").read_text()
    assert "`rws-ref " not in README


@pytest.mark.slow
@pytest.mark.skipif(
    not (shutil.which("cc") and (ROOT / ".git").exists()), reason="needs cc and git"
)
def test_the_other_commands_work_in_a_fresh_copy(tmp_path):
    """Only the last, for the picture, installs more than numpy."""
    for name in subprocess.check_output(["git", "ls-files"], cwd=ROOT, text=True).splitlines():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, tmp_path / name)
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    script = "".join(
        f"{line.partition('#')[0]} || exit\n" for line in (SOLVE + OTHERS + PICTURE).splitlines()
    )
    out = subprocess.check_output(["sh", "-c", script], cwd=tmp_path, env=environment, text=True)
    assert "100 cities" in out and "feasible   yes" in out and out.count("\nPASS") == 2
    assert "\n- Port " in out and (tmp_path / "journey.png").exists()


def test_every_link_in_the_docs_leads_somewhere():
    def anchors(path):
        titles = re.findall(r"(?m)^#+ (.*)", path.read_text())
        return {re.sub(r"[^\w -]", "", title).replace(" ", "-").lower() for title in titles}

    for page in (*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"), ROOT / "golden" / "README.md"):
        for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / name if name else page
            assert target.exists() and (not anchor or anchor in anchors(target)), (
                page,
                name,
                anchor,
            )


def test_the_code_that_the_lesson_quotes_is_the_code():
    lesson = (ROOT / "docs" / "paper.md").read_text()
    quoted = "".join(re.findall(r"```python\n(.*?)```", lesson, re.DOTALL)).splitlines()
    source = "".join(path.read_text() for path in (ROOT / "rws_ref" / "paper").glob("*.py"))
    assert len(quoted) >= 7
    assert {line.strip() for line in quoted} <= {line.strip() for line in source.splitlines()}
