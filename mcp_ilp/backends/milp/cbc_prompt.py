"""One CBC process that solves many small network models, because starting it takes longer.

A search never runs here: CBC keeps settings and bounds from one search to the next.
"""

from __future__ import annotations

import select
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from mcp_ilp.backends.milp import cbc
from mcp_ilp.backends.milp.outcome import Method, Outcome
from mcp_ilp.errors import SolverError

MOST_VARIABLES = 2_000  # a larger model gets its own process, which runs while the next is built
PATIENCE = 5.0  # seconds, for one answer

# No command of CBC. Its complaint quotes the word, and so marks the end of an answer.
_END = "mcp_ilp_done"

_current: ContextVar[Prompt | None] = ContextVar("prompt", default=None)


class Prompt:
    """CBC waiting for commands. After any surprise it is ended, and answers None from then on."""

    def __init__(self, process: subprocess.Popen[bytes], folder: Path) -> None:
        self.model, self._solution = folder / "model.mps", folder / "solution"
        self._process = process
        self.is_open = True

    def solve(self, method: Method, deadline: float) -> Outcome | None:
        """The optimum of the file `model`, which must have a variable that is fixed."""
        self._solution.unlink(missing_ok=True)
        # Without the seed, which of several optima is found would depend on the models before.
        commands = [f"import {self.model.name}", "randomSeed 1234567", f"{method}Simplex"]
        log = self.ask([*commands, "solution solution"], deadline)
        self.model.unlink()  # quicker than to overwrite it
        if log is not None and _is_about_the_new_model(log):
            with suppress(OSError, SolverError):
                outcome = cbc.parse(self._solution.read_text(), log, late=False)
                if outcome.optimal:
                    return outcome
        self.close()
        return None

    def ask(self, commands: list[str], deadline: float = float("inf")) -> str | None:
        """What CBC prints on these commands."""
        assert self._process.stdin is not None
        assert self._process.stdout is not None
        deadline, answer = min(deadline, time.monotonic() + PATIENCE), b""
        waiting = select.poll()
        waiting.register(self._process.stdout, select.POLLIN)
        with suppress(OSError):
            self._process.stdin.write(" ".join([*commands, f"{_END}\n"]).encode())
            while (left := deadline - time.monotonic()) > 0 and waiting.poll(1000 * left):
                answer += (part := self._process.stdout.read(2**16))
                if _END.encode() in answer:
                    return answer.decode(errors="replace")
                if not part or len(answer) > 2**20:
                    break
        self.close()
        return None

    def close(self) -> None:
        self.is_open = False
        self._process.kill()


def _is_about_the_new_model(log: str) -> bool:
    """Without a word, CBC solves the model before once more if the import fails.

    Its builds of 2026 do so too if their presolve finds nothing to remove.
    """
    return "read with 0 errors" in log and "After Postsolve" in log


@contextmanager
def kept() -> Iterator[None]:
    """Within the block, small network models share one process, where this CBC allows it.

    Some versions do not end when their input does, but ask for more without end. So their output is
    a pipe, which ends them if this process is killed.
    """
    with ExitStack() as stack:
        with suppress(OSError, SolverError):  # the first model will report it
            if hasattr(select, "poll"):
                folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="mcp-ilp-")))
                process = stack.enter_context(cbc.running([], folder, *[subprocess.PIPE] * 2))
                prompt = Prompt(process, folder)
                prompt.ask([])
                stack.callback(_current.reset, _current.set(prompt))
        yield


def prompt_for(variables: int, method: Method) -> Prompt | None:
    """The waiting process, if there is one and it takes such a model."""
    prompt = _current.get()
    suits = method != "search" and variables <= MOST_VARIABLES
    return prompt if suits and prompt is not None and prompt.is_open else None
