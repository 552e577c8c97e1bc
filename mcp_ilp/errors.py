"""Every error that the package raises on purpose."""

from numbers import Integral


class McpError(Exception):
    """The root of all errors of this package."""


class InputError(McpError, ValueError):
    """A file, matrix, name or option is wrong. The message names the cause and the place."""


class LimitError(InputError):
    """The input is larger than a stated limit."""


class TimeLimitError(LimitError):
    """The time limit passed in a call whose result has no status to say so."""


class NotApplicableError(InputError):
    """The chosen back end does not cover this case."""


class SingularError(InputError):
    """With its own values the model's equations do not determine its states."""


class SolverError(McpError):
    """The MILP solver is missing or failed."""


class InfeasibleError(McpError):
    """The question has no answer because the system is infeasible."""


class CertificateError(McpError):
    """A result does not follow from its certificate. `rule` names the rule that fails."""

    def __init__(self, rule: str, detail: str) -> None:
        super().__init__(rule, detail)
        self.rule = rule
        self.detail = detail

    def __str__(self) -> str:
        return f"rule '{self.rule}' fails: {self.detail}"


def require_choice(what: str, value: object, choices: tuple[str, ...]) -> None:
    """Refuse a value that is none of the choices."""
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"unknown {what} {value!r}; choose from {', '.join(choices)}")


def require_count(what: str, value: object) -> int:
    """Refuse all but a whole number that is not negative."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < 0:
        raise InputError(f"{what} must be a whole number, 0 or more, not {value!r}")
    return int(value)
