"""Exact matrices in LaTeX, GAP and Mathematica: read back, checked by GAP, and typeset."""

import errno
import io
import re
import shutil
import subprocess
from fractions import Fraction

import numpy as np
import pytest
from helpers.command import run, run_json
from helpers.environment import needs_sage
from helpers.matrices import dephase

from sage_chadamard import (
    ComplexHadamardMatrix,
    FormatError,
    classify,
    enumerate_butson,
    find_matrices,
    hadamard_families,
    read_matrices,
    write_matrices,
)
from sage_chadamard import hadamard_matrices as matrices
from sage_chadamard.definitions import known, literature
from sage_chadamard.formats import writing

ALGEBRAIC = [name for name in matrices if (data := known.matrix(name)).is_exact and not data.phases.butson]
# Arithmetic in a large field is slow, so each quotient of two entries is found once.
ORTHOGONAL = """
values := DuplicateFreeList(Concatenation(H1));; inverses := List(values, Inverse);;
places := List(H1, row -> List(row, x -> Position(values, x)));; quotients := List(values, x -> inverses * x);;
Print(ForAll(Combinations([1..Length(H1)], 2), pair ->
  IsZero(Sum(ListN(places[pair[1]], places[pair[2]], {a, b} -> quotients[a][b])))));
"""


def written(H, format):
    return "".join(writing.text_chunks([H], format))


def assert_reads_back(H, text):
    (K,) = read_matrices(io.StringIO(text))
    assert np.abs(K.numpy() - H.numpy()).max() < 1e-13 and "rounded" not in text


def assert_orthogonal_in_gap(H, plain_gap):
    assert_reads_back(H, code := written(H, "gap"))
    assert not re.search(r"\d\.\d", re.sub("#.*", "", code)) and plain_gap(code + ORTHOGONAL).endswith("true")


@pytest.mark.sweep(30)
@pytest.mark.parametrize("name", ALGEBRAIC)
def test_the_catalogue_in_letters(name):
    H = matrices[name]
    for format in ("latex", "mathematica"):
        assert_reads_back(H, written(H, format))
    letters = re.findall(r"Root\[(.*) &.*near (\S+) turns;", written(H, "mathematica"))
    assert letters or H.exponents()
    for polynomial, turns in letters:
        u = Fraction(2 * np.cos(2 * np.pi * float(turns)))
        terms = re.findall(r"([+-]?\d*)\*?(#?)\^?(\d*)(?: |$)", polynomial)[:-1]
        powers = [(int(c + "1" * (c in "+-")), int(k or len(x))) for c, x, k in terms]
        below, above = (sum(c * (u + side * Fraction(1, 10**13)) ** k for c, k in powers) for side in (-1, 1))
        assert below * above < 0


@needs_sage
@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["C6", "C7A", "C7C", *(pytest.param(x, marks=pytest.mark.sweep(0)) for x in ("Q11", "V8", "A8xV8", "Y9"))]
)
def test_gap_finds_the_rows_orthogonal(name, plain_gap):
    assert_orthogonal_in_gap(matrices[name], plain_gap)


@needs_sage
@pytest.mark.slow
@pytest.mark.parametrize(
    "build",
    [
        lambda: ComplexHadamardMatrix(matrices.C7C().numpy().round(6)).exact_form(),
        lambda: ComplexHadamardMatrix(matrices.N9().matrix()),
        lambda: matrices.C6().adjoint().dephased().tensor_product(matrices.F3()),
        lambda: matrices.Dita(matrices.F2(), [matrices.C6(), matrices.S6()], [[0] * 6, [0, *[Fraction(1, 8)] * 5]]),
        lambda: matrices.C7A().dephased().circulant_form(),
    ],
)
def test_derived_matrices(build, plain_gap):
    assert_orthogonal_in_gap(H := build(), plain_gap)
    for text in (written(H, "latex"), written(H, "mathematica"), f"${H._latex_()}$"):
        assert_reads_back(H, text)


def test_letters_of_several_matrices_stay_apart(tmp_path):
    given = [matrices.C6(), matrices.F3(), matrices.C7A(), matrices.C7C()]
    for format in ("latex", "mathematica"):
        write_matrices(given, tmp_path / "list", format)
        assert [np.allclose(K, H) for K, H in zip(read_matrices(tmp_path / "list"), given)] == [True] * 4


def test_rounding_an_exact_matrix_is_declared(sage):
    z = sage.exp(sage.I)
    H = ComplexHadamardMatrix(sage.matrix([[1, 1, 1, 1], [1, z, -1, -z], [1, -1, 1, -1], [1, -z, -1, z]]))
    for K, format in ((H, "latex"), (H, "gap"), (H, "mathematica"), (matrices.C6(), "magma")):
        assert "are rounded" in (text := written(K, format))
        assert np.allclose(next(read_matrices(io.StringIO(text))), K, atol=1e-3)


def test_a_column_of_blocks_is_not_taken_for_two_matrices():
    block = r"\left(\begin{array}{cc} 1 & 1 \\ 1 & -1 \end{array}\right)"
    with pytest.raises(FormatError):
        list(read_matrices(io.StringIO(rf"$\left(\begin{{array}}{{l}} {block} \\ {block} \end{{array}}\right)$")))


@pytest.mark.parametrize("digits", [3, 12, 40])
@pytest.mark.parametrize("name", ["C7C", "B6_1(0.3)", "F6_2(0.123,0.371)"])
def test_a_table_of_phases_has_the_digits_of_a_hadamard_matrix(name, digits):
    mpmath = pytest.importorskip("mpmath")
    family, _, values = name.rstrip(")").partition("(")
    H = hadamard_families[family](*map(float, values.split(","))) if values else matrices[name]
    table = ComplexHadamardMatrix(H.numpy().round(7)).phase_table(digits)
    rows = [line.split() for line in repr(table).splitlines()[: H.n]]
    with mpmath.workdps(60):
        q = int((re.search(r"2 pi i / (\d+)", repr(table)) or "01")[1])
        known = {z: mpmath.expjpi(2 * mpmath.mpf(t)) for z, t in table.phases.items()}
        known |= {"1": 1, "i": 1j, "w": mpmath.expjpi(mpmath.mpf(2) / q)}

        def value(cell):
            factors = (factor.partition("^") for factor in cell.lstrip("-").split("*"))
            return (-1) ** cell.startswith("-") * mpmath.fprod(known[x] ** int(k or 1) for x, _, k in factors)

        M = mpmath.matrix([[value(cell) for cell in row] for row in rows])
        assert mpmath.mnorm(M * M.H - H.n * mpmath.eye(H.n), 1) < 10 * H.n**2 * 10.0**-digits
    assert np.abs(np.array(M.tolist(), complex) - dephase(H.numpy())).max() < 1e-6 + 4 * 10.0**-digits


@needs_sage
@pytest.mark.slow
def test_what_certify_typesets_is_read_back(tmp_path):
    for H, words in ((matrices.C7C(), "3 letters"), (hadamard_families.B6_1(0.3), "not rigid")):
        np.save(tmp_path / "H.npy", H.numpy().round(7))
        text = run("certify", tmp_path / "H.npy", "--latex").stdout
        assert words in text and "time limit" not in text
        assert ComplexHadamardMatrix(H.numpy(), 1e-6).is_equivalent(*read_matrices(io.StringIO(text)))
    (found,) = run_json("certify", tmp_path / "H.npy", "--exact", "--digits", 20)
    assert "not rigid" in found["no_form"] and {len(turns) for turns in found["phases"].values()} == {22}
    np.save(tmp_path / "H.npy", matrices.Q7().numpy())
    assert "time limit of" in run("certify", tmp_path / "H.npy", "--exact", "--time-limit", 0.05).stdout


@needs_sage
def test_a_table_of_an_exact_member_of_a_family_has_its_own_digits():
    table = matrices.T8A().phase_table(30)
    assert "0.193218899848472225782" in " ".join(table.phases.values()) and "within" not in repr(table)
    assert "within" in repr(ComplexHadamardMatrix(matrices.T8A().numpy()).phase_table(5))


@pytest.mark.parametrize("H, digits", [(hadamard_families.F4_1(0.00004), 4), (hadamard_families.B6_1(0.3), 3)])
def test_a_table_of_phases_reads_back_with_the_tolerance_of_its_digits(H, digits):
    (K,) = read_matrices(io.StringIO(f"\\[ H = {H.phase_table(digits)._latex_()} \\]"))
    assert K.tolerance > 10**-digits and K.is_equivalent(H)


def test_a_table_of_phases_defines_no_letter_of_another_formula():
    text = f"${hadamard_families.F6_2._latex_()}$ and ${hadamard_families.B6_1(0.3).phase_table()._latex_()}$"
    with pytest.raises(FormatError, match="'a'"):
        next(read_matrices(io.StringIO(text)))


def test_an_edited_definition_is_refused():
    text = written(matrices.C7A(), "mathematica")
    assert_reads_back(matrices.C7A(), "  " + text.replace(", index]", ",index]"))
    for edited in (text.replace("u + I", "u - I"), text.replace("; (*", "; a = 1/a; (*"), text.replace("+3", "+1")):
        with pytest.raises(FormatError, match="line 1.*was changed"):
            list(read_matrices(io.StringIO(edited)))


@pytest.mark.parametrize("format", ["gap", "mathematica", "latex"])
def test_a_root_of_unity_of_a_large_order(format):
    assert_reads_back(H := hadamard_families.F4_1(Fraction(1, 100003)), text := written(H, format))
    assert "100003" in text or "400012" in text or "200006" in text


def test_a_table_says_what_its_classes_and_names_mean():
    member = hadamard_families.D8A_5(*(Fraction(k, 11) for k in (1, 2, 5, 7, 4)))
    text = classify([member], "act")._latex_()
    assert "conjugation and transposition" in text and "our entry may not be" in text and "of 1 matrix." in text
    assert "1 passed over" in run("classify", "F2", "-", "--latex", input="1 1\n1 1").stdout
    statuses = {known.credit(name)[0] for kind in ("matrix", "family") for name in known.names(kind)} - {None}
    assert all(literature.in_words(status) != status for status in statuses)


def test_a_table_of_classes():
    text = classify([matrices.S6(), matrices.F6(), matrices.F2xF3(), matrices.C6().numpy()])._latex_()
    assert re.search(r"2 & 6 & 2 & 72 & .*YYYYN & 4 & F6", text) and "numerical, tolerance" in text
    listing = run("enumerate", 9, 6, "--latex").stdout
    assert r"BH(9,6)\#9" in listing and "names are proved." in listing and listing.count(" & 3888 & ") == 1
    assert "Hits" in run("find", 5, "--starts", 5, "--latex").stdout
    assert "S6" in run("classify", "S6", "--latex").stdout and run("classify", "S6", "--latex", "--json").exit_code == 2


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_everything_is_typeset(tmp_path):
    family, noisy = hadamard_families.HH_8_7_18, hadamard_families.B6_1(0.3)
    formulas = [matrices.C6(), matrices.Q7(), matrices.S6(), noisy, noisy.phase_table(), family]
    formulas += [family.generic_automorphisms(), matrices.F6().compare(matrices.F2xF3()).certificate]
    tables = [family.special_members(), family.parameter_symmetries(), enumerate_butson(8, 4, "act")]
    tables += [enumerate_butson(5, 6), find_matrices(5, starts=3, seed=1), classify([matrices.S6()])]
    body = [f"\\[{x._latex_()}\\]" for x in formulas + tables[:1]] + [x._latex_() for x in tables]
    start = r"\documentclass{article}\usepackage{amsmath}\begin{document}"
    (tmp_path / "all.tex").write_text("\n\n".join([start, *body, r"\end{document}"]))
    done = subprocess.run(["pdflatex", "-interaction=nonstopmode", "all.tex"], cwd=tmp_path, capture_output=True)
    assert done.returncode == 0, done.stdout


def test_a_file_that_cannot_be_written_is_named(tmp_path):
    def chunks():
        yield "start"
        raise OSError(errno.EFBIG, "File too large")

    with pytest.raises(OSError, match="File too large: .*list.txt"):
        writing.save_chunks(chunks(), tmp_path / "list.txt")
    assert not list(tmp_path.iterdir())
