"""Keep users' text as text in CSV, XML, Markdown and LaTeX."""

from __future__ import annotations

import re
import unicodedata

from mcp_ilp.errors import InputError
from mcp_ilp.words import printable

_GREEK = {
    "SMALL": "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho "
    "sigma tau upsilon phi chi psi omega",
    "CAPITAL": "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega",
}
_LATEX = {
    **{character: f"\\{character}" for character in "#$%&_{}"},
    **{character: f"{{{character}}}" for character in "[]*"},  # special after a line break
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    **{  # which pdfLaTeX does not take as they are
        unicodedata.lookup(f"GREEK {case} LETTER {name.replace('mbda', 'mda').upper()}"): (
            rf"\ensuremath{{\{name}}}"
        )
        for case, names in _GREEK.items()
        for name in names.split()
    },
}


def for_csv(value: object) -> str:
    """A one-line cell. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    if not isinstance(value, str):
        return "" if value is None else str(value)
    text = printable(value)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@", "'")) else text


def from_csv(cell: str) -> str:
    return cell.removeprefix("'")


def require_xml(value: object, path: object) -> None:
    """Refuse text that XML cannot hold, or would not give back as it is."""
    if isinstance(value, str) and re.search("[\0-\b\v-\x1f\ud800-\udfff\ufffe\uffff]", value):
        raise InputError(f"cannot write {path}: {value!r} holds a control character; use .csv")


def for_markdown(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>|~&#$!])", r"\\\1", printable(text))


def for_latex(text: str) -> str:
    escaped = "".join(_LATEX.get(character, character) for character in printable(text))
    return re.sub(r"-(?=-)", "-{}", escaped)
