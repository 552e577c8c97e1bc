"""For `make lint`: only `senses/` asks which sense it has, and only `tasks.py` which task.

Elsewhere a sense may be chosen by its name, as in `sense="exact"`, but not looked for.
"""

import ast
import re
import sys
from pathlib import Path

from mcp_ilp.harness.tasks import TASKS
from mcp_ilp.senses import SENSES

PACKAGE = Path(__file__).parent.parent / "mcp_ilp"
NAME = re.compile(rf"({'|'.join(SENSES)})(_\w*)?")  # or a column that starts with it
CLASSES = {kind.__name__ for sense in SENSES.values() for kind in (type(sense), sense.proof)}


def faults(source, may_ask_sense=False, may_ask_task=False):
    """The line and the cause of each."""
    tree = ast.parse(source)
    choosing = {id(value) for node in ast.walk(tree) for value in _choices(node)}
    for node in ast.walk(tree):
        tested = [part for test in _tests(node) for part in ast.walk(test)]
        if not may_ask_task and any(getattr(part, "value", None) in [*TASKS] for part in tested):
            yield node.lineno, "it asks which task it has; give Task an attribute for this"
        is_name = isinstance(node, ast.Constant) and NAME.fullmatch(str(node.value))
        is_class = any(getattr(part, "id", None) in CLASSES for part in tested)
        if not may_ask_sense and (is_class or (is_name and id(node) not in choosing)):
            yield node.lineno, "it asks which sense it has; give Sense or Proof a member for this"


def _choices(node):
    if isinstance(node, ast.keyword):
        return [node.value]
    if isinstance(node, ast.arguments):
        return [*node.defaults, *node.kw_defaults]
    if isinstance(node, ast.Assign | ast.AnnAssign):
        target = node.targets[0] if isinstance(node, ast.Assign) else node.target
        return [node.value] if ast.unparse(target) in ("sense", "DEFAULT_SENSE") else []
    return []


def _tests(node):
    """The parts of a node by which it tells things apart."""
    if isinstance(node, ast.Compare):
        return [node]
    if isinstance(node, ast.Dict):
        return [key for key in node.keys if key is not None]
    if isinstance(node, ast.Match):
        return [case.pattern for case in node.cases]
    is_isinstance = isinstance(node, ast.Call) and ast.unparse(node.func) == "isinstance"
    return node.args[1:] if is_isinstance else []


def in_the_package():
    for path in sorted(PACKAGE.rglob("*.py")):
        name = path.relative_to(PACKAGE).as_posix()
        may_ask_task = name == "harness/tasks.py" or not name.startswith("harness/")
        for line, cause in faults(
            path.read_text("utf-8"), name.startswith("senses/"), may_ask_task
        ):
            yield f"mcp_ilp/{name}:{line}: {cause}"


if __name__ == "__main__":
    sys.exit("\n".join(in_the_package()) or 0)
