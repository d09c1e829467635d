"""The archive of our solutions that beat the best known gains, so that anyone can check them.

It holds `<instance>.txt`, a solution file, for each, and `gains.csv`.
"""

import csv
import io
import tarfile
from pathlib import Path

from benchmarks.experiments import data

ARCHIVE = Path(__file__).parent / "results" / "records.tar.xz"
MOST_CITIES = 5000
"""Larger solutions would make the repository heavy."""
MARGIN = 1
"""A record must be ahead by more than this, since many published gains are whole numbers."""


def stored() -> dict[str, tuple[float, str]]:
    """Each instance's gain and solution file."""
    if not ARCHIVE.exists():
        return {}
    with tarfile.open(ARCHIVE) as tar:
        files = {m.name: file.read().decode() for m in tar if (file := tar.extractfile(m))}
    rows = csv.DictReader(files["gains.csv"].splitlines())
    return {r["instance"]: (float(r["gain"]), files[f"{r['instance']}.txt"]) for r in rows}


def keep(name: str, gain: float, solution: str) -> None:
    """Add a solution if it beats both the best known and the stored one."""
    records, known = stored(), float(data.table("best-known")[name]["best_known"])
    small = solution.splitlines()[0].count(",") < MOST_CITIES
    if small and gain > max(known + MARGIN, records.get(name, (known, ""))[0]):
        store(dict(sorted((records | {name: (gain, solution)}).items())))


def store(records: dict[str, tuple[float, str]]) -> None:
    """Replace the archive."""
    files = {f"{each}.txt": text for each, (_, text) in records.items()}
    files["gains.csv"] = "instance,gain\n" + "".join(f"{k},{g}\n" for k, (g, _) in records.items())
    with tarfile.open(draft := ARCHIVE.with_suffix(".new"), "w:xz") as tar:
        for file_name, text in files.items():
            member = tarfile.TarInfo(file_name)
            member.size = len(text)
            tar.addfile(member, io.BytesIO(text.encode()))
    draft.replace(ARCHIVE)
