"""The functions that make matrices, under their names in each language."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import sympy

from mcp_ilp.errors import InputError
from mcp_ilp.formats.scripts.algebra import Algebra, Matrix, scalar
from mcp_ilp.formats.scripts.objects import Model, NotFollowed, Unknown, with_field
from mcp_ilp.problem.equations.formulas import FUNCTIONS
from mcp_ilp.problem.equations.linearising import Cells

SIZES = {"size", "length", "numel", "len", "Length"}
MODELS = {"ss", "dss", "sparss", "StateSpace", "lti", "dlti", "StateSpaceModel"}


@dataclass
class Call:
    algebra: Algebra
    library: str  # "matlab", "numpy", "sympy" or "mathematica"
    name: str
    arguments: list[Any]
    options: dict[str, Any]
    line: int

    def result(self) -> Any:
        if self.name in MODELS:
            return _model(self)
        dtype = self.options.pop("dtype", None)
        if self.name in ("eye", "diag") and "k" in self.options:
            self.arguments += (
                self.arguments[: 3 - len(self.arguments)] if self.name == "eye" else []
            )
            self.arguments.append(self.options.pop("k"))
        if self.options and self.name not in ("symbols", "Symbol"):
            raise InputError(f"{min(self.options)}= of {self.name} is not followed")
        if not self.arguments:
            raise InputError(f"{self.name} has no arguments")
        found = TABLES[self.library][self.name](self)
        return found if dtype is None else self._typed(self.matrix(found), dtype)

    def _typed(self, matrix: Matrix, dtype: Any) -> Matrix:
        if dtype in ("float", "float32", "float64", "complex", "complex128", "object"):
            return replace(matrix, is_float=True)
        are_whole = all(self.algebra.entry(matrix, place).is_Integer for place in matrix.cells)
        if dtype not in ("int", "int32", "int64") or not are_whole:
            raise InputError("this dtype may change the entries")
        return replace(matrix, is_float=False)

    def matrix(self, value: Any) -> Matrix:
        return as_matrix(self.algebra, value)

    def matrices(self, *counts: int) -> list[Matrix]:
        if counts and len(self.arguments) not in counts:
            raise InputError(f"{self.name} with {len(self.arguments)} arguments is not followed")
        return [self.matrix(each) for each in self.arguments]

    def integers(self, *counts: int) -> list[int]:
        numbers = [x for each in self.matrices() for x in self.algebra.integers(each)]
        if len(numbers) not in counts:
            raise InputError(f"{self.name} with {len(numbers)} sizes is not followed")
        return numbers

    def made(self, shape: tuple[int, int], cells: Cells, is_float: bool = True) -> Matrix:
        like = Matrix(shape, {}, 2, self.library in ("numpy", "mathematica"), is_float)
        return self.algebra.made(like, shape, cells)


def as_matrix(algebra: Algebra, value: Any, depth: int = 0) -> Matrix:
    """A list of numbers is a vector, and a list of such lists a matrix."""
    if isinstance(value, Unknown):
        raise NotFollowed(value)
    if isinstance(value, Matrix):
        return value
    if not isinstance(value, list) or depth > 1:
        raise InputError("something other than numbers stands where a matrix must")
    algebra.charge(len(value))
    parts = [as_matrix(algebra, each, depth + 1) for each in value]
    axes = {each.axes for each in parts}
    if not axes <= {0} and axes != {1}:
        raise InputError("a list has neither only numbers nor only rows of numbers")
    whole = algebra.joined(parts, down=1 in axes, across=1 not in axes)
    return replace(whole, axes=2 if 1 in axes else 1, is_array=True)


def _filled(value: int, call: Call) -> Matrix:
    """zeros(3) is a vector in NumPy, and elsewhere a square."""
    sizes = call.integers(1, 2)
    is_vector = len(sizes) == 1 and call.library in ("numpy", "mathematica")
    shape = (1 if is_vector else sizes[0], sizes[-1])
    cells = dict.fromkeys(call.algebra.places(shape), value) if value else {}
    return replace(call.made(shape, cells), axes=1 if is_vector else 2)


def _constant(call: Call) -> Matrix:
    value, _ = call.matrices(2)
    return call.algebra.entrywise(
        "*", _filled(1, replace(call, arguments=call.arguments[1:])), value
    )


def _eye(call: Call) -> Matrix:
    rows, *rest = call.integers(1, 2, *([3] if call.library == "numpy" else []))
    columns, shift = rest[0] if rest else rows, rest[1] if rest[1:] else 0
    call.algebra.charge(abs(rows))
    cells = {(k, k + shift): 1 for k in range(rows) if 0 <= k + shift < columns}
    return call.made((rows, columns), cells)


def _diag(call: Call) -> Matrix:
    if call.library == "sympy":
        if any(isinstance(each, list) for each in call.arguments):
            raise InputError("SymPy's versions differ on diag of a list; write diag(a, b, c)")
        return _diagonal_blocks(call)
    vector, *rest = call.matrices(1, 2)
    if 1 not in vector.shape or (vector.is_array and vector.axes == 2):
        raise InputError("diag is followed only for a vector")
    [shift] = replace(call, arguments=rest).integers(1) if rest else [0]
    top, left, n = max(-shift, 0), max(shift, 0), max(vector.shape) + abs(shift)
    cells = {(top + sum(at), left + sum(at)): x for at, x in vector.cells.items()}
    return call.made((n, n), cells, vector.is_float or call.library != "numpy")


def _diagonal_blocks(call: Call) -> Matrix:
    whole = call.algebra.joined(call.matrices(), down=True, across=True)
    return call.made(whole.shape, whole.cells, whole.is_float or call.library != "numpy")


def _stacked(down: bool, call: Call) -> Matrix:
    """NumPy takes one list of them."""
    is_listed = call.library == "numpy" and len(call.arguments) == 1
    parts = [call.matrix(x) for x in (_listed(call.arguments[0]) if is_listed else call.arguments)]
    whole = call.algebra.joined(parts, down, not down)
    return replace(whole, axes=1) if not down and all(x.axes < 2 for x in parts) else whole


def _blocks(call: Call) -> Matrix:
    rows = [[call.matrix(x) for x in _listed(row)] for row in _listed(call.arguments[0])]
    if call.name == "ArrayFlatten" and any(x.axes < 2 for row in rows for x in row):
        raise InputError("ArrayFlatten is followed only if each block is a matrix")
    whole = call.algebra.from_blocks(rows)
    return replace(whole, is_array=whole.is_array and call.name != "bmat")


def _listed(value: Any) -> list[Any]:
    if not isinstance(value, list):
        raise InputError("the blocks must be in lists")
    return value


def _kron(call: Call) -> Matrix:
    left, right = call.matrices(2)
    height, width = right.shape
    cells: Cells = {}
    for row, column in left.cells:
        block = call.algebra.entrywise("*", right, scalar(left.cells[row, column]))
        cells |= {(row * height + r, column * width + c): x for (r, c), x in block.cells.items()}
    like = replace(left, axes=max(left.axes, right.axes), is_array=left.is_array and right.is_array)
    return call.algebra.made(like, (left.shape[0] * height, left.shape[1] * width), cells)


def _sparse(call: Call) -> Matrix:
    if len(given := call.matrices(1, 2, 5)) < 5:
        return given[0] if len(given) == 1 else _filled(0, call)
    rows, columns, [height, *_], [width, *_] = (
        call.algebra.integers(given[k]) or [0] for k in (0, 1, 3, 4)
    )
    values = [given[2].cells.get(place, 0) for place in call.algebra.places(given[2].shape)]
    places = [(row - 1, column - 1) for row, column in zip(rows, columns, strict=False)]
    inside = {(row, column) for row, column in places if 0 <= row < height and 0 <= column < width}
    if not len(rows) == len(columns) == len(values) == len(inside):
        raise InputError("sparse is followed only with one value for each of some distinct places")
    return call.made((height, width), dict(zip(places, values, strict=True)))


def _reshape(call: Call) -> Matrix:
    """By rows, as in Python. A size of -1 takes what is left."""
    matrix = call.matrix(call.arguments[0])
    sizes, count = (
        replace(call, arguments=call.arguments[1:]).integers(2),
        matrix.shape[0] * matrix.shape[1],
    )
    height, width = (count // max(*sizes, 1) if size == -1 else size for size in sizes)
    if height * width != count:
        raise InputError(f"a matrix that is {matrix.size} cannot take that shape")
    cells = {divmod(r * matrix.shape[1] + c, width): x for (r, c), x in matrix.cells.items()}
    return replace(call.algebra.made(matrix, (height, width), cells), axes=2, is_view=True)


def _sympy_matrix(call: Call) -> Matrix:
    """A list of numbers is a column."""
    if len(call.arguments) == 3:
        found = _reshape(replace(call, arguments=[call.arguments[2], *call.arguments[:2]]))
    else:
        [found] = call.matrices(1)
    found = replace(found, axes=2).T if found.axes == 1 else found
    return replace(found, is_array=False, is_float=True, is_view=False)


def _size(call: Call) -> Matrix:
    matrix, *axis = call.matrices(1, 2) if call.name == "size" else call.matrices(1)
    rows, columns = matrix.shape
    if call.name == "size" and not axis:
        return call.made((1, 2), {(0, 0): rows, (0, 1): columns})
    if axis:
        [number] = replace(call, arguments=axis).integers(1)
        return scalar({1: rows, 2: columns}.get(number, 1))
    if call.name == "length":
        return scalar(max(rows, columns) if rows and columns else 0)
    is_by_rows = call.name != "numel" and matrix.is_array and matrix.axes == 2
    return scalar(rows if is_by_rows else rows * columns)


def _symbols(call: Call) -> Any:
    text = call.arguments[0]
    names = text.replace(",", " ").split() if isinstance(text, str) else []
    if not names or "cls" in call.options or any(":" in x or x == "pi" or "(" in x for x in names):
        raise InputError(f"{call.name} is followed only for plain names")
    found = [scalar(sympy.Symbol(name)) for name in names]
    return found if found[1:] else found[0]


def _elementary(function: str, call: Call) -> Matrix:
    terms = call.algebra.terms
    if FUNCTIONS[function] == 2:
        first, second = call.matrices(2)
        if not (first.is_scalar and second.is_scalar):
            raise InputError(f"{call.name} is followed only for numbers")
        return scalar(terms.call(function, call.algebra.entry(first), call.algebra.entry(second)))
    [matrix] = call.matrices(1)
    if call.library == "sympy" and not matrix.is_scalar:
        raise InputError(f"SymPy's {call.name} of a matrix is not followed")
    call.algebra.charge(200 * matrix.shape[0] * matrix.shape[1])
    return call.algebra.mapped(partial(terms.call, function), matrix)


def _in_degrees(function: str | None, call: Call) -> Matrix:
    radians = call.algebra.entrywise("*", _same(call), scalar(call.algebra.terms.pi / 180))
    return (
        radians if function is None else _elementary(function, replace(call, arguments=[radians]))
    )


def _model(call: Call) -> Model:
    """An argument that is not followed stays unknown, since it may be D."""
    given = call.arguments
    if call.name == "StateSpaceModel":
        given = _listed(given[0] if len(given) == 1 else None)
    count = next((k for k, each in enumerate(given) if isinstance(each, str)), len(given))
    has_E = call.name in ("dss", "StateSpaceModel")
    if call.name == "sparss" and count > 4:
        has_E = count > 5 or not call.matrix(given[4]).is_scalar or call.matrix(given[0]).is_scalar
    fields = [*"ABCD", *("E" if has_E else ""), "Ts"]
    if (
        not (2 if call.library in ("matlab", "mathematica") else 4) <= count <= len(fields)
        or len(given[count:]) % 2
    ):
        raise InputError(f"{call.name} is followed only if it is given the matrices")
    model = Model(call.line, {"Ts": scalar(-1)} if call.name == "dlti" else {})
    pairs = [
        *zip(fields, given[:count], strict=False),
        *zip(given[count::2], given[count + 1 :: 2], strict=True),
    ]
    for name, value in (*pairs, *call.options.items()):
        model = with_field(model, name, value)
    return model


def _same(call: Call) -> Matrix:
    return call.matrices(1)[0]


def _copy(call: Call, **changes: Any) -> Matrix:
    return replace(_same(call), **{"is_view": False, **changes})


Function = Callable[[Call], Any]
_SHARED: dict[str, Function] = {
    **{
        name: partial(_elementary, name)
        for name in FUNCTIONS
        if name not in ("max", "min", "Max", "Min")
    },
    "zeros": partial(_filled, 0),
    "ones": partial(_filled, 1),
    "eye": _eye,
    "diag": _diag,
    "kron": _kron,
    **dict.fromkeys(("deg2rad", "radians"), partial(_in_degrees, None)),
    "inv": lambda call: call.algebra.inverse(_same(call)),
    "transpose": lambda call: _same(call).T,
}
_PYTHON: dict[str, Function] = {
    **_SHARED,
    "identity": _eye,
    "block_diag": _diagonal_blocks,
    "vstack": partial(_stacked, True),
    "hstack": partial(_stacked, False),
    **dict.fromkeys(("block", "bmat"), _blocks),
    "reshape": _reshape,
    "dot": lambda call: call.algebra.product(*call.matrices(2)),
    "len": _size,
    "array": partial(_copy, is_array=True),
    "asarray": partial(_copy, is_array=True, is_view=True),
    **dict.fromkeys(
        ("matrix", "mat", "asmatrix"), partial(_copy, is_array=False, axes=2, is_view=True)
    ),
    **dict.fromkeys(("Matrix", "ImmutableMatrix", "MutableDenseMatrix"), _sympy_matrix),
    **dict.fromkeys(
        ("copy", "float", "float64", "complex128", "int64", "S", "Integer", "Float"), _copy
    ),
    **dict.fromkeys(
        ("Rational", "Fraction"), lambda call: call.algebra.entrywise("/", *call.matrices(2))
    ),
    **dict.fromkeys(("symbols", "Symbol"), _symbols),
}
TABLES: dict[str, dict[str, Function]] = {
    "matlab": {
        **_SHARED,
        **{f"{name}d": partial(_in_degrees, name) for name in ("sin", "cos", "tan")},
        "speye": _eye,
        "blkdiag": _diagonal_blocks,
        "vertcat": partial(_stacked, True),
        "horzcat": partial(_stacked, False),
        "sparse": _sparse,
        **dict.fromkeys(("size", "length", "numel"), _size),
        **dict.fromkeys(("full", "double", "sym"), _same),
    },
    "numpy": _PYTHON,
    "sympy": _PYTHON,
    "mathematica": {
        **{name.title(): _SHARED[name] for name in _SHARED if name in FUNCTIONS},
        **{f"Arc{name}": _SHARED[f"a{name.lower()}"] for name in ("Sin", "Cos", "Tan")},
        "IdentityMatrix": _eye,
        "DiagonalMatrix": _diag,
        "ConstantArray": _constant,
        "ArrayFlatten": _blocks,
        "KroneckerProduct": _kron,
        "Inverse": _SHARED["inv"],
        "Transpose": _SHARED["transpose"],
        "Length": _size,
        **dict.fromkeys(("MatrixForm", "N", "Simplify", "FullSimplify"), _same),
    },
}
