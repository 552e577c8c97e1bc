"""Random netlists, and their transfer functions by ngspice.

`python -m tests.formats.netlists.ngspice 500` compares those of the first 500 seeds with ours.
"""

import random
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from mcp_ilp import read

HERTZ = (37.0, 1.1e3, 4.3e4)
_SUFFIXES = {"": 1, "k": 1e3, "Meg": 1e6, "m": 1e-3, "u": 1e-6, "N": 1e-9, "p": 1e-12, "K": 1e3}
_SIZES = {"R": 1e3, "C": 1e-7, "L": 0.1, "E": 1, "G": 1e-3, "F": 1, "H": 1e3}
_UNITS = {"R": "Ohm", "C": "F", "L": "H"}


class Writer:
    def __init__(self, seed):
        self.random = random.Random(seed)
        self.lines, self.count = [], 0

    def value(self, kind, parameters):
        draw = self.random
        size = _SIZES[kind] * 10 ** draw.uniform(-1, 1)
        size *= draw.choice([1, -1]) if kind in "EFGH" else 1
        suffix = draw.choice(list(_SUFFIXES))
        number = f"{size / _SUFFIXES[suffix]:.5g}{suffix}"
        if draw.random() < 0.3:
            a, b = draw.choices(parameters, k=2)
            formula = draw.choice([a, f"({a} + {b})/2", f"sqrt({a})", f"{a}^2/{b.upper()}"])
            return draw.choice(["{%s}", "'%s'"]) % f"{number}*{formula}"
        return number + (_UNITS.get(kind, "") if suffix and draw.random() < 0.3 else "")

    def part(self, kind, *words):
        self.count += 1
        name, draw = f"{kind}{self.count}", self.random
        words = [draw.choice([str.lower, str.upper, str])(word) for word in (name, *words)]
        joint = draw.choice([" ", " ", "\t", "\n+ ", "\n* a remark\n+"])
        self.lines.append(" ".join(words[:-1]) + joint + words[-1] + draw.choice(["", " ; why"]))
        return name

    def block(self, known, own, parameters, subcircuits):
        """A tree of resistors reaches each node, and each voltage source has one in series."""
        draw, nodes, coils, sources = self.random, [*known], [], []
        for node in own:
            self.part("R", node, draw.choice(nodes), self.value("R", parameters))
            nodes.append(node)
        for kind in draw.choices("RCCLLLEFGHVX", k=draw.randint(3, 9)):
            ends = draw.sample(nodes, 2)
            if kind == "X" and subcircuits:
                given = draw.choice([[], [f"gain={draw.uniform(0.5, 2):.3f}"], ["gain={p*1.5}"]])
                self.part("X", *ends, draw.choice(subcircuits), *given)
            if kind == "X" or (kind in "FH" and not sources):
                continue
            if kind in "EHVL":
                self.part("R", ends[0], inner := f"m{self.count}", self.value("R", parameters))
                ends[0] = inner
            if kind == "V":
                sources.append(self.part("V", *ends, "0"))
                continue
            sensed = draw.sample(nodes, 2) if kind in "EG" else []
            sensed += [draw.choice(sources)] if kind in "FH" else []
            copies = ["m=3"] if kind in "RC" and draw.random() < 0.1 else []
            name = self.part(kind, *ends, *sensed, self.value(kind, parameters), *copies)
            coils += [name] if kind == "L" else []
        while len(coils) > 1:
            self.part("K", coils.pop(), coils.pop(), f"{draw.uniform(-0.9, 0.9):.3f}")


def random_netlist(seed):
    """Its text without .end, and the outer nodes. Its first source is the one with AC."""
    writer = Writer(seed)
    draw, subcircuits = writer.random, []
    writer.lines += [f"Random circuit {seed}", f".param p={draw.uniform(0.5, 2):.4f} q={{p*2}}"]
    for name in ["stage", "twin"][: draw.randint(0, 2)]:
        writer.lines.append(f".subckt {name} a b {draw.choice(['', 'params: '])}gain=1.25")
        writer.block(["a", "b", "0"], ["mid"], ["p", "q", "gain"], subcircuits)
        writer.lines.append(".ends")
        subcircuits.append(name)
    nodes = draw.sample(["1", "2", "7", "out", "mid", "n_a"], draw.randint(2, 6))
    if draw.random() < 0.5:
        writer.lines += ["Vin source 0 DC 2 AC 1", f"Rin source {nodes[0]} 50"]
    else:
        writer.lines.append(f"Iin {' '.join(draw.sample([*nodes, '0'], 2))} AC 1")
    writer.block([draw.choice(["0", "gnd"])], nodes, ["p", "q"], subcircuits)
    return "\n".join(writer.lines) + "\n", nodes


def simulated(text, nodes, folder):
    """The nodes' voltages, with a row for each frequency."""
    probes = " ".join(f"v({node})" for node in nodes)
    runs = "".join(f"ac lin 1 {f} {f}\nwrdata out{k} {probes}\n" for k, f in enumerate(HERTZ))
    script = f".control\nset numdgt=16\n{runs}.endc\n.end\n"
    (folder / "simulated.cir").write_text(text + script)
    subprocess.run(["ngspice", "-n", "-b", "simulated.cir"], cwd=folder, capture_output=True)
    rows = np.array([np.loadtxt(folder / f"out{k}") for k in range(len(HERTZ))])
    return rows[:, 1::3] + 1j * rows[:, 2::3]


def difference(seed):
    """The largest between ours and ngspice's, over the largest voltage at that frequency."""
    text, nodes = random_netlist(seed)
    with tempfile.TemporaryDirectory() as folder:
        theirs = simulated(text, nodes, Path(folder))
        (path := Path(folder, "ours.cir")).write_text(text + ".end\n")
        system = read(path)
    A, F, B, _ = system.to_numpy()
    rows = [[name.lower() for name in system.states].index(f"v_{node}") for node in nodes]
    ours = np.array([np.linalg.solve(2j * np.pi * f * F - A, B[:, 0])[rows] for f in HERTZ])
    return (abs(ours - theirs).max(axis=1) / abs(theirs).max(axis=1)).max()


if __name__ == "__main__":
    found = [difference(seed) for seed in range(int(sys.argv[1]))]
    print(f"{len(found)} netlists: the largest relative difference is {np.max(found):.1e}")
    sys.exit(not np.max(found) < 1e-9)
