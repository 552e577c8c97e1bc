"""Texts as people paste them. Most give the same model, with the matrices A and B below."""

import pytest

from mcp_ilp import InputError, System, read

A, B = [[0, 1], [-2, -0.5]], [[0], [4]]
M = "A = [0 1; -2 -0.5]; B = [0; 4];\n"
P = "import numpy as np\nA = np.array([[0, 1], [-2, -0.5]])\nB = np.array([[0], [4]])\n"
W = "a = {{0, 1}, {-2, -1/2}}; b = {{0}, {4}};\n"
SHOWN = """sys =

  A =
          pos   vel
   pos      0     1
   vel     -2  -0.5

  B =
        the force
   pos          0
   vel          4

"""

MATLAB = [
    "A = [0 1\n     -2 -.5]\nB = [0 4]'",
    "A = [0, 1; ... a remark\n -2, - 1/2]; B = [0 4].'",
    "m = 2; k = 4; c = 1;\nA = [0 1; -k/m -c/m];  % the 'plant' [1 2]\nB = [0; 8/m];",
    "A = [0 3 - 2; 1 - 3 -1/2]; B = [(1 -1); 2^2]",
    "A = -[0 2; -1 2^-1]'; B = 4*[0; 1]",
    "A = [0 1; -2^3^2/32 -0.5]; B = 4./[1; 1].*[0; 1]",
    "A = [zeros(1) eye(1); -2*ones(1,1) -0.5]; B = [zeros(size(A,1) - 1, 1); 4]",
    "A = diag([0 -0.5]) + diag(1, 1) + diag(-2, -1); B = kron([0; 2], 2)",
    "A = zeros(2); A(1,2) = 1; A(end,:) = [-2 -0.5]; B(2,1) = 4",
    "T = [0 1 9; -2 -0.5 9; 9 4 0]; A = T(1:2, [1 2]); B = T(3, 3:-1:2)'",
    "M = diag([1 2]); A = M\\[0 1; -4 -1]; B = inv(M)*[0; 8]; K = M^2/M",
    "p.k = 2; p.c = 0.5; A = [0 1; -p.k -p.c]; B = [0; sqrt(64)*cosd(60)*cos(deg2rad(0))]",
    "A = sparse([1 2 2], [2 1 2], [1 -2 -5d-1], 2, 2); B = [0; -4*i*1i]",
    "A = [0 1; \u22122 \u22120.5]; B = [0 2\u00b2]\u2019",
    "```matlab\n" + M + "```",
    "%{\nA = 1\n%{\n%}\nA = 2\n%}\n" + M + "%{\nA = [1 2]\n%}",
    "clc; close all\nA = [1 2];\nclear\n" + M + "C = ctrb(A,B); E = eig(A); disp('A = [1')",
    M + "K = place(A, B, [-1 -2]);\nfor k = 1:3\n  x(k) = A(end, 1);\nend\nF = lqr(A,B,Q,R)",
    M + "if rank(ctrb(A,B)) == 2, disp yes, else, disp no, end\nreturn\nA = 1",
    M + "function A = other(B)\n  if B\n A = 1;\n end\n A = 2;\nend",
    "C = 1e-6; E = 2e11; F = 10;\n" + M,
    ">> k = 0.3;\n>> k = 0.5;\n>> v = [0 2]; A = [0 1; -2 -k]; B = v(:)*v(:)'*[0; 1]",
    M + "K = [1 2]; F = A - B*K; C = [B A*B]; G = A*0.1; E = eye(2) + G;",
    "E = diag([1 2]); c = [0 1]; A = E\\[0 1; -4 -c(2)]; B = [0; 4];",
    M + "load = 5; plot(load)",
    M + "if rank(A) > 1\n disp(1)\nendif\nsgrid",
    "Let A = [0 1; -2 -0.5]\nand the input matrix B = [0; 4]",
    "sys = ss([0 1; -2 -0.5], [0; 4], [], unknown(3));",
    "M = eye(2); " + M + "step(ss(A, B, 0, 0))",
    ">> k = 1/3\nk = 0.3333\n>> A = [0 1; -6*k -0.5]\n\nA =\n\n  0 1.0000\n -2.0001 -0.5000\n"
    ">> B = [0; 4];",
]
PRINTED = [
    "A =\n\n         0    1.0000\n   -2.0000   -0.5000\n\n\nB =\n\n     0\n     4\n",
    "A =\n   1.0e-03 *\n      0   1000\n  -2000   -500\nB =\n   0\n   4\n",
    "A =\n\n  Column 1\n\n  0\n -2\n\n  Column 2\n\n   1\n -1/2\n\nB = 2\u00d71\n 0\n 4",
    "A =\n\nCompressed Column Sparse (rows = 2, cols = 2, nnz = 3 [75%])\n\n"
    "  (2, 1) -> -2\n  (1, 2) -> 1\n  (2, 2) -> -0.5000\n\nB = [0; 4]",
    "A =\n \n[ 0,    1]\n[-2, -1/2]\n \nB =\n \n0\n4\n",
    "A:\n[[ 0.   1. ]\n [-2.  -0.5]]\nB:\n[[0]\n [4]]",
    "A = [[ 0.0e+00+0.j  1.0e+00 +0.j]\n [-2.0e+00-0.j\n  -5.0e-01+0.j]]\nB = [0 4]",
    "A =\n\u23a10    1  \u23a4\n\u23a2        \u23a5\n\u23a3-2  -1/2\u23a6\nB = Matrix([0, 4])",
    SHOWN + "Continuous-time state-space model.",
]
PYTHON = [
    "A = [[0, 1], [-2, -0.5]]\nB = [0, 4]",
    "from numpy import *\nm, k = 2., 4\nA = array([[0, 1], [-k/m, -2**-1],], dtype=float)\n"
    "B = array([0, 4]).reshape(-1, 1)",
    "import numpy as xp\nA = xp.matrix('0 -2; 1 -0.5').T\nB = A*xp.matrix([[-2], [0]])",
    "A = np.array([[0, 1], [2, 1]])*np.array([[7, 1], [-1, -0.5]])\nB = A @ np.array([-2, 0])",
    "A = np.zeros((2, 2))\nA[0, 1] = 1\nA[-1] = [-4, -1]\nA[1, :] /= 2\nB = 4*np.eye(2)[:, 1]",
    "A = np.eye(2, k=1) + np.block([[np.zeros((1, 2))], [np.array([-2, -0.5])]])\n"
    "B = np.vstack((0, 4))",
    "import sympy as sp\nA = sp.Matrix(2, 2, [0, 1, -2, -sp.Rational(1, 2)])\n"
    "B = A*sp.Matrix([-2, 0])",
    "from sympy import Matrix, S, eye, zeros\n"
    "A = zeros(2) + Matrix([[0, 1], [-2, -S(1)/2]])*eye(2)\nB = Matrix([0, 4])",
    ">>> A = np.array([[0, 1],\n...     [-2, -0.5]])\n>>> A\narray([[ 0. ,  1. ],\n"
    "       [-2. , -0.5]])\n>>> B = [0, 4]",
    P + "fig, ax = plt.subplots()\nax.plot(A[0], B)",
    P + "xs = []\nfor k in range(9):\n    x = A @ x + B*1.0\n    xs.append(x)",
    P + "from control.matlab import *\nsys = ss(A, B, [], 0)\ny, t = step(sys)",
    "if __name__ == '__main__':\n    A = [[0, 1], [-2, -0.5]]\n    B = [0, 4]",
    P + "import control as ct\nC = ct.ctrb(A, B)\nprint(f'A = {A}', np.linalg.matrix_rank(C))",
    P + "def f(t, x):\n    B = 3\n    return A @ x\nfor k in range(3):\n    print(f(0, k))",
    P + '"""\nA = 3\n"""\nG = A.copy()\nG[0, 0] = 5\nH = 2*A\nH += 1',
]
MATHEMATICA = [
    W,
    "(* a = 1 *) m = 2; k = 4;\nA = {{0, 1}, {-k/m, -5.`*^-1}} // MatrixForm\nB = {0, 2 m}",
    "In[1]:= a = Transpose[{{0, -2}, {1, -1/2}}].IdentityMatrix[2] +\n"
    " ConstantArray[0, {2, 2}];\nb = {{0}, {Sqrt[16] Cos[0]}}",
    "\\[Omega] = 2; ssm = StateSpaceModel[{{{0, 1}, {-\\[Omega], -1/\\[Omega]}}, {{0}, {4}}}]",
    W + "MatrixRank[ControllabilityMatrix[StateSpaceModel[{a, b}]]]",
]


@pytest.mark.parametrize("text", [*MATLAB, *PRINTED, *PYTHON, *MATHEMATICA])
def test_it_gives_the_model(save, text):
    system = read(save(text))
    found = system.to_numpy()
    assert (found[0].tolist(), found[2].tolist(), found[3], system.dt) == (A, B, None, None)
    assert system.assumed_identity


@pytest.mark.parametrize(
    "text",
    [
        "[0 1; -2 -0.5]",
        "J = [0 1\n-2 -0.5];",
        "[[0, 1], [-2, -0.5]]",
        ">>> print(A)\n[[ 0.   1. ]\n [-2.  -0.5]]",
        "[[ 0.   1. ]\n [-2.  -0.5]]",
        "array([[ 0. ,  1. ],\n       [-2. , -0.5]], dtype=float32)",
        "Matrix([\n[ 0,    1],\n[-2, -1/2]])",
        "[0    1  ]\n[        ]\n[-2  -1/2]",
        "Out[3]= {{0, 1}, {-2, -(1/2)}}",
        "ans =\n\n   0   1\n  -2  -0.5\n",
        "   1.0e+02 *\n\n         0    0.0100\n   -0.0200   -0.0050\n",
    ],
)
def test_a_lone_matrix_is_A(save, text):
    assert read(save(text)).to_numpy()[0].tolist() == A


@pytest.mark.parametrize(
    "text",
    [
        "A = [0 1; -k/m -sin(c)]",
        "syms k m c real\nA = [0 1; -k/m -sin(c)]",
        "k, m, c = symbols('k m c', real=True)\nA = Matrix([[0, 1], [-k/m, -sin(c)]])",
        "{{0, 1}, {-k m^-1, -Sin[c]}}",
    ],
)
def test_names_without_a_value_are_free_parameters(save, text):
    system = read(save(text))
    assert "free parameters, each one constant number: k, m" in system.notes
    assert system.with_values(k=4, m=2, c="pi/6").to_numpy()[0].tolist() == A


@pytest.mark.parametrize(
    ("text", "dt"),
    [
        (M + "Ts = 1/10; sys = ss(A, B, [], [], Ts);", 0.1),
        (M + "sys = ss(A, B, [], [], -1);", True),
        (M + "rank(ctrb(ss(A, B, [], 0, 0.1)))", 0.1),
        (M + "sys = ss(A, B, [], 0); sys.Ts = 0.1; sys = minreal(sys);", 0.1),
        (M + "Ts = 0.1; sys = ss(A, B, [], 0); sysd = c2d(sys, Ts);", None),
        (M + "sys = ss(A - B*[1 1], B, [], 0, 0.1);", None),
        (P + "sys = ct.ss(A, B, [1, 0], 0, dt=True)", True),
        (P + "sys = ct.ss(A, B, [1, 0], 0)\nsys.dt = 0.1", 0.1),
        (P + "from scipy import signal\nsys = signal.dlti(A, B, [[1, 0]], [[0]])", True),
        (W + "StateSpaceModel[{a, b}, SamplingPeriod -> 1/10]", 0.1),
        (SHOWN + "Sample time: 0.1 seconds\nDiscrete-time state-space model.", 0.1),
        (SHOWN + "Sample time: unspecified\nDiscrete-time state-space model.", True),
    ],
)
def test_only_a_model_of_A_gives_the_time_step(save, text, dt):
    system = read(save(text))
    assert (system.to_numpy()[0].tolist(), system.dt) == (A, dt)


def test_a_model_brings_its_F_and_its_names(save):
    text = "N = [1 0; 0 0]; F = [1 1]; states = {'p' 'v'};\n"
    text += "sys = dss(A, B, [1 0], 0, N, 'StateName', states, 'InputName', 'f');"
    system = read(save(M + text))
    assert system.to_numpy()[1].tolist() == [[1, 0], [0, 0]]
    assert (system.states, system.input_names, system.C.shape) == (["p", "v"], ["f"], (1, 2))
    shown = read(save(SHOWN))
    assert (shown.equations, shown.input_names) == (["pos", "vel"], ["the force"])


def test_options_choose_among_the_matrices_and_models(save):
    path = save(M + "Ad = 2*A; Bd = 2*B; sysd = ss(Ad, Bd, [], 0, 0.5); C = foo(A);")
    with pytest.raises(InputError, match=r"line 2: C rests on this line.*--var C="):
        read(path)
    assert "models not used: sysd" in "".join(read(path, variables={"C": ""}).notes)
    for variables in ({"A": "sysd.A"}, {"A": "Ad", "C": ""}):
        system = read(path, variables=variables)
        assert (system.to_numpy()[2].tolist(), system.dt) == ([[0], [8]], 0.5)
    assert read(
        save("A = [k 1e-20; 1 0]"), tolerance=1e-9, transpose=True
    ).A.toarray().tolist() == [[1, 1], [0, 0]]


def test_a_matrix_that_only_has_its_size_or_a_row_from_A_is_a_part_of_the_model(save):
    system = read(save(M + "n = size(A, 1); E = diag([ones(1, n - 1) 0]); C = A(2, :);"))
    assert (system.F.nnz, system.C.shape) == (1, (1, 2))
    assert "E is taken to stand before the derivatives; --var F= leaves it out" in system.notes


def test_a_printed_column_of_formulas(save):
    assert read(save("A = [0 1; 0 0];\nB =\n \n   0\nk/m\n \nclc")).parameters == ["k", "m"]


def test_a_hint_of_discrete_time_gets_a_remark(save):
    assert "continuous, despite 'dlqr'" in read(save(M + "K = dlqr(A, B, 1, 1)")).notes[1]


def test_second_order_and_further_files(save):
    system = read(save("M = [m 0; 0 1]; K = [2 -1; -1 1]*k; D = zeros(2);"))
    assert (system.n, system.parameters) == (4, ["k", "m"])
    assert read(save(M), F=save("E = diag([1 0])", "E.m")).F.nnz == 1


@pytest.mark.parametrize("text", ["[0; 1]", "B = [0 k]'", "np.array([0, 1])", M])
def test_a_file_with_B(save, cli, text):
    assert cli("check", save("A = [0 1; 0 0]"), "--B", save(text, "inputs.txt"))[0] == 0


def test_the_report_says_what_was_skipped_and_what_counts(save):
    notes = read(save("clc\nA = [1 2];\n" + M + "dt = 0.01;\nplot(B)")).notes
    assert notes[1:] == (
        "A is set on several lines, and line 3 counts",
        "dt is not taken as the time step; for discrete time pass --dt STEP",
        "lines that cannot change the model are skipped: 1, 5",
    )
    assert "may be rounded" in read(save("A =\n 0 0.3333\n 1 0")).notes[1]


@pytest.mark.parametrize(
    ("text", "equations"),
    [
        ("edges = [1 2; 2 3; 3 4];", "1234"),
        ("edges =\n\n 1 2\n 2 3\n 3 4", "1234"),
        ("[edges]\n1 2\n2 3\n3 4", "1234"),
        ("unit = [kW]\nfrom to\n1 2\n2 3\n3 4", "1234"),
        ("edges:\n1 2\n2 3\n3 4", "1234"),
        ("Links:\na b 1\nb c 2\nc d 3", "abcd"),
        ("Adjacency:\n  a b\na 0 1\nb 1 0", "ab"),
        ("A =\n  x y\na 0 1\nb 1 0", "ab"),
    ],
)
def test_a_table_with_a_title_or_in_brackets_stays_one(save, text, equations):
    assert read(save(text)).equations == list(equations)


def test_the_reader_of_tables_can_be_asked_for(save):
    assert read(save("A = [0 1; 1 0];"), format="matrix") == System([[0, 1], [1, 0]])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (M + "for k = 1:2\n  A(k,k) = 1;\nend", "line 3: A rests on .* a loop"),
        (M + "if flag, B = [1; 0]; end", "line 2: B rests on"),
        (M + "if flag\n return\nend\nA = 2*A;", "line 5: A rests on"),
        (M + "A(3) = 1;", "line 2: A rests on"),
        (M + "A(1,:) = [];", "line 2: A rests on"),
        (M + "A(A < 0) = 0;", "line 2: A rests on"),
        (M + "G = --A;", "line 2: A rests on"),
        (M + "sys = ss(A, B, [], 0);\nset(sys, 'Ts', 0.1)", "line 3: the time step rests on"),
        (M + "sys = ss(A, B, [], 0);\nsys.A(2,1) = 5", "line 3: the time step rests on"),
        ("A = [0 1; 0 0]; B = [0 1]^T", "a transpose is"),
        ("$A = \\begin{bmatrix} 0 & 1 \\end{bmatrix}$", "LaTeX"),
        (M + "A++", "line 2: A rests on"),
        (M + "[A, B] = c2d(A, B, 0.1);", "line 2: A rests on"),
        (M + "E = mass(2);", "line 2: E rests on .* --var F="),
        (M + "load other.mat", "line 2: A rests on .* any variable"),
        (M + "tweak", "line 2: A rests on .* any variable"),
        (M + "sys = ss(A, B, [], 0, step_of(3));", "line 2: the time step rests on"),
        (M + "sys = ss(A, B, [], 0, 'InternalDelay', 2);", "line 2: .*InternalDelay is not read"),
        (M + "a = ss(A, B, [], 0); b = ss(A, B, [], 0, 1);", "differ in Ts; say which .* --dt"),
        ("parameters\nA = [0 1; -k 0];", "line 1: A rests on .* any variable"),
        ("k = input('k');\nA = [0 1; -k 0];", "line 1: A rests on .* input is no variable"),
        ("p = setup();\nA = [0 1; -p.k 0];", "line 1: A rests on"),
        ("My plant is A = [0 1; -2 -3] and B = [0; 1].", "line 1: A rests on"),
        ("rank(ctrb([0 1; -2 -3], [0; 1]))", "it defines no matrix"),
        ("A = [0 1; rand 0];", "rand is no number"),
        ("A = [0 1; 2];", "line 1: .* row 2 has 1 columns, and the first 2"),
        ("A = [0 1; -2k 0];", "line 1: .* 'k' is not expected after '2'"),
        ("A = [0 1; 1/0 0];", "division by zero"),
        ("x = 1;\nA = [0 1;\n 2 3", "line 2: the bracket '.' is not closed"),
        ("A = [1 2; 2 3; 3 1]", "A must be square"),
        ("B = [1 2; 2 3; 3 1]", "it has no matrix A"),
        ("s1 = ss([0 1; 0 0], [0; 1], [], 0); s2 = ss(1, 1, 1, 0);", "--var A=s1.A"),
        ("sys = ss([0 1; 0 0], [0; 1], [], 0);\nsys = c2d(sys, 1);", "line 2: sys rests on"),
        ("sys = ss([0 1; 0 0], [0; 1], [], 0);\nsys.a(1,1) = 2;", "line 2: sys rests on"),
        (
            "A =\n\n   1.0e+05 *\n\n    0.0000    1.0000\n    2.0000         0",
            "0.0000 stands for a",
        ),
        ("A =\n   (1,2)   1\n   (2,1)   3", "without its size"),
        ("A = 3\u00d73\n 1 2\n 3 4", "only a part of the matrix is shown"),
        ("A =\n 1 2\n * 4", "line 3 is no row of numbers"),
        (SHOWN + "(values computed with all internal delays set to zero)", "internal delays"),
        ("[[0 1 ... 0 0]\n [1 0 ... 0 0]]", "line 1: the matrix rests on"),
        (
            "\u23a10   1\u23a4\n\u23a2     \u23a5\n\u23a2-k   \u23a5\n"
            "\u23a2\u2500\u2500  0\u23a5\n\u23a3m    \u23a6",
            "several lines",
        ),
        (P + "for k in range(2):\n    A[k, k] = 1", "line 5: A rests on .* a loop"),
        (P + "if B.any(): x = 1; A = 2*A", "line 4: A rests on"),
        (P + "np.fill_diagonal(A, 0)", "line 4: A rests on"),
        (P + "np.multiply(A, 2, out=A)", "line 4: A rests on"),
        (P + "A.resize(3, 3)", "line 4: A rests on"),
        (P + "A.flat[0] = 3", "line 4: A rests on"),
        (P + "tweak(A)", "line 4: A rests on"),
        (P + "G = A.T\nG[0, 0] = 5", "line 5: A rests on .* may share"),
        (P + "G = A\nG *= 2", "line 5: A rests on .* may share"),
        (P + "row = np.ravel(A)\nrow[0] = 5", "line 5: A rests on"),
        (P + "for row in A:\n    row[0] = 5", "line 5: A rests on"),
        (P + "def f():\n    A[0, 0] = 1\nf()", "line 6: A rests on"),
        (P + "from mine import *", "line 4: A rests on"),
        (P + "G = A\nA += 1\nG[0, 0] = 7", "line 6: A rests on"),
        (P + "G = A.T\nG = G\nG[0, 0] = 7", "line 6: A rests on"),
        ("A = np.diag([3, 2])\nA[0, 1] = 0.5", "line 2: .* dtype=float"),
        (P + "def f():\n    g()\ndef g():\n    A[0, 0] = 1\nf()", "line 8: A rests on"),
        (P + "def f():\n    return A\nG = f()\nG[0, 0] = 1", "line 7: A rests on"),
        (P + "del A", "line 4: A rests on"),
        ("from mine import k\nA = [[0, 1], [-k, 0]]", "line 1: A rests on"),
        ("A = np.array([[0, 1], [0, 0]])\nA[1, 0] = -0.5", "line 2: .* dtype=float"),
        ("A = np.array([[0, 1.5], [0, 0]], dtype=int)", "this dtype may change"),
        ("A = [[0, 1], [0, 0]]*2", "arithmetic on a list"),
        ("A = np.array([[0, 1], [2^3, 0]])", "'xor' is not expected"),
        (
            "A = np.array([[0, 1], [__import__('os').getpid(), 0]])",
            "is no variable, nor a function",
        ),
        (W + "a[[1, 1]] = 3", "line 2: a rests on"),
        (W + "Do[a[[k, k]] = 1, {k, 2}]", "line 2: a rests on"),
        (W + "a = a a", "the product of matrices is A.B"),
        ("A = {{0, 1}, {-k, 0}};\nk = 2", "line 2: .* after that was used"),
    ],
)
def test_what_may_change_the_model_is_refused_with_its_line(save, text, message):
    with pytest.raises(InputError, match=message):
        read(save(text))


@pytest.mark.parametrize(
    "text",
    [
        "A = ones(1e6)",
        "A = eye(1e9)",
        "A = [1 1; 1 1];" + "A = [A A; A A];" * 40,
        "A = [1:1e12]",
        "x = 2;" + "x = x^x;" * 9 + "A = [x 0; 0 0]",
        "A = " + "[" * 500 + "1; 2" + "]" * 500,
    ],
)
def test_a_script_that_grows_without_bound_is_stopped(save, monkeypatch, text):
    monkeypatch.setattr("mcp_ilp.formats.scripts.algebra.MAX_SCRIPT_STEPS", 10_000)
    with pytest.raises(InputError, match=r"line 1: .*(too many|too large|nested)"):
        read(save(text))
