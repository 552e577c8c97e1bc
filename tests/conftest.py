import gc
import json
import pickle
import subprocess
from concurrent.futures import Future

import pytest
from hypothesis import HealthCheck, settings

from combinatorial import jit
from mcp_ilp.cli import run
from mcp_ilp.formats.matrices import matlab, matlab_objects, matlab_parser
from mcp_ilp.harness import runner
from mcp_ilp.harness.running.rows import run_batch

settings.register_profile(
    "quick",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=30,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")


def pytest_collection_finish():
    """The libraries and the tests stay to the end, so no search for garbage need visit them."""
    gc.freeze()
    gc.set_threshold(50_000)


class InlinePool:
    """Runs a study's batches in this process. A worker would take a second to start."""

    def __init__(self, jobs):
        self.slots = jobs

    def submit(self, plan, cases):
        (future := Future()).set_result(run_batch(*pickle.loads(pickle.dumps((plan, cases)))))
        return future

    def collect(self, future):
        return future.result()

    def close(self):
        pass


@pytest.fixture(autouse=True)
def _pool(request, monkeypatch):
    if not request.node.get_closest_marker("workers"):
        monkeypatch.setattr(runner, "LocalPool", InlinePool)


@pytest.fixture(autouse=True)
def _mat_parser(request, monkeypatch):
    """A sound MATLAB file is parsed in this process, as another takes half a second to start."""
    if request.node.get_closest_marker("processes"):
        return
    in_a_process = matlab.run_script

    def run_script(path, data, seconds, *arguments):
        try:
            if path.stem == "matlab_parser":
                found = matlab_parser.parse(data, json.loads(arguments[0]))
            else:
                found = matlab_objects.models(arguments[0], list(arguments[1:]))
        except Exception:
            return in_a_process(path, data, seconds, *arguments)
        return subprocess.CompletedProcess([path], 0, pickle.dumps(found), b"")

    monkeypatch.setattr(matlab, "run_script", run_script)


@pytest.fixture(params=["interpreted", "compiled"])
def either_mode(request):
    """Run the kernels both ways. Interpreted, an index out of range raises."""
    with jit.compiled(request.param == "compiled"):
        yield


@pytest.fixture
def cli(capsys):
    """Run a command in this process, and give its status, its output and its errors."""

    def call(*arguments):
        capsys.readouterr()
        status = run([str(argument) for argument in arguments])
        return (status, *capsys.readouterr())

    return call


@pytest.fixture
def save(tmp_path):
    """Write text or bytes to a file, and give its path."""

    def write(content, name="input.txt"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write
