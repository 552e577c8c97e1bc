"""The files in a zip or tar archive. Nothing is unpacked to disk."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import PurePosixPath
from typing import IO, Any, NamedTuple

from mcp_ilp.formats.foreign import is_fmu
from mcp_ilp.formats.matrices import numpy_files
from mcp_ilp.formats.source import Source, uncompressed
from mcp_ilp.formats.text import xlsx


class Member(NamedTuple):
    path: str
    load: Callable[[], Source]
    is_link: bool = False  # another name for a file

    @property
    def name(self) -> PurePosixPath:
        """Without its folders, and without the suffix of a compressor."""
        return PurePosixPath(uncompressed(PurePosixPath(self.path).name))


def is_archive(source: Source) -> bool:
    """Workbooks, NumPy's archives, OpenDocument files and FMUs are zip files, but not meant."""
    if _is_tar(source):
        return True
    is_other = xlsx.is_workbook(source) or numpy_files.has_sign(source) or is_fmu(source)
    return bool(source.zip_names) and not is_other and "mimetype" not in source.zip_names


def _is_tar(source: Source) -> bool:
    return source.data[257:262] == b"ustar"


def members(source: Source, encoding: str | None) -> list[Member]:
    """The files and links, but for hidden ones and those that macOS adds."""
    import tarfile
    import zipfile

    def load(path: str, open_file: Callable[[], IO[bytes]]) -> Source:
        with source.reporting_damage("archive"):
            return Source.of(f"{source.name}: {path}", open_file(), encoding)

    files: dict[str, Callable[[], Any]]
    links: set[str] = set()
    with source.reporting_damage("archive"):
        if _is_tar(source):
            tar = tarfile.open(fileobj=source.stream(), mode="r:")  # noqa: SIM115 (in memory)
            links = {each.name for each in tar if each.islnk() or each.issym()}
            entries = [each for each in tar if each.isreg() or each.name in links]
            files = {each.name: partial(tar.extractfile, each) for each in entries}
            # tarfile takes a header that is cut off or damaged for the end, which is all zeros.
            rest = len(source.data) - tar.offset
            if rest < 512 or source.data.count(0, tar.offset) < rest:
                raise tarfile.ReadError(f"there is no sound header at byte {tar.offset:,}")
        else:
            zipped = zipfile.ZipFile(source.stream())
            files = {
                x.filename: partial(zipped.open, x) for x in zipped.infolist() if not x.is_dir()
            }
            for open_file in files.values():  # which compares the two copies of its name
                with suppress(RuntimeError):  # it is encrypted, or packed in an unknown way
                    open_file().close()
    return [
        Member(path, partial(load, path, open_file), path in links)
        for path, open_file in files.items()
        if not any(part.startswith((".", "__MACOSX")) for part in PurePosixPath(path).parts)
    ]
