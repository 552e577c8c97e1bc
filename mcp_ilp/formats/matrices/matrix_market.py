"""Matrix Market files.

SciPy's reader is not used because it rejects or misreads Fortran exponents and loose headers.
"""

from __future__ import annotations

import io
import re
import warnings
from collections.abc import Iterator

import numpy as np

from mcp_ilp.formats.matrices.repeats import sum_repeats
from mcp_ilp.formats.options import Options
from mcp_ilp.formats.source import Source
from mcp_ilp.formats.text.numbers import doubt_about, parse_count, parse_real
from mcp_ilp.limits import require_size
from mcp_ilp.problem.arrays import Floats, Indices, Sparse
from mcp_ilp.problem.matrices import WHOLE

BANNER = re.compile(r"^[ \t]*%+[ \t]*Matrix[ _]?Market(.*)$", re.IGNORECASE | re.MULTILINE)
_CONTENT = re.compile(r"^[ \t]*([^%#\s][^%#\n]*)", re.MULTILINE)
_VALUES = {"real": 1, "double": 1, "integer": 1, "unsigned-integer": 1, "complex": 2, "pattern": 0}
_SYMMETRIES = ("general", "symmetric", "skew-symmetric", "hermitian")


def has_sign(source: Source) -> object:
    return BANNER.search(source.opening)


def read(source: Source, options: Options) -> Sparse:
    layout, field, symmetry = _banner(source)
    size = _CONTENT.search(source.text)
    if size is None:
        raise source.error("the line with the size is missing")
    line = source.text.count("\n", 0, size.start()) + 1
    counts = [parse_count(word) for word in size[1].split()]
    if None in counts or len(counts) != (3 if layout == "coordinate" else 2):
        wanted = "rows, columns and entries" if layout == "coordinate" else "rows and columns"
        raise source.error(f"expected the numbers of {wanted}, not {size[1].strip()[:60]!r}", line)
    m, n, *given = (count or 0 for count in counts)
    if symmetry != "general" and m != n:
        raise source.error(f"a {symmetry} matrix must be square, not {m} by {n}", line)
    offset = int(symmetry == "skew-symmetric")
    entries = m * n if symmetry == "general" else n * (n + 1) // 2 - offset * n
    entries = given[0] if given else entries
    with source.located(line):
        require_size("the matrix", m, n, entries)

    body = _Body(source, size.end(), line, (m, n) if given else (), _VALUES[field])
    table = body.read(entries)
    rows: Indices
    columns: Indices
    if given:
        rows, columns = (table[:, side].astype(np.int32) - 1 for side in (0, 1))
    elif symmetry == "general":
        columns, rows = np.divmod(np.arange(entries), max(m, 1))
    else:
        columns, rows = np.triu_indices(n, offset)
    values = _values(table[:, 2 if given else 0 :], field)
    if symmetry != "general":
        off = rows != columns
        mirrored = values[off].conj() if symmetry == "hermitian" else values[off]
        rows, columns = np.append(rows, columns[off]), np.append(columns, rows[off])
        values = np.append(values, -mirrored if offset else mirrored)
    if np.abs(values).max(initial=0) >= WHOLE or "," in body.text:
        source.doubt = doubt_about(re.sub("[%#].*", "", body.text).split())
    source.notes.append(f"Matrix Market, {layout} {field} {symmetry}")
    matrix = sum_repeats(values, rows, columns, (m, n))
    return matrix.astype(np.bool_) if field == "pattern" and not offset else matrix


def _banner(source: Source) -> tuple[str, str, str]:
    banner = BANNER.search(source.text)
    if banner is None:
        raise source.error(
            "the line '%%MatrixMarket matrix ...' is missing; add it or, if each line is a row, a "
            "column and a value, pass --format triplets",
            1,
        )
    words = banner[1].lower().replace("skew symmetric", "skew-symmetric").split()
    words = [word.replace("_", "-") for word in words if word not in ("matrix", "graph")]
    layout, field, symmetry = [*words, "general"][:3] if len(words) in (2, 3) else ("", "", "")
    valid = layout == "coordinate" or (layout == "array" and field != "pattern")
    if not (valid and field in _VALUES and symmetry in _SYMMETRIES):
        line = source.text.count("\n", 0, banner.start()) + 1
        raise source.error(
            f"the header {banner[1].strip()[:80]!r} must give coordinate or array, one of "
            f"{', '.join(_VALUES)}, and one of {', '.join(_SYMMETRIES)}",
            line,
        )
    return layout, field, symmetry


def _values(table: Floats, field: str) -> Floats:
    if field == "pattern":
        return np.ones(len(table))
    return table[:, 0] if field != "complex" else np.ascontiguousarray(table).view(complex)[:, 0]


class _Body:
    """The lines after the size: indices within `shape`, if any, and then `n_values` numbers."""

    def __init__(
        self, source: Source, start: int, line: int, shape: tuple[int, ...], n_values: int
    ) -> None:
        self.source, self.text, self.line = source, source.text[start:], line
        self.shape, self.width = shape, len(shape) + n_values
        self.is_pattern = n_values == 0

    def read(self, entries: int) -> Floats:
        table = self._parse_at_once()
        if table is None:
            table = np.array(list(self._parse_by_line()), dtype=float).reshape(-1, self.width)
        if len(table) != entries:
            raise self.source.error(
                f"the header promises {entries:,} entries, but the file has {len(table):,}"
                + ("; it may be cut short" if len(table) < entries else ""),
                self.line,
            )
        return table

    def _parse_at_once(self) -> Floats | None:
        """The table if it is plain and right. Otherwise the slow way finds the line at fault."""
        if re.search(r"-(?<=[eEdD]-)0*[1-9]\d\d", self.text):
            return None  # a value might underflow to zero
        try:
            with warnings.catch_warnings(action="ignore"):
                plain = self.text.replace("D", "e").replace("d", "e")
                table = np.loadtxt(io.StringIO(plain), comments="%", ndmin=2)
        except ValueError:
            return None
        if table.shape[1] != self.width or np.isnan(table).any():
            return None
        indices = table[:, : len(self.shape)]
        valid = (indices >= 1) & (indices <= self.shape) & (indices == indices.round())
        return table if valid.all() else None

    def _parse_by_line(self) -> Iterator[float]:
        for line, text in enumerate(self.text.split("\n"), self.line):
            words = re.split(r"[%#]", text)[0].split()
            if self.is_pattern and len(words) == 3:  # network repositories leave the weights in
                words.pop()
            if words and self.shape and len(words) != self.width:
                raise self.source.error(f"expected {self.width} numbers, not {len(words)}", line)
            if len(words) % self.width:
                raise self.source.error("a complex entry needs two numbers", line)
            for place, word in enumerate(words):
                value = parse_real(word)
                if value is None or value != value:
                    has_place = place > 1 and self.shape
                    where = f" at row {words[0]}, column {words[1]}" if has_place else ""
                    cause = "is not a number" if value is None else "(NaN) is not a usable number"
                    raise self.source.error(f"the entry {word[:40]!r}{where} {cause}", line)
                is_index = place < len(self.shape)
                if is_index and not (1 <= value <= self.shape[place] and value % 1 == 0):
                    side, size = ("row", "column")[place], self.shape[place]
                    raise self.source.error(f"the {side} {word} is not from 1 to {size}", line)
                yield value
