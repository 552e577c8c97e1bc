"""A mode of a model: why it needs several inputs, or why none can move it."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import asdict, dataclass, field
from itertools import chain, count
from typing import Any

from mcp_ilp.answers.documents import NULL, entry
from mcp_ilp.errors import InputError
from mcp_ilp.formats.system_json import texts
from mcp_ilp.problem.system import System
from mcp_ilp.words import listed, printable, shown_of

MOST_MODES = 3  # that a result explains
MOST_EIGENVALUES = 4  # in a sentence


@dataclass(frozen=True, kw_only=True)
class Mode:
    """Eigenvalues that involve the same equations, in the same way.

    Attributes
    ----------
    eigenvalues : tuple
        Those that are known as numbers; a real one is a float.
    formula : str or None
        For one that depends on the parameters, if it is short.
    polynomial : str or None
        In z, with them as its roots, if it is short.
    has_parameters : bool
        Whether some depend on the parameters.
    count : int
        How many eigenvalues it stands for, known or not.
    multiplicity : int
        How many inputs each of them needs, or lacks: its independent left eigenvectors.
    equations : tuple of str
        Those that it involves.
    weights : mapping
        If it is short, a combination of equations that gives q' = z q for the eigenvalue z,
        or q[k+1] = z q[k] in discrete time.
    quantity : str or None
        That q.
    """

    eigenvalues: tuple[complex, ...] = ()
    formula: str | None = None
    polynomial: str | None = None
    has_parameters: bool = False
    count: int = 1
    multiplicity: int = 1
    equations: tuple[str, ...] = ()
    weights: Mapping[str, str] = field(default_factory=dict, hash=False)
    quantity: str | None = None

    def to_dict(self) -> dict[str, Any]:
        """Give the form that a saved result has.

        Returns
        -------
        dict
            Each eigenvalue is a real and an imaginary part.

        Examples
        --------
        >>> from mcp_ilp import System, solve
        >>> [mode] = solve(System([[-1, 0], [0, -1]]), sense="exact").modes
        >>> mode.to_dict()["eigenvalues"]
        [[-1.0, 0.0]]
        """
        pairs = [[z.real, z.imag] for z in self.eigenvalues]
        return {**asdict(self), "eigenvalues": pairs, "equations": list(self.equations)}


def describe_mode(mode: Mode, system: System) -> list[str]:
    """Two indented lines at most."""
    words = system.words
    times = f", {mode.multiplicity:,} times over" if mode.multiplicity > 1 else ""
    where = f"{words.equation}{'s' if len(mode.equations) > 1 else ''} {listed(mode.equations)}"
    lines = [f"  {_eigenvalues(mode, system)}{times}, in the {where}."]
    lead = "For one, the" if mode.multiplicity > 1 else "The"
    if mode.weights and words.equation == "state":
        shares = listed([f"{name} = {weight}" for name, weight in mode.weights.items()])
        lines.append(f"  {lead} states move in the proportions {shares}, with all others at 0.")
    elif mode.weights and mode.quantity:
        law = _law(mode, system)
        kind = "combination" if len(mode.weights) > 1 else words.equation
        lines.append(f"  {lead} {kind} {combination(mode.weights)} says that {law}.")
    return [printable(line) for line in lines]


def _law(mode: Mode, system: System) -> str:
    """What the mode's quantity does."""
    rate = mode.formula or "".join(_decimals(mode, system)[:1]) or "z"
    if rate == ("0" if system.dt is None else "1"):
        return f"{mode.quantity} is conserved"
    if rate == "0":
        return f"{mode.quantity} vanishes after one step"
    taken = {*re.findall(r"\w+", f"{mode.quantity} {rate}"), *mode.weights}
    q = _unused("q", taken)
    if system.dt is None:
        return f"{q} = {mode.quantity} obeys {q}' = {combination({q: rate})}"
    k = _unused("ktn", {*taken, *re.findall(r"\w+", " ".join(system.parameters))})
    return f"{q} = {mode.quantity} obeys {q}[{k}+1] = {combination({q: rate})}[{k}]"


def _unused(letters: str, taken: Collection[str]) -> str:
    numbered = (f"{letters[0]}{number}" for number in count(1))
    return next(name for name in chain(letters, numbered) if name not in taken)


def combination(weights: Mapping[str, str]) -> str:
    """A sum of multiples of names.

    >>> combination({"a": "1", "b": "-k", "7": "-m + 1"})
    'a - k*b + (-m + 1)*"7"'
    """
    text = ""
    for name, weight in weights.items():
        name = name if re.fullmatch(r"[^\W\d]\w*'*|d\(\w+'*\)", name) else f'"{name}"'
        weight = f"({weight})" if " " in weight else weight
        sign, size = " - " if weight[:1] == "-" else " + ", weight.removeprefix("-")
        text += f"{sign}{name}" if size == "1" else f"{sign}{size}*{name}"
    return text[3:] if text[1] == "+" else f"-{text[3:]}"


def decimal(z: complex) -> str:
    """To six digits, unless a few more give it exactly.

    >>> decimal(2**0.5), decimal(-1.0000001), decimal(1 - 2j)
    ('1.41421', '-1.0000001', '1 - 2i')
    """
    real, imaginary = (f"{x:.{12 if float(f'{x:.12g}') == x else 6}g}" for x in (z.real, z.imag))
    if z.real and z.imag:
        return f"{real} {'+' if z.imag > 0 else '-'} {imaginary.lstrip('-')}i"
    return f"{imaginary}i" if z.imag else real


def _decimals(mode: Mode, system: System) -> list[str]:
    """In discrete time none is rounded to 1 or -1, where decay turns into growth."""
    texts = []
    for z in mode.eigenvalues:
        is_misleading = system.dt is not None and decimal(z) in ("1", "-1") and abs(z) != 1
        texts.append(str(float(z.real)) if is_misleading else decimal(z))
    return texts


def _eigenvalues(mode: Mode, system: System) -> str:
    shown = shown_of(len(mode.eigenvalues), MOST_EIGENVALUES)
    known = [*_decimals(mode, system)[:shown], *filter(None, [mode.formula])]
    others, is_one = mode.count - len(known), mode.count == 1
    if mode.polynomial:
        return f"The eigenvalue{'' if is_one else 's'} z with {mode.polynomial} = 0"
    why = ""
    if mode.has_parameters and not mode.formula:
        why = f" that depend{'s' if others == 1 else ''} on the parameters"
    if known:
        more = f" and {others:,} more{why}" if others else ""
        return f"The eigenvalue{'' if is_one else 's'} {', '.join(known)}{more}"
    why = why or ", for which no decimal was found"
    return f"An eigenvalue{why}" if is_one else f"{mode.count:,} eigenvalues{why}"


def modes_from_json(entries: Iterable[Any]) -> tuple[Mode, ...]:
    return tuple(map(_mode, entries))


def _mode(given: Any) -> Mode:
    try:
        numbers = [complex(x, y) if y else float(x) for x, y in given["eigenvalues"]]
        return Mode(
            eigenvalues=tuple(numbers),
            formula=entry(given, "formula", str, NULL),
            polynomial=entry(given, "polynomial", str, NULL),
            has_parameters=entry(given, "has_parameters", bool),
            count=entry(given, "count", int),
            multiplicity=entry(given, "multiplicity", int),
            equations=tuple(texts(given["equations"], "equations")),
            weights={
                name: entry(given["weights"], name, str) for name in entry(given, "weights", dict)
            },
            quantity=entry(given, "quantity", str, NULL),
        )
    except (KeyError, TypeError, ValueError, OverflowError):
        raise InputError('an entry of "modes" is damaged') from None
