"""Archives, and sets of files."""

import gzip
import io
import tarfile
import zipfile

import numpy as np
import pytest
import scipy.io

from mcp_ilp import InputError, System, read
from mcp_ilp.harness import Study
from tests.support import arcs_of

A, E, B = np.eye(3, k=-1), np.diag([1, 1, 0]), np.eye(3, 1)
ARCS = "1 2\n2 3\n3 1\n"
PROSE = "This file holds the network of a small club, as it was recorded long ago.\n"
GML = "graph [ directed 1 node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 ] ]"


def mtx(matrix):
    scipy.io.mmwrite(buffer := io.BytesIO(), matrix)
    return buffer.getvalue()


@pytest.fixture(params=["zip", "tar"])
def pack(request, tmp_path):
    def write(files):
        files = {name: x if isinstance(x, bytes) else x.encode() for name, x in files.items()}
        if request.param == "zip":
            with zipfile.ZipFile(tmp_path / "packed", "w") as archive:
                for name, data in files.items():
                    archive.writestr(name, data)
        else:
            with tarfile.open(tmp_path / "packed", "w:bz2") as archive:
                for name, data in files.items():
                    (member := tarfile.TarInfo(name)).size = len(data)
                    archive.addfile(member, io.BytesIO(data))
        return tmp_path / "packed"

    return write


@pytest.mark.parametrize("pattern", ["heat.{}", "d/heat.{}.mtx", "heat_{}.mtx", "{}.mtx", "{}.txt"])
def test_a_set_in_an_archive(pack, pattern):
    files = {pattern.format(letter): mtx(M) for letter, M in zip("AEB", (A, E, B), strict=True)}
    system = read(pack({**files, "heat.C.names": "tip", "__MACOSX/._heat.A": b"\0"}))
    assert system == System(A, E, B=B)
    assert system.notes[-1] == "files not used: heat.C.names"


@pytest.mark.parametrize(
    ("files", "n"),
    [
        ({"net/arcs.txt.gz": gzip.compress(ARCS.encode(), mtime=0), "README": "x"}, 3),
        ({"x/out.x": "% asym unweighted\n% 3 5 5\n" + ARCS, "x/meta.x": "a: b", "x/ent.x": "c"}, 5),
        ({"club.gml": GML, "club.txt": PROSE}, 2),
    ],
)
def test_one_model_among_other_files(pack, files, n):
    system = read(pack(files), transpose=True)
    assert (system.n, ("2", "1") in arcs_of(system)) == (n, True)
    assert next(iter(files)) in system.notes[0]
    assert "files not used" in system.notes[-2]


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"a.txt": ARCS, "b.txt": ARCS}, "must hold one model, but this has a.txt, b.txt"),
        ({"club.gml": GML, "other.txt": ARCS}, "must hold one model"),
        ({"mass.mtx": mtx(E), "stiffness.txt": ARCS}, "matrices, and also stiffness.txt"),
        ({"out.log": ARCS, "plant.csv": ARCS}, "must hold one model"),
        ({"README.md": PROSE}, "nothing to read"),
        ({"1/A.mtx": mtx(A), "2/A.mtx": mtx(E)}, "several models"),
        ({"x.A": mtx(A), "x.E": "junk"}, r"packed: x\.E"),
        ({"arcs.txt": ARCS + "4 1 7\n"}, r"packed: arcs\.txt, line 4"),
    ],
)
def test_refusals(pack, files, message):
    with pytest.raises(InputError, match=message):
        read(pack(files))


def test_a_set_on_disk(save):
    path = save(mtx(A), "heat.A")
    assert read(path) == System(A)
    before = Study(family={"name": "file", "path": "heat.A"}, data=path.parent).file_digests()
    save(mtx(B), "heat.B")
    study = Study(family={"name": "file", "path": "heat.A"}, data=path.parent)
    assert study.file_digests() == before  # B has no bearing on this study
    F = save(mtx(E), "heat.E")
    assert read(path) == read(F) == System(A, E, B=B)
    assert read(path).notes[0].endswith("heat.A, heat.E, heat.B, variables A, F = E, B")
    assert list(study.file_digests()) == ["heat.A", "heat.E"]
    assert read(path, variables={"F": ""}) == System(A, B=B)
    assert read(path, save(mtx(A), "other.mtx")) == System(A, A, B=B)


def test_a_second_order_set_on_disk(save):
    path = save(mtx(A), "beam.K")
    save(mtx(E), "beam.M")
    assert read(path) == System.from_second_order(E, None, A)


@pytest.mark.parametrize(
    ("name", "other"),
    [("h_A.mtx", "h_E.mtx"), ("rail.mtx", "rail_E.mtx"), ("h.a", "h.e"), ("h_K.mtx", "h_M.mtx")],
)
def test_a_likely_F_that_is_not_read_is_reported(save, name, other):
    save(mtx(E), other)
    assert read(save(mtx(A), name)).notes[-1].startswith(f"{other} lies beside it but is not read")


def test_a_set_of_triplets(save):
    save(gzip.compress(b"1 1 1\n2 2 1\n", mtime=0), "heat.E.gz")
    with pytest.raises(InputError, match="--format triplets"):
        read(path := save("2 1 0.5\n3 2 0.5\n", "heat.A"))
    assert read(path, format="triplets") == System(A, E)


def test_no_file_of_a_set_is_overwritten(save, cli):
    path, own_B = save(mtx(A), "heat.A.mtx"), save(mtx(B), "heat.B.mtx")
    assert read(path) == System(A, B=B)
    assert cli("solve", path, "--save-B", own_B)[0] == 2
    assert own_B.read_bytes() == mtx(B)


def test_the_advice_on_a_second_order_set_can_be_followed(save):
    path, *_ = (save(mtx(np.eye(3)), f"rod.{letter}") for letter in "KMC")
    with pytest.raises(InputError, match="--var D=C"):
        read(path)
    assert [read(path, variables={"D": name}).A.nnz for name in ("C", "")] == [9, 6]


def test_every_format_of_models_is_a_rival_to_a_matrix_in_an_archive(pack):
    with pytest.raises(InputError, match=r"and also n\.eq"):
        read(pack({"n.eq": "states: x\nx' = x\n", "coordinates.mtx": mtx(A)}))


def test_a_further_file_need_have_no_use_for_the_main_ones_separator(save):
    assert read(save("0:1\n1:0\n"), save(mtx(np.eye(2)), "mass.mtx"), separator=":").A.nnz == 2


def plain_tar(files):
    with tarfile.open(fileobj=(buffer := io.BytesIO()), mode="w") as archive:
        for name, data in files.items():
            member = tarfile.TarInfo(name)
            if isinstance(data, str):
                member.type, member.linkname = tarfile.LNKTYPE, data
            else:
                member.size = len(data)
            archive.addfile(member, io.BytesIO(data) if member.size else None)
    return buffer.getvalue()


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: data[:1024],
        lambda data: data[:1224],
        lambda data: data[:1024] + bytes(512) + data[1536:],
        lambda data: data[:1030] + b"x" + data[1031:],
    ],
    ids=["cut before the header", "cut within it", "zeroed", "one byte"],
)
def test_a_tar_that_is_damaged_at_a_header_does_not_lose_its_E(save, damage):
    data = plain_tar({"heat.A": mtx(A), "heat.E": mtx(E)})
    assert read(save(data, "heat.tar")) == System(A, E)
    with pytest.raises(InputError, match=r"damaged or cut short.*byte 1,024"):
        read(save(damage(data), "heat.tar"))


def test_nor_does_a_zip_with_a_damaged_name_or_a_tar_with_a_link(save):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr("heat.A", mtx(A))
        archive.writestr("heat.E", mtx(E))
    before, _, after = buffer.getvalue().rpartition(b"heat.E")
    with pytest.raises(InputError, match="damaged"):
        read(save(before + b"heat.x" + after, "heat.zip"))
    linked = plain_tar({"heat.A": mtx(E), "heat.E": "heat.A"})
    assert read(save(linked, "heat.tar")) == System(E, E)
