"""The command equations."""

import sys
from pathlib import Path

from mcp_ilp.answers.documents import header
from mcp_ilp.cli import options
from mcp_ilp.cli.inputs import Loaded
from mcp_ilp.cli.options import option
from mcp_ilp.cli.output import SUCCESS
from mcp_ilp.errors import InputError
from mcp_ilp.formats.json_files import dump
from mcp_ilp.host.files import write_text


def equations(
    loaded: Loaded,
    output: Path | None = option("FILE", "Write the equations to this file.", "--output", "-o"),
    as_json: bool = options.AS_JSON,
) -> int:
    """Print a model as an equation file.

    That shows how a netlist, a matrix or a network was taken. You can edit the text, and give it
    to any other command.
    """
    if loaded.system.is_dual:
        raise InputError(
            "an equation file holds a model, and not the question for sensors; leave out "
            "--observe, or add it for a system that was saved as a dual"
        )
    loaded.protect(output)
    text = loaded.system.to_equations()
    if output is not None:
        write_text(output, text)
        print(f"Wrote {output}", file=sys.stderr)
    if as_json:
        sys.stdout.write(dump(header("equations", loaded.system) | {"text": text}, ascii_only=True))
    elif output is None:
        sys.stdout.write(text)
    return SUCCESS
