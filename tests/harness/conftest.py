import pytest

from mcp_ilp.harness.reporting import figures


@pytest.fixture
def _no_figures(monkeypatch):
    monkeypatch.setattr(figures, "FIGURES", {})
