"""Write a file whole or not at all."""

from __future__ import annotations

import os
import stat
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


def require_writable(path: str | os.PathLike[str]) -> None:
    """Refuse now, and not after a long calculation, what `replacing` would."""
    with _scratch_for(path):
        pass


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Give a scratch path, with the same suffix, that takes the place of `path` on success."""
    with _scratch_for(path) as (scratch, target):
        yield scratch
        if target.exists():
            scratch.chmod(target.stat().st_mode)
        scratch.replace(target)


@contextmanager
def _scratch_for(path: str | os.PathLike[str]) -> Iterator[tuple[Path, Path]]:
    """A new, empty file, and the one beside it that `path` leads to."""
    target = Path(os.path.realpath(as_path(path)))
    scratch = target.parent / f".{os.urandom(6).hex()}.partial{target.suffix}"
    try:
        with suppress(FileNotFoundError):
            mode = Path(path).stat().st_mode
            if not stat.S_ISREG(mode):  # a device or pipe is never replaced
                raise InputError(f"cannot write {path}: it is not a regular file")
            if not (mode & 0o222 and os.access(path, os.W_OK)):  # a rename would not ask
                raise InputError(f"cannot write {path}: it is read-only")
        if not target.parent.is_dir():
            raise InputError(f"cannot write {path}: there is no folder {Path(path).parent}")
        scratch.touch()
        yield scratch, target
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from None
    finally:
        with suppress(OSError):
            scratch.unlink()


def write_text(path: str | os.PathLike[str], text: str) -> None:
    """Write `text` as UTF-8, atomically. Excel reads CSV so only after a byte-order mark."""
    needs_mark = as_path(path).suffix.lower() == ".csv" and not text.isascii()
    with replacing(path) as scratch:
        scratch.write_text(
            text, "utf-8-sig" if needs_mark else "utf-8", errors="backslashreplace", newline="\n"
        )
