import pytest
from hypothesis import HealthCheck, settings

from combinatorial import jit
from mcp_ilp.cli import run

settings.register_profile(
    "quick",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=30,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")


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
