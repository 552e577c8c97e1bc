"""The fewest nodes that steer the target genes of three cancer networks."""

from __future__ import annotations

from functools import partial

import mcp_ilp
from experiments.benchmark import patterns
from experiments.benchmark.timing import Timed, measure, table
from mcp_ilp.harness.reporting.layout import Table

GREEDY = {"Breast_DEF": 62, "Ovarian_DEF": 97, "Pancreatic_KP-3": 112}  # as listed with the data


def cancer_networks() -> Table | None:
    rows = []
    for name, greedy in GREEDY.items():
        if not (path := patterns.DATA / "targets" / f"{name}.txt").exists():
            return None
        system = mcp_ilp.read(path)
        targets = path.with_name(f"{name}_Target.txt").read_text(encoding="utf-8").split()
        place = partial(mcp_ilp.place, system, sense="exact", targets=targets, time_limit=25)
        timing = measure(partial(Timed, place, _outcome))
        sizes = {"nodes": f"{system.n:,}", "targets": len(targets), "plain greedy": greedy}
        rows.append({"network": name, **sizes, **timing.answer, "seconds": timing})
    caption = (
        "`place` with targets in the exact sense, with the value 1 for every arc, beside a greedy "
        "search by exact rank (target: a verified set that is no larger, in 30 s). The time "
        "includes verifying the set. The networks are from Vilksar/GeneticAlgNetControl."
    )
    return table("Targets", caption, rows)


def _outcome(found: mcp_ilp.Placement) -> dict[str, object]:
    is_verified = bool(mcp_ilp.audit(found.solution.system, found))
    return {
        "set": found.cost,
        "bound": found.lower_bound,
        "verified": "yes" if is_verified else "no",
    }
