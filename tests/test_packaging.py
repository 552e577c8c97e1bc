"""What pip is told to install."""

import tomllib

import pytest
from packaging.requirements import Requirement

from tests.support import ROOT


@pytest.mark.parametrize(
    ("system", "machine", "has_wheel"),
    [("darwin", "x86_64", False), ("darwin", "arm64", True), ("linux", "x86_64", True)],
)
def test_an_intel_mac_gets_a_numba_that_has_a_wheel(system, machine, has_wheel):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    numba = [each for each in map(Requirement, project["dependencies"]) if each.name == "numba"]
    platform = {"sys_platform": system, "platform_machine": machine}
    ranges = [each.specifier for each in numba if not each.marker or each.marker.evaluate(platform)]
    assert all("0.62.1" in each for each in ranges)
    assert all("0.63.0" in each for each in ranges) == has_wheel
