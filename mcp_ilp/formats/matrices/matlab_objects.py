"""A script: the state-space objects of a MATLAB file, pickled on standard output.

Its arguments are the file and the objects' names. Each object gives the fields that a struct with
its model would have, or else a phrase that says why it cannot. Importing mat-io changes an
option of pandas, which is one more reason to keep it out of the user's process.
"""

from __future__ import annotations

import pickle
import sys
import warnings
from typing import Any

import numpy as np


def models(path: str, names: list[str]) -> dict[str, dict[str, Any] | str]:
    from matio import load_from_mat  # which some platforms lack

    with warnings.catch_warnings(action="ignore"):
        variables = load_from_mat(path, variable_names=sorted({x.partition(".")[0] for x in names}))
    found = {}
    for name in names:
        root, *fields = name.split(".")
        value = variables[root]
        for field in fields:
            value = value[field].item()
        found[name] = _fields(value)
    return found


def _fields(model: Any) -> dict[str, Any] | str:
    """MATLAB keeps the matrices in an inner object, of which an array of models has several."""
    outer = getattr(model, "properties", {})
    inner = getattr(outer.get("Data_"), "properties", None)
    if not isinstance(inner, dict) or not {"a", "b", "c", "Ts"} <= inner.keys():
        return "that is an array of models, or is stored in an unknown way"
    delays = (
        {key: inner["Delay"][key].item() for key in ("Input", "Output", "Internal")}
        if "Delay" in inner
        else {}
    )
    if np.size(delays.get("Internal", ())):
        return "with internal delays, which pade would take out"
    fields = {key.upper(): inner[key] for key in "abce" if key in inner}
    fields = {key: matrix for key, matrix in fields.items() if key == "A" or all(np.shape(matrix))}
    fields |= {"Ts": inner["Ts"]}
    fields |= {
        key: _labels(outer.get(f"{key}_", outer.get(key))) for key in ("InputName", "OutputName")
    }
    fields["StateName"] = _labels(inner.get("StateName"))
    return fields | {"has_delays": any(np.any(each) for each in delays.values())}


def _labels(value: Any) -> list[str]:
    """From an array of strings, or in older files of cells. Simulink breaks a name into lines."""
    cells = np.ravel(value).tolist() if isinstance(value, np.ndarray) else []
    texts = (np.ravel(cell).tolist() if isinstance(cell, np.ndarray) else [cell] for cell in cells)
    return ["".join(x for x in parts if isinstance(x, str)).replace("\n", " ") for parts in texts]


if __name__ == "__main__":
    pickle.dump(models(sys.argv[1], sys.argv[2:]), sys.stdout.buffer)
