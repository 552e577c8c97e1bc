import shutil

import numpy as np
import pytest
import scipy.linalg

from mcp_ilp import InputError, LimitError, System, check, place, read
from mcp_ilp.harness import Study
from tests.formats.netlists import ngspice
from tests.support import DATA, EXAMPLES, transfer_at

S = 0.3 + 2j
DRIVEN = "V1 in 0 AC 1\n.print ac v(out)\n"


@pytest.fixture
def netlist(save):
    return lambda text, **options: read(save(f"A title\n{text}\n.end\n"), **options)


@pytest.mark.parametrize(
    ("parts", "expected"),
    [
        ("R1 in out 2\nC1 out 0 3", 1 / (1 + 6 * S)),
        ("L1 in out 2\nR1 out gnd 3", 3 / (3 + 2 * S)),
        ("E1 out 0 in 0 -4", -4),
        ("G1 out 0 in 0 2\nR1 out 0 3", -6),
        ("R1 in a 2\nVs a 0 0\nF1 0 out Vs 5\nR2 out 0 3", 7.5),
        ("R1 in a 2\nVs a 0 DC 0\nH1 out 0 vs 5", 2.5),
        ("L1 in 0 2\nL2 out 0 37\nK1 L1 L2 0.5", 0.5 * np.sqrt(37 / 2)),
        ("R1 in out r=4 m=2\nC1 out 0 1 m=3 ic=1", 1 / (1 + 6 * S)),
        (".subckt s a b\nE1 b 0 a 0 {Gain}\n.ends\nX1 in out s GAIN=7", 7),
        ("L1 in out 2 Rser=1 Cpar=0\nR1 out 0 3 TC=0,0", 3 / (4 + 2 * S)),
        ("R1 in out 2\nC1 out 0 3 V=50 Rser=1", (1 + 3 * S) / (1 + 9 * S)),
        ("G1 out 0 out 0 2\nG2 0 out in 0 1", 0.5),
        (
            "R1 IN Out\n* so\n+ {2*r} ; two\nC1 (out, 0) c\n.PARAM R=1, c = 1.5 * r*2",
            1 / (1 + 6 * S),
        ),
        (".subckt s a b g=2\nE1 b 0 a 0 {g}\n.ends\nX1 in m s\nX2 m out s params: g=5", 10),
        (
            ".global in\n.subckt s b\nE1 b 0 in 0 {g}\n.ends\n"
            ".subckt t b g=3\nX1 b s\n.ends\nX1 out t",
            3,
        ),
    ],
)
def test_the_transfer_function_is_the_textbooks(netlist, parts, expected):
    system = netlist(DRIVEN + parts)
    assert transfer_at(system, S) == pytest.approx(expected)
    assert transfer_at(System.from_equations(system.to_equations()), S) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "ohms"),
    [
        *[("10p", 1e-11), ("1Meg", 1e6), ("1MEGohm", 1e6), ("1M", 1e-3), ("2.5e3k", 2.5e6)],
        *[("1mil", 25.4e-6), ("3\u00b5", 3e-6), ("1F", 1e-15), ("10Ohms", 10), ("-.5G", -5e8)],
        *[("{2k*3m}", 6), ("'10-2^2'", 6), ("{POW(2, 3)}", 8), ("{2**-1}", 0.5), ("{1/1k}", 1e-3)],
    ],
)
def test_values(netlist, text, ohms):
    system = netlist(f"I1 0 a 1\nR1 a 0 {text}\n.print v(a)")
    assert transfer_at(system, S) == pytest.approx(ohms, rel=1e-15)
    assert ("M is milli" in "".join(system.notes)) == (text == "1M")


@pytest.mark.skipif(not shutil.which("ngspice"), reason="ngspice is not installed")
@pytest.mark.parametrize("seed", range(8))
def test_it_agrees_with_ngspice(seed):
    assert ngspice.difference(seed) < 1e-9


@pytest.mark.skipif(not DATA.is_dir(), reason="../shared/data is absent")
@pytest.mark.parametrize(
    ("name", "poles"),
    [
        ("filt_rc", [-1e8]),
        ("filt_bridge_t", [-2618.034, -381.966]),
        ("pz2", [-1.019524e9, -8.296965e8, -8.652054e7, -1.060594e7]),
    ],
)
def test_ngspices_own_tests_have_their_poles(name, poles):
    A, F, *_ = read(DATA / "netlists" / f"{name}.cir").to_numpy()
    moving = F.any(axis=1)
    rest = ~moving
    reduced = A[moving][:, moving] - A[moving][:, rest] @ np.linalg.solve(
        A[rest][:, rest], A[rest][:, moving]
    )
    found = scipy.linalg.eigvals(reduced, F[moving][:, moving])
    assert np.sort(found) == pytest.approx(poles, rel=1e-6)


def test_ties_hold_unless_the_values_are_freed(cli):
    bridge = EXAMPLES / "bridge.cir"
    assert not check(read(bridge), sense="exact")
    free = read(bridge, free_values=True)
    assert (free.parameters, bool(check(free, sense="exact"))) == (["C1", "C2", "R1", "R2"], True)
    assert not check(free.with_values(R1=1, C1=6, R2=2, C2=3), sense="exact")
    assert cli("check", bridge, "--sense", "exact", "--free-values")[0] == 0
    assert "does not apply" in cli("solve", EXAMPLES / "motor.txt", "--free-values")[2]


def test_a_name_that_nothing_defines_is_one_free_parameter(netlist):
    system = netlist(DRIVEN + "R1 in out {R}\nC1 out 0 C\nR2 in b {2*r}\nC2 b 0 {c/2}\nR3 in 0")
    assert system.parameters == ["C", "R", "R3"]
    assert not check(system, sense="exact")


def test_an_input_is_a_source_that_can_be_built(netlist):
    parts = "R1 a 0 2\nC1 a 0 3\nG1 b 0 a 0 1\nL1 b 0 1\n.print v(b)\n"
    system = netlist(parts)
    assert (system.forbidden, system.B) == (["G1", "d(v_C1)"], None)
    A, F, _, C = system.to_numpy()
    built = {"node_a": parts + "I1 0 a 1", "C1": parts.replace("C1 a 0", "V1 m 0\nC1 a m")}
    for equation, text in built.items():
        B = np.array([name == equation for name in system.equations], dtype=float)
        ours = transfer_at(System(A, F, B=B, C=C), S)
        assert abs(ours) == pytest.approx(abs(transfer_at(netlist(text), S)))
    assert place(system, sense="exact").cost == 1


def test_outputs_come_from_the_cards_that_ask_for_them(netlist):
    system = netlist(DRIVEN + "R1 in out 1\nR2 out 0 3\n.plot ac vdb(OUT) v(in,out) i(R1) v(no)")
    assert system.output_names == ["v_out", "v_in-v_out", "i_R1"]
    assert transfer_at(system, S) == pytest.approx([0.75, 0.25, 0.25])
    assert "v(no) is not taken as an output" in system.notes


def test_it_is_recognised_without_a_control_card(save):
    system = read(save("divider\nV1 in 0 5\nR1 in out 1k\nR2 out 0 2k\nC1 out 0 1u\n"))
    assert system.input_names == ["V1"]
    ladder = "".join(f"R{k} n{k} n{k + 1} 1\n" for k in range(5_000))
    assert "5,001 parts" in read(save(f"long\nR n0 0 1\n{ladder}.end\n")).notes[0]


def test_a_loose_end_and_what_is_not_applied_get_a_remark(netlist):
    notes = netlist("R1 a 0 1\nR2 a typo 1\n.step param r 1 2 1\n.control\nalter R1=2\n.endc").notes
    assert [note.split()[-1] for note in notes[2:]] == ["applied", "applied", "typo"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("D1 a 0 1N4148", "line 3: D1 is a diode"),
        ("Q1 a b 0 npn", "line 3: Q1 is a bipolar transistor"),
        ("E1 b 0 POLY(1) a 0 0 1 2", "line 3: E1 is a source with a formula"),
        ("G1 b 0 value={v(a)^2}", "line 3: G1 is a source with a formula"),
        ("T1 a 0 b 0 Z0=50", "line 3: T1 is a transmission line"),
        ("R2 a 0 {v(a)}", "line 3: the value of R2: the function v is not read"),
        ("R2 a 0 {1+time}", "it depends on time"),
        ("L1 a 0 1m Rpar=2", "rpar= of L1 is not read"),
        ("V1 a 0 1 Cpar=2p", "cpar= of V1 is not read"),
        ("R2 a 0 film\n.model film r", "R2 needs one value"),
        ("R2 a 0 1 / 2", "R2 needs one value"),
        *[
            (f"R2 a 0 {x}", "simulators differ")
            for x in ("4k7", "1a", "{2^3^2}", "{(-2)^3}", "{1mil}")
        ],
        ("R2 a 0 {5+-2^2}", "is not read here"),
        ("R2 a 0 {1/0}", "line 3: the value of R2: there is a division by zero"),
        ("R2 a 0 {p}\n.param p={q} q={p}", "the parameter p depends on itself"),
        ("r1 a 0 2", "line 3: a part before this one is named r1 too"),
        ("R2 a", "R2 needs 2 nodes"),
        ("F1 a 0 R1 2", "F1 names 'r1', which is no voltage source"),
        ("L1 a 0 1\nK1 L1 L1 1", "line 4: K1: it must couple different inductors"),
        ("X1 a amp", "X1 uses the subcircuit 'amp', which is not defined"),
        (".subckt s p\nX1 p s\n.ends\nX1 a s", "line 4: s uses itself"),
        (".subckt s p q\n.ends\nX1 a s", "s has 2 nodes, and X1 1"),
        (".subckt s p\n.ends\nX1 a s m=2", "s has no parameter m"),
        (
            ".subckt s n p=1 q=1\nR1 n 0 {q}\n.ends\n.param p=2\nX1 a s p=7 q={p}",
            "simulators differ",
        ),
        (".subckt s p", "line 3: this subcircuit has no .ends"),
        (".if (x)", "line 3: '.if .x.' may change the circuit"),
        (".options rshunt=1e9", "may change the circuit"),
        ("R2 p q 1\nC2 p q 1", "line 3: the node p floats with q: .* are R2, C2; .* join one to 0"),
        ("I1 0 p 1", "the node p floats: .* no way back"),
        ("E1 b 0 p 0 2\nR2 b a 1", "the node p floats"),
        ("G1 p 0 a 0 1", "the node p floats: .* its voltage can be anything"),
        ("V1 a 0 1\nV2 b a 1\nE1 b 0 a 0 2", r"line 5: .* make a loop \(E1, V2, V1\)"),
    ],
)
def test_a_fault_is_refused_in_the_circuits_terms(netlist, text, message):
    with pytest.raises(InputError, match=message):
        netlist(f"R1 a 0 1\n{text}")


def test_faults_of_the_whole_file(save, netlist):
    with pytest.raises(InputError, match="line 1: SPICE takes the first line for a title"):
        read(save("V1 a 0 1\nR1 a 0 1\n.end"))
    assert read(save("RC low pass filter\nR1 a 0 1\n.end")).n == 2
    with pytest.raises(InputError, match="no node is the ground"):
        netlist("R1 a b 1")
    with pytest.raises(InputError, match="a circuit has derivatives"):
        netlist("R1 a 0 1", dt=0.1)


def test_subcircuits_that_multiply_are_stopped(netlist, monkeypatch):
    monkeypatch.setattr("mcp_ilp.formats.netlists.cards.MAX_NETLIST", 0)
    levels = "".join(f".subckt s{k} a\nX1 a s{k + 1}\nX2 a s{k + 1}\n.ends\n" for k in range(60))
    with pytest.raises(LimitError, match="the netlist is too large"):
        netlist(f"{levels}.subckt s60 a\n.ends\nX1 n s0")


@pytest.fixture
def folder(tmp_path):
    (inner := tmp_path / "board" / "parts").mkdir(parents=True)
    (inner / "load.inc").write_text("R1 a 0 {r}\n.lib '../corners.lib' slow\n.end\n")
    corners = ".lib fast\n.param r=1\n.endl\n.lib slow\n.param r=3\n.endl\n"
    (inner.parent / "corners.lib").write_text(corners)
    (inner.parent / "main.cir").write_text("t\n.include parts\\load.inc\nI1 0 a 1\n.print v(a)\n")
    (tmp_path / "outside.inc").write_text("R1 a 0 1\n")
    return inner.parent


def test_included_files_are_read_protected_and_in_a_studys_digest(folder, cli):
    main, corners = folder / "main.cir", folder / "corners.lib"
    assert transfer_at(read(main), S) == pytest.approx(3)
    assert "is an input of this command" in cli("equations", main, "-o", corners)[2]
    study = Study(family="file", path=str(main), free_values=True)
    before = study.file_digests()
    corners.write_text(corners.read_text().replace("3", "4"))
    assert study.file_digests() != before


@pytest.mark.parametrize(
    ("name", "message"),
    [
        *[
            (x, "lies outside the netlist's folder")
            for x in ("../outside.inc", "{outside}", "link")
        ],
        ("parts", "there is no file parts"),
        ("loop.inc", "loop.inc includes itself"),
    ],
)
def test_include_stays_within_the_folder(folder, name, message):
    outside = folder.parent / "outside.inc"
    (folder / "link").symlink_to(outside)
    (folder / "loop.inc").write_text(".include loop.inc")
    (folder / "main.cir").write_text(f'title\n.include "{name.format(outside=outside)}"\n')
    with pytest.raises(InputError, match=message):
        read(folder / "main.cir")


@pytest.mark.parametrize(("ohms", "rate"), [(1, 1), (4e5, 1e9), (1e9, 1e9), (1e-2, 1e6)])
@pytest.mark.parametrize("kind", ["ladder", "cascade"])
def test_the_numerical_sense_minds_neither_the_impedance_nor_the_rate(netlist, kind, ohms, rate):
    """Those are only units, so each circuit is as controllable as that with 1 and 1."""
    lines = ["V1 n1 0 1" if kind == "ladder" else "I1 n1 0 1"]
    for k in range(1, 5):
        R, L, C = k * ohms, ohms / rate, 1 / ohms / rate
        if kind == "ladder":
            lines += [f"R{k} n{k} m{k} {R}", f"L{k} m{k} n{k + 1} {L}", f"C{k} n{k + 1} 0 {C}"]
        else:
            lines += [f"R{k} n{k} 0 {R}", f"L{k} n{k} 0 {L}"]
            lines += [f"G{k} n{k} 0 n{k - 1} 0 1"] if k > 1 else []
    found = check(netlist("\n".join(lines)), sense="numerical")
    assert (found.index, found.dimension) == (1, 8 if kind == "ladder" else 4)
    assert found.margin > 1e-7
