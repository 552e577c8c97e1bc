"""Where batches run: what a pool is, and the pool of processes on this machine."""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import Protocol

from mcp_ilp.errors import McpError
from mcp_ilp.harness.families import Case
from mcp_ilp.harness.running.asking import Plan, Row

RESUME = "Finished rows are saved, and the same command resumes"


class WorkerDied(Exception):
    """The process that ran a batch ended before it answered."""


class Pool(Protocol):
    @property
    def slots(self) -> int:
        """How many batches can run at once."""

    def submit(self, plan: Plan, cases: Sequence[Case]) -> Future[list[Row]]: ...

    def collect(self, future: Future[list[Row]]) -> list[Row]:
        """The rows of a finished batch. Raises WorkerDied."""

    def close(self) -> None: ...


class LocalPool:
    """A thread for each worker process.

    Unlike a ProcessPoolExecutor, it loses only one batch when a worker dies, knows which, and does
    not import the caller's script again.
    """

    def __init__(self, jobs: int) -> None:
        self.slots = jobs
        self._threads = ThreadPoolExecutor(jobs)
        self._workers: dict[int, subprocess.Popen[bytes]] = {}
        self._lock = threading.Lock()
        self._closed = False

    def submit(self, plan: Plan, cases: Sequence[Case]) -> Future[list[Row]]:
        return self._threads.submit(self._run, pickle.dumps((plan, cases)))

    def collect(self, future: Future[list[Row]]) -> list[Row]:
        return future.result()

    def close(self) -> None:
        with self._lock:
            self._closed = True
            workers = list(self._workers.values())
        for worker in workers:
            with suppress(OSError):
                assert worker.stdin is not None
                worker.stdin.close()  # which tells it to stop
        for worker in workers:
            with suppress(subprocess.TimeoutExpired):
                worker.wait(5)
            worker.kill()
        self._threads.shutdown(cancel_futures=True)
        for worker in workers:
            _release(worker)

    def _run(self, request: bytes) -> list[Row]:
        worker = self._own_worker()
        assert worker.stdin is not None
        assert worker.stdout is not None
        try:
            pickle.dump(request, worker.stdin)
            worker.stdin.flush()
            rows: list[Row] | McpError = pickle.load(worker.stdout)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):  # also a closed pipe
            _release(worker)
            with self._lock:
                del self._workers[threading.get_ident()]
            raise WorkerDied(f"the worker ended with exit status {worker.returncode}") from None
        if isinstance(rows, McpError):
            raise type(rows)(f"{rows}. {RESUME}")
        return rows

    def _own_worker(self) -> subprocess.Popen[bytes]:
        with self._lock:
            if self._closed:
                raise WorkerDied("the study was stopped")
            if threading.get_ident() not in self._workers:
                self._workers[threading.get_ident()] = subprocess.Popen(
                    [sys.executable, "-P", "-m", "mcp_ilp.harness.running.worker"],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    env={
                        "PYTHONHASHSEED": "0",  # a user's family may go through a set of names
                        "OPENBLAS_THREAD_TIMEOUT": "4",  # its idle threads sleep, and do not spin
                        **os.environ,
                        "PYTHONPATH": os.pathsep.join(map(str, sys.path)),
                    },
                    # Ctrl-C must not look like a crash of CBC.
                    start_new_session=True,
                    creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
                )
            return self._workers[threading.get_ident()]


def _release(worker: subprocess.Popen[bytes]) -> None:
    for pipe in (worker.stdin, worker.stdout):
        with suppress(OSError):
            if pipe is not None:
                pipe.close()
    worker.wait()
