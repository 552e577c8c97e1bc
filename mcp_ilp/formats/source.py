"""The one place where a file's bytes are fetched, decompressed and decoded."""

from __future__ import annotations

import codecs
import importlib
import io
import os
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext
from functools import cached_property
from pathlib import Path
from typing import IO, Any

from mcp_ilp.errors import InputError, LimitError, McpError
from mcp_ilp.host.files import as_path
from mcp_ilp.limits import MAX_FILE_BYTES

LARGE = 2**19  # bytes

_COMPRESSED = {rb"\x1f\x8b": "gzip", rb"BZh[1-9]1AY&SY": "bz2", rb"\xfd7zXZ\x00": "lzma"}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_UNDECODED = re.compile("[\udc80-\udcff]")
_WESTERN = "it is not UTF-8, so it is read as Windows-1252; if names look wrong, pass --encoding"


class Source:
    """A file's content, with the notes that its reader makes on how it was taken."""

    def __init__(self, name: str, data: bytes, encoding: str | None = None) -> None:
        self.name = name
        self.data = data
        self.path: Path | None = None  # unless it is standard input, or inside an archive
        self.notes: list[str] = []
        self.asides: list[str] = []  # notes that are made before the format is known
        self.doubt: str | None = None  # why only the zero pattern of its numbers is sure
        self.tables: dict[object, Any] = {}  # split once, for recognition and for reading
        self._encoding = encoding
        self._is_western = False

    @classmethod
    def open(cls, path: str | os.PathLike[str], encoding: str | None = None) -> Source:
        """Read a file, or standard input for "-"."""
        as_path(path)
        name = "standard input" if str(path) == "-" else str(path)
        try:
            size = 0 if str(path) == "-" else Path(path).stat().st_size
            if size > MAX_FILE_BYTES:
                raise LimitError(f"{name} is larger than the limit of {MAX_FILE_BYTES:,} bytes")
            with nullcontext(sys.stdin.buffer) if str(path) == "-" else open(path, "rb") as file:
                source = cls.of(name, file, encoding, size)
        except (OSError, ValueError) as error:
            if isinstance(error, McpError):
                raise
            raise InputError(f"cannot read {name}: {getattr(error, 'strerror', error)}") from None
        source.path = None if str(path) == "-" else Path(path)
        return source

    @classmethod
    def of(cls, name: str, file: IO[bytes], encoding: str | None = None, size: int = 0) -> Source:
        """All that `file` holds, decompressed."""
        source = cls(name, _read_all(file, name, size), encoding)
        for magic, module in _COMPRESSED.items():
            if re.match(magic, source.data):
                with source.reporting_damage(f"{module} file"):
                    unpacked = importlib.import_module(module).open(source.stream())
                    source.data = _read_all(unpacked, name)
        return source

    def stream(self) -> io.BytesIO:
        return io.BytesIO(self.data)

    @property
    def suffix(self) -> str:
        """The suffix in lower case, before that of a compressor."""
        return Path(uncompressed(self.name)).suffix.lower()

    @cached_property
    def zip_names(self) -> list[str]:
        """The members, if this is a zip file, as workbooks and NumPy's archives are too."""
        if not self.data.startswith((b"PK\3\4", b"PK\5\6")):
            return []
        import zipfile

        with self.reporting_damage("zip file"):
            return zipfile.ZipFile(self.stream()).namelist()

    @property
    def all_notes(self) -> list[str]:
        """The reader's notes, which open with the format, and then all others."""
        return self.notes + self.asides + ([_WESTERN] if self._is_western else [])

    @cached_property
    def encoding(self) -> str:
        """What the file's own mark says, else the user, else UTF-8."""
        for mark, encoding in _MARKS.items():
            if self.data.startswith(mark):
                return encoding
        if self._encoding is not None:
            try:
                b"a".decode(self._encoding, "replace")
            except (LookupError, TypeError, ValueError):
                raise InputError(f"unknown encoding {self._encoding!r}") from None
            return codecs.lookup(self._encoding).name
        start = self.data[:200]
        for encoding, zeros in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
            if 2 * zeros.count(0) > len(zeros):
                return encoding
        return "utf-8"

    @cached_property
    def text(self) -> str:
        """The content with "\\n" for every line end.

        What is not UTF-8 is read as Windows-1252 where that is safe. Otherwise such bytes are still
        harmless in a comment, and are refused only once they turn up in a name.
        """
        try:
            text = self.data.decode(self.encoding)
        except UnicodeError as error:
            if self.encoding != "utf-8":
                raise self.error(f"it is not valid {self.encoding}: {error}") from None
            self._is_western = self._encoding is None and _may_be_western(self.data)
            text = self.data.decode("cp1252" if self._is_western else "utf-8", "surrogateescape")
        text = text.lstrip("\ufeff").removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")
        if "\0" in text:
            line = text.count("\n", 0, text.index("\0")) + 1
            raise self.error("there is a NUL byte; this is no text file of a known format", line)
        return text

    @cached_property
    def opening(self) -> str:
        """The start of the text, in which a format leaves its sign. Empty if it is no text."""
        try:
            return self.head(2_000).text[: 2**16]
        except InputError:
            return ""

    @cached_property
    def _opening_lines(self) -> list[str]:
        lines = self.opening.split("\n")[: -1 if len(self.opening) == 2**16 else None]
        return [line for line in map(str.strip, lines) if line]

    def first_lines(self, comments: str = "") -> list[str]:
        """The whole lines of `opening`, trimmed, but for blank ones and those with such a start."""
        return [line for line in self._opening_lines if line[0] not in comments]

    def use_encoding(self, encoding: str) -> None:
        """Decode the text anew, in the encoding that the content itself declares."""
        self._encoding, self._is_western = encoding, False
        for cached in ("encoding", "text", "opening", "_opening_lines"):
            vars(self).pop(cached, None)

    def head(self, lines: int) -> Source:
        """A source with the first lines of this one, if it is large and UTF-8."""
        if len(self.data) <= LARGE or self.encoding != "utf-8":
            return self
        start = self.data[:LARGE].splitlines(keepends=True)
        return Source(self.name, b"".join(start[: min(lines, len(start) - 1) or 1]), self._encoding)

    def require_decoded(self, names: Iterable[str]) -> None:
        """Refuse names that hold bytes of an unknown code page."""
        if "text" not in vars(self) or self.text.isascii():
            return
        if not (found := _UNDECODED.search("".join(names))):
            return
        if (place := self.text.find(found[0])) >= 0:
            raise self.error(
                f"the byte 0x{ord(found[0]) - 0xDC00:02X} in a name is not UTF-8; save the "
                "file as UTF-8 or, if all of it is in one code page, name that with --encoding",
                self.text.count("\n", 0, place) + 1,
            )

    def error(self, cause: str, line: int | None = None) -> InputError:
        return InputError(f"{self.name}{'' if line is None else f', line {line}'}: {cause}")

    def placed(self, error: InputError) -> InputError:
        """The same error with the file's name, for a parser whose messages start with a line."""
        return type(error)(f"{self.name}{', ' if str(error).startswith('line ') else ': '}{error}")

    @contextmanager
    def reporting_damage(self, kind: str) -> Iterator[None]:
        """Around another library's parser: whatever it raises means that the file is damaged."""
        try:
            yield
        except (McpError, MemoryError):
            raise
        except Exception as error:
            raise self.error(f"this {kind} is damaged or cut short ({error})") from None

    @contextmanager
    def located(self, line: int | None = None) -> Iterator[None]:
        """Put the file and the line in front of any InputError that does not name them."""
        try:
            yield
        except MemoryError:
            raise LimitError(f"{self.name}: there is not enough memory for what it holds") from None
        except InputError as error:
            if str(error).startswith((f"{self.name}:", f"{self.name}, line")):
                raise
            raise type(error)(str(self.error(str(error), line))) from None


def uncompressed(name: str) -> str:
    """A file's name without the suffix of a compressor."""
    return re.sub(r"(?i)\.(gz|bz2|xz)$", "", name)


def _may_be_western(data: bytes) -> bool:
    """Whether Windows-1252 can at worst misspell a name, and never split or join two."""
    if not data.decode("utf-8", "ignore").isascii():  # partly UTF-8: a name may be there both ways
        return False
    undefined, space = rb"[\x81\x8d\x8f\x90\x9d]", rb"(?<!\d)\xa0|\xa0(?!\d{3})"
    second_half = rb"[\x80-\xff][|{}]"  # of a character in the code pages of East Asia
    return not re.search(b"|".join([undefined, space, second_half]), data)


def _read_all(file: IO[bytes], name: str, step: int = 0) -> bytes:
    """All that is left. With a large enough `step` it comes in one piece and is not copied."""
    chunks, size = [], 0
    step = max(step, 2**24)
    try:
        while chunk := file.read(step):
            chunks.append(chunk)
            if (size := size + len(chunk)) > MAX_FILE_BYTES:
                raise LimitError(f"{name} holds more than the limit of {MAX_FILE_BYTES:,} bytes")
        return b"".join(chunks)
    except MemoryError:
        raise LimitError(f"{name}: there is not enough memory for what it holds") from None
