"""Time a call in a process of its own, under a cap."""

from __future__ import annotations

import multiprocessing
import signal
import time
from collections.abc import Callable
from functools import partial
from multiprocessing.connection import Connection
from statistics import median
from typing import Any, NamedTuple

import pandas as pd

from mcp_ilp.harness.reporting.layout import Table

CAP = 15  # seconds for one call of a peer
SLOW = 2.0  # a call that takes longer is timed once


class Timed(NamedTuple):
    call: Callable[[], Any]
    answer: Callable[[Any], Any] = lambda _: None  # what to keep of the result; not timed


class Timing(NamedTuple):
    seconds: float  # the cap, if it was reached
    answer: Any = None
    failure: str = ""

    def __str__(self) -> str:
        return self.failure or f"{self.seconds:.3g}"


def measure(prepare: Callable[[], Timed], cap: int = 0, repeats: int = 5) -> Timing:
    """The median time of the call that `prepare` gives. Preparing is not timed."""
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    child = context.Process(target=_time, args=(prepare, cap, repeats, sender))
    child.start()
    sender.close()
    try:
        timing: Timing = receiver.recv()
    except EOFError:
        child.join()
        if child.exitcode != -signal.SIGALRM:
            raise RuntimeError(f"a measurement failed with status {child.exitcode}") from None
        timing = Timing(cap, failure=f"over {cap}")
    child.join()
    return timing


def measure_call(function: Callable[..., Any], *arguments: Any, **keywords: Any) -> Timing:
    """The median time of a call that needs no preparing, and whose result is not kept."""
    return measure(lambda: Timed(partial(function, *arguments, **keywords)))


def _time(prepare: Callable[[], Timed], cap: int, repeats: int, sender: Connection) -> None:
    times: list[float] = []
    try:
        timed = prepare()
        while len(times) < repeats and min(times, default=0) < SLOW:
            signal.alarm(cap)
            start = time.perf_counter()
            result = timed.call()
            times.append(time.perf_counter() - start)
            signal.alarm(0)
        sender.send(Timing(median(times), timed.answer(result)))
    except (ImportError, RecursionError) as error:
        failure = "absent" if isinstance(error, ImportError) else "stack overflow"
        sender.send(Timing(float("inf"), failure=failure))


def table(title: str, caption: str, rows: list[dict[str, Any]]) -> Table:
    """A cell may hold anything that prints, such as a Timing. One that a row lacks is empty."""
    return Table(title, caption, pd.DataFrame(rows).fillna("").map(str), labels=1)


def ratio(numerator: Timing, denominator: Timing) -> str:
    """How many times longer the first took. A capped time gives a lower bound."""
    if numerator.seconds == float("inf"):
        return ""
    return f"{'over ' if numerator.failure else ''}{numerator.seconds / denominator.seconds:.2f}"
