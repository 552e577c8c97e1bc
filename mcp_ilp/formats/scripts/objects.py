"""What a script's variable can hold besides a Matrix, a text or a list."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

from mcp_ilp.errors import InputError


@dataclass(frozen=True)
class Unknown:
    """The value that a line gives which is not followed. All that is made of it has it too."""

    line: int
    cause: str
    is_result: bool = False  # of an analysis such as ctrb or eig, so no part of the model


class NotFollowed(InputError):
    def __init__(self, unknown: Unknown) -> None:
        super().__init__(unknown.cause)
        self.unknown = Unknown(unknown.line, unknown.cause)


class Model(NamedTuple):
    """A state-space model."""

    line: int
    fields: dict[str, Any]  # by the names in FIELDS


# By each name in lower case that a language has for it. None stands for what plays no part.
FIELDS: dict[str, str | None] = {letter.lower(): letter for letter in "ABCDE"}
FIELDS |= dict.fromkeys(("ts", "dt", "tsam", "samplingperiod"), "Ts")
FIELDS |= dict.fromkeys(("statename", "stname", "states"), "StateName")
FIELDS |= dict.fromkeys(("inputname", "inname", "inputs", "u"), "InputName")
FIELDS |= dict.fromkeys(("outputname", "outname", "outputs", "y"), "OutputName")
FIELDS |= dict.fromkeys(("name", "notes", "scaled", "userdata", "timeunit"), None)
FIELDS |= dict.fromkeys(("stateunit", "inputunit", "outputunit"), None)


def unknown_of(error: InputError, line: int) -> Unknown:
    return error.unknown if isinstance(error, NotFollowed) else Unknown(line, str(error))


def with_field(model: Model, name: Any, value: Any) -> Model:
    if not isinstance(name, str) or name.lower() not in FIELDS:
        raise InputError(
            f"the model's property {name if isinstance(name, str) else '...'} is not read"
        )
    field = FIELDS[name.lower()]
    return model._replace(fields=model.fields | {field: value}) if field else model
