"""Equations as people type them. The parser is that of `System.from_equations`."""

from __future__ import annotations

import re

from mcp_ilp.errors import InputError
from mcp_ilp.formats.options import STAYS_CONTINUOUS, Options, given_step
from mcp_ilp.formats.source import Source
from mcp_ilp.problem.equations.lines import statements
from mcp_ilp.problem.system import System


def has_sign(source: Source) -> object:
    """A declaration, unless it is only the title of a table."""
    if not re.search(r"(?im)^[ \t]*(states?|parameters|inputs)\s*[:\uff1a]", source.opening):
        return False
    others = [each.text for each in statements(source.opening) if not each.is_declaration]
    return len(others) < 2 or any(re.search("[=\uff1d]", text) for text in others)


def lacks_declarations(source: Source) -> bool:
    """Whether a text that is no matrix is mostly equations."""
    lines = [each.text for each in statements("\n".join(source.first_lines("#%")[:200]))]
    sides = [line.split("=")[0] for line in lines if line.count("=") == 1]
    plain = [side for side in sides if not re.search(r"[,;\t|?]|://|\w\s+\w+\s+\w|\w \w+$", side)]
    return 2 * len(plain) > len(lines) and not re.match(r"\w+\s*=\s*\[", lines[0])


def read(source: Source, options: Options) -> System:
    source.require_decoded(f"{each.label}{each.text}" for each in statements(source.text))
    try:
        system = System.from_equations(source.text)
    except InputError as error:
        remarks = "".join(f"; {note}" for note in source.all_notes if "\n" not in str(error))
        raise type(error)(f"{source.placed(error)}{remarks}") from None
    if options.dt is not None and (given_step(options.dt) is None) != (system.dt is None):
        if system.dt is None:
            raise source.error(f"its equations have no x[k+1], so {STAYS_CONTINUOUS}")
        raise source.error("its equations are in discrete time, and dt does not convert them")
    source.notes[:0] = ["equation file", *system.notes]
    return system
