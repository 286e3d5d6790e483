"""What the writers produce, checked by the real systems or against fixed text, and never by our own reader."""

import json
import shutil
import subprocess

import numpy as np
import pytest

from sage_chadamard import ComplexHadamardMatrix, hadamard_families, hadamard_matrices, write_matrices
from sage_chadamard.formats.writing import WRITERS

# Not symmetric, so that a transposed writer fails; and with an exponent in a number, which each language spells its
# way.
ROOTS = ComplexHadamardMatrix.from_exponents([[0, 1], [3, 1]], 6)
DOUBLES = ComplexHadamardMatrix([[1, 0.6 + 0.8j], [1 + 1e-20j, -0.6 - 0.8j]])

# Magma's reals need a digit after the point, and Mathematica writes a power of ten as *^.
PINNED = {
    "complex": (
        [DOUBLES],
        "1.0+0.0j 0.6+0.8j\n1.0+1e-20j -0.6-0.8j\n",
    ),
    "exponents": ([ROOTS, ROOTS], "2 6\n0 1\n3 1\n\n2 6\n0 1\n3 1\n"),
    "butson": ([ROOTS], "BH12260131\n"),
    "magma": (
        [ROOTS, DOUBLES],
        "R := CyclotomicField(6);\nH1 := Matrix(R, [\n  [1, RootOfUnity(6)^1],\n  [-1, RootOfUnity(6)^1]]);\n"
        "R<i> := ComplexField(17);\nH2 := Matrix(R, [\n  [1.0+0.0*i, 0.6+0.8*i],\n  [1.0+1.0e-20*i, -0.6-0.8*i]]);\n",
    ),
    "mathematica": (
        [ROOTS, DOUBLES],
        "H1 = {\n  {1, Exp[2*Pi*I*1/6]},\n  {-1, Exp[2*Pi*I*1/6]}};\n"
        "H2 = {\n  {1.0+0.0*I, 0.6+0.8*I},\n  {1.0+1.0*^-20*I, -0.6-0.8*I}};\n",
    ),
    "gap": ([ROOTS], "H1 := [\n  [1, E(6)^1],\n  [-1, E(6)^1]];\n"),
    "latex": (
        [ROOTS, DOUBLES],
        "\\[\n\\left(\\begin{array}{cc}\n1 & \\zeta_{6} \\\\\n-1 & \\zeta_{6}\n\\end{array}\\right)\n\\]\n"
        "\\[\n\\left(\\begin{array}{cc}\n1 & 0.6+0.8i \\\\\n1 & -0.6-0.8i\n\\end{array}\\right)\n\\]\n",
    ),
}


def written(matrices, format, folder):
    write_matrices(matrices, folder / "out", format)
    return (folder / "out").read_text()


@pytest.mark.parametrize("format", sorted(set(WRITERS) - {"json"}))
def test_pinned_text(format, tmp_path):
    assert written(PINNED[format][0], format, tmp_path) == PINNED[format][1]


def test_json_is_plain_json(tmp_path):
    roots, doubles = map(json.loads, written([ROOTS, DOUBLES], "json", tmp_path).splitlines())
    assert (roots["version"], roots["q"], roots["exponents"]) == (1, 6, [[0, 1], [3, 1]])
    assert np.array_equal(np.array(doubles["real"]) + 1j * np.array(doubles["imaginary"]), DOUBLES.numpy())


def test_gap_reads_its_format(tmp_path, plain_gap):
    written([hadamard_matrices.S9(), ROOTS, DOUBLES], "gap", tmp_path)
    checks = [
        "H1 * TransposedMat(ComplexConjugate(H1)) = 9 * IdentityMat(9)",
        "H2 = [[1, E(6)], [-1, E(6)]]",
        "AbsoluteValue(Cos(2 * FLOAT.PI * H3[1][2]) - 0.6) < 1.e-14 and H3[2][1] < 1.e-14",
    ]
    assert plain_gap(f'Read("{tmp_path}/out"); Print({", ".join(checks)});').strip() == "true" * 3


@pytest.mark.skipif(shutil.which("pdflatex") is None, reason="needs pdflatex")
def test_latex_compiles(tmp_path):
    h, f = hadamard_matrices, hadamard_families
    shown = [f.F6_2, f.B6_1, f.K6_3, f.K9_2, h.S6().automorphisms(), h.F6().compare(h.F2xF3()).certificate]
    shown.append(h.C7A().compare(h.C7A().dephased()).certificate)
    body = written([h.BH12_2(), h.C6(), ROOTS], "latex", tmp_path) + "".join(f"\\[{x._latex_()}\\]\n" for x in shown)
    page = f"\\documentclass{{article}}\\usepackage{{amsmath}}\\begin{{document}}\n{body}\\end{{document}}\n"
    (tmp_path / "page.tex").write_text(page)
    done = subprocess.run(["pdflatex", "-halt-on-error", "page"], cwd=tmp_path, capture_output=True, input=b"")
    assert done.returncode == 0, done.stdout[-800:]
