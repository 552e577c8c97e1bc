"""The settings of a study and of its families: defaults and permitted values."""

from __future__ import annotations

import json
import math
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from numbers import Integral, Real
from typing import Any

import numpy as np

from mcp_ilp.errors import InputError


@dataclass(frozen=True)
class Parameter:
    kind: type  # int, float, bool or str; object takes a whole number or text, and keeps it as text
    default: Any = None
    low: float = 0
    high: float = math.inf
    choices: tuple[str, ...] = ()

    def checked(self, value: Any, where: str) -> Any:
        """The value in its one canonical type, so that 2 and 2.0 give the same systems."""
        if self.kind is object and isinstance(value, Integral | str):
            return str(value)
        if self.kind is bool and isinstance(value, bool):
            return value
        if self.kind is str and isinstance(value, os.PathLike) and not self.choices:
            return os.fspath(value)
        if self.kind is str and isinstance(value, str) and value in (self.choices or (value,)):
            return value
        wanted = Integral if self.kind is int else Real
        numeric = isinstance(value, wanted) and not isinstance(value, bool)
        if self.kind in (int, float) and numeric and self.low <= value <= min(self.high, 1e300):
            return self.kind(value)
        raise InputError(f"{where} must be {self._expectation()}, not {value!r}")

    def values(self, given: Any, where: str) -> list[Any]:
        """One value or a list of them, as a list."""
        values = [self.checked(value, where) for value in as_list(given)]
        texts = {"" if value is None else str(value).removesuffix(".0") for value in values}
        if not values or len(texts) < len(values):  # which tables could not tell apart
            raise InputError(f"{where} must list at least one value and none twice, not {given!r}")
        return values

    def _expectation(self) -> str:
        if self.kind is bool:
            return "true or false"
        if self.kind not in (int, float):
            return f"one of {', '.join(self.choices)}" if self.choices else "text"
        number = "a whole number" if self.kind is int else "a number"
        if self.high == math.inf:
            return f"{number} of at least {self.low:,}"
        return f"{number} from {self.low:,} to {self.high:,}"


@dataclass(frozen=True)
class OwnParameter(Parameter):
    """One of a user's family. It takes whatever a manifest can hold."""

    kind: type = object

    def checked(self, value: Any, where: str) -> Any:
        try:
            text = json.dumps(value, allow_nan=False, default=lambda each: each.tolist())
            return json.loads(text)
        except (AttributeError, TypeError, ValueError):
            raise InputError(
                f"{where} must be a finite number, text, true or false, or a list or table of "
                f"these, not {value!r:.60}"
            ) from None


def as_list(given: Any) -> list[Any]:
    is_list = isinstance(given, Sequence) and not isinstance(given, str)
    return list(given) if is_list or (isinstance(given, np.ndarray) and given.ndim) else [given]


def refuse_unknown(given: Mapping[str, Any], known: Iterable[str], where: str) -> None:
    """Refuse a mistyped key."""
    names = list(known)
    for key in given:
        if key not in names:
            close = get_close_matches(str(key), names, n=1)
            hint = f"did you mean {close[0]!r}? " if close else ""
            raise InputError(f"{where}: unknown key {key!r}; {hint}The keys are {', '.join(names)}")
