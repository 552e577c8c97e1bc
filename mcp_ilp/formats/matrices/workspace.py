"""Decide which of a file's variables are the system."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from mcp_ilp.errors import InputError
from mcp_ilp.formats.matrices.sample_time import find_step
from mcp_ilp.formats.options import Options, Unloaded, Unreadable, Workspace
from mcp_ilp.formats.source import Source
from mcp_ilp.problem.matrices import on_stack
from mcp_ilp.problem.names import made_distinct
from mcp_ilp.problem.values import Values
from mcp_ilp.words import listed

_NAMES = {
    "F": ("E", "F"),
    "D": ("D", "E"),
    "states": (
        "states",
        "statename",
        "statenames",
        "state_names",
        "state_labels",
        "labels",
        "names",
        "name",
    ),
    "equations": ("equations", "equation_names"),
    "inputs": ("inputs", "inputname", "inputnames", "input_names", "input_labels"),
    "outputs": ("outputs", "outputname", "outputnames", "output_names", "output_labels"),
}
_SIGNALS = {"inputs": ("B", 1), "outputs": ("C", 0)}  # the matrix and the axis that they label
_LISTS = ("states", "equations", *_SIGNALS)
LABELS = tuple(name for role in _LISTS for name in _NAMES[role])
_SAVE = "save the model's matrices as plain arrays, as with [A,B,C,D,E] = dssdata(sys)"
MODEL_OBJECTS = ("ss object", "sparss object")  # dss makes an ss
MATPOWER = "a MATPOWER case"
FROM_MATPOWER = (
    "for its grid, save the first two columns of mpc.branch as text, under the comment "
    "'# Undirected graph'"
)
# Objects of these kinds hold no model.
_HARMLESS = re.compile(r"(string|datetime|duration|categorical|function.handle|large char)\b.*")


def choose_variables(source: Source, workspace: Workspace, options: Options) -> dict[str, Any]:
    """The values by role: A and perhaps F, or M, K and perhaps D; perhaps B, C, labels and dt."""
    _unpack(source, workspace, options)
    chooser = _Chooser(source, workspace.values, options)
    chooser.choose()
    chosen = {role: name for role, name in chooser.names.items() if name}
    used = ", ".join(name if name == role else f"{role} = {name}" for role, name in chosen.items())
    source.notes[0] += f", variables {used}"
    if unused := chooser.unused_squares():
        source.notes.append(f"square matrices not used: {listed(unused)}")
    if unread := _unreadable(workspace.values):
        models = [x.partition(" (")[0] for x, kind in unread.items() if kind in MODEL_OBJECTS]
        advice = f"; for its model pass --var A={models[0]}.A" if models else ""
        source.notes.append(f"not read: {listed(list(unread))}{advice}")
    values = dict(zip(chosen, workspace.take(list(chosen.values())), strict=True))
    for role in (role for role in _LISTS if role in values):
        values[role] = _unique_labels(source, values[role])
    if options.dt is None:
        others = {key: x for key, x in workspace.values.items() if key not in chosen.values()}
        if step := find_step(source, others, chooser.scope, "A" in chosen):
            values["dt"] = step
    return values


def has_plain_model(values: dict[str, Any]) -> bool:
    """Whether there is an A, or an M and a K. A small a that is one number is none."""
    matrices = {name: value for name, value in values.items() if _is_matrix(value)}
    leaves = {_leaf(x).upper() for x in matrices if _leaf(x) == "A" or _is_square(matrices[x])}
    scalars = {_leaf(name).upper() for name in matrices}
    return "A" in leaves or ("K" in leaves and "M" in scalars)


def _unpack(source: Source, workspace: Workspace, options: Options) -> None:
    """Dymola saves [A B; C D] with the number of states, and their names before the others."""
    values = workspace.values
    has_count = isinstance(values.get("nx"), np.ndarray) and values["nx"].size == 1
    is_packed = has_count and _is_matrix(values.get("ABCD"))
    if not is_packed or "A" in options.variables or has_plain_model(values):
        return
    [packed], count = workspace.take(["ABCD"]), np.ravel(values["nx"])[0]
    if len(packed.shape) != 2 or count not in range(1, min(packed.shape) + 1):
        raise InputError(f"nx is {count}, which is no number of states for this ABCD")
    packed = packed if isinstance(packed, np.ndarray) else packed.tocsr()
    n, width, names = int(count), packed.shape[1], values.get("xuyName")
    del values["ABCD"]
    parts = {"A": packed[:n, :n], "B": packed[:n, n:], "C": packed[n:, :n]}
    values |= {letter: part for letter, part in parts.items() if all(part.shape)}
    if isinstance(names, list) and len(names) == sum(packed.shape) - n:
        values |= {"states": names[:n], "inputs": names[n:width], "outputs": names[width:]}
    source.notes.append(f"ABCD is taken as [A B; C D] with nx = {n} states")


def single_matrix(workspace: Workspace, role: str, options: Options) -> Any:
    """The matrix for `role` from a file that was given for that role alone."""
    matrices = [name for name, value in workspace.values.items() if _is_matrix(value)]
    named = [name for name in matrices if _leaf(name).upper() in _NAMES.get(role, (role,))]
    given = [name for name in matrices if name == options.variables.get(role)]
    if not (given or named) and (suspects := _possible_models(workspace.values)):
        raise InputError(f"it has no matrix {role}, and {suspects[0]} cannot be read; {_SAVE}")
    fitting = given or named or matrices
    if len(fitting) != 1:
        raise InputError(
            f"cannot tell which of its matrices ({listed(matrices) or 'it has none'}) is {role}; "
            f"name it with --var {role}=NAME"
        )
    return workspace.take(fitting)[0]


class _Chooser:
    def __init__(self, source: Source, values: dict[str, Any], options: Options) -> None:
        self.source, self.values = source, values
        self.names: dict[str, str] = dict(options.variables)  # by role; "" means none
        self.scope, self.n = "", 0
        for role, name in self.names.items():
            is_labels, value = role in _LISTS, values.get(name)
            if name and not (isinstance(value, list) if is_labels else _is_matrix(value)):
                kind = "list of labels" if is_labels else "matrix"
                raise InputError(f"it has no {kind} named {name!r}; it has {self._inventory()}")

    def choose(self) -> None:
        second_order = bool(self.names.get("K") or self.names.get("M"))
        main = "K" if second_order or not self._has_first_order_matrix() else "A"
        if not (name := self._main(main)):
            name, main = self._only_matrix(), "A"
        self.names[main] = name
        self.scope, self.n = name[: len(name) - len(_leaf(name))], self.values[name].shape[0]
        wanted = ("A", "F", "states", "equations") if main == "A" else ("K", "M", "D")
        for role in self.names.keys() - {*wanted, "B", "C", *_SIGNALS}:
            if self.names[role]:
                raise InputError(f"--var {role} does not go with a model given by {main}")
        self._refuse_lookalike(main)
        for role in (*wanted[1:], "B", "C", *_SIGNALS):
            if role not in self.names:
                self.names[role] = self._companion(role)
        if main == "K" and not self.names["M"]:
            raise InputError(f"{name} has no mass matrix beside it; name one with --var M=NAME")

    def unused_squares(self) -> list[str]:
        square = [name for name in self.values if self._fits("F", name)]
        return [name for name in square if name not in self.names.values() and self.n > 1]

    def _has_first_order_matrix(self) -> bool:
        """Beside a K, a number or a vector called A is an area or an amplitude."""
        if not (name := self._main("A")):
            return False
        rows, columns = (*self.values[name].shape, 1)[:2]
        return "A" in self.names or rows == columns > 1 or not self._main("K")

    def _main(self, role: str) -> str:
        if role in self.names:
            return self.names[role]
        found = [name for name in self.values if _leaf(name).upper() == role]
        found = [name for name in found if _is_matrix(self.values[name])]
        exact = [name for name in found if _leaf(name) == role]
        larger = [name for name in found if self.values[name].shape != (1, 1)]
        return self._one(role, exact or larger or found)

    def _only_matrix(self) -> str:
        """A lone matrix is A, unless something suggests otherwise. Else advise only what fits."""
        names = [name for name, value in self.values.items() if _is_matrix(value)]
        free = [name for name in names if _leaf(name).upper() not in ("E", "F", "B", "C", "M", "D")]
        squares = [name for name in free if _is_square(self.values[name])]
        stacks = [name for name in free if len(self.values[name].shape) > 2]
        if {"bus", "branch"} <= set(map(_leaf, names)):
            advice = f"this looks like {MATPOWER}, which is not read; {FROM_MATPOWER}"
        elif suspects := _possible_models(self.values):
            advice = f"{suspects[0]} may be the model, but cannot be read; {_SAVE}"
        elif packed := [name for name in free if self._is_packed(name)]:
            advice = f"{packed[0]} looks like [A B; C D] in one matrix; save its parts one by one"
        elif lists := [name for name in free if re.search(r"(?i)edges|edge_?list|arcs", name)]:
            advice = f"{lists[0]} seems to list arcs; save it as CSV"
        elif len(names) == len(free) == 1 and not self.names:
            return names[0]
        elif stacks and not squares:
            advice = on_stack(stacks[0], self.values[stacks[0]].shape)
        else:
            advice = "name it with --var A=NAME" if squares else "none of them could be A"
        raise InputError(f"it has no matrix A, nor M and K; it has {self._inventory()}; {advice}")

    def _is_packed(self, name: str) -> bool:
        """By its name, a smaller count of states or inputs beside it, or a closing -Inf."""
        value = self.values[name]
        orders = [
            np.ravel(number)[0]
            for key, number in self.values.items()
            if _leaf(key).lower() in ("n", "nx", "ns", "nstates", "n_states", "order", "nu", "ny")
            if isinstance(number, np.ndarray) and number.size == 1
        ]
        is_marked = isinstance(value, np.ndarray) and value.size > 1 and value.flat[-1] == -np.inf
        has_more = any(0 < order.real < min(value.shape) for order in orders)
        return "ABCD" in name.upper() or has_more or bool(is_marked)

    def _refuse_lookalike(self, main: str) -> None:
        """A square M beside A may be F, and a square C beside K may be the damping."""
        role, other = ("F", "M") if main == "A" else ("D", "C")
        settled = self._beside("K") if main == "A" else self._beside("D") + self._beside("E")
        if main == "K":  # a D of zeros may be the feedthrough
            settled = [name for name in settled if not _is_zero(self.values[name])]
        if role in self.names or other in self.names or any(self._fits("F", k) for k in settled):
            return
        for name in self._beside(other):
            if self._fits("F", name) and self.n > 1:
                raise InputError(
                    f"the square matrix {name} may or may not be {role}; say which with "
                    f"--var {role}={name}, or name another, or none with --var {role}="
                )

    def _companion(self, role: str) -> str:
        found = [name for leaf in _NAMES.get(role, (role,)) for name in self._beside(leaf)]
        found = [name for name in found if name not in self.names.values()]
        fitting = [name for name in found if self._fits(role, name)]
        if role in _LISTS:
            return fitting[0] if fitting else ""
        for name in found if not fitting else ():
            value = self.values[name]
            if _is_matrix(value) and 0 in value.shape:
                continue
            sizes = value.shape if _is_matrix(value) else ()
            shape = " by ".join(map(str, sizes)) or "no matrix that can be read"
            if _leaf(name).isupper():
                raise InputError(
                    f"{name} is {shape}, which does not fit {self.n} equations; to go without it, "
                    f"pass --var {role}="
                )
            self.source.notes.append(f"{name} is {shape}, so it is not taken as {role}")
        return self._one(role, [name for name in fitting if _leaf(name).isupper()] or fitting)

    def _beside(self, leaf: str) -> list[str]:
        """Variables of that name in the main matrix's struct, or in SuiteSparse's `aux` there."""
        wanted = {f"{self.scope}{inner}{leaf}".lower() for inner in ("", "aux.")}
        return [name for name in self.values if name.lower() in wanted]

    def _fits(self, role: str, name: str) -> bool:
        value, n = self.values[name], self.n
        if role in _SIGNALS:
            letter, axis = _SIGNALS[role]
            shape = self.values[self.names[letter]].shape if self.names[letter] else (0, 0)
            n = shape[axis] if len(shape) == 2 else 1
        if role in _LISTS:
            return isinstance(value, list) and len(value) == n and any(map(str.strip, value))
        if not _is_matrix(value):
            return False
        if role in ("B", "C"):
            return len(value.shape) in (1, 2) and value.shape[0 if role == "B" else -1] == n
        return bool(value.shape == (n, n))

    def _one(self, role: str, names: list[str]) -> str:
        if len(names) > 1:
            raise InputError(f"{listed(names)} could each be {role}; choose with --var {role}=NAME")
        return names[0] if names else ""

    def _inventory(self) -> str:
        return listed(list(self.values)) or "no variables"


def _unique_labels(source: Source, labels: list[str]) -> list[str]:
    """Labels without their padding. One that is blank or repeated gets its row number."""
    labels = [label.strip(" \0") for label in labels]
    distinct = made_distinct(labels)
    if unclear := sum(new != old for new, old in zip(distinct, labels, strict=True)):
        source.notes.append(f"{unclear:,} labels are blank or repeated and have [row] added")
    return distinct


def _unreadable(values: dict[str, Any]) -> dict[str, str]:
    """The kind of each variable that cannot be read, by what a message calls the variable."""
    return {f"{name} ({v.kind})": v.kind for name, v in values.items() if isinstance(v, Unreadable)}


def _possible_models(values: dict[str, Any]) -> list[str]:
    return [name for name, kind in _unreadable(values).items() if not _HARMLESS.fullmatch(kind)]


def _is_square(value: Any) -> bool:
    return len(value.shape) == 2 and value.shape[0] == value.shape[1] > 1


def _is_zero(value: Any) -> bool:
    if isinstance(value, Values):
        return not value.pattern.nnz
    is_loaded = _is_matrix(value) and not isinstance(value, Unloaded)
    return is_loaded and np.sum(abs(value) > 0, axis=0).sum() == 0


def _is_matrix(value: Any) -> bool:
    return len(getattr(value, "shape", ())) > 0


def _leaf(name: str) -> str:
    return name.rpartition(".")[2]
