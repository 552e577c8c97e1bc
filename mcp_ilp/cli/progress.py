"""Signs of life on a terminal. Nothing is written where standard error is not one."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

PATIENCE = 1.0  # seconds before a run counts as long; a shorter one does not even import Rich


@contextmanager
def working(task: str) -> Iterator[None]:
    """Show a spinner and the time so far once the block has run for a while, and then erase it."""
    if not sys.stderr.isatty():
        yield
        return
    done = threading.Event()
    spinner = threading.Thread(target=_spin, args=(task, done), daemon=True)
    spinner.start()
    try:
        yield
    finally:
        done.set()
        spinner.join()


def _spin(task: str, done: threading.Event) -> None:
    if done.wait(PATIENCE):
        return
    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TimeElapsedColumn

    columns = (SpinnerColumn(), "{task.description}", TimeElapsedColumn())
    with Progress(
        *columns, console=Console(stderr=True), transient=True, redirect_stdout=False
    ) as line:
        line.add_task(task, total=None)
        done.wait()


@contextmanager
def progress_bar() -> Iterator[Callable[[int, int], None]]:
    """Give a function that takes the numbers of finished systems and of all."""
    if not sys.stderr.isatty():
        yield lambda *_: None
        return
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    with Progress(*columns, console=Console(stderr=True)) as bar:
        task = bar.add_task("systems", total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
