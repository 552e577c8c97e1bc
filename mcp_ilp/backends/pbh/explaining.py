"""From the vectors that the search has found to a result's proof and modes."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.linalg import svd

from mcp_ilp.answers.margin import NOISE, Witness
from mcp_ilp.answers.modes import MOST_MODES, Mode
from mcp_ilp.answers.proofs.singular_vectors import SingularVectors
from mcp_ilp.answers.solution import Solution
from mcp_ilp.backends.pbh.finite import dense
from mcp_ilp.backends.pbh.noise import rests_on_noise
from mcp_ilp.backends.pbh.search import Model, Search, Weakness
from mcp_ilp.backends.pbh.singular_values import BLUR, is_within
from mcp_ilp.problem.arrays import Indices, Sparse

NAME = "pbh"
MOSTLY = 0.1  # of a vector's largest entry, for a row to be named with the weakest mode
AT_ALL = 1e-4  # and with one that is missed


def proof(
    model: Model, mode: Weakness | None, failures: Sequence[Weakness] = ()
) -> SingularVectors:
    """With the margin of this mode. Without any, nothing can fail."""
    at_fault = [_involved(each, AT_ALL) for each in failures]
    return SingularVectors(
        witnesses={"mode": np.unique(np.concatenate(at_fault))} if at_fault else {},
        precision=model.precision,
        margin=math.inf if mode is None else mode.margin,
        units=model.balanced.units,
        witness=None if mode is None else witness(model, mode),
        weakest=None if mode is None else _mode(model, mode, MOSTLY),
        has_noise=model.has_noise,
        has_unclear_order=not model.finite.is_clear,
    )


def solution(model: Model, B: Sparse, weakest: Weakness | None) -> Solution:
    """A `B` that works, of which nothing more is claimed."""
    return Solution(
        system=model.system,
        backend=NAME,
        status="unknown",
        n_inputs=B.shape[1],
        B=B,
        certificate=replace(proof(model, weakest), rests_on_noise=rests_on_noise(model, B)),
        sense=SingularVectors.sense,
    )


def proof_of_singularity(model: Model) -> SingularVectors:
    """The rows of a vector that is null at an arbitrary z."""
    pencil = dense(model.balanced.A) - np.exp(1j) * dense(model.balanced.F)
    sizes = abs(svd(pencil)[2][-1])
    order = np.argsort(sizes)
    at_fault = np.sort(order[np.cumsum(sizes[order] ** 2) > (model.precision / 10) ** 2])
    return SingularVectors(
        witnesses={"singular": at_fault}, precision=model.precision, units=model.balanced.units
    )


def witness(model: Model, mode: Weakness) -> Witness:
    z = mode.balanced.z * model.balanced.rate
    return Witness(z, mode.given.vectors.T, mode.balanced.vectors.T)


def to_show(search: Search, failures: Sequence[Weakness]) -> list[Weakness]:
    """A few, the most multiple first. The eigenvalues of a Jordan block are one mode."""
    is_discrete, shown = search.model.system.dt is not None, list[Weakness]()

    def urgency(mode: Weakness) -> tuple[float, ...]:
        z = mode.balanced.z
        return -mode.multiplicity, max(mode.margin, NOISE), -abs(z) if is_discrete else -z.real

    for mode in sorted(failures, key=urgency):
        if len(shown) < MOST_MODES and not any(_is_same(mode, other) for other in shown):
            shown.append(search.plainest(mode))
    return sorted(shown, key=lambda each: -each.multiplicity)


def modes(model: Model, shown: Sequence[Weakness]) -> tuple[Mode, ...]:
    return tuple(_mode(model, each, AT_ALL) for each in shown)


def _is_same(mode: Weakness, other: Weakness) -> bool:
    is_near = abs(mode.balanced.z - other.balanced.z) <= BLUR * max(1, abs(mode.balanced.z))
    return is_near and is_within(mode.balanced.vectors, other.balanced.vectors)


def _mode(model: Model, mode: Weakness, share: float) -> Mode:
    """A part of the eigenvalue that is mere rounding is left out."""
    z = mode.balanced.z
    if mode.margin > model.precision:  # then its z is only near one
        if model.is_stabilising:  # or on the border, so its vector tells which
            z = model.spectrum.quotient(mode.finite.vectors[:, 0])
        z = model.spectrum.eigenvalues[model.spectrum.nearest(z)]
    noise = 1e-14 * max(1, abs(z))
    real, imaginary = (x * model.balanced.rate if abs(x) > noise else 0.0 for x in (z.real, z.imag))
    return Mode(
        eigenvalues=(complex(real, imaginary) if imaginary else float(real),),
        multiplicity=mode.multiplicity,
        equations=tuple(model.system.equations.take(_involved(mode, share))),
    )


def _involved(mode: Weakness, share: float) -> Indices:
    sizes = np.linalg.norm(mode.balanced.vectors, axis=1)
    return np.flatnonzero(sizes >= share * sizes.max())
