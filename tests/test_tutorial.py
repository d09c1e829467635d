import re

import pytest

from tests import tutorial


def outputs(notebook):
    return [output for cell in notebook.cells for output in cell.get("outputs", ())]


def text_of(notebook):
    """All that it prints, with a line for each picture. The last digits depend on the processor."""
    text = "\n".join(each.get("text") or each.data["text/plain"] for each in outputs(notebook))
    return re.sub(r"\d+\.\d{10,}", lambda number: f"{float(number[0]):.9g}", text)


def test_it_is_small_has_its_pictures_and_uses_only_public_modules():
    notebook = tutorial.stored()
    assert tutorial.PATH.stat().st_size < 10**6
    assert sum("image/png" in each.get("data", ()) for each in outputs(notebook)) >= 5
    code = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "code")
    ours = set(re.findall(r"(?m)^\s*(?:from|import) (rws_ref\S*)", code))
    assert "rws_ref" in ours <= {"rws_ref", "rws_ref.paper", "rws_ref.plot", "rws_ref.testing"}


@pytest.mark.slow
def test_it_runs_and_its_stored_text_is_current():
    stale = "run `python -m tests.tutorial`, and see that the prose still fits"
    assert text_of(tutorial.executed()) == text_of(tutorial.stored()), stale
