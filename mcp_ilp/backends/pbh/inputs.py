"""Whether given inputs have a margin, and the fewest that do."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from mcp_ilp.answers.dimensions import Dimensions
from mcp_ilp.answers.modes import MOST_MODES
from mcp_ilp.answers.proofs.singular_vectors import SingularVectors
from mcp_ilp.answers.solution import Solution, undecided, unsolvable
from mcp_ilp.backends.clock import TimeUp
from mcp_ilp.backends.pbh import deflation, explaining, rows
from mcp_ilp.backends.pbh.explaining import NAME
from mcp_ilp.backends.pbh.finite import Singular
from mcp_ilp.backends.pbh.noise import rests_on_noise
from mcp_ilp.backends.pbh.search import Model, Search, Weakness
from mcp_ilp.problem.arrays import Mask, Sparse, entry_rows
from mcp_ilp.problem.floats import as_floats
from mcp_ilp.problem.values import Values

GOOD = 1e-4  # a margin for whose sake no other gains are tried
LARGEST_GAINS = (1, 9, 9, 9, 999, 999_999)  # in the draws; the last two are a last resort


class Trial(NamedTuple):
    search: Search
    weakest: Weakness | None

    @classmethod
    def of(cls, model: Model, B: Sparse) -> Trial:
        return cls(search := Search(model, B), search.weakest())

    @property
    def margin(self) -> float:
        return np.inf if self.weakest is None else self.weakest.margin

    @property
    def works(self) -> bool:
        return self.margin > self.search.precision


def analysed(model: Model) -> Model | Solution:
    """Or the solution that says that it is singular."""
    try:
        model.analyse()
    except Singular:
        return unsolvable(model.system, NAME, explaining.proof_of_singularity(model))
    return model


def tried(model: Model, B: Values) -> Trial:
    """A `B` without values gets the best of a few gains."""
    return (
        _best_gains(model, B.upright().pattern) if B.data is None else Trial.of(model, as_floats(B))
    )


def check(model: Model, B: Values) -> dict[str, Any]:
    """The fields of a `Check`."""
    if isinstance(found := analysed(model), Solution):
        why = {"certificate": found.certificate, "at_fault": found.at_fault, "B": as_floats(B)}
        return {"controllable": False, "singular": True, **why}
    search, weakest = trial = tried(model, B)
    failures = [] if trial.works or not weakest else search.wide_failures() or [weakest]
    shown, dimensions = explaining.to_show(search, failures), None
    with suppress(TimeUp):  # the answer stands without them
        dimensions = _dimensions(trial, failures)
    proof = explaining.proof(model, shown[0] if shown else weakest, failures)
    is_doubtful = trial.works and rests_on_noise(model, search.B)
    return {
        "controllable": trial.works,
        "missing_inputs": shown[0].multiplicity if shown else 0,
        "at_fault": {key: model.system.equations.take(x) for key, x in proof.witnesses.items()},
        "modes": explaining.modes(model, shown),
        "B": search.B,
        "certificate": replace(proof, dimensions=dimensions, rests_on_noise=is_doubtful),
    }


def _dimensions(trial: Trial, failures: list[Weakness]) -> Dimensions | None:
    """They are those of plain control, whatever the goal is."""
    if not trial.search.model.is_stabilising:
        return deflation.dimensions(trial.search, failures)
    everywhere = Search(trial.search.model, trial.search.B, is_stabilising=False)
    counted = deflation.dimensions(everywhere, everywhere.wide_failures())
    return counted if counted.is_stable == trial.works else None


def solve(model: Model) -> Solution:
    """n_D is the largest number of singular values that A - zF has under the precision."""
    try:
        if isinstance(found := analysed(model), Solution):
            return found
        return refusal(model) or _fewest(model)
    except TimeUp:
        return undecided(model.system, NAME, SingularVectors.sense)


def refusal(model: Model) -> Solution | None:
    """Why an input in each allowed equation is not enough, if so."""
    allowed = ~model.system.forbidden_mask
    if allowed.all():
        return None
    if not (failures := (search := rows.search_with(model, allowed)).wide_failures()):
        return None
    shown = explaining.to_show(search, failures)
    needed = [rows.needed(model, mode, allowed) for mode in shown]
    witnesses = {"mode": np.flatnonzero(np.any(needed, axis=0))}
    proof = replace(explaining.proof(model, shown[0]), witnesses=witnesses)
    return replace(unsolvable(model.system, NAME, proof), modes=explaining.modes(model, shown))


def _fewest(model: Model) -> Solution:
    """Random inputs in all allowed rows fail only where an eigenvalue is multiple."""
    allowed, count, multiple = ~model.system.forbidden_mask, 1, None
    bare = rows.search_with(model, np.zeros_like(allowed))
    while True:
        model.clock.report(f"trying {count:,} inputs")
        for B in _draws(model, _on_rows(allowed, count), first=-2):
            if (best := Trial.of(model, B)).works:
                break
            for mode in islice(best.search.failures(), MOST_MODES):
                found = bare.widened(bare.at(mode.balanced.z))
                if found.multiplicity > (multiple.multiplicity if multiple else 1):
                    multiple = bare.plainest(found)
            if multiple and multiple.multiplicity > count:
                break
        if best.works or count >= allowed.sum():
            break
        count = min(max(count + 1, multiple.multiplicity if multiple else 1), int(allowed.sum()))
    with suppress(TimeUp):  # a B on few rows is of more use
        few = rows.completed(model, np.zeros_like(allowed), allowed, np.ones(len(allowed)))
        sparser = _best_gains(model, _on_rows(few, count))
        is_fair = sparser.margin > 1e-3 * min(best.margin, 1)
        best = sparser if sparser.works and (is_fair or not few.any()) else best
    return _bounded(explaining.solution(model, best.search.B, best.weakest), model, multiple)


def _bounded(solution: Solution, model: Model, multiple: Weakness | None) -> Solution:
    bound = multiple.multiplicity if multiple else 1
    if multiple:
        proof = SingularVectors.converted(solution.certificate)
        proof = replace(proof, multiple=explaining.witness(model, multiple))
        solution = replace(solution, certificate=proof)
    if bound < (solution.n_inputs or 0):
        return replace(solution, lower_bound=bound, limit="precision")
    modes = explaining.modes(model, [multiple] if multiple else [])
    return replace(solution, status="optimal", lower_bound=bound, modes=modes)


def _on_rows(chosen: Mask, count: int) -> Sparse:
    """The pattern of so many inputs: one for each row, or else each in all of them."""
    if chosen.sum() == count:
        return rows.dedicated(chosen)
    return sp.csr_array(np.repeat(chosen[:, None], count, axis=1))


def _best_gains(model: Model, pattern: Sparse) -> Trial:
    best = None
    for number, B in enumerate(_draws(model, pattern), 1):
        trial = Trial.of(model, B)
        best = trial if best is None or trial.margin > 3 * best.margin else best
        best = trial if trial.works and not best.works else best
        if best.works and (best.margin > GOOD or number >= len(LARGEST_GAINS) - 2):
            break
    assert best is not None
    return best


def _draws(model: Model, pattern: Sparse, first: int = 0) -> Iterator[Sparse]:
    """Whole gains. The later ones make up for the units of the rows."""
    if np.bincount(pattern.indices, minlength=1).max() <= 1:  # then they change nothing
        yield pattern.astype(np.int64)
        return
    random, places = np.random.default_rng(0), entry_rows(pattern)
    factors = model.balanced.units.rows[places]
    sizes = 10 ** np.minimum(np.log10(factors.max() / factors), 12).astype(np.int64)
    for number, largest in list(enumerate(LARGEST_GAINS))[first:]:
        gains = random.integers(1, largest + 1, len(places))
        gains *= random.choice([-1, 1], len(places)) * sizes if number > 1 else 1
        yield sp.csr_array((gains, pattern.indices, pattern.indptr), shape=pattern.shape)
