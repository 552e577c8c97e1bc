import tempfile

import pytest


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    """An empty temporary folder with a space in its path."""
    folder = tmp_path / "with space"
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    monkeypatch.setenv("TMPDIR", str(folder))
    return folder


@pytest.fixture
def fake_cbc(save, monkeypatch):
    def install(script):
        path = save(f"#!/bin/sh\n{script}\n", "fake-cbc")
        path.chmod(0o755)
        monkeypatch.setenv("MCP_ILP_CBC", str(path))

    return install
