"""Change the example C port mechanically, one token at a time, and give each the default cases.

A survivor that `tests/port/equivalent.toml` does not account for ends the run with an error.
Name C functions as arguments to try only their mutants.
"""

import re
import sys
import tempfile
import tomllib
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing
from functools import cache
from pathlib import Path
from typing import NamedTuple

from benchmarks.rivals.c_port import MATHEMATICS, SOURCE, build
from rws_ref.oracle.conform.cases.suite import Suite
from rws_ref.oracle.conform.failures.attempt import failure_on
from rws_ref.oracle.conform.operations import OPERATIONS
from rws_ref.oracle.conform.ports.pipe import Port
from rws_ref.oracle.conform.protocol.case import Case

SWAPS = {"<": "<=", "<=": "<", ">": ">=", ">=": ">", "==": "!=", "!=": "=="}
RULES = (
    ("comparison", r"(?<= )(<=?|>=?|[=!]=)(?= )", lambda token: [SWAPS[token]]),
    ("bound", r"(?<=\w)(?=; \w+\+\+)", lambda _: [" - 1"]),
    ("constant", r"(?<![\w.])(?<!p-)\d+(?![\w.])", lambda token: [str(int(token) + 1)]),
    ("constant", r"\b0\.5\b", lambda _: ["0.499999999", "0.500000001"]),
    ("integer width", r"\bint64_t(?=\s)", lambda _: ["int32_t", "int16_t"]),
    ("double", r"\bdouble\b(?!\)\))", lambda _: ["float"]),
    ("double", r"\b(sqrt|exp|log1p|pow|ceil|floor|fmax)(?=\()", lambda token: [token + "f"]),
)
NO_CODE = r'(?s)/\*.*?\*/|"[^"]*"|#include[^\n]*'
DEFINITION = r"(?ms)^(?:typedef struct \{.*?^\} (\w+);|\w[^\n(]*?(\w+)\((?:[^\n]*\}$|.*?^\}))"
FLAGS = ("-O1", "-Werror=incompatible-pointer-types")
EQUIVALENT = tomllib.loads((SOURCE / "equivalent.toml").read_text())["equivalent"]


class Mutant(NamedTuple):
    """One change."""

    kind: str
    definition: str  # the function or struct that holds it
    line: str  # with the change between @ signs
    files: dict[str, str]

    def __str__(self) -> str:
        return f"{self.definition}: {self.line}"


def mutants() -> Iterator[Mutant]:
    """Every change that the rules make."""
    for file, code in MATHEMATICS.items():
        bare = re.sub(NO_CODE, lambda match: re.sub(".", " ", match[0]), code)
        for definition in re.finditer(DEFINITION, bare):
            for kind, pattern, changes in RULES:
                for token in re.compile(pattern).finditer(bare, *definition.span()):
                    before, after = code[: token.start()], code[token.end() :]
                    for new in changes(token[0]):
                        line = before.rpartition("\n")[2] + f"@{new}@" + after.partition("\n")[0]
                        files = MATHEMATICS | {file: before + new + after}
                        yield Mutant(kind, definition[1] or definition[2], line.strip(), files)


def users(name: str) -> list[str]:
    """The operations that reach a definition."""
    found = re.finditer(DEFINITION, "\n\n".join(MATHEMATICS.values()))
    bodies, reached = {match[1] or match[2]: match[0] for match in found}, {name}
    for _ in bodies:
        reached |= {other for other in bodies if reached & set(re.findall(r"\w+", bodies[other]))}
    return [op for op in OPERATIONS if op in reached] or list(OPERATIONS)


@cache
def cases(op: str, large: bool) -> list[Case]:
    """Those of a default run, made once."""
    suite = Suite(OPERATIONS[op])
    rungs = (suite.rung(ladder, size) for ladder in suite.ladders() for size in ladder.sizes)
    return list(filter(None, rungs) if large else suite.small())


def fate(mutant: Mutant) -> str:
    """Failed, stopped (it passes, but the verdict gives a smaller size), survived or unbuilt."""
    with tempfile.TemporaryDirectory() as folder:
        try:
            program = build(Path(folder), *FLAGS, files=mutant.files)
        except ValueError:
            return "unbuilt"
        with closing(Port([str(program)], 10)) as port:
            for large in (False, True):
                for case in (case for op in users(mutant.definition) for case in cases(op, large)):
                    if failure := failure_on(case, port):
                        return "stopped" if large and failure.unanswered else "failed"
    return "survived"


def main() -> None:
    """Print the table of docs/oracle.md."""
    chosen = [m for m in mutants() if m.definition in sys.argv[1:] or len(sys.argv) == 1]
    counts, fates = Counter[tuple[str, str]](), ("failed", "stopped", "equivalent", "survived")
    with ProcessPoolExecutor(2) as pool:
        for mutant, end in zip(chosen, pool.map(fate, chosen), strict=True):
            known = any(re.search(p, str(mutant)) for row in EQUIVALENT for p in row["mutants"])
            counts[mutant.kind, "equivalent" if known and end == "survived" else end] += 1
            if (end == "survived") != known and end != "unbuilt":
                print(f"{end}{', though listed' * known}: {mutant}", file=sys.stderr, flush=True)
    print(f"| change | {' | '.join(fates)} |\n|---|--:|--:|--:|--:|")
    for kind in dict.fromkeys(kind for kind, _, _ in RULES):
        print(f"| {kind} | {' | '.join(str(counts[kind, end]) for end in fates)} |")
    sys.exit(any(end == "survived" for _, end in counts))


if __name__ == "__main__":
    main()
