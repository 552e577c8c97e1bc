"""From an exception to one line on standard error and an exit status."""

import os
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import typer

from mcp_ilp.cli.output import BAD_INPUT, NEGATIVE, UNEXPECTED, UNSETTLED
from mcp_ilp.errors import CertificateError, InfeasibleError, McpError, TimeLimitError
from mcp_ilp.words import printable

BROKEN_PIPE = 141  # as if ended by the signal


@contextmanager
def reported() -> Iterator[None]:
    """Let nothing but an exit out. Python and Typer would both end with 1, which means "no"."""
    try:
        try:
            yield
        finally:
            sys.stdout.flush()
    except typer.Exit:
        raise
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        raise typer.Exit(BROKEN_PIPE) from None
    except Exception as error:
        message, status = _explain(error)
        print("\n  ".join(map(printable, message.split("\n  "))), file=sys.stderr)
        raise typer.Exit(status) from None


def _explain(error: Exception) -> tuple[str, int]:
    if isinstance(error, InfeasibleError):
        return f"infeasible: {error}", NEGATIVE
    if isinstance(error, CertificateError):
        return f"error: the answer failed its own check, which is a bug: {error}", UNSETTLED
    if isinstance(error, TimeLimitError):
        return f"unknown: {error}; see --time-limit", UNSETTLED
    if isinstance(error, MemoryError):
        return "error: there is not enough memory for this system", BAD_INPUT
    if isinstance(error, McpError | OSError):
        return f"error: {error}", BAD_INPUT
    last = traceback.extract_tb(error.__traceback__)[-1]
    cause = f"{type(error).__name__}: {error} (in {Path(last.filename).name}, line {last.lineno})"
    return f"unexpected error, which says nothing about the system: {cause}", UNEXPECTED
