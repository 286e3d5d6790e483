"""The closed rule for scripts: what is read with no word said, what is warned of, and what is refused."""
# ruff: noqa: E501

import io
import json
import warnings

import numpy as np
import pytest
from helpers.command import run, run_json
from helpers.texts import EXP, EXP_MAT, GAP, LIST, MAT, PY, RC, SIGNS, WL, K, M, numbered, outcome, spelled, tex, units

from sage_chadamard import ReadingWarning, classify, read_matrices

NP, SAGE = f"import numpy as np\nH = np.array({PY})\n", f"sage: H = matrix({spelled(K, units('I'))})\n"
OCT, G, RR = f"H = {MAT};\n", f"H := {GAP};;\n", f"H <- matrix(c({RC}), 4, byrow = TRUE)\n"
F2, D = np.array([[1, 1], [1, -1]]), np.diag([1, 1j, 1, -1])
BRACES = spelled(SIGNS, str, inner="{}", outer="{}")

QUIET = {
    # Printing, checking and saving
    NP + "print(H, H.shape, len(H))\nassert np.allclose(H @ H.conj().T, 4 * np.eye(4))\nnp.save('H.npy', H)\nnp.savez('H', H=H)": M,
    NP + "G = H @ H.conj().T\nok = np.allclose(G, 4*np.eye(4))\nprint(np.round(G, 3), f'{ok} {abs(np.linalg.det(H)):.2f}')": M,
    NP + "n, m = H.shape\nfor row in H:\n    print(' '.join(str(x) for x in row))\nprint(np.linalg.svd(H))": M,
    NP + "for i in range(4):\n    for j in range(i):\n        assert abs(np.vdot(H[i], H[j])) < 1e-9": M,
    NP + "def orthogonal(A):\n    G = A @ A.conj().T\n    return np.allclose(G, 4*np.eye(4))\n\nif __name__ == '__main__':\n    print(orthogonal(H))": M,
    NP + "import json, matplotlib.pyplot as plt\nwith open('H.json', 'w') as f:\n    json.dump(H.real.tolist(), f)\nplt.imshow(np.angle(H))\nplt.show()": M,
    NP + "if not np.allclose(abs(H), 1):\n    raise ValueError('no')\nerr = np.max(np.abs(H @ H.conj().T - 4*np.eye(4)))\nH = H.T": M.T,
    f"import numpy as np\ndef main():\n    H = np.array({PY})\n    H = H.T\n    print(H)\n\nif __name__ == '__main__':\n    main()": M.T,
    f"import numpy as np\ndef make():\n    return np.array({PY})\nH = make()\nK = make()\nprint(H)": M,
    f"import numpy as np\nclass Known:\n    H = np.array({PY})\n    def size(self):\n        return 4": M,
    f"import numpy as np\nE = np.array({EXP}, dtype=int)\nprint(E)\nnp.savetxt('E.txt', E, fmt='%d')\ndef at(r, c):\n    return E[r][c] % 4": M,
    "clear all; close all; clc\n" + OCT + "disp(abs(H*H'))\nassert(norm(H*H' - 4*eye(4)) < 1e-9)\nsave H.mat H\nsave('H.mat', 'H');\n[n, m] = size(H);\nfigure; imagesc(angle(H))": M,
    OCT + "if norm(H*H' - 4*eye(4)) > 1e-9\n  error('no');\nend\nfor k = 1:size(H, 1)\n  fprintf('%g ', H(k, :));\nend": M,
    G + 'Display(H);\nPrint(H * TransposedMat(ComplexConjugate(H)) = 4 * IdentityMat(4), "\\n");\nPrintTo("H.g", H);\nDeterminantMat(H);\nQUIT;': M,
    SAGE + "sage: H * H.H == 4 * identity_matrix(4)\nTrue\nsage: H.det()\n16\nsage: show(H)\nsage: latex(H)\nsage: save(H, 'H')": M,
    RR + "print(H)\nstopifnot(all.equal(H %*% Conj(t(H)), 4 * diag(4) + 0i))\nwrite.csv(H, 'H.csv')": M,
    f"H = {WL};\nPrint[MatrixForm[H]]\nH . ConjugateTranspose[H] == 4 IdentityMatrix[4]\nExport[\"H.m\", H]": M,
    NP + "G = H @ H.conj().T - 4*np.eye(4)\nr = np.abs(G)\ns = np.vdot(H[0], H[1])\nassert np.allclose(np.absolute(H), 1)": M,
    NP + "logging.warning('%s', H)\nf.create_dataset('H', data=H)\nim = ax.imshow(H.real)\nplt.matshow(H.imag)\nH.setflags(write=False)": M,
    NP + "ok = True\nfor z in H.ravel():\n    if abs(z) != 1:\n        ok = False\nprint(ok)\nComplexHadamardMatrix(H).identify()": M,
    f"import json\nE = {EXP}\ntext = json.dumps(E)\nprint(text)": M,
    G + "ok := H * TransposedMat(ComplexConjugate(H)) = 4 * IdentityMat(4);\nPrintObj(H);\nConductor(Flat(H));\nMakeImmutable(H);": M,
    SAGE + "sage: H.base_ring()\nsage: H.characteristic_polynomial()\nsage: ascii_art(H)": M,
    RR + "colnames(H) <- letters[1:4]\ndput(H)": M,
    f"const int H[4][4] = {BRACES};\nint main(void) {{\n  for (int j = 0; j < 4; j++) printf(\"%d\", H[0][j]);\n}}": SIGNS,
    # Precedence and types
    RR + "H <- 1 / H %x% rbind(c(1, 1), c(1i, -1i))": 1 / np.kron(M, [[1, 1], [1j, -1j]]),
    RR + "H <- 1i * H |> Conj()": 1j * M.conj(),
    f"H = I {WL}\\[Conjugate];": 1j * M.conj(),
    f"import numpy as np\nH = np.array([{LIST}, {LIST}], dtype=int)": [SIGNS, SIGNS],
    f"import numpy as np\nE = np.array({EXP}, dtype=np.uint8)\nH = np.exp(-2j*np.pi*E/4)": M.conj(),
    "sage: K.<z> = CyclotomicField(8)\nsage: u = (1 + I)/sqrt(2)\nsage: matrix([[1, 1], [u, -u]])": F2 * [[1], [1j**0.5]],
    # Each language's comments and strings
    NP + "#=> 4\ns = '''\nH = -H\n'''\nn = 9 // 2; H = H.T": M.T,
    f"from numpy import *\nH = array({PY})": M,
    OCT + "%{\n%{\n%}\nH = -H;\n%}\ns = 'C:\\'; disp(s), H = H.';": M.T,
    f"H := Matrix({LIST});\nn := #Rows(Parent(x)); H := Transpose(H);": SIGNS.T,
    f"(* a (* b *) H = {WL} *)\nH = Transpose[{WL}]": M.T,
    # Names and copies
    OCT + "K = H;\nH = H';": [M, M.conj().T],
    NP + "H = H.copy()\nH *= 1j": 1j * M,
    f"import numpy as np\nE = np.array({EXP})\nP = -E / 4\nH = np.exp(2j*np.pi*P) / np.sqrt(len(E))": M.conj(),
    RR + "t <- -1\nH.t <- t(H)": [M, M.T],
    # Products, blocks, sizes and maps
    OCT + "K = kron(H, [1 1; 1 -1]);": [M, np.kron(M, F2)],
    NP + "H = np.block([[H, H], [H, -H]])": np.kron(F2, M),
    NP + "top = np.hstack([H, H])\nK = np.vstack([top, np.hstack([H, -H])])": [M, np.kron(F2, M)],
    OCT + "D = diag([1 1i 1 -1]);\nP = [0 1 0 0; 1 0 0 0; 0 0 1 0; 0 0 0 1];\nH = P * D * H / sqrt(size(H, 1));": (D @ M)[[1, 0, 2, 3]],
    SAGE + "sage: H = H * diagonal_matrix([1, I, 1, -1])": M @ D,
    f"H = {WL};\nH = Dot[DiagonalMatrix[{{1, I, 1, -1}}], H]; Print[H]": D @ M,
    NP + "H = H * H.conj() * H.conj()": M.conj(),
    f"H := List({EXP}, r -> List(r, k -> E(4)^-k));": M.conj(),
    f"M := {EXP};\nH := List(M, r -> List(r, k -> E(4)^-k));": M.conj(),
    f"H = [[z.conjugate() for z in row] for row in {PY}]": M.conj(),
    f"import numpy as np\nE = np.array({EXP})\nn, _ = E.shape\nH = np.exp(-2j*np.pi*E/n)": M.conj(),
    f"E = {EXP_MAT};\n[n, ~] = size(E);\nH = exp(-2i*pi*E/n);": M.conj(),
    f"E <- matrix(data = c({', '.join(map(str, np.ravel(K)))}), 4, byrow = TRUE)\nw <- exp(2i*pi/dim(E)[1])\nH <- apply(E, c(1, 2), function(k) w^-k)": M.conj(),
    f"e = {spelled(K, str, inner='{}', outer='{}')};\nH = Map[I^-# &, e, {{2}}]; Print[H]": M.conj(),
    f"sage: P = matrix({EXP})\nsage: H = matrix(4, 4, [I^-k for k in P.list()])": M.conj(),
    SAGE + "sage: H = block_matrix(2, 2, [H, H, -H, H])": np.kron([[1, 1], [-1, 1]], M),
    NP + "H = np.concatenate([np.concatenate([H, H], axis=1), np.concatenate([-H, H], axis=1)])": np.kron([[1, 1], [-1, 1]], M),
    r"$\zeta_4 \triangleq e^{-\pi i/2}$ $" + tex(spelled(K, units(r"\zeta_4"), "&", chr(92) * 2, "", "")) + "$": M.conj(),
    r"$e^{-\pi i/2} =: \zeta_4$ $" + tex(spelled(K, units(r"\zeta_4"), "&", chr(92) * 2, "", "")) + "$": M.conj(),
    f"E = {EXP_MAT};\nH = arrayfun(@(k) 1i^-k, E);": M.conj(),
    f"K<z> := CyclotomicField(4);\nL := {EXP};\nH := Matrix([[z^-k : k in row] : row in L]);": M.conj(),
    "H <- matrix(c(1, 1, 1i, -1i), 2, 2, TRUE)": np.array([[1, 1], [1j, -1j]]),
    "a <- c(1, 1i)\nH <- matrix(c(a, c(1, -1i)), nrow = 2)": np.array([[1, 1], [1j, -1j]]),
    # Literal tables in other languages
    f"#include <stdio.h>\nint main(void) {{\n  const int H[4][4] = {BRACES};\n  printf(\"%d\", H[0][0]);\n  return 0;\n}}": SIGNS,
    f"class A {{\n  static int[][] H = new int[][]{BRACES};\n}}": SIGNS,
    f"fn main() {{\n    let h: Vec<Vec<i8>> = {LIST.replace('[', 'vec![')};\n    println!(\"{{:?}}\", h);\n}}": SIGNS,
    f"/- a note -/\ndef H : Matrix (Fin 4) (Fin 4) Int := -- signs\n  !!{spelled(SIGNS, str, row='; ', inner='')}\ntheorem t : H * H.transpose = 4 := by decide": SIGNS,
    f"import torch\nH = torch.FloatTensor({LIST})": SIGNS,
    # LaTeX that defines its own symbols
    "$\\zeta_n = e^{-2\\pi i/n}$. $" + tex(spelled(K, lambda k: f"\\zeta_4^{k}", "&", "\\\\", "", "")) + "$": M.conj(),
    "$j = e^{-\\pi i/2}$. $" + tex(spelled(K, units("j"), "&", "\\\\", "", "")) + "$": M.conj(),
    tex() + "{\\quad \\rm where \\quad} i^2 = -1.": M,
}  # fmt: skip

WARNED = {
    NP + "print(np.square(H, H))": "np.square",
    f"import numpy as np\nclass B:\n    E = np.array({EXP})\nH = np.exp(-2j*np.pi*B.E/4)": "B.E",
    f"class C:\n    T = {EXP}\n    def matrix(self):\n        return [[1j**-k for k in r] for r in self.T]\nH = C().matrix()": "C().matrix",
    f"import numpy as np\nE = {EXP}\nfor i, j in pairs:\n    if E[i][j] == 0:\n        continue\n    H[i, j] = -1": "H[i, j] = -1",
    f"P := {EXP};;\nfor i in [1..4] do\n  if P[i][1] = 1 then\n    x := 1;\n  fi;\n  H[i] := [x];\nod;": "H[i]",
    NP + "def entry(z):\n    if z == 1j:\n        return -1j\n    return 1\nK[0, 0] = entry(H[0, 0])": "entry(H",
    NP + "out = []\ndef collect(A):\n    out.append(A.conj())\ncollect(H)": "collect(H)",
    NP + "def show(A):\n    global K\n    K = A.conj()\nshow(H)": "show(H)",
    NP + "for K in [H.conj()]:\n    print(K)": "for K",
    NP + "B = H == 1j\nK = H0 * (1 - 2*B)": "2*B",
    NP + "K = np.roll(H, 1, 0)": "K = np.roll",
    NP + "K = np.roll(H, 1, 0)\nH = H.conj().conj()": "K = np.roll",
    NP + "H = other()": "H = other",
    NP + "rows = []\nfor row in H:\n    rows.append(row[::-1])": "rows.append",
    NP + "d = {'a': H, 'b': turned(H)}": "turned",
    NP + "def turned(A):\n    return A[::-1]\nK = turned(H)": "K = turned",
    NP + "exec(open('more.py').read())": "exec",
    NP + "K = sum(np.kron(A, B) for A, B in [(H, F)])": "K = sum",
    NP + "def each(A):\n    yield A[::-1]\nK = next(each(H))": "K = next",
    f"H = {WL};\nf[x_] := Reverse[x]\nK = f[H]": "K = f[H]",
    f"H = {WL};\nK = Transpose[%]": "%",
    RR + "f <- function(A) {\n  if (x) {\n    A[4:1, ]\n  } else {\n    0\n  }\n}\nK <- f(H)": "K <- f",
    OCT + "K = flipud(H);": "flipud",
    OCT + "more_steps": "more_steps",
    OCT + "K = zeros(8);\nK(1:4, 1:4) = H;": "K(1:4",
    f"if 0\n  {OCT}end": "if 0",
    f"return\n{OCT}": "return",
    f"K = flipud(make());\nfunction H = make()\n  {OCT}end": "function H",
    f"import numpy as np\nE = np.array({EXP})\nnp.save('H', np.exp(-2j*np.pi*E/4))": "np.save",
    f"$H = \\exp(-\\pi i L/2)$, $L = {tex(spelled(K, str, '&', chr(92) * 2, '', ''))}$": "exp",
    f"fn main() {{ let h = transposed({spelled(K, str)}); }}": "transposed",
}  # fmt: skip

REFUSED = {
    NP + "print(np.conjugate(H, H))": "conjugate",
    NP + "print(np.multiply(H, -1, H))": "multiply",
    f"static const int E[4][4] = {spelled(K, str, inner='{}', outer='{}')};\n#define H(i, j) cexp(-I*M_PI*E[i][j]/2)": "#define",
    "sage: K.<z> = CyclotomicField(12)\nsage: w = (-1 + sqrt(K(3))*z^3)/2\nsage: matrix([[1, 1], [w, -w]])": "either sign",
    "sage: K.<z> = CyclotomicField(12)\nsage: w = (z^8)^(1/2)\nsage: matrix([[1, 1], [w, -w]])": "either sign",
    f"import numpy as np\nE = np.array({EXP}, dtype=np.uint8)\nH = np.exp(2j*np.pi*(-E)/3)": "wrap round",
    f"E = int32({EXP_MAT});\nH = exp(2i*pi*double(E/4));": "may round",
    f"import numpy as np\nw = 1j\ndef a():\n    global w\n    w = -w\ndef b():\n    a()\nb()\nH = {spelled(K, units('w'))}": "a()",
    tex() + r" \quad \cdot \quad D": "'D'",
    "      T\n⎡1  1⎤\n⎢    ⎥\n⎣ⅈ  -ⅈ⎦": "'T' above",
    NP + "K = H\nK.imag *= -1": "K.imag",
    NP + "L = [H]\nL[0][1] *= -1": "L[0][1]",
    NP + "for row in H:\n    row *= -1": "row *= -1",
    NP + "H = H - 2*H\nrow = H[1]\nrow *= -1": "row *= -1",
    NP + "np.random.shuffle(H)": "shuffle",
    NP + "def flip(A=H):\n    A[0] *= -1\nflip()": "A[0]",
    NP + "print(H := H.T)": "H := H.T",
    f"import numpy as np\nE = np.array({EXP})\nH = np.vectorize(root)(E)": "vectorize",
    f"import numpy as np\nH = np.array({PY}).astype(float)": "float",
    f"import numpy as np\nH = 2 * {LIST}": "repeats",
    f"import numpy as np\ndef exp(x):\n    return x\nH = exp(np.array({EXP}))": "def exp",
    f"import numpy as np\ndef make(w):\n    return {spelled(K, units('w'))}\nw = 1j\nmake(-w)": "parameter",
    f"sage: K.<s> = QuadraticField(-1)\nsage: w = K.zeta(4)\nsage: matrix({spelled(K, units('w'))})": "zeta",
    f"sage: matrix({LIST}).change_ring(GF(3))": "GF",
    f"roots = [1, E(4), -E(4)]\nw = roots[1]\nH = {spelled(K, units('w'))}": "language may be gap or sage",
    f"using LinearAlgebra\nH = {spelled(K, units('1im'), ' ', '; ', '')}\nK = H\nconj!(K)": "conj!",
    G + "H := H\n  mod 3;": "mod",
    RR + "dim(H) <- c(2, 8)": "dim(H)",
    RR + "if (x)\n  H <- t(H)": "if (x)",
}  # fmt: skip


@numbered(QUIET)
def test_a_script_that_is_followed_gives_no_word(text):
    expected = QUIET[text] if isinstance(QUIET[text], list) else [QUIET[text]]
    found, errors, warned = outcome(io.StringIO(text))
    assert (errors, warned, len(found)) == ([], [], len(expected))
    assert all(map(np.allclose, found, expected))


@numbered(WARNED)
def test_a_line_that_may_make_another_matrix_is_quoted(text):
    found, errors, warned = outcome(io.StringIO(text))
    assert not errors and len(found) == len(warned) == 1
    assert np.allclose(found[0], M) and WARNED[text] in warned[0]


@numbered(REFUSED)
def test_a_matrix_that_may_have_changed_is_refused(text):
    found, errors, _ = outcome(io.StringIO(text))
    assert not found and REFUSED[text] in errors[0]


def test_a_name_gives_its_last_value_or_none():
    assert len(outcome(io.StringIO(OCT + "T = kron(H, H);\nH = T;"), variable="H")[0][-1]) == 16
    found, errors, _ = outcome(io.StringIO(OCT + "T = flipud(H);\nH = T;"), variable="H")
    assert not found and "flipud" in errors[0]


@pytest.mark.parametrize("suffix, expected", [("sage", M), ("g", M.conj())])
def test_the_extension_settles_the_language(suffix, expected, tmp_path):
    path = tmp_path / f"script.{suffix}"
    path.write_text(f"roots = [-E(4), E(4)];\nw = roots[1];\nH = {spelled(K, units('w'))};")
    assert np.allclose(list(read_matrices(path)), [expected])


@pytest.mark.slow
def test_a_line_that_touches_a_matrix_long_gone_is_an_error(held_back):
    count = held_back // 64
    text = "".join(f"H{k} := {LIST};\n" for k in range(count))
    for last in ("H0[1] := -H0[1];", "K := Reversed(H0);", "H0 := -H0;"):
        found, errors, _ = outcome(io.StringIO(text + last))
        assert len(found) >= count and last in errors[0]


def notebook(*cells):
    code = [{"cell_type": "code", "source": cell.splitlines(True), "outputs": [{"text": [LIST]}]} for cell in cells]
    metadata = {"kernelspec": {"name": "python3", "language": "python"}}
    return json.dumps(
        {"cells": [{"cell_type": "markdown", "source": ["H = -H"]}, *code], "metadata": metadata, "nbformat": 4},
        indent=1,
    )


def test_a_notebook_is_one_script_and_names_its_cells():
    found, errors, warned = outcome(
        io.StringIO(notebook("%matplotlib inline", NP, "H = H.T\nH", "n = 4\nK = np.roll(H, 1)"))
    )
    assert np.allclose(found, [M.T]) and not errors and "cell 5, line 2: 'K = np.roll" in warned[0]
    assert "cell 3, line 1" in outcome(io.StringIO(notebook(NP, "H[0] = 1")))[1][0]


def test_a_cell_that_is_switched_off_is_not_followed():
    found, errors, warned = outcome(io.StringIO(notebook(NP, "%%script false\nH = H.conj()", "%%time\nH = H.T")))
    assert np.allclose(found, [M.T]) and not errors and not warned
    assert "%%gap" in outcome(io.StringIO(notebook(NP, f"%%gap\n{G}")))[2][0]


def test_a_product_that_is_not_hadamard_is_not_passed_over():
    assert "unimodular" in outcome(io.StringIO(NP + "K = np.diag([1, 2, 1, 1]) @ H"))[1][0]


@pytest.fixture
def doubtful(tmp_path):
    (tmp_path / "doubtful.m").write_text(OCT + "K = flipud(H);")
    return tmp_path / "doubtful.m"


@pytest.mark.parametrize(
    "command",
    [["aut", "--no-structure"], ["canon"], ["equiv", "F4"], ["invariants"], ["identify"], ["classify", "--jobs", "2"]],
)
def test_every_command_gives_the_warning_with_its_result(command, doubtful):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        result = run(*command, doubtful, "--json")
    assert result.exit_code == 0 and "warning: " in result.stderr and "flipud" in result.stderr
    assert "line 2: 'K = flipud(H);'" in json.loads(result.stdout)["warnings"][0]


def test_a_warning_stays_with_its_own_matrix(doubtful):
    rows = run_json("canon", doubtful, "F2", doubtful)
    assert ["warnings" in row for row in rows] == [True, False, True]
    assert "flipud" in run("convert", doubtful).stderr


def test_classify_warns_and_reading_goes_on_after_a_raised_warning(doubtful):
    with pytest.warns(ReadingWarning, match="flipud"):
        assert len(classify(doubtful, jobs=2)) == 1
    reader = read_matrices(io.StringIO(OCT + "K = flipud(H);\nF = [1 1; 1 -1];"))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        with pytest.raises(ReadingWarning):
            next(reader)
        assert next(reader).n == 2
