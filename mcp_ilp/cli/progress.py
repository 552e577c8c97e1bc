"""Signs of life on a terminal. Nothing is written where standard error is not one."""

import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from mcp_ilp.backends.clock import listening

PATIENCE = 1.0  # seconds before a run counts as long; a shorter one does not even import Rich


@contextmanager
def working(task: str) -> Iterator[None]:
    """Once the block has run for a while, show a spinner, the stage and the time until it ends."""
    if not sys.stderr.isatty():
        yield
        return
    done, stage = threading.Event(), deque([""], maxlen=1)
    spinner = threading.Thread(target=_spin, args=(task, stage, done), daemon=True)
    spinner.start()
    try:
        with listening(stage.append):
            yield
    finally:
        done.set()
        spinner.join()


def _spin(task: str, stage: deque[str], done: threading.Event) -> None:
    if done.wait(PATIENCE):
        return
    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TimeElapsedColumn

    columns = (SpinnerColumn(), "{task.description}", TimeElapsedColumn())
    with Progress(
        *columns, console=Console(stderr=True), transient=True, redirect_stdout=False
    ) as line:
        number = line.add_task(task, total=None)
        while not done.wait(0.1):
            line.update(number, description=f"{task} {stage[0]}".rstrip())


@contextmanager
def progress_bar(what: str, is_transient: bool = False) -> Iterator[Callable[[int, int], None]]:
    """Give a function that takes the numbers of finished steps and of all."""
    if not sys.stderr.isatty():
        yield lambda *_: None
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import MofNCompleteColumn, Progress

    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    with Progress(*columns, console=Console(stderr=True), transient=is_transient) as bar:
        task = bar.add_task(escape(what), total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
