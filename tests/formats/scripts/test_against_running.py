"""Random scripts, which Python and Octave run and we only read. We agree, or we refuse.

`python -m tests.formats.scripts.test_against_running 5000` tries that many in each language.
"""

import random
import shutil
import subprocess
import sys
import tempfile
import warnings
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
import sympy

from mcp_ilp import InputError, read

# A capital stands for one of its own forms; X and Y for variables, and S for a scalar.
MATLAB = {
    "S": [
        "2",
        "3",
        "-1",
        "0.5",
        "s",
        "(S+S)",
        "S*S",
        "S/4",
        "-S",
        "S^2",
        "2^-1",
        "X(N,N)",
        "X(end)",
        "1i",
    ],
    "N": ["1", "2", "end"],
    "V": [
        "[S S]",
        "[S, S]",
        "[S -S]",
        "[S - S S]",
        "[S (S)]",
        "X(N,:)",
        "X(:,N)'",
        "(1:2)",
        "[S; S].'",
        "v(:)'",
        "v([2 1])",
        "s([1 1])",
    ],
    "M": [
        *(
            "X",
            "X",
            "[V; V]",
            "[V\n V]",
            "[V' V']",
            "M'",
            "M.'",
            "M*M",
            "M.*M",
            "M+M",
            "M - M",
            "-M",
        ),
        *("S*M", "M/4", "(M)", "M^2", "M.^2", "2.^X", "eye(2)", "zeros(2)", "ones(2,2)", "diag(V)"),
        *("M + S", "inv(M)", "M\\M", "M/M", "V'*V", "blkdiag(S, S)", "X([2 1], :)", "kron(V, V')"),
        *("vertcat(V, V)", "diag(S, 1)", "fliplr(M)", "X^2'", "S./M", "diag(diag(M))"),
    ],
    "L": [
        *(
            "X = M;",
            "X = M;",
            "X = M, s = S;",
            "X(N,N) = S;",
            "X(N,:) = V;",
            "X(:,N) = V;",
            "X += M;",
        ),
        *(
            "X(2) = S;",
            "X(:) = S;",
            "for k = 1:2, X(k,k) = S; end",
            "if s > 1\n X = M;\nend",
            "X++;",
        ),
        *("[X, Y] = deal(M, M);", "disp(M); % X = M", "r = rank(M);", "s *= 2;", "X *= M;"),
    ],
}
PYTHON = {
    "S": [
        "2",
        "3",
        "-1",
        "0.5",
        "s",
        "(S+S)",
        "S*S",
        "S/4",
        "-S",
        "S**2",
        "2**-1",
        "X[N, N]",
        "X[N][N]",
    ],
    "N": ["0", "1", "-1"],
    "V": [
        "np.array([S, S])",
        "np.array([S -S, S])",
        "X[N]",
        "X[:, N]",
        "np.ones(2)",
        "(M @ V)",
        "(V @ M)",
    ],
    "M": [
        *("X", "X", "X", "np.array([[S, S], [S, S]])", "np.array([V, V])", "np.matrix(M)", "(M).T"),
        *(
            "M*M",
            "M @ M",
            "M+M",
            "-M",
            "S*M",
            "M/4",
            "M**2",
            "np.eye(2)",
            "np.zeros((2, 2))",
            "M + S",
        ),
        *(
            "np.diag(V)",
            "np.vstack([V, V])",
            "(M).copy()",
            "np.asarray(M)",
            "np.array(M)",
            "X[::-1]",
        ),
        *("np.linalg.inv(M)", "M*V", "(M).reshape(2, 2)", "np.array(M, dtype=float)", "np.flip(M)"),
        *("sp.Matrix(M)", "sp.Matrix([[S, S], [S, S]])", "sp.eye(2)", "(M).dot(M)", "X[:, :]"),
        *("[[S, S], [S, S]]", "np.eye(2, dtype=int)", "np.transpose(M)", "np.block([[V], [V]])"),
    ],
    "L": [
        *(
            "X = M",
            "X = M",
            "X = Y",
            "X, Y = M, M",
            "X[N, N] = S",
            "X[N][N] = S",
            "X[N] = V",
            "X *= S",
        ),
        *(
            "X[:, N] = V",
            "X += M",
            "X[N, N] -= S",
            "v = V; v[N] = S",
            "for row in X:\n    row *= 2",
        ),
        *(
            "if s > 1: X = M",
            "np.fill_diagonal(X, S)",
            "X.sort()",
            "r = np.sum(M)",
            "s = S",
            "X = Y = M",
        ),
        *("def f(Z):\n    Z[0, 0] = 7\nf(X)", "q = [X]; q[0][0, 0] = 7", "X.T[N, N] = S"),
    ],
}
STARTS = {
    "m": "s = 2; v = [1 3]; A = [1 2; 3 5]; G = [0 1; -2 3];\n",
    "py": "import numpy as np\nimport sympy as sp\ns = 2\n"
    "A = np.array([[1., 2], [3, 5]])\nG = np.array([[0, 1], [-2, 3]])\n",
}


def script(seed, suffix):
    draw, forms = random.Random(seed), MATLAB if suffix == "m" else PYTHON

    def grown(text, depth):
        parts = []
        for place, letter in enumerate(text):
            is_word = text[place + 1 : place + 2].isalpha() or text[place - 1 : place] == "."
            if letter in "XY":
                parts.append(draw.choice("AG"))
            elif letter in forms and not is_word:
                parts.append(
                    grown(draw.choice(forms[letter][: None if depth < 3 else 2]), depth + 1)
                )
            else:
                parts.append(letter)
        return "".join(parts)

    return STARTS[suffix] + grown("L\n" * draw.randint(1, 3), 0)


def run_in_python(texts, folder):
    for text in texts:
        try:
            with warnings.catch_warnings(action="ignore"):
                exec(text, names := {})
                yield np.array(sympy.Matrix(names["A"]).tolist(), dtype=complex)
        except Exception:
            yield None


def run_in_octave(texts, folder):
    show = "printf('@%d %d', k_, rows(A));"
    show += "printf(' %.17g', [real(A.')(:) imag(A.')(:)].'); printf('\\n');"
    (folder / "each").mkdir()  # as Octave goes through its own folder again and again
    lines = []
    for number, text in enumerate(texts):
        (folder / "each" / f"{number}.m").write_text(text)
        lines.append(f"clear; try, source each/{number}.m; k_ = {number}; {show} end")
    (folder / "all_.m").write_text("\n".join(lines))
    done = subprocess.run(["octave", "-qf", "all_.m"], cwd=folder, capture_output=True, text=True)
    rows = (line[1:].split() for line in done.stdout.splitlines() if line.startswith("@"))
    found = {
        int(row[0]): np.array(row[2:], dtype=float).view(complex).reshape(int(row[1]), -1)
        for row in rows
    }
    return [found.get(number) for number in range(len(texts))]


def compare(suffix, count, folder):
    """How many were read, and how many refused, of the scripts that run."""
    texts, counts = [script(seed, suffix) for seed in range(count)], Counter()
    results = (run_in_octave if suffix == "m" else run_in_python)(texts, folder)
    for text, expected in zip(texts, results, strict=True):
        if expected is None or not np.isfinite(expected).all():
            continue
        (path := folder / "model.txt").write_text(text)
        try:
            found = read(path).to_numpy()[0]
        except InputError:
            counts["refused"] += 1
            continue
        assert found.shape == expected.shape, text
        assert abs(found - expected).max() <= 1e-9 * (1 + abs(expected).max()), text
        counts["read"] += 1
    return counts


def test_python(tmp_path):
    assert compare("py", 150, tmp_path)["read"] > 50


@pytest.mark.skipif(not shutil.which("octave"), reason="Octave is not installed")
def test_octave(tmp_path):
    assert compare("m", 150, tmp_path)["read"] > 50


if __name__ == "__main__":
    for language in STARTS:
        with tempfile.TemporaryDirectory() as scratch:
            print(language, dict(compare(language, int(sys.argv[1]), Path(scratch))))
