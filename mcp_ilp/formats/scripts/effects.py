"""What a statement may change, for one that is not followed. In doubt it may change more."""

from __future__ import annotations

from collections.abc import Container, Iterator
from typing import NamedTuple

from mcp_ilp.formats.scripts.functions import MODELS, TABLES
from mcp_ilp.formats.scripts.languages import MATHEMATICA, MATLAB, PYTHON, Statement, outermost
from mcp_ilp.problem.equations.tokens import Token

# Their results are about a model, and no part of it.
ANALYSES = {"ctrb", "obsv", "ctrbf", "obsvf", "rank", "matrix_rank", "eig", "eigs", "eigvals"}
ANALYSES |= {"place", "acker", "lqr", "dlqr", "lqe", "gram", "det", "svd", "pole", "poles", "roots"}
ANALYSES |= {"ControllabilityMatrix", "ObservabilityMatrix", "MatrixRank", "Eigenvalues"}

ENDS = {"end", "endif", "endfor", "endwhile", "endswitch", "endfunction", "end_try_catch", "until"}

_RUNNING = {"eval", "evalc", "evalin", "feval", "assignin", "load", "run", "source", "uiopen"}
_ANYTHING = {
    MATLAB.name: _RUNNING,
    PYTHON.name: {"exec", "eval", "globals", "locals", "vars", "setattr", "__dict__"},
    MATHEMATICA.name: {"Get", "Needs", "ToExpression", "ClearAll", "Remove", "Quit"},
}
# Words that may stand alone in MATLAB without being the name of a script.
_COMMANDS = {"clc", "close", "figure", "clf", "hold", "grid", "format", "tic", "toc", "legend"}
_COMMANDS |= {"drawnow", "pause", "who", "whos", "colorbar", "box", "shg", "ans", "else", "end"}
_COMMANDS |= {"try", "catch", "otherwise", "break", "continue", "return", "do", "where", "and"}
_COMMANDS |= {"sgrid", "zgrid", "ngrid", "axis", "cla", "beep", "nexttile", *ENDS}
_CHANGING = {"set", "global", "clear", "clearvars", "syms", "Clear", "AppendTo", "PrependTo", "Set"}
_CHANGING |= {"AddTo", "SubtractFrom", "TimesBy", "DivideBy", "Unset", "Increment", "Decrement"}
# In Python, these functions of the libraries change their arguments.
_IN_PLACE = {"fill_diagonal", "put", "putmask", "put_along_axis", "copyto", "shuffle", "at"}
# And these functions and methods do not.
_BUILT_IN = {"print", "len", "range", "abs", "min", "max", "sum", "round", "int", "float", "str"}
_BUILT_IN |= {"list", "tuple", "enumerate", "zip", "repr", "display", "pprint", "type", "format"}
_BUILT_IN |= {"if", "elif", "while", "in", "not", "and", "or", "return", "assert", "for", "else"}
_BUILT_IN |= {"step", "impulse", "lsim", "bode", "feedback", "c2d", "tf", "ss2tf", "plot", "damp"}
_BUILT_IN |= {*TABLES["numpy"], *MODELS}
_METHODS = {"plot", "imshow", "scatter", "spy", "matshow", "semilogx", "semilogy", "loglog"}
_METHODS |= {"rank", "det", "inv", "transpose", "dot", "copy", "reshape", "subs", "evalf", "tolist"}
_METHODS |= {"step", "format"}
_METHODS |= {"eigenvals", "eigenvects", "rref", "nullspace", "row_join", "col_join", "astype"}
_METHODS |= {"poles", "zeros", "sample", "min", "max", "all", "any", "round", "flatten", "sum"}


class Effects(NamedTuple):
    assigned: set[str]  # the variables that get a new value
    changed: set[str]  # those whose entries may change, and so in Python those of their aliases
    passed: set[str]  # in Python, those that a call may change
    is_opaque: bool  # it may define or change anything
    is_result: bool  # what it assigns is that of an analysis
    is_new: bool = False  # and in Python it shares no entries with another variable


def assignment_signs(tokens: list[Token]) -> list[int]:
    """The places of =, += and the like outside all brackets."""
    return [place for place, token in outermost(tokens) if _assigns(token)]


def names_in(tokens: list[Token]) -> set[str]:
    return {token.text for token in tokens if token.kind == "name"}


def effects(
    statement: Statement,
    variables: Container[str],
    libraries: Container[str],
    functions: Container[str],
) -> Effects:
    """What the script's own `functions` change is not counted here."""
    tokens, language = statement.tokens, statement.language
    names = names_in(tokens)
    assigned, changed = set[str](), set[str]()
    start = 0
    for place in assignment_signs(tokens):
        for name, is_whole in _targets(tokens[start:place]):
            is_replaced = is_whole and tokens[place].text in ("=", ":=")
            (assigned if is_replaced else changed).add(name)
        start = place + 1
    is_result = any(x.text.rpartition(".")[2] in ANALYSES for x in tokens[start : start + 1])
    leaves = {name.rpartition(".")[2] for name in names - assigned if name not in variables}
    is_opaque = not leaves.isdisjoint(_ANYTHING[language.name])
    if language is PYTHON:
        is_magic = tokens[0].text in ("%", "!") and "matplotlib" not in names
        is_starred = tokens[0].text == "from" and tokens[-1].text == "*"
        assigned |= _bound_by_keywords(tokens)
        passed = set() if _is_pure(tokens, libraries, functions) else names
        is_new = is_result or (len(assigned) == 1 and start > 0 and _is_arithmetic(tokens[start:]))
        is_opaque |= is_magic or is_starred
        return Effects(assigned, changed, passed, is_opaque, is_result, is_new)
    marks = "".join(token.text if token.kind == "sign" else " " for token in tokens)
    is_counted = marks.startswith(("++", "--")) or marks.endswith(("++", "--"))
    is_counted |= Token("sign", "++") in tokens
    is_nested = sum(map(_assigns, tokens)) > len(assignment_signs(tokens))
    is_nested &= language is MATHEMATICA or "for" in names  # else it names an argument
    if is_counted or is_nested or names & _CHANGING:
        changed |= names
    if language is MATHEMATICA:
        is_opaque |= "<<" in marks
    elif tokens[0].kind == "name" and marks in (" ", " ()"):  # which may run another script
        is_opaque |= names.isdisjoint(_COMMANDS) and min(names).partition(".")[0] not in variables
    return Effects(assigned, changed, set(), is_opaque, is_result)


def _assigns(token: Token) -> bool:
    is_comparison = token.text in ("==", "~=", "!=", "<=", ">=")
    return token.kind == "sign" and token.text.endswith("=") and not is_comparison


def _is_arithmetic(tokens: list[Token]) -> bool:
    """Whether it is a sum or a product of arrays, which is a new one."""
    outer = [token for _, token in outermost(tokens)]
    signs = {token.text for token in outer if token.kind == "sign"}
    is_choice = not names_in(outer).isdisjoint(("if", "or", "and"))
    return bool(signs) and signs <= set("+-*/@") and tokens[0].text != "[" and not is_choice


def _targets(tokens: list[Token]) -> Iterator[tuple[str, bool]]:
    """The names on a left side but for those in an index, and whether each is without one."""
    depth = 0
    for before, token, behind in zip([None, *tokens], tokens, [*tokens[1:], None], strict=False):
        if token.kind == "sign" and token.text in "([{":
            is_index = before is not None and (before.kind == "name" or before.text in ")]}")
            depth += bool(depth or is_index)
        elif token.kind == "sign" and token.text in ")]}":
            depth -= bool(depth)
        elif token.kind == "name" and not depth:
            yield token.text, behind is None or behind.text not in ("(", "[", "{")


def _bound_by_keywords(tokens: list[Token]) -> set[str]:
    """By for, as, del, import, def, class, and :=."""
    bound, is_binding = set(), False
    for token, behind in zip(tokens, [*tokens[1:], tokens[0]], strict=True):
        if token.kind == "name" and token.text in ("as", "del", "import", "def", "class"):
            is_binding = True
        elif token.text in ("in", ":") or (
            token.text == "(" and tokens[0].text in ("def", "class")
        ):
            is_binding = False
        elif token.kind == "name" and (is_binding or behind.text == ":="):
            bound.add(token.text)
        is_binding |= token.text == "for" == tokens[0].text
    return bound


def _is_pure(tokens: list[Token], libraries: Container[str], functions: Container[str]) -> bool:
    """Whether no call in it can change a matrix."""
    for place, token in enumerate(tokens[:-1]):
        if token.kind != "name" or tokens[place - 1].text == "def":
            continue
        root, leaf = token.text.partition(".")[0], token.text.rpartition(".")[2]
        is_output = place > 0 and (leaf == "out" or leaf.startswith("overwrite"))
        if is_output and tokens[place + 1].text == "=":
            return False
        if tokens[place + 1].text == "(":
            is_method = root != token.text or (place > 0 and tokens[place - 1].text == ".")
            is_known = root in libraries or leaf in ANALYSES
            is_known |= leaf in _METHODS if is_method else leaf in _BUILT_IN or leaf in functions
            if not is_known or leaf in _IN_PLACE or token.text in ("np.place", "numpy.place"):
                return False
    return True
