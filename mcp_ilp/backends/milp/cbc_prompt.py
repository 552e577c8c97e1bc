"""One CBC process that solves many small network models, because starting it takes longer.

A search never runs here: CBC keeps settings and bounds from one search to the next.
"""

from __future__ import annotations

import os
import select
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from mcp_ilp.backends.milp import cbc
from mcp_ilp.backends.milp.outcome import SEARCHES, Method, Outcome
from mcp_ilp.errors import SolverError

MOST_VARIABLES = 2_000  # a larger model gets its own process, which runs while the next is built
PATIENCE = 5.0  # seconds, for one answer
TRIES = 3  # processes in a row that may end without having solved a model

# No command of CBC. Its complaint quotes the word, and so marks the end of an answer.
_END = "mcp_ilp_done"

# Without this, glibc gives CBC's memory back to the system after each model, and asks for it again.
_KEEP_MEMORY = {"MALLOC_TRIM_THRESHOLD_": str(2**26), "MALLOC_MMAP_THRESHOLD_": str(2**25)}

_current: ContextVar[_Restarter | None] = ContextVar("prompt", default=None)


class Prompt:
    """CBC waiting for commands. After any surprise it is ended, and answers None from then on."""

    def __init__(self, process: subprocess.Popen[bytes], model: Path, solutions: int) -> None:
        """`solutions` reads the named pipe that CBC knows as the file "solution"."""
        assert process.stdout is not None
        self.model = model
        self._process, self._log, self._solutions = process, process.stdout.fileno(), solutions
        self._waiting = select.poll()
        for source in (self._log, solutions):
            self._waiting.register(source, select.POLLIN)
        self.is_open, self.has_solved = True, False

    def solve(self, method: Method, deadline: float) -> Outcome | None:
        """The optimum of the file `model`, which must have `fixed_for` it fixed variables."""
        # Without the seed, which of several optima is found would depend on the models before.
        commands = [f"import {self.model.name}", "randomSeed 1234567", f"{method}Simplex"]
        log, solution = self.ask([*commands, "solution solution"], deadline)
        if _is_about_the_new_model(log):
            with suppress(SolverError):
                outcome = cbc.parse(solution, log, late=False)
                if outcome.optimal:
                    self.has_solved = True
                    return outcome
        self.close()
        return None

    def ask(self, commands: list[str], deadline: float = float("inf")) -> tuple[str, str]:
        """The log and the solution that CBC writes on these commands; nothing after a surprise."""
        assert self._process.stdin is not None
        deadline = min(deadline, time.monotonic() + PATIENCE)
        log, solution = b"", b""
        with suppress(OSError):
            self._process.stdin.write(" ".join([*commands, f"{_END}\n"]).encode())
            while (left := deadline - time.monotonic()) > 0 and len(log) + len(solution) < 2**20:
                ready = dict(self._waiting.poll(1000 * left))
                if self._log in ready:
                    log += (part := os.read(self._log, 2**16))
                    if not part:
                        break
                solution += _available(self._solutions)  # whole, if the log has come to its end
                if _END.encode() in log:
                    return log.decode(errors="replace"), solution.decode(errors="replace")
        self.close()
        return "", ""

    def close(self) -> None:
        self.is_open = False
        self._process.kill()


def _available(pipe: int) -> bytes:
    """All that a pipe holds now."""
    data = b""
    with suppress(BlockingIOError):
        while part := os.read(pipe, 2**16):
            data += part
    return data


def fixed_for(variables: int) -> int:
    """How many fixed variables to add, so that CBC's presolve has enough to remove."""
    return 1 + variables // 25


def _is_about_the_new_model(log: str) -> bool:
    """Without a word, CBC solves the model before once more if the import fails.

    Its builds of 2026 do so too if their presolve removes too little.
    """
    return "read with 0 errors" in log and "After Postsolve" in log


@contextmanager
def kept() -> Iterator[None]:
    """Within the block, small network models share one process, where this CBC allows it.

    Some versions do not end when their input does, but ask for more without end. So their output is
    a pipe, which ends them if this process is killed.
    """
    with ExitStack() as stack:
        if hasattr(select, "poll"):
            restarter = _Restarter(stack.enter_context(ExitStack()))
            restarter.prompt()  # now, so that no model is timed with its start
            stack.callback(_current.reset, _current.set(restarter))
        yield


class _Restarter:
    """Starts a new process when one is lost, unless this CBC seems unable to work so."""

    def __init__(self, stack: ExitStack) -> None:
        self._stack, self._tries = stack, TRIES
        self._prompt: Prompt | None = None

    def prompt(self) -> Prompt | None:
        if self._prompt is not None and not self._prompt.is_open:
            self._tries = TRIES if self._prompt.has_solved else self._tries - 1
            self._prompt = None
            self._stack.close()
        if self._prompt is None and self._tries > 0:
            with suppress(OSError, SolverError):  # the next model will report it
                started = _started(self._stack)
                self._prompt = started if started.is_open else None
            if self._prompt is None:
                self._tries = 0
        return self._prompt


def _started(stack: ExitStack) -> Prompt:
    """No file is made or removed for a model, which would take a third as long as solving it."""
    folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="mcp-ilp-")))
    os.mkfifo(folder / "solution")
    # Also for writing, so that the pipe does not end each time that CBC closes it.
    solutions = os.open(folder / "solution", os.O_RDWR | os.O_NONBLOCK)
    stack.callback(os.close, solutions)
    pipe, environment = subprocess.PIPE, {**_KEEP_MEMORY, **os.environ}
    process = stack.enter_context(cbc.running([], folder, pipe, pipe, environment))
    prompt = Prompt(process, folder / "model.mps", solutions)
    prompt.ask([])
    return prompt


def prompt_for(variables: int, method: Method) -> Prompt | None:
    """The waiting process, if there is one and it takes such a model."""
    restarter = _current.get()
    suits = method not in SEARCHES and variables <= MOST_VARIABLES
    return restarter.prompt() if suits and restarter is not None else None
