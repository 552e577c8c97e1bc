"""Numbers as programs and spreadsheets write them."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from fractions import Fraction

_REAL = re.compile(r"([+-]?(?:\d+[.,]?\d*|[.,]\d+))(?:[edq]([+-]?\d+)|(?<=\d)([+-]\d{3}))?")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([,.' \xa0\u202f])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_THOUSANDS = re.compile(r"[+\u2212-]?[1-9]\d{0,2}([.,])\d{3}")
_COMPLEX = re.compile(r"\(?(.*?[\d.](?=[+-]))?([+-]?[\d.][^ij]*)[ij]\)?")
_WORDS = {"true": 1.0, "false": 0.0, "nan": math.nan, "inf": math.inf, "infinity": math.inf}


def parse_real(text: str) -> float | None:
    """The value of a number with a decimal point or comma and any Fortran exponent, else None.

    A nonzero value below the range of a float stays nonzero.

    >>> [parse_real(text) for text in ("1,5", "2D-1", "1.0-100", "1.234,5", "x")]
    [1.5, 0.2, 1e-100, 1234.5, None]
    """
    text = text.lower().replace("\u2212", "-")
    if len(text) > 400:
        return None
    if match := _REAL.fullmatch(text):
        if match[3] and not re.search(r"[.,]", match[1]):  # 12-345 is a name
            return None
        digits = match[1].replace(",", ".")
        value = float(f"{digits}e{match[2] or match[3] or 0}")
        return value or (math.copysign(math.ulp(0.0), value) if float(digits) else 0.0)
    if match := _GROUPED.fullmatch(text):
        return float(text.replace(match[1], "").replace(",", "."))
    word = _WORDS.get(text[1:] if text.startswith(("+", "-")) else text)
    return -word if word and text.startswith("-") else word


def parse_entry(text: str) -> float | complex | None:
    """An entry of a matrix, which may be complex."""
    if (value := parse_real(text)) is not None or len(text) > 400:
        return value
    if not (match := _COMPLEX.fullmatch(text.replace(" ", ""))):
        return None
    real, imaginary = parse_real(match[1] or "0"), parse_real(match[2])
    return None if real is None or imaginary is None else complex(real, imaginary)


def doubt_about(cells: Iterable[str]) -> str | None:
    """Why the values of these numbers are not to be trusted, although their zeros are.

    >>> doubt_about(["1,234", "0,5"]), doubt_about(["1,234", "0.5"])
    (None, "'1,234' could be 1.234 or 1234")
    """
    unclear: dict[str, str] = {}
    decimal_marks = set()
    for cell in set(cells):
        if found := _THOUSANDS.fullmatch(cell):
            unclear[found[1]] = min(cell, unclear.get(found[1], cell))
        elif found := re.search(r"([.,])[^.,]*$", cell):
            if cell.count(found[1]) == 1:
                decimal_marks.add(found[1])
        elif re.fullmatch(r"[+-]?\d{16,300}", cell) and _is_rounded(int(cell)):
            return f"{cell!r} has more digits than a float holds"
    for mark, cell in sorted(unclear.items()):
        if (decimal_marks or {"."}) != {mark}:
            return f"{cell!r} could be {cell.replace(',', '.')} or {cell.replace(mark, '')}"
    return None


def _is_rounded(number: int) -> bool:
    return number not in (float(number), Fraction(repr(float(number))))


def parse_count(text: str) -> int | None:
    """A whole number, 0 or more, in plain digits."""
    return int(text) if text.isascii() and text.isdigit() and len(text) < 19 else None
