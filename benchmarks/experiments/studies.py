"""The studies of docs/findings.md: `python -m benchmarks.experiments.studies NAME FOLDER`.

The raw runs stay in FOLDER, so an unfinished study goes on. Its report, its pictures and one row
for each run are kept in `benchmarks/experiments/results/`.
"""

import argparse
import csv
from pathlib import Path

from benchmarks.experiments import data
from benchmarks.experiments.quality import RESULTS
from rws_ref.cli.main import main as rws_ref
from rws_ref.study.store import read_runs

SETTINGS = "--methods rws --alpha 1.5 1 --scoring printed net --seeds 2 --restarts 1 --beta default"
STUDIES = {
    # Category A's own beta is 1, which is no reverse pick. 0.65 is the authors' program's.
    "alpha": {"A": f"{SETTINGS} 0.65", "BCD": f"{SETTINGS} 1"},
    "methods": {"ABCD": "--methods rws rws-plus s5 cs2sa matls --seeds 1 --time-limit 10"},
}
CITY_SETS = 13
"""The smallest, of 76 to 4,461 cities."""
KEYS = ("instance", "category", "cities", "column", "method", "alpha", "beta", "scoring", "seed")


def instances(category: str) -> list[str]:
    """The files of one category."""
    if category == "D":
        return [str(path) for path in data.category_d()]
    names = [name for name, row in data.table("published").items() if row["category"] == category]
    return [str(data.instance_path(name)) for name in names[:CITY_SETS]]


def keep(folder: Path, kept: Path) -> int:
    """Write the rows, the report and the pictures. Returns the report's exit status."""
    kept.mkdir(exist_ok=True)
    runs = read_runs(folder)
    runs.sort(key=lambda run: (run["category"], run["cities"], run["column"], run["seed"]))
    with open(kept / "runs.csv", "w", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow((*KEYS, "version", "seconds", "first_gain", "gain"))
        for run in runs:
            outcome = (run["version"], run["seconds"], run["history"][0][1], run["gain"])
            writer.writerow((*(run[key] for key in KEYS), *outcome))
    outputs = ["-o", str(kept / "report.md"), "--plots", str(kept)]
    return rws_ref(["study", "report", str(folder), *outputs])


def main() -> int:
    """Make the runs that the folder lacks, then keep the study."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("name", choices=STUDIES)
    parser.add_argument("folder", type=Path)
    arguments = parser.parse_args()
    if not data.DATA.is_dir():
        parser.error(f"{data.DATA} is missing: set RWS_REF_DATA (see docs/results.md)")
    for categories, options in STUDIES[arguments.name].items():
        files = [path for category in categories for path in instances(category)]
        if status := rws_ref(["study", "run", str(arguments.folder), *files, *options.split()]):
            return status
    return keep(arguments.folder, RESULTS / f"study-{arguments.name}")


if __name__ == "__main__":
    raise SystemExit(main())
