"""Run batches on a Dask cluster, whose workers come and go, and may differ from this machine."""

from __future__ import annotations

import hashlib
import logging
import math
import time
from collections.abc import Sequence
from concurrent.futures import Future
from functools import cache
from pathlib import Path

import combinatorial
from mcp_ilp import version
from mcp_ilp.errors import InputError, McpError, SolverError
from mcp_ilp.harness.families import FAMILIES, Case
from mcp_ilp.harness.running.asking import Plan, Row
from mcp_ilp.harness.running.pools import RESUME, WorkerDied
from mcp_ilp.harness.running.rows import require_solver_for, run_batch
from mcp_ilp.harness.study import Study

CONNECT_SECONDS = 30
DESERTED_SECONDS = 60  # that a study waits once its last worker has gone
RECOUNT_SECONDS = 1

_log = logging.getLogger(__name__)


class DaskPool:
    """A Dask cluster, which by itself moves the batches of a lost worker to another."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError('--scheduler needs Dask: pip install "dask[distributed]"') from None
        try:
            self._client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
        try:
            self._client.wait_for_workers(1, timeout=CONNECT_SECONDS)
        except TimeoutError:
            self._client.close()
            raise InputError(f"the Dask scheduler at {address} has no workers") from None
        self._executor = self._client.get_executor(pure=False)
        self._threads, self._counted_at, self._seen_at = 1, -math.inf, time.monotonic()

    @property
    def slots(self) -> int:
        """The threads of the workers that are there now."""
        if (now := time.monotonic()) >= self._counted_at + RECOUNT_SECONDS:
            self._recount(now)
        return self._threads

    def _recount(self, now: float) -> None:
        try:
            threads = sum(self._client.nthreads().values())
        except Exception as error:
            raise _failure(error) from None
        if not threads and self._threads:
            _log.warning("The Dask cluster has no workers left; waiting %d s.", DESERTED_SECONDS)
        if threads or self._threads:
            self._seen_at = now
        elif now > self._seen_at + DESERTED_SECONDS:
            raise McpError(f"the Dask cluster has no workers left. {RESUME}")
        self._threads, self._counted_at = threads, now

    def submit(self, plan: Plan, cases: Sequence[Case]) -> Future[list[Row]]:
        future: Future[list[Row]] = self._executor.submit(_check_and_run, _identity(), plan, cases)
        return future

    def collect(self, future: Future[list[Row]]) -> list[Row]:
        from distributed import KilledWorker

        try:
            return future.result()
        except KilledWorker:
            raise WorkerDied("the Dask workers that ran it ended") from None
        except McpError as error:
            raise type(error)(f"{error}. {RESUME}") from None
        except Exception as error:
            raise _failure(error) from None

    def close(self) -> None:
        self._client.close()


def _failure(error: Exception) -> McpError:
    return McpError(
        f"the Dask cluster failed ({type(error).__name__}: {error}). Its scheduler and every "
        f"worker need this version of mcp-ilp. {RESUME}"
    )


def _check_and_run(expected: dict[str, str], plan: Plan, cases: Sequence[Case]) -> list[Row]:
    """Each batch checks its worker, so that one that joins late is checked too."""
    from distributed import get_worker

    who = f"the Dask worker {get_worker().address}"
    for what, value in _identity().items():
        if expected.get(what) != value:
            raise McpError(f"{who} has another {what} than this machine; install the same one")
    try:
        require_solver_for(plan, cases)
    except SolverError as error:
        raise SolverError(f"on {who}, {error}") from None
    return run_batch(plan, cases)


@cache
def _identity() -> dict[str, str]:
    """What must be the same on all machines. A version number alone does not tell code apart."""
    source = hashlib.sha256(version.__version__.encode())
    for package in (combinatorial, version):
        for path in sorted(Path(str(package.__file__)).parent.rglob("*.py"), key=Path.as_posix):
            source.update(path.read_bytes().replace(b"\r\n", b"\n"))
    draws = hashlib.sha256()
    families = [name for name, family in FAMILIES.items() if family.generate]
    for case in Study(family=families, n=30, sampling="uniform", trials=1).cases():
        system = case.build()[0]
        for part in (system.A, system.F):
            draws.update(part.toarray().tobytes())
        draws.update(system.forbidden_mask.tobytes())
    return {
        "version of mcp-ilp": source.hexdigest(),
        "version of NumPy or NetworkX, which draws other systems,": draws.hexdigest(),
    }
