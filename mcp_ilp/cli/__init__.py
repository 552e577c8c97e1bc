"""The command line: arguments and printing only."""

from __future__ import annotations

import gc
import inspect
import io
import signal
import sys
from collections.abc import Callable
from typing import Any

import typer

from mcp_ilp.cli import (
    checking,
    classifying,
    energy,
    experiment,
    placing,
    printing,
    solving,
    verifying,
)
from mcp_ilp.cli.failures import reported
from mcp_ilp.cli.inputs import on_system
from mcp_ilp.cli.options import GroupedHelp
from mcp_ilp.cli.output import NEGATIVE, UNEXPECTED
from mcp_ilp.host.processes import may_fork
from mcp_ilp.version import __version__

app = typer.Typer(
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
# Each command, with the examples that its help shows. They run in a clone of the project.
COMMANDS: dict[Callable[..., Any], tuple[str, ...]] = {
    solving.solve: (
        "solve examples/spring.json",
        "solve examples/paper.json --forbid e4,e5 --backend both",
        "solve examples/masses.txt --sense exact --allow mass1,mass2",
        "solve examples/spring.json --sense strong",
    ),
    checking.check: (
        "check examples/spring.json --B examples/spring-B.csv",
        "check examples/paper.json --inputs e1,e2",
        "check examples/drone.txt --inputs f1,f2,f3,f4 --goal stabilise",
    ),
    verifying.verify: (
        "solve examples/spring.json --json > result.json",
        "verify examples/spring.json result.json",
    ),
    placing.place: (
        "place examples/circuit.json --allow :algebraic --cost examples/circuit-costs.csv",
        "place examples/circuit.json --allow :algebraic --survive 1 --all",
        "place examples/drone.txt --among outputs --targets z,yaw",
        "place examples/rod.txt --count 3",
        "place examples/rod.txt --max-energy 1000",
    ),
    energy.energy: (
        "energy examples/rod.txt --inputs cell2,cell7",
        "energy examples/rod.txt --each -o rod.graphml",
    ),
    energy.tradeoff: ("tradeoff examples/rod.txt -o tradeoff.pdf -o tradeoff.tex",),
    placing.repair: ("repair examples/circuit.json",),
    classifying.roles: ("roles examples/paper.json", "roles examples/pond.csv --deletion"),
    classifying.links: ("links examples/pond.csv -o links.csv",),
    classifying.profile: ("profile examples/pond.csv examples/plant.csv -o table.tex",),
    solving.plot: (
        "plot examples/paper.json -o paper.png",
        "plot examples/motor.txt --view network -o motor.svg",
    ),
    printing.equations: ("equations examples/bridge.cir", "equations examples/cart.m -o cart.txt"),
    experiment.experiment: ("experiment --family descriptor --n 10 --trials 5",),
}


def _add(command: Callable[..., Any], examples: tuple[str, ...]) -> None:
    text = inspect.cleandoc(command.__doc__ or "")
    lines = "".join(f"\n  mcp-ilp {example}" for example in examples)
    # A summary that is given is wrapped and not cut off; \b keeps the examples' lines as they are.
    register = app.command(
        cls=GroupedHelp, short_help=text.partition("\n")[0], help=f"{text}\n\n\b\nExample:{lines}"
    )
    register(reported()(command if command is experiment.experiment else on_system(command)))


for entry in COMMANDS.items():
    _add(*entry)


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
    """Find the fewest inputs that can steer every state of F x' = A x + B u.

    The answer holds for almost all values of the nonzeros of A and F; with --sense exact for the
    model's own, and with --sense strong for all. Equations that no input may enter can be
    forbidden. Each command's --help shows an example.

    Exit status: 0 solved or confirmed; 1 infeasible, singular, not controllable or refuted; 2 bad
    input; 3 the back ends disagree, or there is no answer within the limit; 4 an unexpected
    error.
    """


def main() -> None:
    gc.freeze()  # what the imports made lives to the end, so no collection need go through it
    may_fork.set(True)
    for name in ("SIGTERM", "SIGHUP"):  # unwind, so that CBC ends and its files go
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) == signal.SIG_DFL:
            signal.signal(getattr(signal, name), lambda number, _: sys.exit(128 + number))
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    sys.exit(run(sys.argv[1:]))


def run(arguments: list[str]) -> int:
    """Run a command and return its exit status."""
    try:
        with reported():
            app(arguments, prog_name="mcp-ilp")
    except typer.Exit as stop:
        return stop.exit_code
    except SystemExit as stop:
        # Typer itself ends with 1 if it cannot print the help; only a command may say "no".
        is_ours = isinstance(stop.__context__, typer.Exit)
        return UNEXPECTED if stop.code == NEGATIVE and not is_ours else int(stop.code or 0)
    return 0
