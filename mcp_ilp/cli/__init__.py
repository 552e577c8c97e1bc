"""The command line: arguments and printing only."""

from __future__ import annotations

import io
import os
import signal
import sys

import typer

from mcp_ilp.cli import checking, experiment, placing, solving
from mcp_ilp.cli.inputs import on_system
from mcp_ilp.cli.output import BAD_INPUT, NEGATIVE, UNSETTLED
from mcp_ilp.errors import CertificateError, InfeasibleError, McpError
from mcp_ilp.version import __version__
from mcp_ilp.words import printable

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (
    *(solving.solve, checking.check, checking.verify),
    *(placing.place, placing.repair, placing.roles, solving.plot),
):
    app.command()(on_system(command))
app.command()(experiment.experiment)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"mcp-ilp {__version__}")
        raise typer.Exit


@app.callback()
def _overview(
    version: bool = typer.Option(
        False, "--version", callback=_print_version, is_eager=True, help="Print the version."
    ),
) -> None:
    """Fewest inputs for structural controllability of F x' = A x + B u with forbidden equations.

    Exit status: 0 solved or confirmed; 1 infeasible, singular, not controllable or refuted; 2 bad
    input; 3 the back ends disagree, or there is no answer within the limit.
    """


def main() -> None:
    for name in ("SIGTERM", "SIGHUP"):  # unwind, so that CBC ends and its files go
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) == signal.SIG_DFL:
            signal.signal(getattr(signal, name), lambda number, _: sys.exit(128 + number))
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    sys.exit(run(sys.argv[1:]))


def run(arguments: list[str]) -> int:
    """Run a command and return its exit status."""
    try:
        try:
            app(arguments, prog_name="mcp-ilp")
        finally:
            sys.stdout.flush()
    except SystemExit as stop:
        return int(stop.code or 0)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except InfeasibleError as error:
        return _fail("infeasible", error, NEGATIVE)
    except CertificateError as error:
        return _fail("error: the answer failed its own check, which is a bug", error, UNSETTLED)
    except McpError as error:
        return _fail("error", error, BAD_INPUT)
    except MemoryError:
        return _fail("error", "there is not enough memory for this system", BAD_INPUT)
    except OSError as error:
        return _fail("error", error, BAD_INPUT)
    return 0


def _fail(kind: str, cause: object, status: int) -> int:
    print(f"{kind}: {printable(str(cause))}", file=sys.stderr)
    return status
