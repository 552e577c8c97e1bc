"""Fewest inputs for structural controllability of descriptor systems with forbidden equations.

The public interface is what `__all__` lists here, in `mcp_ilp.harness` and in `combinatorial`.
"""

from mcp_ilp.answers.placement import Placement, Repair
from mcp_ilp.answers.solution import Certificate, Solution
from mcp_ilp.answers.stored import read_result
from mcp_ilp.errors import (
    CertificateError,
    InfeasibleError,
    InputError,
    LimitError,
    McpError,
    NotApplicableError,
    SolverError,
)
from mcp_ilp.formats import read
from mcp_ilp.judges.certificate import verify
from mcp_ilp.judges.rank import RankVerdict, rank_test
from mcp_ilp.plotting import plot
from mcp_ilp.problem.system import System
from mcp_ilp.questions.check import Check, check
from mcp_ilp.questions.place import place, repair
from mcp_ilp.questions.roles import roles
from mcp_ilp.questions.solve import CrossValidation, cross_validate, export_model, solve

__all__ = [
    "Certificate",
    "CertificateError",
    "Check",
    "CrossValidation",
    "InfeasibleError",
    "InputError",
    "LimitError",
    "McpError",
    "NotApplicableError",
    "Placement",
    "RankVerdict",
    "Repair",
    "Solution",
    "SolverError",
    "System",
    "check",
    "cross_validate",
    "export_model",
    "place",
    "plot",
    "rank_test",
    "read",
    "read_result",
    "repair",
    "roles",
    "solve",
    "verify",
]
