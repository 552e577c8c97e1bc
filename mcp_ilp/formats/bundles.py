"""One model in several files: an archive, or a set such as NAME.A, NAME.E and NAME.B."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path

from mcp_ilp.errors import InputError
from mcp_ilp.formats import archives, registry
from mcp_ilp.formats.archives import Member
from mcp_ilp.formats.options import Content, Network, Options, Workspace
from mcp_ilp.formats.source import Source
from mcp_ilp.problem.system import System
from mcp_ilp.words import listed

# A model's name, the letter of one of its matrices, and any suffixes.
_PART = re.compile(r"(.*[._-]|)([ABCDEFKM])((?:\.(?:mtx|mm|txt|csv|tsv|dat))?(?:\.(?:gz|bz2|xz))?)")
_ABOUT = re.compile(
    r"(?i)(read_?me|licen[cs]e|copying|citation)\b.*|.*\.(md|html?|pdf|bib|png|jpe?g)"
)
_MODELS = (".gml", ".graphml", ".gexf", ".net", ".paj", ".mat", ".npz", ".sif", ".lgl", ".edges")


def parse(source: Source, options: Options, table_is: str | None = None) -> tuple[Source, Content]:
    """What a file or archive holds, and the source that has the notes on it."""
    if not archives.is_archive(source):
        return source, registry.parse(source, options, table_is)
    members = archives.members(source, options.encoding)
    if matrices := _matrices(members):
        source.notes.append("archive of matrices")
        used, content = list(matrices.values()), _workspace(source, matrices, options)
        registry.refuse_idle_options(options, registry.MATRIX | registry.TABLE, content)
    else:
        used = [_one_model(source, members)]
        with (source := used[0].load()).located():
            content = registry.parse(source, options, table_is)
        source.notes[0] = f"{used[0].path}: {source.notes[0]}"
    if unused := [member.path for member in members if member not in used]:
        source.notes.append(f"files not used: {listed(unused)}")
    return source, content


def set_of(path: str | os.PathLike[str], has_F: bool) -> dict[str, Path]:
    """By letter, the files that make a set with NAME.A, or with NAME.K and NAME.M."""
    own, files = _beside(Path(path))
    if not re.search(r"\.[ABCDEFKM](\.(gz|bz2|xz))?$", str(path)) or len(files) < 2:
        return {}
    if "A" in files and (own == "A" or (own in "EFM" and not has_F)):
        return {
            letter: files[letter] for letter in files if letter in ("ABC" if has_F else "ABCEFKM")
        }
    return files if {"K", "M"} <= files.keys() and own in "KMDE" and not has_F else {}


def with_its_set(source: Source, content: Content, options: Options, has_F: bool) -> Content:
    """A matrix together with the others of its set, if it has one."""
    if isinstance(content, Network | System | Workspace) or source.name == "standard input":
        return content
    own, near = _beside(Path(source.name))
    if not (files := set_of(source.name, has_F)) or options.format == "triplets":
        if not has_F and own == "A" and (other := near.get("E", near.get("F"))):
            source.notes.append(f"{other.name} lies beside it but is not read; --F would name it")
        return content
    source.notes[0] = f"set of the files {listed([path.name for path in files.values()])}"
    loaders = {
        letter: Member(path.name, partial(Source.open, path, options.encoding))
        for letter, path in files.items()
        if letter != own
    }
    return Workspace({own: content, **_workspace(source, loaders, options).values})


def _beside(path: Path) -> tuple[str, dict[str, Path]]:
    """The letter in a file's name, and the files whose names differ only in that letter."""
    if not (part := _PART.fullmatch(path.name)):
        return "", {}
    names = {letter: path.with_name(part[1] + letter + part[3]) for letter in "AEFBCMDK"}
    present = set()
    with suppress(OSError):  # where case is ignored, NAME.m would pass for NAME.M
        present = set(os.listdir(path.parent))
    return part[2], {letter: file for letter, file in names.items() if file.name in present}


def _workspace(source: Source, files: Mapping[str, Member], options: Options) -> Workspace:
    values = {}
    plain = Options(header=options.header, separator=options.separator)
    for name, member in files.items():
        try:
            with (part := member.load()).located():
                values[name] = registry.parse(part, plain, "matrix")
                if isinstance(values[name], Network | System | Workspace):
                    raise InputError("it is no plain matrix")
        except InputError as error:
            if name.upper() in ("A", "E", "F", "K", "M", "D") or name in options.variables.values():
                raise
            values.pop(name, None)
            source.notes.append(f"left out: {error}")
    return Workspace(values)


def _matrices(members: list[Member]) -> dict[str, Member]:
    """By variable: SuiteSparse's NAME.mtx and NAME_X.mtx, a lettered set, or any .mtx files."""
    parts = [(part, each) for each in members if (part := _PART.fullmatch(str(each.name)))]
    stems = [(each.name.stem, each) for each in members if each.name.suffix == ".mtx"]
    main = min((stem for stem, _ in stems), key=len, default="")
    if (
        len(parts) > 1
        and len({part[1] for part, _ in parts}) == 1
        and any(part[2] in "AK" for part, _ in parts)
    ):
        named = [(part[2], each) for part, each in parts]
    elif all(stem.startswith(f"{main}_") for stem, _ in stems if stem != main):
        named = [(stem[len(main) + 1 :] or "A", each) for stem, each in stems]
    else:
        named = stems
    if len(dict(named)) < len(named):
        raise InputError(
            f"it holds several models ({listed([x.path for _, x in named])}); unpack it"
        )
    return dict(named)


def _one_model(source: Source, members: list[Member]) -> Member:
    """The one file that is not about the model. KONECT names it out.NAME, among other data."""
    files = [each for each in members if not _ABOUT.fullmatch(str(each.name))]
    konect = [each for each in files if each.name.name.startswith("out.")]
    named = [each for each in files if each.name.suffix.lower() in _MODELS]
    texts = [each for each in files if each.name.suffix.lower() == ".txt"]
    if len(named) == 1 == len(files) - len(texts) and not any(map(_holds_a_model, texts)):
        files = named  # beside its description
    if len(files := konect or files) != 1:
        found = listed([each.path for each in files]) or "nothing to read"
        raise source.error(f"an archive must hold one model, but this has {found}; unpack it")
    return files[0]


def _holds_a_model(member: Member) -> bool:
    """Whether a text is other than prose, most of whose lines have many words and few numbers."""
    lines = member.load().first_lines()
    return 2 * sum(len(re.findall(r"[^\W\d]{2,} ", line)) > 3 for line in lines) < len(lines)
