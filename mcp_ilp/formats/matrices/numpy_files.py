"""NumPy's .npz and .npy files, and the .npz that SciPy writes for a sparse matrix."""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np
import scipy.sparse as sp

from mcp_ilp.formats.options import Options, Unreadable, Workspace
from mcp_ilp.formats.source import Source


def has_sign(source: Source) -> object:
    is_npz = source.zip_names and all(name.endswith(".npy") for name in source.zip_names)
    return source.data.startswith(b"\x93NUMPY") or is_npz


def read(source: Source, options: Options) -> Any:
    """A workspace, or a single matrix. Pickled objects are never loaded."""
    with source.reporting_damage("NumPy file"), warnings.catch_warnings(action="ignore"):
        content = np.load(source.stream(), allow_pickle=False)
        source.notes.append("NumPy file")
        if isinstance(content, np.ndarray):
            return content
        if {"format", "shape", "data"} <= set(content):
            return sp.load_npz(source.stream())
        return Workspace({name: _variable(content, name) for name in content})


def _variable(content: Any, name: str) -> Any:
    try:
        array = np.asarray(content[name])
    except ValueError as error:
        if "allow_pickle" in str(error):
            return Unreadable("pickled object")
        raise
    if array.dtype.kind in "US":
        return array.astype(str).ravel().tolist()
    return array if array.dtype.kind in "biufc" else Unreadable("array of records")
