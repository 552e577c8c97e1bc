"""Does a result hold?"""

from __future__ import annotations

from collections.abc import Sequence

from mcp_ilp.answers.audit import CHEAPEST, Audit, confirmed
from mcp_ilp.answers.check import Check
from mcp_ilp.answers.placement import Choice, Placement, has_claim, solution_of
from mcp_ilp.answers.proof import Proof
from mcp_ilp.answers.rank_verdict import RankVerdict
from mcp_ilp.answers.report import warn_of_linearising
from mcp_ilp.answers.solution import Solution
from mcp_ilp.errors import InputError
from mcp_ilp.judges import choices, losses
from mcp_ilp.judges.claim import require
from mcp_ilp.problem.system import System
from mcp_ilp.senses import SENSES, sense_for
from mcp_ilp.words import loss_of


def verify(system: System, result: Solution | Choice | Check) -> None:
    """Confirm a result."""
    _require_result(system, result)
    sense = SENSES[result.sense]
    if isinstance(result, Check):
        sense.confirm_check(system, result)
    elif isinstance(result, Solution):
        require(has_claim(result), "status", "the status 'unknown' claims nothing to verify")
        sense.confirm(system, result)
    else:
        choices.confirm(system, result, sense.confirm, sense.set_test)


def audit(system: System, result: Solution | Choice | Check) -> Audit:
    """Verify a result, and say what that has shown."""
    _require_result(system, result)
    if isinstance(result, Check):
        verify(system, result)
        return _with_proviso(Proof.of(result).audit_check(result), system, result.controllable)
    if not has_claim(result):
        return Audit(_text="Nothing to verify: the run was stopped without an answer.")
    if cause := why_not_verifiable(result):
        text = f"Nothing is confirmed: {cause}."
        return Audit(unchecked=(f"the whole result, as {cause}",), _text=text)
    verify(system, result)
    solution = solution_of(result)
    if isinstance(result, Placement) and result.survive and result.status != "singular":
        loss = loss_of(result.survive, system.words)
        claim = (
            (f"the set survives {loss}", CHEAPEST)
            if result.found
            else (f"no set survives {loss}", "")
        )
        found = confirmed(*claim, result.sense)
    else:
        found = Proof.of(solution).audit(solution, solution is not result)
    return _with_proviso(found, system, solution.B is not None)


def audit_of_listing(sets: Sequence[Placement]) -> Audit:
    """Once each of the sets is verified."""
    fact = f"each of the {len(sets):,} sets does what it claims"
    found = confirmed(fact, "they are minimal, or that none is missing", sets[0].sense)
    return _with_proviso(found, sets[0].solution.system, True)


def rank_test(system: System, *, seed: int = 0, sense: str = "structural") -> RankVerdict:
    """Find n_D by definition."""
    return sense_for(system, sense).rank_test(system, seed)


def is_verified_by_default(result: Solution | Choice) -> bool:
    """Whether there is a claim, and verifying it is quick."""
    is_quick = solution_of(result).system.n <= SENSES[result.sense].quick_up_to
    if isinstance(result, Placement) and result.survive and result.found:
        return is_quick and losses.is_quick(result)
    return is_quick and has_claim(result)


def verify_if_quick(system: System, result: Solution | Choice) -> None:
    if is_verified_by_default(result):
        verify(system, result)


def why_not_verifiable(result: Solution | Choice) -> str | None:
    """Why `verify` does not take a result of this size, if so."""
    sense, survives = SENSES[result.sense], isinstance(result, Placement) and result.survive
    if isinstance(result, Placement) and survives and result.found:
        is_possible = losses.is_possible(result)
    else:
        is_possible = solution_of(result).system.n <= sense.verified_up_to
    if is_possible:
        return None
    if survives:
        return "there are too many equations or losses to try them all"
    return f"{sense.proof.judge} takes at most {sense.verified_up_to:,} equations"


def _require_result(system: object, result: object) -> None:
    has_proof = isinstance(result, Check) and Proof.of(result).certifies_checks
    if not isinstance(system, System) or not (has_proof or isinstance(result, Solution | Choice)):
        raise InputError(
            "verify takes a System and a result of solve, place or repair, or of a strong check"
        )
    assert isinstance(result, Solution | Choice | Check)
    require(result.sense in SENSES, "status", f"there is no sense {result.sense!r}")


def _with_proviso(found: Audit, system: System, is_yes: bool) -> Audit:
    if not (is_yes and (warnings := warn_of_linearising(system))):
        return found
    unchecked = (*found.unchecked, "the nonlinear model can be steered")
    return Audit(proved=found.proved, unchecked=unchecked, _text="\n".join([str(found), *warnings]))
