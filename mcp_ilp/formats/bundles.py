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
from mcp_ilp.formats.matrices.triplets import Triplets, as_matrices
from mcp_ilp.formats.networks.edge_lists import declarations
from mcp_ilp.formats.networks.edge_lists.doubt import TRIPLETS
from mcp_ilp.formats.options import Content, Network, Options, Workspace
from mcp_ilp.formats.source import Source
from mcp_ilp.problem.system import System
from mcp_ilp.words import listed

_DATA, _PACKED = r"(?:\.(?:mtx|mm|txt|csv|tsv|dat))?", r"(?:\.(?:gz|bz2|xz))?"
_SUFFIXES = _DATA + _PACKED
# A model's name, the letter of one of its matrices, and any suffixes.
_PART = re.compile(rf"(.*[._-]|)([ABCDEFKM])({_DATA}){_PACKED}")
ABOUT = re.compile(
    r"(?i)(read_?me|licen[cs]e|copying|citation)\b.*|.*\.(md|html?|pdf|bib|png|jpe?g)"
)
_MODELS = tuple(
    {suffix for each in registry.FORMATS for suffix in each.suffixes} - {".mtx"}
    | {*declarations.SUFFIXES, ".net", ".sif", ".lgl", ".mat", ".npz", ".h5"}
)


def parse(
    source: Source, options: Options, table_is: str | None = None, *, is_further: bool = False
) -> tuple[Source, Content]:
    """What a file or archive holds, and the source that has the notes on it."""
    if not archives.is_archive(source):
        return source, registry.parse(source, options, table_is, is_further=is_further)
    members = archives.members(source, options.encoding)
    if matrices := _matrices(members):
        if rivals := _other_models(members, list(matrices.values())):
            raise source.error(f"it holds matrices, and also {listed(rivals)}; unpack it")
        source.notes.append("archive of matrices")
        used, content = list(matrices.values()), _workspace(source, matrices, options, {})
        registry.refuse_idle_options(options, registry.MATRIX | registry.TABLE, content)
    else:
        used = [_one_model(source, members)]
        with (source := used[0].load()).located():
            content = registry.parse(source, options, table_is, is_further=is_further)
        source.notes[0] = f"{used[0].path}: {source.notes[0]}"
    if unused := [member.path for member in members if member not in used]:
        source.notes.append(f"files not used: {listed(unused)}")
    return source, content


def set_of(path: str | os.PathLike[str], has_F: bool) -> dict[str, Path]:
    """By letter, the files that make a set with NAME.A, or with NAME.K and NAME.M."""
    if not re.search(rf"\.[ABCDEFKM](\.mtx)?{_PACKED}$", str(path)):
        return {}
    own, files = _sibling_files(Path(path))
    if len(files) < 2:
        return {}
    if "A" in files and (own == "A" or (own in "EFM" and not has_F)):
        wanted = "ABC" if has_F else "ABCEFKM"
        return {letter: file for letter, file in files.items() if letter in wanted}
    return files if {"K", "M"} <= files.keys() and own in "KMDE" and not has_F else {}


def with_its_set(source: Source, content: Content, options: Options, has_F: bool) -> Content:
    """A matrix together with the others of its set, if it has one."""
    if isinstance(content, System | Workspace) or source.name == "standard input":
        return content
    files = set_of(path := Path(source.name), has_F)
    if isinstance(content, Network):
        if files and options.format is None:
            raise source.error(f"it belongs to a set of matrices, but has no banner; {TRIPLETS}")
        return content
    if not files:
        if not has_F and (other := _likely_F(path)):
            source.notes.append(f"{other} lies beside it but is not read; if it holds F, pass --F")
        return content
    source.notes[0] = f"set of the files {listed([file.name for file in files.values()])}"
    own = next(letter for letter, file in files.items() if file == path)
    others = {
        letter: Member(file.name, partial(Source.open, file, options.encoding))
        for letter, file in files.items()
        if letter != own
    }
    return _workspace(source, others, options, {own: content})


def _sibling_files(path: Path) -> tuple[str, dict[str, Path]]:
    """The letter in a file's name, and by letter the files that are named as it is."""
    if not (own := _PART.fullmatch(path.name)):
        return "", {}
    parts = (part for name in _neighbours(path) if (part := _PART.fullmatch(name)))
    files = {
        part[2]: path.with_name(part[0]) for part in parts if part.group(1, 3) == own.group(1, 3)
    }
    files[own[2]] = path
    return own[2], {letter: files[letter] for letter in "AEFBCMDK" if letter in files}


def _neighbours(path: Path) -> list[str]:
    """As they are spelt, for where case is ignored NAME.m would pass for NAME.M."""
    with suppress(OSError):
        return sorted(os.listdir(path.parent))
    return []


def _likely_F(path: Path) -> str | None:
    """A file beside this one that is named like its E or its mass matrix."""
    stem = re.sub(rf"(?i)((^|[._-])[AK])?{_SUFFIXES}$", "", path.name, count=1)
    named = re.compile(rf"(?i){re.escape(stem)}{'[._-]' if stem else ''}[EFM]{_SUFFIXES}")
    others = (name for name in _neighbours(path) if name != path.name and not name.endswith(".m"))
    return next(filter(named.fullmatch, others), None)


def _workspace(
    source: Source, files: Mapping[str, Member], options: Options, values: dict[str, Content]
) -> Workspace:
    """The files as variables beside `values`. Only those that change the answer must be sound."""
    plain = Options(header=options.header, separator=options.separator)
    table_is = "triplets" if options.format == "triplets" else "matrix"
    for name, member in files.items():
        is_square = name.upper() in ("A", "E", "F", "K", "M", "D")
        try:
            with (part := member.load()).located():
                content = registry.parse(part, plain, table_is, is_further=True)
                if isinstance(content, Network | System | Workspace):
                    raise InputError("it is no plain matrix")
                if isinstance(content, Triplets) and not is_square:
                    raise InputError("triplets are read only for square matrices")
                values[name], source.doubt = content, source.doubt or part.doubt
        except InputError as error:
            if is_square or name in options.variables.values():
                raise
            source.notes.append(f"left out: {error}")
    if names := [name for name, value in values.items() if isinstance(value, Triplets)]:
        values |= zip(names, as_matrices(*(values[name] for name in names)), strict=True)
    return Workspace(values)


def _matrices(members: list[Member]) -> dict[str, Member]:
    """By variable: SuiteSparse's NAME.mtx and NAME_X.mtx, a lettered set, or any .mtx files."""
    parts = [(part, each) for each in members if (part := _PART.fullmatch(str(each.name)))]
    stems = [(each.name.stem, each) for each in members if each.name.suffix == ".mtx"]
    main = min((stem for stem, _ in stems), key=len, default="")
    is_one_model = len({part[1] for part, _ in parts}) == 1
    if len(parts) > 1 and is_one_model and any(part[2] in "AK" for part, _ in parts):
        named = [(part[2], each) for part, each in parts]
    elif all(stem.startswith(f"{main}_") for stem, _ in stems if stem != main):
        named = [(stem[len(main) + 1 :] or "A", each) for stem, each in stems]
    else:
        named = stems
    if len(dict(named)) < len(named):
        paths = listed([each.path for _, each in named])
        raise InputError(f"it holds several models ({paths}); unpack it")
    return dict(named)


def _other_models(members: list[Member], matrices: list[Member]) -> list[str]:
    """Other files that may be the model: beside a lone matrix, any table not named after it."""
    tables = (".csv", ".tsv", ".xlsx", ".txt", ".dat") if len(matrices) == 1 else ()
    return [
        each.path
        for each in members
        if each.name.suffix.lower() in _MODELS + tables
        and each not in matrices
        and not each.is_link
        if not each.name.name.startswith(f"{matrices[0].name.stem}_")
        if not ABOUT.fullmatch(each.name.name)
        if each.name.suffix != ".txt" or _holds_a_model(each)
    ]


def _one_model(source: Source, members: list[Member]) -> Member:
    """The one file that is not about the model. KONECT names it out.NAME, among other data."""
    files = [each for each in members if not (each.is_link or ABOUT.fullmatch(str(each.name)))]
    konect = [
        each
        for each in files
        if each.name.name.startswith("out.") and declarations.has_konect_sign(each.load())
    ]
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
