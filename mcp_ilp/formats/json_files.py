"""What our JSON files have in common: strict parsing, a format version, and their layout."""

from __future__ import annotations

import json
import os
import warnings
from collections import Counter
from typing import Any

from mcp_ilp.errors import InputError
from mcp_ilp.formats.source import Source
from mcp_ilp.formats.text.numbers import parse_real
from mcp_ilp.host.files import as_path, write_text

# The suffixes that promise a table, a matrix, a network, a packed file, or some other document.
_OTHER_SUFFIXES = {".csv", ".tsv", ".txt", ".dat", ".xls", ".xlsx"}
_OTHER_SUFFIXES |= {".mat", ".mtx", ".npy", ".npz", ".h5"}
_OTHER_SUFFIXES |= {".edges", ".edgelist", ".gml", ".graphml", ".gexf", ".net", ".paj", ".sif"}
_OTHER_SUFFIXES |= {".pkl", ".pickle", ".gz", ".zip"}
_OTHER_SUFFIXES |= {".dot", ".xml", ".yaml", ".toml", ".md", ".tex", ".pdf", ".png"}


def require_version(version: object, newest: int, what: str) -> None:
    if (
        isinstance(version, bool)
        or not isinstance(version, int | float)
        or version % 1
        or version < 1
    ):
        raise InputError(f'{what} has no valid format version: "format" is {version!r}')
    if version not in range(1, newest + 1):
        raise InputError(
            f"{what} has format {version}, and this release reads up to {newest}; upgrade mcp-ilp"
        )


def load_json(source: Source) -> Any:
    """Parse JSON, refusing a key that is given twice."""
    try:
        with source.located():
            return json.loads(source.text, object_pairs_hook=_object, parse_float=_number)
    except json.JSONDecodeError as error:
        cause = f"not valid JSON at column {error.colno}: {error.msg}"
        raise source.error(cause, error.lineno) from None
    except RecursionError:
        raise source.error("the JSON is nested too deeply") from None
    except InputError:
        raise
    except ValueError:
        raise source.error("the JSON holds a number with too many digits") from None


def load_document(source: Source, newest: int) -> dict[str, Any]:
    """A JSON object of a format version that this release reads."""
    document = load_json(source)
    if not isinstance(document, dict):
        raise source.error('expected a JSON object with a "format" key')
    if "format" not in document:
        source.notes.append('no "format" key, so read as format 1')
    with source.located(line_of(source, "format")):
        require_version(document.get("format", 1), newest, "the file")
    return document


def line_of(source: Source, key: str) -> int | None:
    """The line on which a key first appears."""
    place = source.text.find(json.dumps(key, ensure_ascii=False))
    return None if place < 0 else source.text.count("\n", 0, place) + 1


def dump(document: dict[str, Any], ascii_only: bool = False) -> str:
    """JSON with a line for each key."""
    lines = (
        f"  {json.dumps(key)}: {json.dumps(value, ensure_ascii=ascii_only, allow_nan=False)}"
        for key, value in document.items()
    )
    return "{\n" + ",\n".join(lines) + "\n}\n"


def write_json(path: str | os.PathLike[str], document: dict[str, Any], depth: int = 1) -> None:
    """Write a system or a result. If the name promises another format, warn the user's own line,
    which lies `depth` calls above the caller.
    """
    if (suffix := as_path(path).suffix.lower()) in _OTHER_SUFFIXES:
        cause = f"{path} is written as JSON, whatever {suffix} suggests; end its name in .json"
        warnings.warn(cause, stacklevel=2 + depth)
    write_text(path, dump(document))


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise InputError(f"the key {key!r} is given twice in one object")
    return members


def _number(text: str) -> float:
    return parse_real(text) or float(text)
