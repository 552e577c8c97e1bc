"""The fewest inputs: Algorithm 3 of Terasaki and Sato, as printed and corrected.

Both ask that a matching of `A` covers the forbidden rows. As printed, every maximal s-component
must also hold an allowed row; corrected, an allowed row upstream of it serves as well.
"""

from __future__ import annotations

import numpy as np

from combinatorial.dm import OVERDETERMINED
from combinatorial.jit import kernel
from combinatorial.pattern import Index, Mask
from combinatorial.search import NONE, lowest_upstream, reach
from combinatorial.structure import Structure


def find_faults(structure: Structure, as_printed: bool = False) -> dict[str, Index]:
    """Steps 1 to 4. The rows at fault under "singular", "matching" or "reachability", if any."""
    dm = structure.dm
    if not dm.is_consistent:
        return {"singular": dm.rows(OVERDETERMINED)}
    faults = {}
    if not structure.cover.is_complete:
        faults["matching"] = structure.cover.crowded_rows()
    cut_off = dm.has_s_arc & (structure.allowed_upstream == NONE)
    if cut_off.any():
        faults["reachability"] = structure.rows_in(reach(structure.feeders, cut_off))
    elif as_printed and len(closed := closed_components(structure)):
        faults["reachability"] = structure.rows_in(np.isin(np.arange(dm.n_blocks), closed))
    return faults


def closed_components(structure: Structure) -> Index:
    """The maximal s-components without an allowed row, which Theorem 1(a) as printed refuses."""
    maximal = structure.dm.maximal_s_components
    return np.compress(structure.allowed_inside[maximal] == NONE, maximal)


def extra_connections(structure: Structure, as_printed: bool = False) -> Index:
    """Step 6. The rows that an input must enter besides the unmatched ones of Step 5.

    With the corrected condition none of them can be spared.
    """
    maximal = structure.dm.maximal_s_components
    reached = np.zeros(structure.dm.n_blocks, dtype=np.bool_)
    reached[structure.dm.row_block[structure.matching.free_rows]] = True
    upstream = np.empty(0, dtype=np.int32)
    if not as_printed:
        reached = lowest_upstream(structure.feeders, np.where(reached, 0, NONE)) == 0
        closed = closed_components(structure)
        upstream = _connect_upstream(structure, closed[~reached[closed]], reached)
    inside = structure.allowed_inside[maximal[~reached[maximal]]]
    return np.concatenate([upstream, inside])


def _connect_upstream(structure: Structure, targets: Index, reached: Mask) -> Index:
    """Rows that reach the `targets`, which have no allowed row of their own. Updates `reached`.

    Each target asks for its first allowed row upstream. Taken from the last such row to the first,
    no later choice reaches an earlier target, so every choice stays necessary.
    """
    if len(targets) == 0:
        return targets
    targets = targets[np.argsort(-structure.allowed_upstream[targets], kind="stable")]
    rows = structure.allowed_upstream[targets]
    fed = structure.feeders.transposed()
    chosen = np.zeros(len(targets), dtype=np.bool_)
    stack = np.empty(fed.n_rows, dtype=np.int32)
    _flood(fed.indptr, fed.indices, targets, structure.dm.row_block[rows], reached, chosen, stack)
    return rows[chosen]


@kernel
def _flood(
    indptr: Index,
    indices: Index,
    targets: Index,
    sources: Index,
    reached: Mask,
    chosen: Mask,
    stack: Index,
) -> None:
    """Choose the source of each target that is not yet reached, and mark all that it reaches."""
    for position in range(len(targets)):
        if reached[targets[position]]:
            continue
        chosen[position] = reached[sources[position]] = True
        stack[0], height = sources[position], 1
        while height > 0:
            height -= 1
            block = stack[height]
            for entry in range(indptr[block], indptr[block + 1]):
                if not reached[indices[entry]]:
                    reached[indices[entry]], stack[height] = True, indices[entry]
                    height += 1
