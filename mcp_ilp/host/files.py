"""Write a file whole or not at all."""

from __future__ import annotations

import os
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from mcp_ilp.errors import InputError


def as_path(path: str | os.PathLike[str]) -> Path:
    if not isinstance(path, str | os.PathLike) or "\0" in os.fspath(path):
        raise InputError(f"expected the path of a file, not {path!r:.60}")
    return Path(path)


def require_suffix(path: str | os.PathLike[str], suffixes: Collection[str]) -> str:
    """The suffix of a file that is to be written, in lower case."""
    if (suffix := as_path(path).suffix.lower()) not in suffixes:
        *others, last = suffixes
        raise InputError(f"cannot write {path}: the name must end in {', '.join(others)} or {last}")
    return suffix


@contextmanager
def writing_to(place: str | os.PathLike[str]) -> Iterator[None]:
    """Blame a folder or a file for what the operating system refuses within the block."""
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot write to {place}: {error.strerror or error}") from None


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Give a scratch path, with the same suffix, that takes the place of `path` on success."""
    target = Path(os.path.realpath(as_path(path)))
    scratch = target.parent / f".{os.urandom(6).hex()}.partial{target.suffix}"
    try:
        if Path(path).exists() and not Path(path).is_file():  # a device or pipe is never replaced
            raise InputError(f"cannot write {path}: it is not a regular file")
        scratch.touch()
        yield scratch
        if target.exists():
            scratch.chmod(target.stat().st_mode)
        scratch.replace(target)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from None
    finally:
        with suppress(OSError):
            scratch.unlink()


def write_text(path: str | os.PathLike[str], text: str) -> None:
    """Write `text` as UTF-8, atomically."""
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", errors="backslashreplace", newline="\n")
