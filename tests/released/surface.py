"""The public interface as data. At a release, add its file:

python -m tests.released.surface > tests/released/interfaces/COMMIT.json
"""

import dataclasses
import importlib
import inspect
import json
import sys

import typer

from mcp_ilp.cli import app

PACKAGES = ("combinatorial", "mcp_ilp", "mcp_ilp.harness")


def surface():
    """An entry for each public name, each member of a public class, and each command's flag."""
    entries = {}
    for package in PACKAGES:
        module = importlib.import_module(package)
        for name in module.__all__:
            entries |= _entries(f"{package}.{name}", getattr(module, name))
    group = typer.main.get_command(app)
    for name, command in {"": group, **group.commands}.items():
        entries |= _flags(f"mcp-ilp {name}".strip(), command)
    return entries


def breaks(released, current):
    """A sentence for each way in which a program written for `released` could fail."""
    problems = []
    for name, old in released.items():
        if (new := current.get(name)) is None:
            problems.append(f"{name} is gone")
            continue
        for key, value in old.items():
            if key == "parameters":
                problems += [f"{name}: {cause}" for cause in _call_breaks(value, new.get(key, []))]
            elif not (set(value) <= set(new[key]) if key == "bases" else value == new.get(key)):
                problems.append(f"{name}: {key} was {value}, and is {new.get(key)}")
    for name, new in current.items():
        if name not in released and new.get("required") and name.rpartition(" ")[0] in released:
            problems.append(f"{name} is new and required")
    return problems


def _call_breaks(old, new):
    by_name = {parameter["name"]: parameter for parameter in new}
    for position, parameter in enumerate(old):
        name, now = parameter["name"], by_name.pop(parameter["name"], None)
        if now is None:
            yield f"the parameter {name} is gone"
        elif parameter["positional"] and not (now["positional"] and new.index(now) == position):
            yield f"the parameter {name} has moved"
        elif "default" in parameter and parameter["default"] != now.get("default"):
            yield f"the default of {name} has changed"
    yield from (f"{name} is new and required" for name in by_name if "default" not in by_name[name])


def _entries(name, value):
    if not callable(value):
        return {name: {"value": repr(value)}}
    if not inspect.isclass(value):
        return {name: _signature(value)}
    bases = [base.__name__ for base in value.__mro__[1:] if issubclass(base, Exception)]
    entries = {name: {"bases": bases, **_signature(value.__init__)}}
    fields = dataclasses.fields(value) if dataclasses.is_dataclass(value) else ()
    members = {*dir(value), *inspect.get_annotations(value), *(field.name for field in fields)}
    for member in sorted(members - set(dir(Exception))):
        if not member.startswith("_") or member in ("__getitem__", "_repr_html_"):
            entries[f"{name}.{member}"] = _signature(getattr(value, member, None))
    return entries


def _signature(function):
    if not (inspect.isfunction(function) or inspect.ismethod(function)):
        return {}
    parameters = []
    for each in inspect.signature(function).parameters.values():
        default = {} if each.default is each.empty else {"default": repr(each.default)}
        positional = each.kind is each.POSITIONAL_OR_KEYWORD
        parameters.append({"name": each.name, "positional": positional, **default})
    return {"parameters": parameters}


def _flags(name, command):
    entries, position = {name: {}}, 0
    for parameter in command.params:
        facts = {"required": parameter.required, "default": repr(parameter.default)}
        facts |= {"switch": getattr(parameter, "is_flag", False), "repeats": parameter.multiple}
        spellings = [*parameter.opts, *parameter.secondary_opts]
        if parameter.param_type_name == "argument":
            spellings = [f"ARGUMENT{(position := position + 1)}"]
        entries |= {f"{name} {spelling}": facts for spelling in spellings}
    return entries


if __name__ == "__main__":
    lines = (f"{json.dumps(name)}: {json.dumps(entry)}" for name, entry in surface().items())
    sys.stdout.write("{\n" + ",\n".join(lines) + "\n}\n")
