"""SPICE netlists of linear circuits: lines, then cards, then parts, then equations."""

from __future__ import annotations

import re
from contextlib import suppress

from mcp_ilp.errors import InputError
from mcp_ilp.formats.netlists.cards import Deck
from mcp_ilp.formats.options import STAYS_CONTINUOUS, Options, given_step
from mcp_ilp.formats.source import Source
from mcp_ilp.problem.system import System

SUFFIXES = (".cir", ".ckt", ".spice")
_CARD = re.compile(r"(?im)^[ \t]*\.(ends?|subckt|model|tran|op|ac|dc|pz|param|include)(?!\S)")
_OF_LOGIC = re.compile(r"(?im)^[ \t]*\.(inputs|names|i|v)\s")  # BLIF and truth tables


def has_sign(source: Source) -> object:
    """A control card, or a last line .end."""
    has_end = source.opening and re.search(rb"(?i)\n\.end\s*$", source.data[-80:])
    return (_CARD.search(source.opening) or has_end) and not _OF_LOGIC.search(source.opening)


def lists_parts(source: Source) -> bool:
    """Whether each line but the title is a part with its two nodes and its value."""
    lines = [line.split() for line in source.first_lines("*;.+")]
    parts = [words for words in lines if len(words) > 3 and re.match(r"(?i)[a-z]\w*$", words[0])]
    names, kinds = {words[0] for words in parts}, {words[0][0].upper() for words in parts}
    are_new = len(names) == len(parts) and names.isdisjoint(x for part in parts for x in part[1:3])
    are_known = len(kinds & set("RCLVI")) > 1 and kinds <= set("RCLVIEFGHKDQMX")
    return len(parts) >= len(lines) - 1 and are_new and are_known


def files_included(source: Source) -> list[Source]:
    """None for any other file, and for a netlist that cannot be read."""
    if source.suffix in SUFFIXES or has_sign(source):
        with suppress(InputError):
            return list(Deck(source, None).included.values())
    return []


def read(source: Source, options: Options) -> System:
    from mcp_ilp.formats.netlists.circuit import Circuit  # imports SymPy
    from mcp_ilp.formats.netlists.tableau import tableau
    from mcp_ilp.formats.netlists.topology import require_determined

    if given_step(options.dt) is not None:
        raise source.error(f"a circuit has derivatives, so {STAYS_CONTINUOUS}")
    deck = Deck(source, options.encoding)
    circuit = Circuit(deck, options.free_values)
    remarks = require_determined(circuit)
    system = tableau(circuit)
    source.notes[:0] = [*system.notes, *deck.notes, *remarks]
    return system._with(_files=tuple(deck.included))
