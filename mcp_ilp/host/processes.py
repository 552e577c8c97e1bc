"""Run one of our scripts, or a copy of this process."""

from __future__ import annotations

import io
import os
import runpy
import signal
import subprocess
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import IO

# Set by the command line. In another program, a copy could inherit a lock or a library's state.
may_fork = ContextVar("may_fork", default=False)


def can_fork() -> bool:
    return may_fork.get() and hasattr(os, "memfd_create") and threading.active_count() == 1


@contextmanager
def forked(work: Callable[[], int]) -> Iterator[Callable[[], int]]:
    """Start `work` in a copy of this process, and give a function that waits for its exit status.

    That is what `work` returns, or 1 if it raises. The copy ends with the block.
    """
    with warnings.catch_warnings(action="ignore"):  # about the threads of BLAS, which can fork
        child = os.fork()
    if child == 0:
        try:
            os._exit(work())
        finally:
            os._exit(1)
    statuses: list[int] = []

    def wait() -> int:
        if not statuses:
            statuses.append(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))
        return statuses[0]

    try:
        yield wait
    finally:
        if not statuses:
            with suppress(OSError):
                os.kill(child, signal.SIGKILL)
                wait()


def run_script(
    path: Path, data: bytes, seconds: float, *arguments: str
) -> subprocess.CompletedProcess[bytes]:
    """Run a script on `data`, with the libraries of this process. It may raise TimeoutExpired."""
    if can_fork():
        return _run_forked([str(path), *arguments], data, min(seconds, 1e6))
    return subprocess.run(
        [sys.executable, "-P", str(path), *arguments],
        input=data,
        capture_output=True,
        timeout=min(seconds, 1e6),
        env={**os.environ, "PYTHONPATH": os.pathsep.join(map(str, sys.path))},
        check=False,
    )


def _run_forked(
    command: list[str], data: bytes, seconds: float
) -> subprocess.CompletedProcess[bytes]:
    """In a copy of this process, which has NumPy and SciPy loaded already."""
    with (
        open(os.memfd_create("output"), "w+b") as output,
        open(os.memfd_create("errors"), "w+b") as errors,
        forked(lambda: _run_as_main(command, data, seconds, output, errors)) as wait,
    ):
        if (status := wait()) == -signal.SIGALRM:
            raise subprocess.TimeoutExpired(command, seconds)
        output.seek(0)
        errors.seek(0)
        return subprocess.CompletedProcess(command, status, output.read(), errors.read())


def _run_as_main(
    command: list[str], data: bytes, seconds: float, output: IO[bytes], errors: IO[bytes]
) -> int:
    signal.signal(signal.SIGALRM, signal.SIG_DFL)
    signal.setitimer(signal.ITIMER_REAL, max(seconds, 1e-3))
    os.dup2(errors.fileno(), 2)
    streams = (io.TextIOWrapper(each) for each in (io.BytesIO(data), output, errors))
    sys.argv, (sys.stdin, sys.stdout, sys.stderr) = command, streams
    status = 0
    try:
        runpy.run_path(command[0], run_name="__main__")
    except SystemExit as stop:
        status = int(stop.code or 0)
    except BaseException as error:
        status = 1
        print(f"{type(error).__name__}: {error}", file=sys.stderr)
    sys.stdout.flush()
    sys.stderr.flush()
    return status
