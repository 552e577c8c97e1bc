"""Damaged scripts, netlists and equations are read or refused, and nothing else happens.

`python -m tests.formats.test_fuzzing 100000` tries that many of each within 2 GB of address space,
and prints the slowest.
"""

import random
import re
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

import pytest

from mcp_ilp import InputError, System, read
from tests.formats.netlists.ngspice import random_netlist
from tests.formats.scripts import test_forms as forms
from tests.formats.scripts.test_against_running import script

EQUATIONS = [
    "states: h\nparameters: A, c\ninputs: u\noutputs: q, y = h''\nq = c*sqrt(h)\n"
    "A*h' = u' - q\nat: h = 1",
    "states: x, `v w`\ninputs: u\ndisturbances: w\ndt: 0.1\nq[k] = x[k-1]^2\n"
    "x[k+1] = q[k+1] + w + u(k-2)\n`a: b`: `v w`[k+2] = sin(x) forbidden\nat: x = 0",
]
NESTED = (
    "nested\n.param p=2\n.global g\n.subckt a x y r={p*2}\n.subckt b x y\nR1 x y {r}\nC1 x g 1u\n"
    ".ends\nX1 x m b\nX2 m y b\n.ends\n.subckt c x y\nX1 x m a r=3\nX2 m y a\n.ends\nX1 1 0 c\n"
    "V1 g 0 1\nL1 1 0 1\nL2 g 1 2\nK1 L1 L2 0.5\n.include part.inc\n.print v(1,g) i(V1)\n.end\n"
)
SCRIPTS = [*forms.MATLAB, *forms.PRINTED, *forms.PYTHON, *forms.MATHEMATICA]
SOURCES = {
    "script": lambda draw: draw.choice(
        [*SCRIPTS, *(script(draw.random(), suffix) for suffix in ("m", "py") for _ in range(4))]
    ),
    "spice": lambda draw: draw.choice([NESTED, random_netlist(draw.random())[0]]),
    "equations": lambda draw: draw.choice(EQUATIONS),
}
ODD = ["0", "-1", "1e999", "1e-999", "99999999", "9" * 400, "0.0000", "inf", "nan", "1i", "1Meg"]
ODD += [
    *"()[]{}'\"`,;:=^*/\\@%#.+-\n\t",
    "\u00b2",
    "\u0663",
    "[]",
    "''",
    "end",
    "True",
    "None",
    "pi",
]


def damaged(kind, seed):
    """Words are dropped, replaced, moved or repeated, and lines are repeated."""
    draw = random.Random(seed)
    words, others = (re.findall(r"\w+|\W", SOURCES[kind](draw)) for _ in range(2))
    for _ in range(draw.choice([1, 1, 2, 3, 6])):
        start = draw.randrange(len(words) + 1)
        end, other = start + draw.choice([0, 1, 1, 1, 2, 9]), draw.randrange(len(others))
        pieces = [[], [draw.choice(ODD)], others[other : other + draw.choice([1, 1, 5, 30])]]
        pieces += [[draw.choice(ODD)], words[start:end] * draw.choice([2, 2, 40])]
        words[start:end] = draw.choice(pieces)
    lines = "".join(words).split("\n")
    if draw.random() < 0.2:
        lines.insert(draw.randrange(len(lines)), "\n".join([draw.choice(lines)] * 30))
    return "\n".join(lines)


def outcome(kind, seed, folder):
    """What is read can be printed, and that is read back. Every other one names its format."""
    (folder / "part.inc").write_text("R9 1 0 {p}\n")
    (path := folder / "model.txt").write_text(damaged(kind, seed), "utf-8")
    try:
        system = read(path, format=kind if seed % 2 else None)
    except InputError:
        return "refused"
    if system.n < 50:
        back = System.from_equations(system.to_equations())
        assert (back.A != system.A).nnz == (back.F != system.F).nnz == 0
    return "read"


@pytest.mark.parametrize("kind", SOURCES)
def test_damaged_texts(tmp_path, kind):
    assert {outcome(kind, seed, tmp_path) for seed in range(100)} == {"read", "refused"}


if __name__ == "__main__":
    import resource

    resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))
    for name in sys.argv[2:] or SOURCES:
        counts, slowest = Counter(), (0, 0)
        with tempfile.TemporaryDirectory() as scratch:
            for number in range(int(sys.argv[1])):
                began = time.perf_counter()
                try:
                    counts[outcome(name, number, Path(scratch))] += 1
                except Exception as error:
                    counts["failed"] += 1
                    print(name, number, repr(error)[:200], flush=True)
                slowest = max(slowest, (time.perf_counter() - began, number))
        print(f"{name}: {dict(counts)}; slowest {slowest[0]:.1f} s, with the seed {slowest[1]}")
