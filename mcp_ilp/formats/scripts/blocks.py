"""Where a statement stands: in the open, in a loop or a condition, or in a function."""

from __future__ import annotations

from collections.abc import Collection
from typing import Literal

from mcp_ilp.errors import LimitError
from mcp_ilp.formats.scripts.effects import ENDS, effects, names_in
from mcp_ilp.formats.scripts.languages import MATLAB, PYTHON, Statement
from mcp_ilp.limits import MAX_NESTING
from mcp_ilp.problem.equations.tokens import Token

_FUNCTIONS = {"function", "def", "class"}
_OF_MATLAB = {"function", "if", "for", "parfor", "while", "switch", "try", "do", "unwind_protect"}
_OF_PYTHON = {"def", "class", "if", "elif", "else", "for", "while", "with", "try", "except"}
_OF_PYTHON |= {"finally", "match"}


class Blocks:
    def __init__(self) -> None:
        self.function = ""  # the outermost one that is being defined, or was last
        self._open: list[Statement] = []
        self._may_have_ended = False
        self._mentions: dict[str, set[str]] = {}  # the names in each function of Python
        self._changing: set[str] = set()  # those functions that may change what they reach

    def place_of(self, statement: Statement) -> Literal["open", "block", "function", "end"]:
        """Call it for each statement in turn. "end" is a return that is sure to be reached."""
        word, language = statement.tokens[0].text, statement.language
        while language is PYTHON and self._open and self._is_left(self._open[-1], statement):
            self._open.pop()
        is_assigned = statement.tokens[1:2] == [Token("sign", "=")]
        keywords = {MATLAB.name: _OF_MATLAB, PYTHON.name: _OF_PYTHON}.get(language.name, ())
        is_main = [x.text for x in statement.tokens] == ["if", "__name__", "==", "__main__", ":"]
        if word in keywords and not (is_assigned or is_main):
            if len(self._open) == MAX_NESTING:
                raise LimitError("blocks are nested too deeply")
            if word in _FUNCTIONS and not self._is_in_function():
                self.function = "".join(token.text for token in statement.tokens[1:2])
            self._open.append(statement)
        is_open, is_in_function = not self._open, self._is_in_function()
        if language is MATLAB and word in ENDS and self._open:
            self._open.pop()
        if is_in_function:
            return "function"
        if word == "return" and not is_assigned:
            self._may_have_ended = True
            return "end" if is_open else "block"
        return "open" if is_open and not self._may_have_ended else "block"

    def add_to_function(self, statement: Statement, libraries: Collection[str]) -> None:
        """Its own variables are not the script's, but in Python it can reach those."""
        self._mentions.setdefault(self.function, set()).update(names_in(statement.tokens))
        found = effects(statement, (), libraries, self._mentions)
        if found.changed or found.passed or found.is_opaque or statement.tokens[0].text == "global":
            self._changing.add(self.function)

    @property
    def functions(self) -> Collection[str]:
        return self._mentions

    def reach(self, names: set[str]) -> tuple[set[str], bool]:
        """The names in the functions among these and in all that they call; and if one changes."""
        reached, pending = set[str](), [name for name in names if name in self._mentions]
        is_changing = False
        while pending:
            is_changing |= (function := pending.pop()) in self._changing
            pending += (self._mentions[function] - reached) & self._mentions.keys()
            reached |= self._mentions[function]
        return reached, is_changing

    def _is_in_function(self) -> bool:
        return any(each.tokens[0].text in _FUNCTIONS for each in self._open)

    @staticmethod
    def _is_left(header: Statement, statement: Statement) -> bool:
        return statement.indent <= header.indent and statement.line != header.line
