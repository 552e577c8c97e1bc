"""A script: a MATLAB file on standard input, and its variables pickled on standard output.

Its argument is a JSON list of the names to load even if they are large. A variable is a matrix, a
list of labels, the shape of a matrix that was not loaded, or else a phrase that says what it is.
"""

from __future__ import annotations

import io
import json
import pickle
import struct
import sys
import warnings
import zlib
from collections.abc import Collection, Iterator
from typing import Any

import numpy as np
import scipy.io
import scipy.sparse as sp
from scipy.io.matlab import MatlabFunction, MatlabOpaque, varmats_from_mat

DEEPEST = 8  # structs within structs
SMALL = 2**21  # bytes of a variable that is loaded without being asked for
Variables = Iterator[tuple[str, Any]]


class Refusal(Exception):
    """The file is sound, but cannot be used."""


def parse(data: bytes, wanted: Collection[str] = ()) -> tuple[str, dict[str, Any]]:
    """The kind of file, and its variables."""
    if b"\x89HDF\r\n" in (data[:6], data[512:518]):
        import h5py

        is_matlabs = data.startswith(b"MATLAB")
        with h5py.File(io.BytesIO(data)) as file:
            values = dict(_Hdf5(wanted, is_matlabs).variables(file, ""))
            is_matlabs |= any("MATLAB_class" in file[name].attrs for name in values if name in file)
        return "MATLAB v7.3" if is_matlabs else "plain HDF5, read by rows as stored", values
    with warnings.catch_warnings():
        warnings.filterwarnings("error", "Unreadable|Duplicate variable")
        if b"\0" in data[:4]:
            return "MATLAB v4", dict(_loaded(io.BytesIO(data)))
        return "MATLAB v5", dict(_version_5(data, wanted))


def _is_wanted(name: str, wanted: Collection[str]) -> bool:
    """By its own name, as a field of any struct, or as the struct that holds a wanted field."""
    leaf = name.rpartition(".")[2]
    if name in wanted or leaf in wanted or (len(leaf) > 1 and leaf.lower() in wanted):
        return True
    return any(other.startswith((f"{name}.", f"{name}(")) for other in wanted)


def _version_5(data: bytes, wanted: Collection[str]) -> Variables:
    """Each variable is read alone. Before 1.18, SciPy names every object "None"."""
    parts = [(name, part) for name, part in varmats_from_mat(io.BytesIO(data)) if name]
    if len(names := [name for name, _ in parts if name != "None"]) > len(set(names)):
        raise ValueError("a variable is stored twice")
    shapes = {name: _shape_and_class(part) for name, part in parts}
    has_A = "A" in wanted and min(shapes.get("A", ((0,), ""))[0]) > 1
    for name, part in parts:
        shape, kind = shapes[name]
        if _size(part.getbuffer()) <= SMALL or _is_wanted(name, wanted) or not kind:
            yield from _loaded(part)
        elif kind in ("struct", "object"):  # it may hold the model
            yield from [(name, f"large {kind}")] if has_A else _loaded(part)
        else:
            yield name, f"large {kind} array" if kind in ("cell", "char", "function") else shape


def _shape_and_class(part: io.BytesIO) -> tuple[tuple[int, ...], str]:
    try:
        [(_, shape, kind)] = scipy.io.whosmat(part)
    except TypeError:  # an object has no shape
        return (0,), ""
    return tuple(map(int, shape)) or (0,), kind


def _size(part: memoryview) -> int:
    """The bytes of a file's one variable, once it is decompressed."""
    tag = "<2I" if bytes(part[126:128]) == b"IM" else ">2I"
    kind, size = struct.unpack(tag, part[128:136])
    if kind == 15:
        kind, size = struct.unpack(tag, zlib.decompressobj().decompress(part[136:1160], 8))
    return int(size)


def _loaded(file: io.BytesIO) -> Variables:
    for name, value in scipy.io.loadmat(file, spmatrix=False).items():
        if isinstance(value, MatlabOpaque) and name == "None":
            name = value[0]["s0"].decode("latin-1")
        if not name.startswith("__"):
            yield from _from_v5(name, value)


def _from_v5(name: str, value: Any) -> Variables:
    if sp.issparse(value):
        yield name, value
    elif isinstance(value, MatlabOpaque):
        kind = value[0]["_Class" if "_Class" in value.dtype.names else "s2"]
        yield name, f"{kind.decode('latin-1') if isinstance(kind, bytes) else kind} object"
    elif not isinstance(value, np.ndarray) or isinstance(value, MatlabFunction):
        yield name, "function handle"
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
        yield name, "cell array"


class _Hdf5:
    def __init__(self, wanted: Collection[str], is_matlabs: bool) -> None:
        self.wanted, self.is_matlabs = wanted, is_matlabs

    def variables(self, group: Any, prefix: str) -> Variables:
        if "pandas_type" in group.attrs:
            raise Refusal("this is a table that pandas wrote, which is not read; save it as CSV")
        if "OCTAVE_NEW_FORMAT" in group.attrs:
            raise Refusal("this is Octave's HDF5 format, which is not read; use: save -v7")
        for key in group:
            if key.startswith("#") or type(group.get(key, getlink=True)).__name__ != "HardLink":
                continue
            item, name = group[key], prefix + key
            if "MATLAB_object_decode" in item.attrs and "MATLAB_class" in item.attrs:
                yield name, f"{_class(item)} object"
            elif "MATLAB_sparse" in item.attrs:
                yield name, self._sparse(item, name)
            elif hasattr(item, "shape"):
                yield name, self._dataset(item, name)
            elif "indptr" in item:
                yield name, "sparse matrix in parts"
            elif name.count(".") < DEEPEST:
                yield from self.variables(item, f"{name}.")

    def _loads(self, item: Any, name: str) -> bool:
        return item.size * item.dtype.itemsize <= SMALL or _is_wanted(name, self.wanted)

    def _sparse(self, group: Any, name: str) -> Any:
        shape = (int(group.attrs["MATLAB_sparse"]), int(group["jc"].size) - 1)
        if "data" not in group:
            return sp.coo_array(shape)
        if not (self._loads(group["data"], name) and self._loads(group["jc"], name)):
            return shape
        rows, starts = (group[key][()].ravel().astype(np.int64) for key in ("ir", "jc"))
        return sp.csc_array((_numbers(group["data"][()]).ravel(), rows, starts), shape=shape)

    def _dataset(self, item: Any, name: str) -> Any:
        """MATLAB stores by columns, so HDF5 shows its arrays transposed, and no one else's."""
        kind, by_columns = _class(item), self.is_matlabs or "MATLAB_class" in item.attrs
        if item.attrs.get("MATLAB_empty"):
            return [""] if kind == "char" else np.zeros((0, 0))
        if item.external or item.is_virtual or item.shape is None:
            return "dataset without data of its own"
        is_text = kind in ("char", "cell") or item.dtype.kind in "SO"
        if not self._loads(item, name):
            return f"large {kind} array" if is_text else item.shape[:: -1 if by_columns else 1]
        if is_text:
            return _labels(item, kind) or "cell array"
        array = _numbers(np.asarray(item[()]))
        if array.dtype.kind not in "biufc":
            return "array of records"
        return array.T if by_columns else array


def _class(item: Any) -> str:
    return str(np.bytes_(item.attrs.get("MATLAB_class", b"double")).decode())


def _labels(item: Any, kind: str) -> list[str] | None:
    if item.attrs.get("MATLAB_empty"):
        return [""]
    if kind == "char":
        return [row.astype("<u2").tobytes().decode("utf-16-le", "replace") for row in item[()].T]
    cells = np.ravel(item[()]).tolist()
    if kind != "cell":
        are_text = all(isinstance(cell, bytes) for cell in cells)
        return [cell.decode(errors="replace") for cell in cells] if are_text else None
    cells = [item.file[reference] for reference in cells]
    if any(_class(cell) != "char" for cell in cells):
        return None
    return ["".join(_labels(cell, "char") or ()) for cell in cells]


def _numbers(array: Any) -> Any:
    return array["real"] + 1j * array["imag"] if array.dtype.names == ("real", "imag") else array


if __name__ == "__main__":
    try:
        pickle.dump(parse(sys.stdin.buffer.read(), json.loads(sys.argv[1])), sys.stdout.buffer)
    except (Refusal, MemoryError) as error:
        no_memory = "there is not enough memory for what it holds"
        print(no_memory if isinstance(error, MemoryError) else error, file=sys.stderr)
        sys.exit(3)  # matlab.REFUSED; this script does not load the package
