import os
import select
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings

import rws_ref
from benchmarks.experiments.data import DATA
from benchmarks.rivals import c_port
from rws_ref import format_instance, paper, worked_example
from rws_ref.cli.main import main

# The tests start rws-ref some hundred times. Each would otherwise compile it anew.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=80,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture
def data():
    if not DATA.is_dir():
        pytest.skip("the published benchmark data is absent (set RWS_REF_DATA)")
    return DATA


@pytest.fixture(scope="session")
def compile_port(tmp_path_factory):
    if not c_port.COMPILER:
        pytest.skip("there is no C compiler")

    def build(*flags, bug=None):
        files = c_port.with_bug(bug) if bug else c_port.MATHEMATICS
        return c_port.build(tmp_path_factory.mktemp("port"), *flags, files=files)

    return build


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run `rws-ref` in a scratch folder that holds `example.ttp`: (status, stdout, stderr)."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "example.ttp").write_text(format_instance(worked_example()))

    def run(*words):
        return main([str(word) for word in words]), *capsys.readouterr()

    return run


@pytest.fixture
def sleeper(cli):
    """`code` opens a pipe, forks and sleeps. `heard()` is b"up", and b"" once both are gone."""
    os.mkfifo("alive")
    pipe = os.open("alive", os.O_RDONLY | os.O_NONBLOCK)

    def heard():
        assert select.select([pipe], [], [], 30)[0], "the sleeper is silent"
        return os.read(pipe, 2)

    code = "import os, time; f = os.open('alive', os.O_WRONLY); os.fork() or os.write(f, b'up')"
    yield SimpleNamespace(code=f"{code}; time.sleep(99)", heard=heard)
    os.close(pipe)


@pytest.fixture(scope="session", params=[paper, rws_ref], ids=["paper", "rws_ref"])
def steps(request):
    """A test that takes this runs twice: on the definitions, and on what `rws_ref` exports."""
    return request.param
