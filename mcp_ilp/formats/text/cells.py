"""Split text into rows of cells: comments, separators and quotes."""

from __future__ import annotations

import csv
import re
import unicodedata
from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

from mcp_ilp.formats.source import Source
from mcp_ilp.formats.text.numbers import parse_entry
from mcp_ilp.words import counted

SPACE = " "  # stands for any run of white space
SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", SPACE: "spaces"}
SAMPLE = 1_000  # rows from which the layout is judged
MOST_TITLES = 20  # rows above a header
MOST_CELL_LINES = 50  # that a cell in quotes may run over

_COMMENT = re.compile(r"[#%]([#%\s]|$)|```\w*$|(?=[-=|:+, \t]*$).*[-=]{3}")
_KONECT = re.compile(r"%+(sym|asym|bip|bipartite|\d+ \d+( \d+)?$)\b")  # without the usual space
_WORD = re.compile(r'"((?:[^"]|"")*)"(?=\s|$)|(\S+)')
_TRAILER = re.compile(r"\s(\{.*\}$|[#%]\s.*)")  # NetworkX's edge data, or a comment


class Row(NamedTuple):
    line: int
    cells: list[str]  # trimmed, without empty ones at the end
    marked: bool = False  # starts with # or % but no space: a comment, or a name such as a hashtag

    def cell(self, number: int) -> str:
        """Empty if the row ends before it."""
        return self.cells[number] if number < len(self.cells) else ""


@dataclass
class Table:
    source: Source
    rows: list[Row]  # without empty ones
    comments: list[str]
    separator: str | None = None  # None for a sheet
    comments_above: int = 0  # how many of the comments stand above the first row

    def notes_on_skipping(self, first_line: int, marked: int) -> list[str]:
        """What is left out if the data starts on that line, less `marked` rows among it."""
        notes = []
        if titles := [row for row in self.rows[: MOST_TITLES + 1] if row.line < first_line]:
            text = " ".join(titles[0].cells)[:40]
            notes.append(f"skipped as a title: lines up to {titles[-1].line}, from {text!r} on")
        later = [text for text in self.comments[self.comments_above :] if text[0] in "#%"]
        if count := len(later) + marked:
            notes.append(f"skipped as comments: {counted(count, 'line')} among the data")
        return notes

    @property
    def origin(self) -> str:
        if self.separator is None:
            return "in a spreadsheet"
        return f"separated by {SEPARATORS.get(self.separator, repr(self.separator))}"


def split_text(source: Source, separator: str | None = None) -> Table:
    lines: list[tuple[int, str]] = []
    comments, above = [], 0
    for number, line in enumerate(source.text.split("\n"), 1):
        stripped = line.strip()
        if not lines and (declared := re.fullmatch(r'"?sep=([^"])"?[,;]*', line.strip(" "), re.I)):
            separator = separator or declared[1]
        elif _COMMENT.match(stripped) or (not lines and _KONECT.match(stripped)):
            comments.append(stripped)
            above += not lines
        elif stripped:
            lines.append((number, line))
    lines = lines if separator else _without_matlab_syntax(lines)
    separator = separator or _separator([line for _, line in lines[:SAMPLE]])
    rows, remaining = [], iter(lines)
    for number, line in remaining:
        for _ in range(MOST_CELL_LINES if separator != SPACE and '"' in line else 0):
            if not _ends_in_quotes(line, separator) or not (following := next(remaining, None)):
                break
            line += f"\n{following[1]}"
        try:
            cells = split_line(line, separator)
        except csv.Error as error:
            cause = f"a quotation mark is not closed, or a cell is too long ({error})"
            raise source.error(cause, number) from None
        if cells:
            rows.append(Row(number, cells, line.lstrip()[0] in "#%"))
    return Table(source, rows, comments, separator, above)


def split_line(line: str, separator: str) -> list[str]:
    if separator == SPACE:
        if '"' not in line:
            return clean_cells(_TRAILER.sub("", line).split())
        words = _WORD.findall(line)
        if any(bare.startswith('"') for _, bare in words) and not _TRAILER.search(line):
            raise csv.Error("unexpected end of line")
        return clean_cells([quoted.replace('""', '"') + bare for quoted, bare in words])
    if '"' not in line:
        return clean_cells(line.split(separator))
    line = re.sub(rf'" +(?={re.escape(separator)}|$)', '"', line)
    reader = csv.reader([line], delimiter=separator, skipinitialspace=True, strict=True)
    return clean_cells(next(reader))


def _without_matlab_syntax(lines: list[tuple[int, str]]) -> list[tuple[int, str]]:
    """The rows of a matrix typed as A = [1 2; 3 4]; or with a semicolon after each row alone."""
    opening = re.match(r"\s*(\w+\s*=\s*)?\[", lines[0][1]) if lines else None
    if opening and re.search(r"\]\s*;?\s*$", lines[-1][1]) and sum("[" in x for _, x in lines) == 1:
        inner = [(n, re.sub(r"^.*\[|\]", "", line)) for n, line in lines]
        return [(n, row) for n, line in inner for row in line.split(";") if row.strip()]
    if any(";" in line.rstrip()[:-1] for _, line in lines[:SAMPLE]):
        return lines
    return [(n, row) for n, line in lines if (row := line.rstrip(" ").removesuffix(";")).strip()]


def _ends_in_quotes(line: str, separator: str) -> bool:
    if line.count('"') % 2 == 0:
        return False
    return re.search(rf'(^|{re.escape(separator)}) *"([^"]|"")*+\Z', line) is not None


def clean_cells(cells: list[str]) -> list[str]:
    cells = [clean(cell) for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def clean(cell: str) -> str:
    """The cell without surrounding space, and with one spelling for each accented letter."""
    if cell.isascii():
        return cell.strip()
    return unicodedata.normalize("NFC", cell.strip().strip("\ufeff\u200b").strip())


def usual_width(rows: list[Row]) -> int:
    """The commonest number of cells; of equally common ones, the largest."""
    counts = Counter(len(row.cells) for row in rows[:SAMPLE])
    return max(counts, key=lambda width: (counts[width], width), default=0)


def _separator(lines: list[str]) -> str:
    """The first separator that splits the most lines."""
    bare = [re.sub(r'"[^"]*"', "q", _TRAILER.sub("", line.strip())) for line in lines]
    counts = {mark: sum(mark in line for line in bare) for mark in SEPARATORS if mark != SPACE}
    best = max(counts, key=lambda mark: counts[mark])
    words = [line.split() for line in bare if best in line]
    if not words or sum(len(line.split()) > 1 for line in bare if best not in line) > len(words):
        return SPACE
    if best == "\t":  # numbers lined up with tabs and spaces alike
        padded = [line for line in bare if " " in line or "\t\t" in line]
        numeric = all(parse_entry(word) is not None for line in padded for word in line.split())
        return SPACE if padded and numeric and len(set(map(len, words))) == 1 else best
    if best == "," and all(_has_decimal_commas(line) for line in words):
        return SPACE
    return best


def _has_decimal_commas(words: list[str]) -> bool:
    numeric = [parse_entry(word) is not None and not word.endswith(",") for word in words]
    only_numbers = all(number for word, number in zip(words, numeric, strict=True) if "," in word)
    return only_numbers and len(words) > (1 if all(numeric) else 2)
