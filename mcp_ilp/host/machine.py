"""Facts about this machine."""

import os
import platform
from contextlib import suppress
from importlib import metadata
from pathlib import Path
from typing import Any

_PACKAGES = (
    "mcp-ilp",
    "numpy",
    "scipy",
    "numba",
    "networkx",
    "pandas",
    "pulp",
    "cbcbox",
    "highspy",
    "python-flint",
    "sympy",
)


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def environment() -> dict[str, Any]:
    """The versions and the processor of this machine."""
    versions = {"python": platform.python_version()}
    for package in _PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            versions[package] = metadata.version(package)
    cpu = platform.processor() or platform.machine()
    with suppress(OSError, IndexError):
        cpu = Path("/proc/cpuinfo").read_text().split("model name")[1].splitlines()[0].strip(" \t:")
    return {
        "versions": versions,
        "system": platform.system(),
        "cpu": cpu,
        "cores": available_cores(),
    }
