"""Scripts, printouts and LaTeX: each form gives exactly the matrix that it means, or a refusal that names the cause."""
# ruff: noqa: E501

import contextlib
import io
import json

import numpy as np
import pytest
from helpers.command import run, run_json
from helpers.environment import needs_sage
from helpers.texts import (
    EXP,
    EXP_MAT,
    FLAT,
    GAP,
    LIST,
    MAT,
    PY,
    RC,
    ROWS,
    SIGNS,
    TEX,
    VARIANTS,
    WL,
    Endless,
    K,
    M,
    numbered,
    read,
    spelled,
    tex,
    units,
)

from sage_chadamard import FormatError, LimitError, NotHadamardError, hadamard_matrices, read_matrices

W = np.exp(2j * np.pi * np.array([[0, 0, 0], [1, 2, 0], [0, 2, 1]]) / 3)


def thirds(w, square):
    return lambda k: ("1", w, square)[k]


K3 = np.array([[0, 0, 0], [1, 2, 0], [0, 2, 1]])
RULED = TEX.replace("\n", " \\hline ", 1)


def part(columns, label=False):
    return "\n".join(f"[{i + 1},] " * label + "  ".join(map(str, row)) for i, row in enumerate(SIGNS[:, columns]))


FORMS = {
    # MATLAB and Octave
    f"H = {MAT}';": M.conj().T,
    f"H = {MAT}.';": M.T,
    f"H = transpose(conj({MAT})); % [1 2; 3 4]": M.conj().T,
    f"H = -1i * {MAT} / 2;": -1j * M,
    f"H = (1/sqrt(4))*{MAT}": M,
    f"H = exp(-2i*pi/4*{EXP_MAT});": M.conj(),
    f"H = 1i.^{EXP_MAT}';": M.conj().T,
    f"E = {EXP_MAT};\nH = exp(-1i*pi*E/2);": M.conj(),
    f"H = {MAT};\nH = H';\nn = size(H, 1);\ndisp(H)": M.conj().T,
    f"A = {MAT};\nB = A.';": [M, M.T],
    "H = [1, 1, ... first half\n 1, 1\n -1, 1, ...\n -1, 1\n 1, 1, -1, -1\n 1, -1, -1, 1];": SIGNS,
    "F = [1 1; 1i -1i];\nH = [F F; F -F];": [np.array([[1, 1], [1j, -1j]]), np.kron([[1, 1], [1, -1]], [[1, 1], [1j, -1j]])],
    "H = [[1; 1i] [1; -1i]];": np.array([[1, 1], [1j, -1j]]),
    f"H = reshape([{RC}], 4, 4); x = [1; 2];": M.T,
    f"H{{1}} = {MAT};\nH{{2}} = {MAT}';\nG(:,:,3) = {MAT};": [M, M.conj().T, M],
    f"v = [1 1 1 -1];\nH = {MAT};\nfor k = 1:3\n  s = k;\nend": M,
    f"%{{\nH = [1 1; 1 -1];\n%}}\nw = exp(2*pi/3j);\nH = {spelled(K3, thirds('w', 'w^2'), ' ', chr(10), '')};": W.conj(),
    f"re = {spelled(M.real.astype(int), str, ' ', ';', '')};\nim = {spelled(M.imag.astype(int), str, ' ', ';', '')};\nH = re - 1i*im;": M.conj(),
    # Python and Sage
    f"import numpy as np\nH = np.array({PY}, dtype=complex).T": M.T,
    f"H = np.conj(np.array({PY})).transpose()  # it's [1, 2]": M.conj().T,
    f"H = np.exp(2*np.pi/4j * np.array({EXP}))": M.conj(),
    f"H = 1j ** np.array({EXP})": M,
    f"H = [{PY}, {LIST}][1]": SIGNS,
    f"H = np.array({FLAT}).reshape(4, 4)": SIGNS,
    f'"""[[1, 1], [1, -1]]"""\nknown = {{"a": {PY}, "n": 4}}': M,
    f"def f():\n    for k in range(3):\n        pass\n    return np.array({PY})\nprint(f()[0, 1], (1, 2))": M,
    f"found = []\nfound.append({PY})\nfound.append(np.array({PY}).T)": [M, M.T],
    f"H = np.array({PY})\nH *= 1j\nassert len(H) == 4": 1j * M,
    f"H = (np.array({PY})\n  .conj())": M.conj(),
    f"H = np.array({PY}) \\\n  * 1j": 1j * M,
    f"sage: K.<z> = CyclotomicField(3)\nsage: H = matrix(K, {spelled(K3, thirds('z', 'z^2'))}).conjugate_transpose()": W.conj().T,
    f"H = matrix(ZZ, 4, {FLAT})": SIGNS,
    f"z = CyclotomicField(3).gen()\nH = matrix({spelled(K3, thirds('z', 'z**-1'))}).H": W.conj().T,
    spelled(K, units("1j"), inner="()", outer="()"): M,
    spelled(K, units("1j"), inner="()", row=",\n"): M,
    spelled(K, lambda k: f"np.complex128({1j**k})"): M,
    "[(1, 1), (1j, -1j)]": np.array([[1, 1], [1j, -1j]]),
    spelled(SIGNS, str, row="\n", outer=""): SIGNS,
    spelled(SIGNS, str, row="\n", inner="()", outer=""): SIGNS,
    # GAP, Magma and Maple
    f"H := TransposedMat(\n{GAP});;": M.T,
    f"H := ComplexConjugate({GAP})\n  * E(4);": M.conj() * 1j,
    f"L := [{GAP}, {LIST}][2];": SIGNS,
    f"H := [];\nH[2] := {GAP};\nH[1] := TransposedMat(H[2]);\ng := (1,2)(3,4);": [M, M.T],
    f"x := [[1]];\nr := rec(n := 4, v := [1, 1, 1, -1], H := {GAP});": M,
    f"K<z> := CyclotomicField(6);\nH := Matrix(K, 3, 3, [K | {spelled(K3, thirds('z^2', '-z'), inner='', outer='')}]);": W,
    f"H := Transpose(MatrixAlgebra(Integers(), 4) ! {FLAT}); // #rows": SIGNS.T,
    f"C<i> := ComplexField(20);\nH := Matrix(C, {spelled(K, units('C!i'))});": M,
    f"H := LinearAlgebra:-Transpose(Matrix({spelled(K, units('I'))})):": M.T,
    f"H := Matrix({spelled(K, units('I'))})^%H;": M.conj().T,
    f"[\n{spelled(SIGNS, str, ' ', chr(10), outer='')},\n\n{spelled(SIGNS.T, str, ' ', chr(10), outer='')}\n]": [SIGNS, SIGNS.T],
    spelled(K3, thirds("(-1+Sqrt(-3))/2", "-1-E(3)")): W,
    # Mathematica
    f"H = Transpose[{WL}];": M.T,
    f"H = {WL} // Conjugate // MatrixForm": M.conj(),
    f"Out[3]= ConjugateTranspose@{WL}": M.conj().T,
    f"{WL}\\[Transpose]": M.T,
    f"H = Exp[-2 \\[Pi]/4 I {spelled(K, str, inner='{}', outer='{}')}]": M.conj(),
    f"H = {{{WL}, 2 {WL}}}[[1]]": M,
    f"\\[Omega] = E^(2 I Pi/3);\nH = {spelled(K3, thirds(chr(92) + '[Omega]', '-(-1)^(1/3)'), inner='{}', outer='{}')}": W,
    f"int H[4][4] = {spelled(SIGNS, str, inner='{}', outer='{}')}; // in C": SIGNS,
    # R and Julia
    f"H <- matrix(c({RC}), nrow = 4)": M.T,
    f"H <- Conj(t(matrix(c({RC}), 4, 4, byrow = TRUE)))": M.conj().T,
    "H <- cbind(c(1, 1i), c(1, -1i))": np.array([[1, 1], [1j, -1j]]),
    f"H = {spelled(K, units('1im'), ' ', '; ', '')}'": M.conj().T,
    f"H = exp.(pi/2im * {EXP_MAT})": M.conj(),
    # Printouts
    f"H =\n\n Columns 1 and 2:\n\n{part([0, 1])}\n\n Columns 3 and 4:\n\n{part([2, 3])}\n\nn = 4": SIGNS,
    f"  Columns 1 through 3\n{part([0, 1, 2])}\n  Column 4\n{part([3])}\n" * 2: [SIGNS, SIGNS],
    f"     [,1] [,2] [,3]\n{part([0, 1, 2], True)}\n     [,4]\n{part([3], True)}": SIGNS,
    f"> H\n     [,1] [,2] [,3] [,4]\n{part([0, 1, 2, 3], True)}\n> n\n[1] 4": SIGNS,
    f"H =\n   1.0e-01 *\n\n{spelled(5.0 * SIGNS, str, '  ', chr(10), '', '')}": SIGNS,
    f"v =\n\n 1 1 1 -1\n\nH =\n\n{ROWS}\n\nw =\n 1 2 3 4\nn =\n 4": SIGNS,
    f">> v = [1, 2, 3];\n>> H\nH =\n\n{ROWS}": SIGNS,
    f"{ROWS}\n\n1\n": SIGNS,
    "[ 1  1| 1  1]\n[-1  1|-1  1]\n[-----+-----]\n[ 1  1|-1 -1]\n[ 1 -1|-1  1]": SIGNS,
    ROWS.replace("-1", "-"): SIGNS,
    ROWS.replace("-1", "-").replace(" ", ""): SIGNS,
    ROWS.replace("-1", "-").replace(" ", ","): SIGNS,
    f"w = exp(-2i*pi/3)\n{spelled(K3, thirds('w', 'w^2'), ' ', chr(10), '', '')}": W.conj(),
    f"C =\n{{\n  [1,1] =\n\n{ROWS}\n\n}}": SIGNS,
    f"H = [[{PY}, {LIST}][1], {PY}][0]": SIGNS,
    "H = " + spelled(SIGNS, str, " ", "\n    ", outer=""): SIGNS,
    f"H = Partition[{{{FLAT[1:-1]}}}, 4]": SIGNS,
    f"H := -\n{GAP};\nK := ComplexConjugate\n({GAP});": [-M, M.conj()],
    f"4×4 Matrix{{Int64}}:\n{ROWS}": SIGNS,
    # LaTeX
    f"\\[ H_4 = \\frac{{1}}{{\\sqrt{{4}}}} {tex()}. \\]": M,
    f"Let $$ H = {tex(kind='bmatrix')}^{{\\dagger}}, \\quad K = -i\\overline{{{tex()}}}^T $$": [M.conj().T, -1j * M.conj().T],
    f"\\left[\\begin{{array}}{{cc|cc}}{RULED}\\\\\\end{{array}}\\right]": M,
    f"$\\exp\\left(-\\frac{{\\pi i}}2 {tex(spelled(K, str, '&', chr(92) * 2, '', ''))}\\right)$": M.conj(),
    "\\newcommand{\\w}{\\omega}\n\\begin{equation}\n" + tex(spelled(K3, thirds("\\w", "\\bar\\w"), "&", "\\\\", "", "")) + "\\end{equation}\nwhere $\\omega = \\mathrm{e}^{-2\\pi\\mathrm{i}/3}$.": W.conj(),
    tex(spelled(K3, thirds("\\zeta_{3}", "\\zeta_3^2"), "&", "\\\\[2pt]", "", "")) + "$v =" + tex("1\\\\1\\\\1\\\\-1") + "$": W,
    tex(spelled(SIGNS, lambda x: "-1"[x > 0], "&", "\\\\", "", "")): SIGNS,
    # JSON
    json.dumps({"size": [4, 4], "data": {"found": [SIGNS.tolist(), SIGNS.T.tolist()]}, "v": [1, 1, 1, -1]}): [SIGNS, SIGNS.T],
    json.dumps({"H": {"re": M.real.tolist(), "im": M.imag.tolist()}}, indent=1): M,
    json.dumps([{"H": [[[z.real, z.imag] for z in row] for row in M.tolist()]}]): M,
    json.dumps({"H": [[{"imag": z.imag, "real": z.real} for z in row] for row in M.tolist()]}): M,
    json.dumps({"q": 3, "exponents": (2 * K3).tolist()}): W.conj(),
    json.dumps({"H": [list(map(str, row)) for row in M.tolist()]}): M,
}  # fmt: skip

REFUSALS = {
    f"H := Inverse({GAP});": "Inverse",
    f"H := List({EXP}, r -> List(r, f));": "List",
    f"M := {EXP};\nH := List(M, r -> List(r, k -> E(4)^f(k)));": "List",
    f"H := {GAP}{{[2, 1, 3, 4]}};": "{",
    f"H := {GAP};\nH[2][1] := -1;": r"H\[2\]\[1\]",
    f"H := {GAP}^-1;": r"\^",
    f"H := Matrix(GF(3), {LIST});": "GF",
    f"H := Matrix({LIST});\nSwapRows(~H, 1, 2);": "SwapRows",
    f"H = {MAT};\nH(2, :) = -H(2, :);": r"H\(2",
    f"H = {MAT};\nH = flipud(H);": "flipud",
    f"H = {MAT};\nfor k = 1:3\n H = H';\nend": "any number of times",
    f"H = {MAT};\nif x, H = conj(H); end": "any number of times",
    f"H = {MAT} / {MAT};": "/",
    f"H = expm({EXP_MAT});": "expm",
    f"H = 1i^{EXP_MAT};": r"\^",
    f"H = {MAT}(:, [2 1 3 4]);": ":",
    f"for i = 1:2\nend\nH = {spelled(K, units('i'), ' ', ';', '')};": "loop",
    f"H = np.array({PY})[::-1]": "::-1",
    f"H = np.array({EXP}) % 3": "%",
    f"H = np.array({PY}) @ D": "@",
    f"H = np.array({PY}).real": "real",
    f"H = {PY}\nH.reverse()": "reverse",
    f"H = np.array({PY})\nfor k in range(2):\n    H = H.T": "any number of times",
    f"H = [[z.conjugate() for z in row if z] for row in {PY}]": "if",
    f"H = np.transpose([{PY}, {PY}])": "transpose",
    f"H = c * np.array({PY})": "'c' is not defined",
    f"[{LIST}, {LIST}][1]": "language is unknown",
    f"H = Conjugate[#]& /@ {WL}": "#",
    f"H = {WL} /. I -> -I": "/.",
    f"H = {WL} // Reverse": "Reverse",
    "H = [[1, 1im] [1, -1im]]": "may be columns",
    spelled(K3, thirds("w", "w^2")): "--constant w=",
    spelled(K3, thirds("w", "w^2"), " ", "\n", "", ""): "--constant w=",
    spelled(K3, thirds("-1/2+sqrt(3)/2i", "-1/2-sqrt(3)/2i"), " ", "\n", "", ""): "above or below",
    "a = [1, 1, 1, -1]\nb = [1, 1, -1, 1]": "only vectors",
    "H = circulant([1, 1, 1, -1])": "circulant",
    f"H = conj(\n{ROWS}\n)": "conj",
    f"{ROWS}'": "'",
    f"H = {PY}\nH = list(zip(*H))": "zip",
    f"w = exp(2j*pi/3)\nw, v = 1/w, w\nH = {spelled(K3, thirds('w', 'w**2'))}": "'w' is not known",
    f"L := [{GAP}, {LIST}];\nL[1] := TransposedMat(L[1]);": r"L\[1\]",
    f"$\\text{{conj}}{tex()}$": "conj",
    f"{ROWS}\n.T": r"\.T",
    f"Columns 1 through 2:\n{part([0, 1])}\nColumns 4 through 5:\n{part([2, 3])}": "column 4",
    f"Columns 1 through 2:\n{part([0, 1])}": "not square",
    np.array2string(hadamard_matrices["H64"].numpy().real): r"'\.\.\.'.*set_printoptions",
    np.array_repr(hadamard_matrices["H64"].numpy()): r"'\.\.\.'.*set_printoptions",
    "1 1 ... 1\n1 -1 ... -1\n...\n1 -1 ... 1": r"'\.\.\.'",
    f"${tex()}^{{-1}}$": r"\^",
    f"${tex()}^*$": r"\^\*",
    f"$D {tex()}$": "'D' is not defined",
    f"${tex()} \\otimes F_2$": "otimes",
    f"${tex(kind='vmatrix')}$": "determinant",
    tex("1 & \\cdots \\\\ \\vdots & 1"): "elided",
    tex(spelled(K3, thirds("\\omega", "\\omega^2"), "&", "\\\\", "", "")): "--constant omega=",
    tex(spelled(K3, thirds("a", "a^2"), "&", "\\\\", "", "")) + " $a = e^{2\\pi i/3}$ or $a = e^{4\\pi i/3}$": "several ways",
    '{"H": ' + LIST + '}["H"].T': "found",
    '{"H": ' + "[" * 40 + "]" * 40 + "}": "nested deeper",
    "$" + "{" * 99 + tex() + "}" * 99 + "$": "nested deeper",
}  # fmt: skip


def assert_gives(found, expected):
    expected = expected if isinstance(expected, list) else [expected]
    assert len(found) == len(expected) and all(np.allclose(H.numpy(), K) for H, K in zip(found, expected))


@numbered(FORMS)
def test_each_form_gives_its_matrix(text):
    assert_gives(read(text), FORMS[text])
    for name, variant in VARIANTS.items():
        try:
            found = read(variant(text))
        except (FormatError, NotHadamardError):
            # These two change what a script says.
            assert name in ("blank lines", "title"), name
        else:
            assert_gives(found, FORMS[text])


@numbered(REFUSALS)
def test_what_is_not_understood_is_quoted(text):
    reader = read_matrices(io.StringIO(text))
    with pytest.raises(FormatError, match=rf"(?s)<stream>, line \d+: .*{REFUSALS[text]}"):
        next(reader)


@pytest.mark.filterwarnings("ignore::sage_chadamard.ReadingWarning")
@numbered([*FORMS, *REFUSALS])
def test_damage_gives_a_matrix_or_a_clear_error(text, rng, trials):
    alphabet = [*"0123456789-+.,;:()[]{}\"'#%ijeE^*/=\\&$|!<>@_ \n\t", "...", "//", ":=", "exp(", "H"]
    for _ in range(trials(4, 40)):
        data = list(text)
        for _ in range(rng.integers(1, 4)):
            k = rng.integers(len(data))
            data[k : k + rng.integers(3)] = rng.choice(alphabet, rng.integers(3))
        with contextlib.suppress(FormatError, NotHadamardError, LimitError):
            for H in read("".join(data)):
                assert np.abs(H.numpy() @ H.numpy().conj().T - H.n * np.eye(H.n)).max() < 0.1


def transposed(A):
    return A.T


def negated(A):
    return -A


def adjoint(A):
    return A.conj().T


def reversed_rows(A):
    return A[::-1]


# How each language writes a matrix, assigns it, wraps it, and fills a file. The last wrapper of each is unknown.
LANGUAGES = {
    "gap": (
        lambda e, q: spelled(e, lambda k: f"E({q})^{k}", row=",\n"), "{} := {};",
        {"TransposedMat({})": transposed, "ComplexConjugate({})": np.conj, "-{}": negated, "({})": np.array,
         "[{0}, -{0}][2]": negated, "E(4)*{}": lambda A: 1j * A, "Reversed({})": reversed_rows},
        ["v := [1, 1, 1, -1];", "# H := [[1, 1], [1, -1]];", "n := 1;", 'Print("it\'s [", n, "\\n");', "g := (1,2,3);"],
    ),
    "matlab": (
        lambda e, q: f"exp(2i*pi/{q}*{spelled(e, str, ' ', ';' + chr(10), '')})", "{} = {};",
        {"({})'": adjoint, "({}).'": transposed, "conj({})": np.conj, "ctranspose({})": adjoint, "-{}": negated,
         "({})/1i": lambda A: A / 1j, "flipud({})": reversed_rows},
        ["v = [1 1 1 -1];", "% [1 1; 1 -1]'", "n = 1", "fprintf('%d [\\n', n);", "c = [1; 2; 3; 4];"],
    ),
    "python": (
        lambda e, q: f"np.array({spelled(e, lambda k: f'np.exp({-2 * k}*np.pi/{q}j)', row=',' + chr(10))})", "{} = {}",
        {"({}).T": transposed, "np.conj({})": np.conj, "({}).conj().T": adjoint, "-{}": negated,
         "[{0}, -{0}][0]": np.array, "1j*{}": lambda A: 1j * A, "({})[::-1]": reversed_rows},
        ["v = [1, 1, 1, -1]", "# [[1, 1], [1, -1]]", "n = 7 % 3", "print('[', n)", "import sys", "shape = (2, 2)"],
    ),
    "mathematica": (
        lambda e, q: spelled(e, lambda k: f"E^({2 * k} I \\[Pi]/{q})", inner="{}", outer="{}"), "{} = {};",
        {"Transpose[{}]": transposed, "({} // Conjugate)": np.conj, "ConjugateTranspose[{}]": adjoint, "-{}": negated,
         "{{{0}, -{0}}}[[2]]": negated, "I ({})": lambda A: 1j * A, "Reverse[{}]": reversed_rows},
        ["v = {1, 1, 1, -1};", "(* {{1, 1}, {1, -1}} *)", "n = 1;", 'Print["{", n]'],
    ),
}  # fmt: skip


@pytest.mark.parametrize("language", LANGUAGES)
@pytest.mark.parametrize("name", ["S8", "S9"])
def test_wrapped_and_surrounded_at_random(language, name, rng, trials):
    literal, assignment, wrappers, fillers = LANGUAGES[language]
    exponents, q = hadamard_matrices[name].exponents()
    for _ in range(trials(6, 25)):
        text, expected, lines, known = literal(np.array(exponents), q), hadamard_matrices[name].numpy(), [], True
        for wrapper in rng.choice(list(wrappers), rng.integers(4)):
            if rng.random() < 0.3:
                lines, text = [*lines, assignment.format("H", text), rng.choice(fillers)], "H"
            text, expected = wrapper.format(text), wrappers[wrapper](expected)
            known &= wrapper != list(wrappers)[-1]
        content = "\n".join([*rng.choice(fillers, 2), *lines, assignment.format("H", text), *rng.choice(fillers, 2)])
        if known:
            assert_gives(read(content), expected)
        else:
            with pytest.raises(FormatError):
                next(read_matrices(io.StringIO(content)))


NAMES = ["F2", "S6", "C6", "C7A", "F9", "D8A", "F11", "G10", "B36", "F2xF5"]


@pytest.mark.sweep(4)
@pytest.mark.parametrize("name", NAMES)
def test_what_sage_prints_reads_back(name):
    sage = pytest.importorskip("sage.all")
    H = hadamard_matrices[name]
    for matrix in (
        H.matrix(),
        H.matrix().change_ring(sage.CDF),
        sage.block_matrix([[H.matrix()]]),
        H.matrix().change_ring(sage.QQbar),
    ):
        for text in (matrix.str(), sage.latex(matrix), str(list(matrix)), str(list(map(list, matrix)))):
            (back,) = read(str(text))
            assert np.allclose(back.numpy(), H.numpy(), atol=1e-13)
            assert back == H or not (H.butson_order() and matrix.base_ring() is H.matrix().base_ring())
    assert H.n > 32 or np.allclose(read(str(sage.latex(H)))[0].numpy(), H.numpy(), atol=1e-3)


@pytest.mark.slow
def test_sages_own_hadamard_matrices():
    sage = pytest.importorskip("sage.all")
    for n in range(4, 61, 4):
        matrix = sage.hadamard_matrix(n)
        for text in (matrix.str(), sage.latex(matrix), sage.latex(matrix / sage.sqrt(n)) if n < 13 else matrix.str()):
            assert np.array_equal(read(str(text))[0].numpy(), np.array(matrix, dtype=int))


@pytest.mark.slow
@needs_sage
def test_what_gap_prints_reads_back_exactly(tmp_path, plain_gap):
    names = [name for name in NAMES if name not in ("C6", "C7A")]
    assert run("convert", *names, "--to", "gap", "-o", tmp_path / "all.g").exit_code == 0
    code = "C := List([0..6], j -> List([0..6], k -> ((-3 + Sqrt(-7))/4)^Number([1,2,4], s -> s = (k-j) mod 7)));;"
    for show in ("Print", "Display"):
        calls = "".join(f'{show}({name}); Print("\\n");' for name in [*(f"H{k + 1}" for k in range(len(names))), "C"])
        found = read(plain_gap(f'SizeScreen([80, 24]);; Read("{tmp_path}/all.g"); {code} {calls}'))
        assert found == [hadamard_matrices[name] for name in [*names, "C7A"]]


def test_constants_can_be_given(tmp_path):
    path = tmp_path / "open.tex"
    path.write_text(tex(spelled(K3, thirds("\\omega", "\\omega^2"), "&", "\\\\", "", "")))
    assert_gives(list(read_matrices(path, constants={"omega": "E(3)^2"})), W.conj())
    assert run_json("aut", path, "--constant", "omega=exp(2i*pi/3)", "--no-structure")[0]["proved"]
    assert_gives(read(spelled(K3, thirds("w", "w^2"), ",", "\n", "", ""), constants={"w": complex(W[1, 0])}), W)


def test_a_source_may_name_one_matrix_of_a_file(tmp_path):
    path = tmp_path / "three"
    assert run("convert", "F2", "F3", "F5", "--to", "gap", "-o", path).exit_code == 0
    assert [row["name"] for row in run_json("aut", f"{path}#3", "--no-structure")] == [f"{path}#3"]
    assert run("equiv", f"{path}#2", "F3").exit_code == 0 and run_json("classify", f"{path}#1")[0]["n"] == 2
    assert "numbered 1 to 3" in run("aut", f"{path}#4").stderr
    (tmp_path / "three#2").write_text("1 1\n1 -1\n")
    assert run("equiv", f"{path}#2", "F2").exit_code == 0


@pytest.mark.slow
def test_cells_structs_and_sparse_matrices(tmp_path):
    io_, sparse = pytest.importorskip("scipy.io"), pytest.importorskip("scipy.sparse")
    cells = np.empty(3, dtype=object)
    cells[:] = [M, "text", {"H": sparse.csc_matrix(SIGNS.astype(float))}]
    io_.savemat(tmp_path / "a.mat", {"C": cells, "n": 4})
    assert_gives(list(read_matrices(tmp_path / "a.mat", variable="*")), [M, SIGNS])
    assert_gives(list(read_matrices(tmp_path / "a.mat", variable="C{3}.H")), SIGNS)
    io_.savemat(tmp_path / "b.mat", {"s": {"note": "x", "inner": {"H": M}}})
    assert_gives(list(read_matrices(tmp_path / "b.mat")), M)
    io_.savemat(tmp_path / "c.mat", {"s": {"H": sparse.eye(10**6, format="csc")}})
    with pytest.raises(LimitError):
        next(read_matrices(tmp_path / "c.mat"))


@pytest.mark.slow
@pytest.mark.sweep(2)
@pytest.mark.parametrize(
    "start, unit",
    [
        (b"", b"H := [[1, 1], [1, -1]];\n"),
        (b"L := [", b"Matrix(2, 2, [1, 1, 1, -1]),\n"),
        (b"[\n", b"[ 1  1]\n[ 1 -1],\n\n"),
        (b"{", b"{{1, 1}, {1, -1}},\n"),
        (b"", b'{"H": [[1, 1], [1, -1]]}\n'),
        (b"", b"Columns 1 through 2:\n1 1\n1 -1\n"),
        (b"", b"[1, 1]\n[1, -1]\n\n"),
    ],
)
def test_the_new_forms_are_streamed(start, unit, held_back):
    reader = read_matrices(Endless(start, unit))
    assert all(next(reader) == hadamard_matrices.F2() for _ in range(100))


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::sage_chadamard.ReadingWarning")
def test_a_streamed_list_is_whole_and_what_follows_it_is_refused(held_back):
    count = held_back * 5 // 4 // len(LIST)
    text = "L := [\n" + ",\n".join([LIST] * count) + "]"
    assert len(read(text + ";")) == count
    with pytest.raises(FormatError, match="too long to hold"):
        read(text + "[2];")
