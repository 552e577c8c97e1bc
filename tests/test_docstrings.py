"""Every public call has a numpydoc docstring with all its parameters and an example."""

import dataclasses
import importlib
import inspect
import re
from functools import cached_property

import pytest

from tests.released.surface import PACKAGES


def public():
    for package in map(importlib.import_module, PACKAGES):
        for name in package.__all__:
            yield name, (value := getattr(package, name))
            if inspect.isclass(value) and not issubclass(value, Exception):
                members = (each for each in dir(value) if not each.startswith("_"))
                yield from ((f"{name}.{each}", getattr(value, each)) for each in members)


def is_call(value):
    """Results and errors are made by us, so their constructors are none."""
    if inspect.isclass(value):
        return not (dataclasses.is_dataclass(value) or issubclass(value, Exception))
    return inspect.isroutine(value) and not isinstance(value, cached_property)


PUBLIC = dict(public())
CALLS = [name for name, value in PUBLIC.items() if is_call(value)]
RESULTS = [name for name, value in PUBLIC.items() if dataclasses.is_dataclass(value)]


def section(value, title):
    text = inspect.cleandoc(value.__doc__ or "")
    found = re.search(rf"(?ms)^{title}\n-{{{len(title)}}}\n(.*?)(?=^\w+\n-+$|\Z)", text)
    return found[1] if found else ""


def described(value, title):
    """The names that have a type and a text there, in order."""
    heads = re.findall(r"(?m)^(\S.*?) : \S.*\n    \S", section(value, title))
    return [name.lstrip("*") for head in heads for name in head.split(", ")]


def gaps(call):
    signature = inspect.signature(call)
    if described(call, "Parameters") != [name for name in signature.parameters if name != "self"]:
        yield "parameters"
    if signature.return_annotation != "None" and not section(call, "Returns"):
        yield "returns"
    if not re.search(rf"(?m)^>>> .*\b{call.__name__}\(", section(call, "Examples")):
        yield "example"


@pytest.mark.parametrize("name", CALLS)
def test_a_call_has_its_parameters_its_result_and_an_example(name):
    assert list(gaps(PUBLIC[name])) == []


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_has_its_fields(name):
    fields = [each.name for each in dataclasses.fields(PUBLIC[name]) if each.name[0] != "_"]
    assert described(PUBLIC[name], "Attributes") == fields


def test_properties_and_errors_have_a_summary():
    kinds = (property, cached_property, type)
    assert [name for name, x in PUBLIC.items() if isinstance(x, kinds) and not x.__doc__] == []


def test_a_gap_is_noticed():
    def call(first, second):
        """Do something.

        Parameters
        ----------
        first : int
            The only one that is described.
        """

    assert list(gaps(call)) == ["parameters", "returns", "example"]
    assert {"read", "System", "System.dual", "Study.read", "Repair.save"} <= set(CALLS)
