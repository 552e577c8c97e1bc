"""Matrices as programs print them, turned into the statements that would make them."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from mcp_ilp.formats.scripts.languages import MATLAB, Statement, statements

PROMPT = r"(?:>>>?|octave:\d+>|In ?\[\d*\] ?:=?|Out ?\[\d*\](?://\w+)?[=:])"
_REAL = r"(?:(?:\d++\.?\d*+|\.\d++)(?:[eE][-+]?\d++)?(?:/\d++)?|Inf|NaN)"
_ENTRY = re.compile(rf"[-+]?{_REAL}(?:\s*+[-+]\s*+{_REAL}i|i)?")
_ROW = re.compile(rf"(?:{_ENTRY.pattern}(?:\s++|$))++")
_HEADING = re.compile(r"([A-Za-z_\u0391-\u03c9][\w.]*+)\s*+[=:]\s*+(\d+\s*[x\u00d7]\s*\d+\b.*)?")
_FACTOR = re.compile(r"(1\.0*e[-+]\d+)\s*\*|10\^(-?\d+)\s*[x\u00d7]")
_COLUMNS = re.compile(r"Columns? (\d{1,9})(?: (?:through|and) \d+)?:?")
_SIZE = re.compile(
    r"(?:Compressed Column Sparse \(rows = )?(\d{1,9})\s*(?:[x\u00d7]|, cols =)\s*(\d{1,9})\b.*"
)
_KIND = re.compile(r"(Diagonal|Permutation) Matrix")
_TRIPLET = re.compile(rf"\((\d+), *(\d+)\)\s+(?:->\s+)?({_ENTRY.pattern})")
_BRACKETED = re.compile(r"[\[\u23a1-\u23a3]([^][;]*)[\]\u23a4-\u23a6]")
_STEP = re.compile(r"Sampl(?:e|ing) time: *([\d.]+(?:e[-+]?\d+)?)?.*")
_LETTERS = tuple("ABCDEFKM")  # after another word, a colon only ends the title of a table
_ALL_DIGITS = "print it with all digits, as mat2str(A, 17) does"


@dataclass
class _Print:
    line: int
    name: str
    rows: list[list[str]] = field(default_factory=list)
    factor: str = ""
    size: tuple[int, int] | None = None
    is_sparse: bool = False
    row_labels: list[str] = field(default_factory=list)
    column_labels: list[str] = field(default_factory=list)
    fault: str = ""


def separate(text: str) -> tuple[str, list[Statement]]:
    """The code with its lines where they were, and a statement for each matrix that was printed."""
    is_python = ">>>" in text or "...:" in text  # which has a prompt for a line that goes on
    text = re.sub(rf"(?m)^[ \t]*+(?:{PROMPT} ?|```.*)", "", _without_block_comments(text))
    text = re.sub(r"(?m)^(?: *\.\.\.:|\.\.\.)(?= |$) ?", "", text) if is_python else text
    lines = text.split("\n")
    plain = [line.strip().replace("\u2212", "-") for line in lines]
    prints, place, depth = [], 0, 0
    while place < len(lines):
        found, end = _print_at(plain, place) if depth <= 0 else (None, place)
        if found:
            prints.append(found)
            lines[place:end], place = [""] * (end - place), end
            continue
        code = re.split("[%#]", plain[place], maxsplit=1)[0]
        depth += sum(map(code.count, "[{")) - sum(map(code.count, "]}"))
        place += 1
    made = list(_statements(prints, plain))
    below = r"(?m)^([ \t]*+[\w.]++)[ \t]*+[=:]([ \t]*+\n\s*+)((?:array\(|Matrix\()?[\[{])"
    return re.sub(below, r"\1 = \3\2", "\n".join(lines)), made


def _without_block_comments(text: str) -> str:
    lines, depth = text.split("\n"), 0
    for number, line in enumerate(lines if re.search(r"[%#]\{", text) else ()):
        depth += line.strip() in ("%{", "#{")
        lines[number] = "" if depth else line
        depth -= bool(depth) and line.strip() in ("%}", "#}")
    return "\n".join(lines)


def _print_at(lines: list[str], start: int) -> tuple[_Print | None, int]:
    """The matrix that starts on this line, and the line behind it."""
    heading = _HEADING.fullmatch(lines[start])
    if not heading and not any(x.fullmatch(lines[start]) for x in (_FACTOR, _COLUMNS, _BRACKETED)):
        return None, start
    found = _Print(start + 1, heading[1] if heading else "ans")
    if heading and (size := _SIZE.fullmatch(heading[2] or "")):
        found.size = int(size[1]), int(size[2])
    first = start + bool(heading)
    while first < len(lines) - 1 and not lines[first]:
        first += 1
    if first < len(lines) and (end := _bracketed(found, lines, first)):
        return found, end
    is_letter = found.name.rpartition(".")[2].upper() in _LETTERS
    is_title = heading is not None and "=" not in lines[start]
    if is_letter and not is_title and (end := _labelled(found, lines, first)):
        is_table = found.name[-1] in "Aa" and found.row_labels != found.column_labels
        return (None, start) if is_table else (found, end)
    end = _numbers(found, lines, first) if is_letter or not is_title else None
    return (found, end) if end else (None, start)


def _numbers(found: _Print, lines: list[str], first: int) -> int | None:
    """MATLAB's and Octave's, where a wide matrix comes in blocks of columns."""
    row, end = 0, None
    for place in range(first, len(lines)):
        if not (line := lines[place]) or _KIND.fullmatch(line):
            continue
        if _ROW.fullmatch(line):
            found.rows += [[]] if row == len(found.rows) else []
            found.rows[row] += _ENTRY.findall(line)
            row += 1
        elif triplet := _TRIPLET.fullmatch(line):
            found.is_sparse = True
            found.rows.append(list(triplet.groups()))
        elif block := _COLUMNS.fullmatch(line):
            if int(block[1]) != 1 + (len(found.rows[0]) if found.rows else 0):
                found.fault = f"some columns are missing before line {place + 1}"
            row = 0
        elif _is_in_column(found, line, is_next=end in (None, place)):
            found.rows.append([line])
            row += 1
        elif not found.rows and (factor := _FACTOR.fullmatch(line)):
            found.factor = factor[1] or f"1e{factor[2]}"
        elif not found.rows and (size := _SIZE.fullmatch(line)):
            found.size = int(size[1]), int(size[2])
        elif found.rows and re.match(r"[-+*\d\u22ee\u22ef\u2026]|\.\.\.", line):
            found.fault = f"line {place + 1} is no row of numbers; {_ALL_DIGITS}"
        else:
            break
        end = place + 1
    return end if found.rows else None


def _is_in_column(found: _Print, line: str, is_next: bool) -> bool:
    """MATLAB prints a column of formulas without brackets."""
    is_formula = re.fullmatch(r"[-\w.*/^()+ ]*[\w)]", line) and not re.search(r"[\w)] +[\w(]", line)
    is_column = not found.rows or len(found.rows[0]) == 1
    return bool(is_formula) and is_next and is_column and found.name in _LETTERS


def _labelled(found: _Print, lines: list[str], first: int) -> int | None:
    """A matrix of a state-space model. Each block of columns repeats the labels of the rows."""
    end = None
    while first + 1 < len(lines) and lines[first] and not _ROW.fullmatch(lines[first]):
        columns, block = re.split(r"\s{2,}", lines[first]), []
        if _ROW.fullmatch(" ".join(lines[first + 1].split()[-len(columns) - 1 :])):
            columns = lines[first].split()  # there are more numbers below than labels
        for place in range(first + 1, len(lines)):
            label, *cells = lines[place].rsplit(maxsplit=len(columns)) or [""]
            if len(cells) < len(columns) or not _ROW.fullmatch(" ".join(cells)) or "=" in label:
                break
            block.append((label, cells))
        labels = [label for label, _ in block]
        is_other = "=" in lines[first] or any(
            x.fullmatch(lines[first]) for x in (_FACTOR, _COLUMNS, _SIZE, _KIND)
        )
        if not block or is_other or labels != (found.row_labels or labels):
            break
        found.rows = [
            old + new for old, (_, new) in zip(found.rows or [[]] * len(block), block, strict=True)
        ]
        found.row_labels, found.column_labels = labels, found.column_labels + columns
        end = first + 1 + len(block)
        first = next((k for k in range(end, len(lines)) if lines[k]), len(lines))
    return end


def _bracketed(found: _Print, lines: list[str], first: int) -> int | None:
    """MATLAB's symbolic matrices, and SymPy's pretty ones if no entry takes several lines."""
    end = first
    while end < len(lines) and _BRACKETED.fullmatch(lines[end]):
        end += 1
    if end - first < 2:
        return None
    rows = [line[1:-1].strip() for line in lines[first:end]]
    if not all(rows) or lines[first][0] != "[":
        if any(rows[1::2]) or not all(rows[::2]):
            found.fault = "it has entries that take several lines; use print(A), and not pprint"
        found.rows = [re.split(r"\s{2,}", row) for row in rows[::2]]
    else:
        found.rows = [[row] for row in rows]
    return end


def _statements(prints: list[_Print], lines: list[str]) -> Iterator[Statement]:
    """Labelled matrices that follow each other are one model, with its time in the text below."""
    model: dict[str, _Print] = {}
    for each, following in zip(prints, [*prints[1:], None], strict=False):
        if not each.row_labels or (letter := each.name.rpartition(".")[2].upper()) not in tuple(
            "ABCDE"
        ):
            yield _assignment(each)
            continue
        model[letter] = each
        text = lines[each.line : following.line - 1 if following else None]
        is_last = not (following and following.row_labels) or following.name[-1].upper() in model
        if is_last or any("-time" in line for line in text):
            yield from _model(model, text, lines)
            model = {}


def _model(model: dict[str, _Print], below: list[str], lines: list[str]) -> Iterator[Statement]:
    if "A" not in model:
        yield from map(_assignment, model.values())
        return
    A, line = model["A"], min(each.line for each in model.values())
    above = next((lines[k] for k in range(line - 2, -1, -1) if lines[k]), "")
    name = A.name.rpartition(".")[0] or (
        found[1] if (found := _HEADING.fullmatch(above)) else "sys"
    )
    steps = [found[1] or "-1" for text in below if (found := _STEP.fullmatch(text))]
    steps += ["-1" if any(text.startswith("Discrete-time") for text in below) else "0"]
    arguments = [_literal(model[x]) if x in model else "[]" for x in "ABCDE"] + steps[:1]
    for role, letter in (("State", "A"), ("Input", "B"), ("Output", "C")):
        if letter in model:
            labels = model[letter].row_labels if letter == "C" else model[letter].column_labels
            quoted = ", ".join("'{}'".format(label.replace("'", "''")) for label in labels)
            arguments.append(f"'{role}Name', {{{quoted}}}")
    faults = [_fault_of(each) for letter, each in model.items() if letter != "D"]
    if any("internal delays" in text.lower() for text in below):
        faults.append("the model has internal delays, which are not read")
    yield _statement(line, f"{name} = dss({', '.join(arguments)})", next(filter(None, faults), ""))


def _literal(found: _Print) -> str:
    if found.is_sparse and found.size and all(len(row) == 3 for row in found.rows):
        lists = ", ".join(f"[{', '.join(column)}]" for column in zip(*found.rows, strict=True))
        text = f"sparse({lists}, {found.size[0]}, {found.size[1]})"
    else:
        text = f"[{'; '.join(', '.join(row) for row in found.rows)}]"
    if found.factor and not re.search("[a-zA-Z/]", text):  # which spares a product for each entry
        return re.sub(r"[\d.]+", rf"\g<0>{found.factor[found.factor.index('e') :]}", text)
    return f"{found.factor}*{text}" if found.factor else text


def _fault_of(found: _Print) -> str:
    """MATLAB prints a zero as 0, and a number that is too small for its format as 0.0000."""
    if found.fault:
        return found.fault
    if found.is_sparse and not found.size:
        return "a sparse matrix was printed without its size; print full(A)"
    if found.size and not found.is_sparse and found.size != (len(found.rows), len(found.rows[0])):
        return f"only a part of the matrix is shown; {_ALL_DIGITS}"
    entries = {entry for row in found.rows for entry in row}
    hidden = sorted(x for x in entries if re.fullmatch(r"-?0\.0{4,}", x))
    if hidden and (found.factor or found.is_sparse or "0" in entries or hidden[0][0] == "-"):
        return (
            f"{hidden[0]} stands for a number that is not zero, but too small to be shown; "
            f"{_ALL_DIGITS}, or write 0 if it is only rounding"
        )
    return ""


def _assignment(found: _Print) -> Statement:
    return _statement(found.line, f"{found.name} = {_literal(found)}", _fault_of(found))


def _statement(line: int, text: str, fault: str) -> Statement:
    first, *_ = statements(text, MATLAB, line)
    return first._replace(is_printed=True, fault=fault)
