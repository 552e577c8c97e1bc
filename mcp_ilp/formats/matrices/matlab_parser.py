"""A script: a MATLAB file on standard input, and its variables pickled on standard output.

A variable is a matrix, a list of labels, or None if it is of another kind.
"""

from __future__ import annotations

import io
import pickle
import sys
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
import scipy.io
import scipy.sparse as sp

DEEPEST = 8  # structs within structs
Variables = Iterator[tuple[str, Any]]


def parse(data: bytes) -> tuple[str, dict[str, Any]]:
    if b"\x89HDF\r\n" in (data[:6], data[512:518]):
        import h5py

        with h5py.File(io.BytesIO(data)) as file:
            return "v7.3", dict(_from_hdf5(file, ""))
    with warnings.catch_warnings():
        warnings.filterwarnings("error", "Unreadable|Duplicate variable")
        contents = scipy.io.loadmat(io.BytesIO(data), spmatrix=False)
    names = [name for name in contents if not name.startswith("__")]
    version = "v5" if data.startswith(b"MATLAB") else "v4"
    return version, dict(pair for name in names for pair in _from_v5(name, contents[name]))


def _from_v5(name: str, value: Any) -> Variables:
    if sp.issparse(value):
        yield name, value
    elif not isinstance(value, np.ndarray) or isinstance(value, scipy.io.matlab.MatlabOpaque):
        yield name, None
    elif value.dtype.names and name.count(".") < DEEPEST:
        for number, element in enumerate(value.ravel(order="F")[:100], 1):
            prefix = name if value.size == 1 else f"{name}({number})"
            for field in value.dtype.names:
                yield from _from_v5(f"{prefix}.{field}", element[field])
    elif value.dtype.kind in "biufc":
        yield name, value
    elif value.dtype.kind == "U":
        yield name, [str(text) for text in value.ravel()]
    elif all(isinstance(cell, np.ndarray) and cell.dtype.kind == "U" for cell in value.ravel()):
        yield name, ["".join(cell.ravel()) for cell in value.ravel()]
    else:
        yield name, None


def _from_hdf5(group: Any, prefix: str) -> Variables:
    for key in group:
        if key.startswith("#") or type(group.get(key, getlink=True)).__name__ != "HardLink":
            continue
        item, name = group[key], prefix + key
        if "MATLAB_sparse" in item.attrs:
            yield name, _sparse(item)
        elif hasattr(item, "shape"):
            yield name, _dataset(item)
        elif name.count(".") < DEEPEST:
            yield from _from_hdf5(item, f"{name}.")


def _sparse(group: Any) -> Any:
    starts = group["jc"][()].ravel().astype(np.int64)
    shape = (int(group.attrs["MATLAB_sparse"]), len(starts) - 1)
    if "data" not in group:
        return sp.csc_array(shape)
    rows = group["ir"][()].ravel().astype(np.int64)
    return sp.csc_array((_numbers(group["data"][()]).ravel(), rows, starts), shape=shape)


def _dataset(item: Any) -> Any:
    """HDF5 shows MATLAB's arrays transposed."""
    kind = np.bytes_(item.attrs.get("MATLAB_class", b"double")).decode()
    if item.attrs.get("MATLAB_empty"):
        return [""] if kind == "char" else np.zeros((0, 0))
    if "MATLAB_object_decode" in item.attrs or item.external:
        return None
    if kind == "char":
        return [row.astype("<u2").tobytes().decode("utf-16-le", "replace") for row in item[()].T]
    if kind == "cell":
        cells = [item.file[reference] for reference in item[()].ravel()]
        if all(cell.attrs.get("MATLAB_class") == b"char" for cell in cells):
            return ["".join(_dataset(cell)) for cell in cells]
        return None
    array = _numbers(np.asarray(item[()]))
    return array.T if array.dtype.kind in "biufc" else None


def _numbers(array: Any) -> Any:
    return array["real"] + 1j * array["imag"] if array.dtype.names == ("real", "imag") else array


if __name__ == "__main__":
    pickle.dump(parse(sys.stdin.buffer.read()), sys.stdout.buffer)
