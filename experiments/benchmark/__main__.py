"""Run the benchmark, or the sections named, and put the tables into docs/benchmark.md."""

import re
import sys
from collections.abc import Callable

from experiments.benchmark import energy, kernels, numerical, questions, strong, targets, whole
from mcp_ilp.harness.reporting.layout import Table, as_markdown
from mcp_ilp.host.files import write_text
from mcp_ilp.host.machine import environment

PAGE = whole.ROOT / "docs" / "benchmark.md"
SECTIONS: dict[str, Callable[[], Table | None]] = {
    "matching": kernels.matching,
    "solve": kernels.solving,
    "scale": whole.scale,
    "cliffs": kernels.awkward_patterns,
    "start-up": whole.start_up,
    "reading": whole.reading,
    "netlists": whole.typed_models,
    "milp": whole.milp,
    "exact": whole.exact,
    "numerical": numerical.checking,
    "guard": numerical.guarding,
    "place": questions.beside_solve,
    "targets": targets.cancer_networks,
    "energy": energy.one_gramian,
    "count": energy.best_ten,
    "budgets": energy.budgets,
    "deletion": questions.deleting_and_drawing,
    "forcing": strong.zero_forcing,
    "strong": strong.large_networks,
}


def publish(title: str, body: str) -> None:
    section = f"## {title}\n\n{body}\n"
    print(section, flush=True)
    page = PAGE.read_text(encoding="utf-8")
    page, found = re.subn(rf"(?ms)^## {title}\n.*?(?=^## |\Z)", lambda _: section, page)
    write_text(PAGE, (page if found else f"{page}\n{section}").rstrip() + "\n")


def main(names: list[str]) -> None:
    if unknown := set(names) - set(SECTIONS):
        sys.exit(f"unknown section {min(unknown)}; choose from {', '.join(SECTIONS)}")
    here = environment()
    versions = ", ".join(f"{name} {version}" for name, version in here["versions"].items())
    publish("Machine", f"{here['cpu']}, {here['cores']} cores, {here['system']}; {versions}.\n")
    for name in names or SECTIONS:
        if (result := SECTIONS[name]()) is not None:
            publish(result.name, as_markdown(result, caption=str))


if __name__ == "__main__":
    main(sys.argv[1:])
