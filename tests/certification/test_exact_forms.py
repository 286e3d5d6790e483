"""Exact forms: against the catalogue's own polynomials and Sage's arithmetic, and in files."""

import json
import os
import pickle
import signal
import subprocess
import sys
import threading
import zlib
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from helpers.command import run, run_json
from helpers.environment import STORED, needs_sage
from helpers.matrices import scramble

from sage_chadamard import (
    ClassStore,
    ComplexHadamardMatrix,
    FormatError,
    classify,
    hadamard_families,
    hadamard_matrices,
    read_matrices,
    write_matrices,
)
from sage_chadamard.exact import letters

pytestmark = needs_sage


def form(name, rng, decimals=16):
    return ComplexHadamardMatrix(scramble(hadamard_matrices[name], rng).round(decimals)).exact_form()


@pytest.mark.parametrize(
    "name, summary",
    [
        ("C7A", "1 letter in a field of degree 2"),
        ("C6", "1 letter in a field of degree 4"),
        ("C7C", "3 letters in a field of degree 12"),
        ("Y9", "4 letters in a field of degree 24"),
        ("VN_12_d1", "1 letter in a field of degree 8"),
        ("S6", "Butson with q = 3"),
    ],
)
def test_forms_are_proved_equivalent_to_the_catalogue(name, summary, rng):
    E, H = form(name, rng, 6), hadamard_matrices[name]
    assert E.is_exact() and E.existence is None and summary in repr(E)
    result = E.compare(H, prove=True)
    assert result and result.certificate.verify()
    assert E.automorphisms(prove=True).order() == H.automorphisms().order()
    assert E.symmetries(prove=True) == H.symmetries(prove=False)
    assert E.haagerup_set().proved and len(E.haagerup_set()) == len(ComplexHadamardMatrix(H.numpy()).haagerup_set())


@pytest.mark.parametrize("name", ["C13A", "C6", "VN_12_d1"])
def test_sage_agrees_that_it_is_hadamard(name, rng):
    E = form(name, rng)
    M = E.matrix()
    assert M.base_ring().is_exact() and np.abs(np.array(M.list(), dtype=complex) - E.numpy().ravel()).max() < 1e-14
    assert all(M[1, j].norm() == 1 for j in range(E.n)) and all(M[1] * M[k].conjugate() == 0 for k in (0, 2))


def test_the_typeset_polynomials_hold(rng):
    E = form("C7C", rng)
    latex = E._latex_()
    assert latex.count("= 0") == 3 and r"\begin{array}{ccccccc}" in latex
    for z, (polynomial, turns) in zip("abc", letters.form_constants(E._data.exact)):
        assert len(polynomial) == 7 and abs(np.polyval(polynomial, 2 * np.cos(2 * np.pi * turns))) < 1e-5, z
    assert "p_{1}(x) = 2 x +3" in form("C7A", rng)._latex_()


def test_products_and_images_stay_exact(rng):
    E = form("C7A", rng)
    product = E.transpose().tensor_product(hadamard_matrices.F3())
    assert product.is_exact() and product.automorphisms(prove=True).order() == 168 * 18
    assert E.exact_form() == E and E.circulant_form().certificate.proved


@pytest.mark.slow
def test_none_where_nothing_is_found():
    assert hadamard_families.F6_2(0.1234567, 0.3141592).exact_form() is None
    assert hadamard_families.G6_4.random_member(seed=1).exact_form() is None
    assert hadamard_matrices.SH_11_general().exact_form() is None
    assert hadamard_matrices.VN_13().exact_form(time_limit=0.3) is None
    assert hadamard_families.F4_1(1e-9).exact_form() is None
    with pytest.raises(ValueError, match="time limit"):
        hadamard_matrices.VN_13().exact_form(time_limit=-1)


@pytest.mark.slow
def test_ctrl_c_ends_the_search():
    H, timer = hadamard_matrices.VN_13(), threading.Timer(1, os.kill, (os.getpid(), signal.SIGINT))
    hadamard_matrices.C7A().exact_form()
    timer.start()
    with pytest.raises(KeyboardInterrupt):
        H.exact_form(time_limit=300)


@pytest.mark.slow
def test_from_another_thread(rng):
    with ThreadPoolExecutor(1) as pool:
        assert "2 x +3" in pool.submit(lambda: form("C7A", rng)._latex_()).result()


@pytest.mark.parametrize("name", ["C7C", "C6"])
def test_forms_survive_files(name, rng, tmp_path):
    E = form(name, rng)
    write_matrices(E, tmp_path / "E.json")
    classify(tmp_path / "E.json", store=tmp_path / "first")
    classify([E], store=tmp_path / "second")
    stored = [c.representative for path in ("first", "second") for c in ClassStore(tmp_path / path)]
    for again in (*read_matrices(tmp_path / "E.json"), pickle.loads(pickle.dumps(E)), *stored):
        assert again.is_exact() and again._latex_() == E._latex_() and again.compare(E, prove=True)
    assert again == E and pickle.loads(pickle.dumps(E.transpose())).is_exact()


def test_tampered_forms_are_refused(rng, tmp_path):
    write_matrices(form("C7C", rng), path := tmp_path / "E.json")
    text = path.read_text()
    for tamper in (
        lambda d, e: e["polynomial"].__setitem__(-1, str(int(e["polynomial"][-1]) + 1)),
        lambda d, e: e["numerators"][2].__setitem__(1, str(int(e["numerators"][2][1]) + 1)),
        lambda d, e: e["numerators"][2].__setitem__(0, "0"),
        lambda d, e: e["numerators"].pop(),
        lambda d, e: e["powers"][0][2].__setitem__(3, e["powers"][0][2][3] + 1),
        lambda d, e: e["powers"][0][2].__setitem__(3, 10**30),
        lambda d, e: e.update(turns=1 - e["turns"]),
        lambda d, e: e.update(turns=e["turns"] + 1e-9),
        lambda d, e: e.update(q=7),
        lambda d, e: d["real"][2].__setitem__(3, d["real"][2][3] + 1e-14),
    ):
        tamper(data := json.loads(text), data["exact_form"])
        path.write_text(json.dumps(data))
        with pytest.raises(FormatError):
            next(read_matrices(path))


def test_a_letter_that_is_a_root_of_unity_is_refused(tmp_path):
    """Such a matrix would not be known as Butson, and so would miss its Galois conjugates."""
    powers = np.outer(range(3), range(3)) % 3
    entries = np.exp(2j * np.pi * powers / 3)
    field = {"polynomial": ["1", "1"], "turns": 1 / 3, "numerators": [["1", "-1"], ["1", "-1"]]}
    data = {"format": "sage_chadamard.matrix", "version": 2, "real": entries.real.tolist()}
    data |= {"imaginary": entries.imag.tolist(), "exact_form": field}
    field |= {"q": 1, "roots": (0 * powers).tolist(), "powers": [powers.tolist()]}
    (tmp_path / "F3.json").write_text(json.dumps(data))
    with pytest.raises(FormatError, match="Butson"):
        next(read_matrices(tmp_path / "F3.json"))


def test_stored_proofs_and_forms_open():
    """Both files hold the same matrices: one for each method of proof, and then two exact forms."""
    sage = pytest.importorskip("sage.all")
    saved = pickle.loads(zlib.decompress((STORED / "proofs-1.sobj").read_bytes()))
    for matrices in (list(read_matrices(STORED / "matrices-2.json")), list(map(sage.loads, saved[:6]))):
        assert [M.automorphisms(prove=True).order() for M in matrices] == [168, 12, 16, 18, 14, 12]
        assert [M.existence and M.existence.isolated for M in matrices] == [True, False, False, True, None, None]
        assert [M.is_exact() for M in matrices] == [False] * 3 + [True] * 3
    assert all(sage.loads(derived).symmetries().proved for derived in saved[6:])


def test_the_command(rng, tmp_path):
    np.save(tmp_path / "H.npy", scramble(hadamard_matrices.C7A(), rng))
    result = run("certify", tmp_path / "H.npy", "F4_1(0.1234)", "--exact", "-o", tmp_path / "E.json")
    assert result.exit_code == 0 and "is a root of 2*u +3" in result.stdout and "none was found" in result.stdout
    assert [(M.is_exact(), M.existence is None) for M in read_matrices(tmp_path / "E.json")] == [
        (True, True),
        (False, False),
    ]
    assert r"\begin{array}" in run("certify", tmp_path / "H.npy", "--latex").stdout
    assert run_json("certify", tmp_path / "H.npy", "--exact")[0]["exact_form"]["version"] == 2


@pytest.mark.slow
def test_the_users_variables_in_pari_change_nothing():
    session = """if True:
        import sys
        from sage_chadamard import ComplexHadamardMatrix, hadamard_matrices
        H = ComplexHadamardMatrix(hadamard_matrices.C7C().numpy().round(6))
        hadamard_matrices.F3().matrix()
        from sage.libs.pari import pari
        for name in sys.argv[1]:
            pari(f"{name} = 2")
        print(H.exact_form()._latex_(), hadamard_matrices.C6().compare(hadamard_matrices.C6().adjoint(), prove=True))
    """
    clean, used = (
        subprocess.run([sys.executable, "-c", session, names], capture_output=True, text=True, check=True).stdout
        for names in ("", "xyabcjmstvwBKMPRTV")
    )
    assert used == clean and "p_{1}(x) = x^{6}" in clean


def test_no_linear_algebra_runs_after_the_fork(monkeypatch):
    """OpenBLAS with OpenMP hangs there."""
    parent = os.getpid()

    def only_in_parent(function):
        return lambda *arguments, **options: function(*arguments, **options) if os.getpid() == parent else os._exit(1)

    for name in ("svd", "pinv", "inv", "solve", "lstsq", "qr", "eigh", "norm", "matrix_rank"):
        monkeypatch.setattr(np.linalg, name, only_in_parent(getattr(np.linalg, name)))
    assert ComplexHadamardMatrix(hadamard_matrices.C13A().numpy().round(6)).exact_form().is_exact()
