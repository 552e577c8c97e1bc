import pytest


@pytest.fixture(autouse=True)
def as_a_reader_runs_it(request):
    """An example of the reference gets an empty folder, and must import what it uses."""
    example = getattr(request.node, "dtest", None)
    if example is not None and "Examples\n" in example.docstring:
        folder = request.getfixturevalue("tmp_path")
        (folder / "examples").symlink_to(request.config.rootpath / "examples")
        request.getfixturevalue("monkeypatch").chdir(folder)
        example.globs.clear()
