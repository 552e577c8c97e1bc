"""A worker process: it reads pickled batches on standard input and answers on standard output.

It stops when that input ends, even in the middle of a batch. Windows has no signal that would let
it end CBC first.
"""

from __future__ import annotations

import _thread
import gc
import os
import pickle
import signal
import threading
from contextlib import suppress
from queue import SimpleQueue
from typing import IO

from mcp_ilp.harness.code.shipping import CodeChanged
from mcp_ilp.harness.running.rows import run_batch


def serve() -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # unwinds, which ends CBC too
    source, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb", buffering=0)
    # A user's code that prints or reads must not disturb these.
    os.dup2(2, 1)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    gc.set_threshold(50_000)  # most objects of a batch are gone by then, without a search
    batches: SimpleQueue[bytes] = SimpleQueue()
    with suppress(EOFError, BrokenPipeError, KeyboardInterrupt):  # the study has ended
        threading.Thread(target=_listen, args=(source, batches), daemon=True).start()
        while True:
            try:
                answer: object = run_batch(*pickle.loads(batches.get()))
            except CodeChanged as error:
                answer = error
            data = memoryview(pickle.dumps(answer))
            while data:
                data = data[answers.write(data) :]
            if not gc.get_freeze_count():  # the libraries are loaded now, and stay to the end
                gc.freeze()
    signal.signal(signal.SIGTERM, signal.SIG_IGN)


def _listen(source: IO[bytes], batches: SimpleQueue[bytes]) -> None:
    """Each batch is wrapped once more, so that no user's code is loaded in this thread."""
    with suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            batches.put(pickle.load(source))
    if hasattr(signal, "pthread_kill"):  # which also wakes it from a system call
        signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGTERM)
    else:
        _thread.interrupt_main(signal.SIGTERM)
        batches.put(b"")


if __name__ == "__main__":
    serve()
