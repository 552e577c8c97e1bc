"""A worker process: it reads pickled batches on standard input and answers on standard output."""

from __future__ import annotations

import gc
import os
import pickle
import signal
from contextlib import suppress

from mcp_ilp.harness.code.shipping import CodeChanged
from mcp_ilp.harness.running.rows import run_batch


def serve() -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # unwinds, which ends CBC too
    batches, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb", buffering=0)
    # A user's code that prints or reads must not disturb these.
    os.dup2(2, 1)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    gc.set_threshold(50_000)  # most objects of a batch are gone by then, without a search
    with suppress(EOFError, BrokenPipeError, KeyboardInterrupt):  # the study has ended
        while True:
            try:
                answer: object = run_batch(*pickle.load(batches))
            except CodeChanged as error:
                answer = error
            data = memoryview(pickle.dumps(answer))
            while data:
                data = data[answers.write(data) :]
            if not gc.get_freeze_count():  # the libraries are loaded now, and stay to the end
                gc.freeze()


if __name__ == "__main__":
    serve()
