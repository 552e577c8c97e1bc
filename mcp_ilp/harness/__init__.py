"""Run studies that compare the back ends, and turn their rows into tables and figures."""

from mcp_ilp.harness.runner import Results, rebuild, regenerate, run
from mcp_ilp.harness.study import Study

__all__ = ["Results", "Study", "rebuild", "regenerate", "run"]
