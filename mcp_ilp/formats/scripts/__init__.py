"""Matrices as MATLAB, Octave, NumPy, SymPy and Mathematica write and print them."""

from __future__ import annotations

import re

from mcp_ilp.errors import InputError
from mcp_ilp.formats import foreign
from mcp_ilp.formats.options import ROLES, Options, Workspace
from mcp_ilp.formats.scripts.languages import language_of, statements
from mcp_ilp.formats.scripts.printed import PROMPT, separate
from mcp_ilp.formats.source import Source

_MAKERS = r"array|asarray|mat|matrix|zeros|ones|eye|diag|ss|dss|StateSpace\w*|\w{0,20}Matrix"
_MADE = rf"(?:\{{\s*+\{{|(?<!\w)(?:\w++\.){{0,3}}(?:{_MAKERS})[(\[])"
_LINE = rf"(?m)^[ \t]*+(?:{PROMPT}[ \t]*+)?[^\W\d][\w.]*+[ \t]*+"
_LITERAL = r"(?<![\w\])])\[(?=[^\]]{0,200}?[\d;\n\[])"  # and no unit, as in [m/s]
# A line that starts by assigning and has a matrix; what only code has; a first line that is one.
_ASSIGNED = re.compile(
    rf"{_LINE}(?:=[^\n%#'\"]{{0,200}}?|=\s*+|:[ \t]*+\n\s*+)(?:{_LITERAL}|{_MADE})"
)
_ANYWHERE = re.compile(
    rf"[=(]\s*+\[(?:[^][;=\n]*+;|\s*+\[)|[=\[]\s*+{_MADE}|\b[A-F]\s*+=\s*+\[|\bs(?:par)?s\(\["
    r"|\n\[\[[-\d\s]"
)
_ALONE = re.compile(rf"(?:{PROMPT}\s*+)?(?:\[\s*+\[|{_MADE}|\u23a1|\[[^][;]*+(?:;|$))")
_LONE = re.compile(r"(?:(\w++)\s*+=\s*+\[?|\[)([^][=]*+)(\];?)?")


def has_sign(source: Source) -> object:
    """A matrix in brackets that is assigned or stands alone, or one that was printed."""
    if not re.search(r"[=\[{*:\u23a1]|Columns? \d", source.opening):
        return False
    lines = [line for line in source.first_lines("#%`") if not line.startswith("(*")]
    is_code = source.suffix in (".m", ".py", ".wl") and any("=" in line for line in lines)
    is_one_row = len(lines) == 1 and lines[0].startswith("[") and lines[0].endswith("]")
    is_alone = is_one_row or (lines and _ALONE.match(lines[0]))
    is_assigned = _ASSIGNED.search(source.opening) or _ANYWHERE.search("\n".join(lines))
    if not (is_code or is_alone or is_assigned or separate(source.opening)[1]):
        return False
    return not _is_long_table(lines) and not foreign.recognised(source, foreign.CERTAIN)


def _is_long_table(lines: list[str]) -> bool:
    """Such as edges = [1 2; 2 3; 3 1], which can neither be A nor is named as another matrix."""
    found = _LONE.fullmatch("\n".join(lines))
    if not found or (found[1] or "").upper() in (*ROLES, "E"):
        return False
    if re.search(r"[*/^(){}]|Column", found[2]):
        return False
    rows = [row.replace(",", " ").split() for row in re.split(r"[;\n]", found[2]) if row.strip()]
    return bool(rows) and 1 < len(rows[0]) < len(rows)


def read(source: Source, options: Options) -> Workspace:
    from mcp_ilp.formats.scripts.algebra import Algebra  # imports SymPy
    from mcp_ilp.formats.scripts.choosing import Choice
    from mcp_ilp.formats.scripts.following import Script
    from mcp_ilp.formats.scripts.variables import Variables

    try:
        code, printed = separate(source.text)
        language = language_of(code, source.suffix)
        has_sympy = re.search(r"sympy|Matrix\(|\u23a1", source.text) is not None
        is_sympys = has_sympy and not re.search(r"numpy|\bnp\.", code)
        variables = Variables(Algebra(len(source.text)), is_sympys)
        variables.has_model_print = "<StateSpace>" in code
        lines = enumerate(source.text.split("\n"), 1)
        script = Script(variables, {number for number, line in lines if re.match(PROMPT, line)})
        script.follow(sorted([*statements(code, language), *printed], key=lambda each: each.line))
        choice = Choice(script, options, source.text)
        workspace = choice.workspace()
    except InputError as error:
        raise source.placed(error) from None
    source.notes[:0] = [
        f"{language.name} text" if variables.values.keys() - script.printed else "printed matrices",
        *choice.notes,
    ]
    return workspace
