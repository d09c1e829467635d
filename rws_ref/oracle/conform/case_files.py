"""Files of cases: the golden vectors and saved failures share one format (golden/README.md)."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from rws_ref.formats.files import PathLike, about, read_bytes
from rws_ref.formats.text import decoded, json_value
from rws_ref.oracle.conform.cases import Case, case_of
from rws_ref.problem.errors import InputError, printable, quoted, require

SCHEMA = "rws-ref-cases/1"
_PACKAGE = Path(__file__).parents[2]
GOLDEN = _PACKAGE / "golden" if (_PACKAGE / "golden").is_dir() else _PACKAGE.parent / "golden"
"""Inside the package in a wheel, beside it in a checkout."""


def golden_cases(op: str) -> list[Case]:
    """The golden vectors of one operation."""
    return read_cases(GOLDEN / f"{op}.json")


def read_cases(path: PathLike) -> list[Case]:
    """The cases in a file. Stored answers are not needed: the judges work them out."""
    with about(path):
        data = json_value(decoded(read_bytes(path)))
        schema = data.get("schema") if isinstance(data, dict) else None
        require(schema == SCHEMA, f"the schema is {quoted(str(schema))}, not {SCHEMA}")
        try:
            cases = [
                case_of(entry["request"], printable(entry["id"]), printable(entry["catches"]))
                for entry in data["cases"]
            ]
            for case in cases:
                case.expected()  # refuses impossible arguments
        except (LookupError, TypeError, AttributeError, ValueError) as error:
            cause = f"{error} is missing or unknown" if isinstance(error, KeyError) else error
            raise InputError(f"a case is malformed: {cause}") from None
    return cases


def entry_of(case: Case) -> dict[str, Any]:
    """The fields that every stored case has."""
    return {
        "id": case.name,
        "catches": case.catches,
        "request": case.request(),
        "expected": case.expected(),
    }


def format_cases(source: str, entries: Iterable[dict[str, Any]]) -> str:
    """A file's text, with one field on each line so that it reads and diffs well."""
    blocks = (
        ",\n".join(f"    {json.dumps(key)}: {json.dumps(value)}" for key, value in entry.items())
        for entry in entries
    )
    cases = ", ".join(f"{{\n{block}\n  }}" for block in blocks)
    head = f'  "schema": "{SCHEMA}",\n  "source": {json.dumps(source)},\n'
    return f'{{\n{head}  "cases": [{cases}]\n}}\n'
