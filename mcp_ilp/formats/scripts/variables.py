"""A script's variables as it goes on, and what its other names stand for."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable
from functools import cached_property
from typing import Any

import sympy

from mcp_ilp.errors import InputError
from mcp_ilp.formats.scripts.algebra import Algebra, Matrix, scalar
from mcp_ilp.formats.scripts.languages import MATHEMATICA, MATLAB, PYTHON, Language
from mcp_ilp.formats.scripts.objects import Model, NotFollowed, Unknown
from mcp_ilp.problem.equations.arithmetic import Formula

# Python's modules whose functions are followed, by the library whose rules they have.
_FOLLOWED = dict.fromkeys(("numpy", "numpy.linalg", "jax.numpy", "pylab", "scipy.linalg"), "numpy")
_FOLLOWED |= dict.fromkeys(("math", "cmath", "fractions", "scipy.signal", "control"), "numpy")
_FOLLOWED |= {"control.matlab": "numpy", "sympy": "sympy", "sympy.Matrix": "sympy"}
_FOLLOWED |= dict.fromkeys(("sympy.matrices", "sympy.physics.control"), "sympy")
LIBRARIES = {name.partition(".")[0] for name in _FOLLOWED} | {"matplotlib", "IPython", "pandas"}
_USUAL = {"np": "numpy", "ct": "control", "ctrl": "control", "signal": "scipy.signal"}
_USUAL |= {"la": "numpy.linalg", "linalg": "numpy.linalg", "plt": "matplotlib.pyplot"}
_NO_CONSTANTS = {"rand", "randn", "eps", "realmax", "realmin", "ans", "end", "nan", "NaN"}


class Variables:
    def __init__(self, algebra: Algebra, has_sympy: bool) -> None:
        self.algebra = algebra
        self.values: dict[str, Any] = {}  # by path: a struct's fields are named as in p.mass
        self.lines: dict[str, list[int]] = {}  # on which each was set
        self.models: list[Model] = []  # all that were made, in their last form
        self.sources: dict[str, set[str]] = {}  # the variables that each was worked out from
        self.free: set[str] = set()  # names that were used without a value
        self.remarks: dict[str, None] = {}
        self.has_model_print = False  # python-control's, in which dt is the model's
        self.opaque: Unknown | None = None  # a line that may have defined any name
        self.modules = {name: name for name in LIBRARIES} | _USUAL
        self.modules |= dict.fromkeys(("sp", "sym"), "sympy") if has_sympy else {}
        self.starred = "sympy" if has_sympy else "numpy"  # whose functions have no prefix
        self._fields: dict[str, set[str]] = {}  # the paths under each struct
        self._aliases: dict[str, set[str]] = {}  # in Python, those that may share their entries

    def assign(self, path: str, value: Any, line: int, shared: Iterable[str] = ()) -> None:
        """The value may be, hold or look into the variables that are `shared`."""
        group = {path}
        for name in filter(None, map(self.holder, filter(self.is_mutable, shared))):
            group |= self._aliases.get(name, {name})
        self._aliases.pop(path, set()).discard(path)
        self._aliases |= dict.fromkeys(group, group)
        for field in self._fields.pop(path, ()):
            if isinstance(value, Unknown):
                self.values[field] = value
            else:
                self.values.pop(field, None)
        parts = path.split(".")
        self.algebra.charge(len(group) + len(parts) * len(path))
        for count in range(1, len(parts)):
            self._fields.setdefault(".".join(parts[:count]), set()).add(path)
        self.values[path] = value
        self.lines.setdefault(path, []).append(line)

    def note_sources(self, path: str, reads: Iterable[str]) -> None:
        """Only matrices are kept, as a script may have thousands of scalars."""
        names = set(reads)
        found = {x for x in names if not getattr(self.values.get(x), "is_scalar", False)}
        self.sources[path] = found.union(*(self.sources.get(name, ()) for name in names))
        self.algebra.charge(len(self.sources[path]) * len(names))

    def spoil(self, path: str, unknown: Unknown) -> None:
        name = self.holder(path) or path
        if isinstance(old := self.values.get(name), Model):  # which may still be about a plain A
            self.models.append(Model(unknown.line, {"A": old.fields["A"], "Ts": unknown}))
        self.algebra.charge(len(fields := self._fields.get(name, ())))
        self.values |= dict.fromkeys((name, *fields), unknown)

    def spoil_aliases(self, path: str, line: int, kind: type = object) -> None:
        """On that line the variable's entries may have changed."""
        name = self.holder(path) or path
        self.algebra.charge(len(group := self._aliases.get(name, set())))
        for other in (x for x in group - {name} if isinstance(self.values.get(x), kind)):
            self.spoil(other, Unknown(line, "it changes entries that several variables may share"))

    def clear(self, names: Collection[str]) -> None:
        """All, if none are named."""
        for name in names:
            for path in (name, *self._fields.pop(name, ())):
                self.values.pop(path, None)
        if not names:
            self.values, self.lines, self.models, self._fields, self.opaque = {}, {}, [], {}, None

    def forget(self, unknown: Unknown) -> None:
        """After a line that may have defined or changed anything."""
        self.algebra.charge(len(self.values))
        self.values, self.opaque = dict.fromkeys(self.values, unknown), unknown

    def is_mutable(self, path: str) -> bool:
        """Whether it is a variable, and more than a number."""
        value = self.values.get(self.holder(path) or "")
        return value is not None and not (isinstance(value, Matrix) and value.axes == 0)

    def holder(self, path: str) -> str | None:
        """The variable that the path starts with."""
        while path and path not in self.values:
            path = path.rpartition(".")[0]
        return path or None

    def known(self, path: str) -> Any:
        """The value of just that variable, or None if there is none."""
        if isinstance(value := self.values.get(path), Unknown):
            raise NotFollowed(value)
        return value

    def library(self, path: str, language: Language) -> str | None:
        """The one whose rules the function has, if it is followed."""
        if language is not PYTHON:
            return None if "." in path else language.name.lower()
        root, dot, rest = path.partition(".")
        if root not in self.modules:
            return None if dot else self.starred
        module, _, name = (self.modules[root] + dot + rest).rpartition(".")
        return _FOLLOWED.get(module) if name == path.rpartition(".")[2] else None

    @cached_property
    def _euler(self) -> Formula:
        return self.algebra.terms.call("exp", sympy.S.One)

    def undefined(self, path: str, language: Language) -> Any:
        """A constant of the language, or else a free parameter."""
        constants: dict[str, Any] = {"pi": self.algebra.terms.pi, "inf": math.inf}
        name, e = path, self._euler
        if language is MATLAB:
            constants |= {"Inf": math.inf, "true": 1, "false": 0, "i": sympy.I, "j": sympy.I}
        elif language is MATHEMATICA:
            constants |= {"Pi": constants["pi"], "\u03c0": constants["pi"], "I": sympy.I, "E": e}
        elif path in ("True", "False", "None"):
            return {"True": True, "False": False, "None": None}[path]
        elif path.partition(".")[0] in self.modules and not self.modules.get(path, "").startswith(
            "sympy.abc"
        ):
            name = path.rpartition(".")[2]
            constants |= {"e": e, "E": e, "I": sympy.I}
            if name not in constants:
                raise InputError(f"{path[:40]} is not followed")
        elif self.starred == "sympy":
            constants |= {"I": sympy.I, "E": e, "\u03c0": constants["pi"], "\u2148": sympy.I}
        if self.opaque and name in ("i", "j", "I", "E"):
            raise NotFollowed(self.opaque)
        if name in constants:
            if path in ("i", "j", "I", "E") and language is not MATHEMATICA:
                meaning = "Euler's number" if path == "E" else "the imaginary unit"
                self.remarks[f"{path} has no value, so it is taken as {meaning}"] = None
            return scalar(constants[name])
        if self.opaque:
            raise NotFollowed(self.opaque)
        if path in _NO_CONSTANTS or path in self._fields or not path[0].isalpha():
            raise InputError(f"{path[:40]} is no number")
        self.free.add(path)
        return scalar(sympy.Symbol(path))
