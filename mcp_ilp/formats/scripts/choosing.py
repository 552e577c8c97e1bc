"""From a script's variables to the workspace in which the model's matrices are looked for."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any, NoReturn

import numpy as np
import scipy.sparse as sp

from mcp_ilp.errors import InputError
from mcp_ilp.formats.options import Options, Workspace
from mcp_ilp.formats.scripts.algebra import Matrix
from mcp_ilp.formats.scripts.following import Script
from mcp_ilp.formats.scripts.functions import as_matrix
from mcp_ilp.formats.scripts.objects import Model, Unknown, unknown_of
from mcp_ilp.problem.equations.constants import nearest_floats
from mcp_ilp.problem.equations.linearising import finished_cells, matrix_of
from mcp_ilp.problem.values import Value, as_fraction, is_formula
from mcp_ilp.words import listed

_LABELS = ("StateName", "InputName", "OutputName")
_FIRST_ORDER = {"E": "F", "F": "F", "B": "B", "C": "C"}  # the role of each letter
_SECOND_ORDER = {"K": "K", "M": "M", "D": "D", "E": "D", "B": "B", "C": "C"}
_DISCRETE = re.compile(
    r"(?i)\b(?:dlqr|dlqe|dlsim|dstep|dlyap|i?dare|discrete|sampl(?:e|ing) (?:time|period))\b"
    r"|\bx ?[(\[](?::, ?)?[kn] ?\+ ?1[)\]]"
)
_SAVE = "write the value out, or run the script and save the matrices in a .mat or .npz file"
_ROUNDED = (
    "printed numbers may be rounded, which can fake a yes; --sense numerical with a --precision "
    "such as 1e-4 allows for that"
)


class Choice:
    """Scalars are left out, as C may be a capacitance and Ts the step of a later c2d."""

    def __init__(self, script: Script, options: Options, text: str) -> None:
        self.hint = _DISCRETE.search(text)
        self.script, self.options, self.algebra = script, options, script.variables.algebra
        self.notes: list[str] = []
        self.values = {
            name: self._converted(value, script.variables.lines.get(name, [0])[-1])
            for name, value in script.variables.values.items()
        }
        self.main = options.variables.get("A") or self._main()
        self.scope = self.main[: self.main.rfind(".") + 1]

    def workspace(self) -> Workspace:
        self._drop_namesakes()
        step, needed = self._take_model(), self._needed()
        for name, advice in needed.items():
            if isinstance(value := self.values.get(name), Unknown):
                _refuse(name, value, advice)
        matrices = {name: x for name, x in self.values.items() if isinstance(x, Matrix)}
        main = matrices.get(self.main)
        is_small = main.is_scalar if main else all(x.is_scalar for x in matrices.values())
        found: dict[str, Any] = {
            name: self._exported(name, matrix)
            for name, matrix in matrices.items()
            if not matrix.is_scalar or (is_small and (name in needed or not main))
        }
        if not found:
            raise InputError("it defines no matrix, other than in a function")
        found |= {name: x for name, x in self.values.items() if isinstance(x, list)}
        if step is not None:
            found[f"{self.scope}Ts"] = np.array(step)
        self.notes += self._remarks(list(needed) if main else list(matrices), step)
        return Workspace(found)

    def _converted(self, value: Any, line: int) -> Any:
        """A list is one of labels, or else a matrix."""
        if not isinstance(value, list) or (value and all(isinstance(x, str) for x in value)):
            return value
        try:
            return as_matrix(self.algebra, value)
        except InputError as error:
            return unknown_of(error, line)

    def _of_kind(self, kind: type) -> list[str]:
        return [name for name, value in self.values.items() if isinstance(value, kind)]

    def _main(self) -> str:
        """The variable that is A, or a model's A. Empty if the usual rules must find one."""
        large = [name for name in self._of_kind(Matrix) if not self.values[name].is_scalar]
        for leaf, names in (("A", large + self._of_kind(Unknown)), ("a", large)):
            if found := [name for name in names if name.rpartition(".")[2] == leaf]:
                return min(found, key=len)
        if len(models := self._of_kind(Model)) > 1:
            raise InputError(f"{listed(models)} are models; choose one as in --var A={models[0]}.A")
        if models:
            return f"{models[0]}.A"
        return "A" if "A" in self.values and not large else ""

    def _name(self, field: str) -> str:
        """Beside an a, the others are b and c."""
        is_lower = self.main.rpartition(".")[2] == "a" and len(field) == 1
        return self.scope + (field.lower() if is_lower else field)

    def _drop_namesakes(self) -> None:
        """Such as the closed loop F = A - B*K, C = [B A*B], and the dampers c that A is made of."""
        if not isinstance(main := self.values.get(self.main), Matrix):
            return
        sources = self.script.variables.sources
        for letter in "EFCefcb":
            name, role = self.scope + letter, _FIRST_ORDER[letter.upper()]
            if (
                not isinstance(own := self.values.get(name), Matrix)
                or own.is_scalar
                or role in self.options.variables
            ):
                continue
            made_of = sources.get(name, set())
            is_product = self.main in made_of and (role == "F" or self._name("B") in made_of)
            is_signal = name == self._name(role) and role != "F" and main.shape[0] in own.shape
            is_part = name in sources.get(self.main, ()) and not is_signal
            if is_part or (is_product and role != "B"):
                del self.values[name]
                how = f"{self.main} is made of it" if is_part else f"it is made of {self.main}"
                self.notes.append(
                    f"{name} is not taken as {role}, since {how}; --var {role}={name} takes it"
                )

    def _take_model(self) -> float | None:
        """A model that is made of A says what F and the time step are. The step is returned."""
        named, main = self.values.get(self.scope[:-1]), self.values.get(self.main)
        if isinstance(named, Model):
            models = [self._fields(named)]
            self.values[self.main] = models[0]["A"]
        else:
            made = map(
                self._fields, self.script.variables.models if isinstance(main, Matrix) else ()
            )
            models = [each for each in made if self._same(each["A"], main)]
        step = None
        if models:
            for name in {*"EFMefm"} - set(self.options.variables.values()):
                self.values.pop(self.scope + name, None)
            for field in ("E", "B", "C", *_LABELS):
                self._take_field(field, models)
        if self.options.dt is None and models:
            step = self._agreed("Ts", [each.get("Ts") for each in models], "--dt STEP")
        elif self.options.dt is None and (self.scope or self.script.variables.has_model_print):
            step = self.values.get(f"{self.scope}Ts", self.values.get(f"{self.scope}dt"))
        return self._step(step)

    def _take_field(self, field: str, models: list[dict[str, Any]]) -> None:
        """A B or C that lies beside a plain A counts, as a model may have further inputs."""
        name, role = self._name(field), _FIRST_ORDER.get(field)
        given = [each.get(field) for each in models if field in each or field == "E"]
        own: Any = self.values.get(name)
        size = getattr(self.values[self.main], "shape", (0, 0))[0]
        is_beside = self.main in ("A", "a") and isinstance(own, Matrix) and not own.is_scalar
        if not given or role in self.options.variables:
            return
        if role is None:
            self.values |= {name: given[0]} if isinstance(given[0], list) else {}
        elif not is_beside or (own.axes == 2 and own.shape[field == "C"] != size):
            self.values[name] = self._agreed(field, given, f"--var {role}=NAME")
        elif not any(self._same(own, each) for each in given):
            self.notes.append(f"{name} is taken, although the model has another")

    def _agreed(self, field: str, given: list[Any], option: str) -> Any:
        if unknown := next((each for each in given if isinstance(each, Unknown)), None):
            return unknown
        if not all(self._same(each, given[0]) for each in given):
            cause = f"{self.main} is in several models that differ in {field}"
            raise InputError(f"{cause}; say which is meant with {option}")
        return given[0]

    def _fields(self, model: Model) -> dict[str, Any]:
        """Without those that are empty or a plain 0."""
        fields = {key: self._converted(x, model.line) for key, x in model.fields.items()}
        fields |= {key: [fields[key]] for key in _LABELS if isinstance(fields.get(key), str)}
        return {key: value for key, value in fields.items() if key == "A" or not _is_void(value)}

    def _same(self, first: Any, second: Any) -> bool:
        if not (isinstance(first, Matrix) and isinstance(second, Matrix)):
            return first is second and not isinstance(first, Unknown)
        self.algebra.charge(len(first.cells) // 10)
        return (first.shape, first.cells) == (second.shape, second.cells)

    def _step(self, value: Any) -> float | None:
        """As a file stores it, with -1 for a step that is unknown or a free parameter."""
        if value is None or isinstance(value, bool):
            return -1.0 if value else None
        if isinstance(value, Unknown):
            _refuse("the time step", value, ", or pass --dt STEP")
        if isinstance(value, Matrix) and value.is_scalar:
            formula, terms = self.algebra.entry(value), self.algebra.terms
            if terms.parameters_in([formula]):
                return -1.0
            step = nearest_floats([formula], terms.terms)[formula]
            if not step.imag and (0 <= step.real < np.inf or step.real == -1):
                return step.real
        raise InputError("the model's time step is no positive number; pass --dt STEP")

    def _needed(self) -> dict[str, str]:
        """The variables that may be a part of the model, each with how to do without it."""
        needed = dict.fromkeys(filter(None, (self.main, *self.options.variables.values())), "")
        if not needed and not {"K", "M"} <= self.values.keys():
            others = (x for x in self._of_kind(Unknown) if not self.values[x].is_result)
            return dict.fromkeys(others, ", or name another matrix with --var A=NAME")
        for letter, role in (_FIRST_ORDER if self.main else _SECOND_ORDER).items():
            for name in (self.scope + letter, self._name(letter)):
                is_result = getattr(self.values.get(name), "is_result", False)
                if role not in self.options.variables and not is_result:
                    advice = "" if role in "KM" else f"; to go without it, pass --var {role}="
                    needed.setdefault(name, advice)
        return needed

    def _exported(self, name: str, matrix: Matrix) -> Any:
        """As floats where those say the same, so that it is taken as from any other file."""
        terms = self.algebra.terms
        self.algebra.charge(len(matrix.cells))
        cells = finished_cells(matrix.cells, terms)
        if all(map(_is_float, cells.values())):
            places = np.array(list(cells), dtype=np.int64).reshape(-1, 2).T
            whole = sp.coo_array((np.array([*cells.values()], float), tuple(places)), matrix.shape)
        else:
            whole = matrix_of(cells, matrix.shape, terms)
        is_row = name.rpartition(".")[2] in ("C", "c") or name == self.options.variables.get("C")
        return whole.T if matrix.axes == 1 and not is_row else whole

    def _remarks(self, used: list[str], step: float | None) -> Iterator[str]:
        script, main = self.script, self.values.get(self.main)
        used = [name for name in used if isinstance(self.values.get(name), Matrix)]
        for name in used:
            if (
                name in ("E", "F")
                and name in script.variables.values
                and not script.variables.models
            ):
                yield f"{name} is taken to stand before the derivatives; --var F= leaves it out"
            if len(lines := script.variables.lines.get(name, [])) > 1:
                yield f"{name} is set on several lines, and line {lines[-1]} counts"
        if step is None and self.options.dt is None:
            steps = [x for x in ("Ts", "dt") if getattr(self.values.get(x), "cells", None)]
            if steps:
                yield f"{steps[0]} is not taken as the time step; for discrete time pass --dt STEP"
            elif self.hint and not script.variables.models:
                yield f"taken as continuous, despite {self.hint[0]!r}; else pass --dt STEP"
        models = {name: self._fields(self.values[name])["A"] for name in self._of_kind(Model)}
        if others := [name for name, A in models.items() if not self._same(A, main)]:
            yield f"models not used: {listed(others)}; choose one as in --var A={others[0]}.A"
        shown = (x for x in used if x in script.printed or self.scope[:-1] in script.printed)
        numbers = (x for name in shown for x in self.values[name].cells.values())
        if any(x.is_number if is_formula(x) else len(repr(x).lstrip("-")) > 5 for x in numbers):
            yield _ROUNDED
        yield from script.variables.remarks
        if skipped := [str(line) for line in sorted(set(script.skipped))]:
            yield f"lines that cannot change the model are skipped: {listed(skipped)}"


def _refuse(name: str, unknown: Unknown, advice: str) -> NoReturn:
    subject = "the matrix" if name == f"line{unknown.line}" else name
    cure = "" if "; " in unknown.cause else f"; {_SAVE}"
    raise InputError(
        f"line {unknown.line}: {subject} rests on this line, which is not followed: "
        f"{unknown.cause}{cure}{advice}"
    )


def _is_void(value: Any) -> bool:
    if isinstance(value, Matrix):
        return not value.cells and max(value.shape) < 2
    return value is None or value is False


def _is_float(value: Value) -> bool:
    if isinstance(value, float | int) or is_formula(value):
        return isinstance(value, float) or (isinstance(value, int) and abs(value) < 2**53)
    return bool(1e-300 < abs(value) < 2**53) and as_fraction(float(value)) == value
