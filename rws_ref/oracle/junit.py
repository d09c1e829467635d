"""JUnit XML, which CI systems show test by test."""

from collections.abc import Iterable
from typing import NamedTuple
from xml.etree import ElementTree

from rws_ref.problem.errors import printable


class Test(NamedTuple):
    """One test case."""

    name: str
    seconds: float = 0.0
    failure: str = ""  # one line, if it failed
    text: str = ""
    skipped: bool = False


def junit(command: str, tests: Iterable[Test]) -> str:
    """A suite for one run of an `rws-ref` command."""
    suite = ElementTree.Element("testsuite", name=f"rws-ref {command}")
    for name, seconds, failure, text, skipped in tests:
        labels = {"classname": command, "name": printable(name), "time": f"{seconds:.3f}"}
        case = ElementTree.SubElement(suite, "testcase", labels)
        if failure:
            ElementTree.SubElement(case, "failure", message=printable(failure)).text = text
        elif skipped:
            ElementTree.SubElement(case, "skipped")
        elif text:
            ElementTree.SubElement(case, "system-out").text = text
    counts = {"tests": "testcase", "failures": "*/failure", "skipped": "*/skipped"}
    suite.attrib |= {name: str(len(suite.findall(path))) for name, path in counts.items()}
    ElementTree.indent(suite)
    return ElementTree.tostring(suite, encoding="unicode") + "\n"
