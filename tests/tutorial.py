"""Run the tutorial. `python -m tests.tutorial` stores its new outputs."""

import tempfile
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from traitlets.config import Config

PATH = Path(__file__).parents[1] / "docs" / "tutorial.ipynb"


def stored():
    return nbformat.read(PATH, as_version=4)


def executed():
    options = {"timeout": 300, "record_timing": False, "coalesce_streams": True}
    with tempfile.TemporaryDirectory() as folder:  # the kernel listens on a file, not on a port
        config = Config({"KernelManager": {"transport": "ipc", "ip": f"{folder}/kernel"}})
        return NotebookClient(stored(), config=config, **options).execute()


if __name__ == "__main__":
    nbformat.write(executed(), PATH)
