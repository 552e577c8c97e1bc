"""A worker process: it reads pickled batches on standard input and answers on standard output."""

from __future__ import annotations

import os
import pickle
import signal
import sys
from contextlib import suppress

from mcp_ilp.harness.running.rows import run_batch


def serve() -> None:
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))  # unwinds, which ends CBC too
    answers = os.fdopen(os.dup(1), "wb", buffering=0)
    os.dup2(2, 1)  # a stray print must not corrupt the answers
    with suppress(EOFError, BrokenPipeError, KeyboardInterrupt):  # the study has ended
        while True:
            data = memoryview(pickle.dumps(run_batch(*pickle.load(sys.stdin.buffer))))
            while data:
                data = data[answers.write(data) :]


if __name__ == "__main__":
    serve()
