import pytest

from mcp_ilp.host.files import replacing, write_text


def test_an_interrupted_write_loses_nothing(tmp_path):
    write_text(path := tmp_path / "result.txt", "old")

    def interrupted():
        with replacing(path) as scratch:
            scratch.write_text("half")
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        interrupted()
    assert [(entry, entry.read_text()) for entry in tmp_path.iterdir()] == [(path, "old")]
