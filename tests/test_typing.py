import inspect
import subprocess
import sys
from pathlib import Path
from typing import Any, get_type_hints

import pytest

import rws_ref
from rws_ref import paper, plot, testing

PUBLIC = [
    getattr(module, name) for module in (rws_ref, paper, plot, testing) for name in module.__all__
]


def test_no_public_signature_takes_or_returns_any():
    annotations = {
        (each.__name__, name): annotation
        for each in filter(callable, PUBLIC)
        for name, annotation in get_type_hints(each).items()
    }
    assert ("evaluate", "return") in annotations
    assert [key for key, annotation in annotations.items() if annotation is Any] == []


def test_help_shows_short_signatures():
    shown = [*filter(inspect.isfunction, PUBLIC), rws_ref.Instance]
    assert [f.__name__ for f in shown if len(str(inspect.signature(f))) > 250] == ["solve"]


@pytest.mark.parametrize("name", sorted({*paper.__all__} & {*rws_ref.__all__}))
def test_a_definition_takes_the_arguments_of_its_checked_function(name):
    plain, checked = (inspect.signature(getattr(module, name)) for module in (paper, rws_ref))
    assert plain.parameters == checked.parameters


@pytest.mark.slow
def test_a_callers_type_checker_sees_real_types():
    command = [sys.executable, "-m", "mypy", "--strict", "tests/typed_caller.py"]
    done = subprocess.run(command, cwd=Path(__file__).parents[1], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
