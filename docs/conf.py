"""The site that `make docs` builds: the README, these pages, and a generated reference."""

import contextlib
import importlib
import inspect
import io
import re
import shutil
from pathlib import Path

import mcp_ilp
from mcp_ilp import cli

project, release = "mcp-ilp", mcp_ilp.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
root_doc = "README"
include_patterns = ["README.md", "docs/*.md", "experiments/results/*/summary.md"]
exclude_patterns = [".*", "build"]
default_role = "literal"
smartquotes = False  # a quote is mostly a string of Python, or a derivative
highlight_language = "none"
myst_heading_anchors = 3
autodoc_typehints = "none"
autodoc_member_order = "bysource"
napoleon_custom_sections = [("Attributes", "params_style")]
napoleon_use_rtype = False
toc_object_entries_show_parents = "hide"
html_theme, html_title, html_show_copyright = "furo", f"{project} {release}", False


def python_reference():
    for package in ("mcp_ilp", "mcp_ilp.harness", "combinatorial"):
        module = importlib.import_module(package)
        values = {name: getattr(module, name) for name in module.__all__}
        yield f"## {package}\n\n```{{eval-rst}}\n.. currentmodule:: {package}\n"
        for name in sorted(values, key=lambda name: _place(name, values[name])):
            yield _directive(name, values[name])
        yield "```"


def _place(name, value):
    """The system, the questions, their results, and the errors."""
    is_error = inspect.isclass(value) and issubclass(value, Exception)
    return name not in ("System", "Study"), is_error, not inspect.isfunction(value)


def _directive(name, value):
    if inspect.isfunction(value):
        return f".. autofunction:: {name}\n"
    if not inspect.isclass(value):
        return f".. data:: {name}\n   :value: {value!r}\n"
    if issubclass(value, Exception):
        return f".. autoexception:: {name}()\n\n   A kind of `{value.__base__.__name__}`.\n"
    signature = "" if "Parameters" in value.__doc__ else "()"  # users do not make results
    return f".. autoclass:: {name}{signature}\n   :members:\n   :inherited-members:\n"


def command_reference():
    for command in ([], *([each.__name__] for each in cli.COMMANDS)):
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            cli.run([*command, "--help"])
        yield f"## {' '.join(['mcp-ilp', *command])}\n\n```text\n{printed.getvalue()}```"


def complete_page(_app, name, source):
    if name == root_doc:  # its table of pages is the site's menu
        pages = re.findall(r"(?m)^\| \[(.*?)\]\((docs/.*?)\.md\)", source[0])
        entries = "\n".join(f"{title} <{page}>" for title, page in pages)
        source[0] += f"\n```{{toctree}}\n:hidden:\n{entries}\n```\n"
    elif name.startswith("experiments/"):
        source[0] = f"---\norphan: true\n---\n{source[0]}"
    elif generate := {"docs/reference": python_reference, "docs/commands": command_reference}.get(
        name
    ):
        source[0] = "\n".join([source[0].partition("<!-- generated")[0], *generate()])


def write_index(app, error):
    if error is None:
        shutil.copy(Path(app.outdir, "README.html"), Path(app.outdir, "index.html"))


def setup(app):
    app.connect("source-read", complete_page)
    app.connect("build-finished", write_index)
