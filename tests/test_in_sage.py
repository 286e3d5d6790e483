"""The package as a Sage user meets it: under the preparser, and in the notebooks."""

import re
import subprocess
import sys

import pytest
from helpers.environment import ROOT

sage = pytest.importorskip("sage.all")


def namespace():
    return dict(vars(sage))


def test_sage_numbers_as_arguments(tmp_path):
    script = f"""
from sage_chadamard import *
H = ComplexHadamardMatrix.from_exponents([[j * k for k in range(5)] for j in range(5)], 5, max_order=10)
assert H == hadamard_matrices.Fourier(5) == ComplexHadamardMatrix.from_exponents(matrix(5, 5, lambda j, k: j * k), 5)
assert H == ComplexHadamardMatrix.from_phases([[j * k / 5 for k in (0..4)] for j in (0..4)])
assert hadamard_matrices.Fourier(AbelianGroup([2, 4])).n == 8
assert ComplexHadamardMatrix([[1, I], [I, 1]]).automorphisms().proved
assert ComplexHadamardMatrix([[1, 1], [0.6 + 0.8 * I, -0.6 - 0.8 * I]], tolerance=1e-6).tolerance == 1e-6
assert ComplexHadamardMatrix.from_phases([[0, 0.0], [0, 0.5]]).automorphisms().order() == 4
F = hadamard_families["F6_2"]
assert F(1/3, 1/7).is_exact() and not F(0.1, 0.3).is_exact() and F(pi / 10, sqrt(2)).n == 6
assert F.random_member(seed=1) == F.random_member(seed=int(1)) and F.generic_automorphisms(seed=2).order() == 6
assert hadamard_families["K9_2"](1.44 - 0.76 * I).n == 9 and hadamard_families["B6_1"](2/3).n == 6
A = H.automorphisms()
assert A.structure(time_limit=60.5) == "(5^2):4"
assert A.stabiliser(1, 2).order() == 4 == A.monomial_group(10).order() / 250
assert H.galois_conjugate(2).n == 5 and H.entry_invariant(0, 1) and list(H.fingerprint([2], max_cost=10^4)) == [2]
assert H.rank_profile([(2, 3)]) and verify_fourier_theorem(6) and len(hadamard_matrices.butson_classes(9, 3)) == 3
assert hadamard_matrices.Dita(H, hadamard_matrices.F2(), matrix(5, 2, lambda j, k: j * k / 7)).is_exact()
assert hadamard_matrices.circulant([1, E(3), E(3)]).automorphisms().proved and hadamard_matrices.PaleyI(7).n == 8
assert HadamardFamily.affine(F(0, 0), [matrix(6, 6, lambda j, k: (j % 2) * (k % 3) / 2)]).generic_automorphisms().proved
assert len(classify([H, H.matrix(), hadamard_matrices.C6(), F(0, 0)], jobs=2, store="{tmp_path}/db")) == 3
write_matrices([H, F(1/3, 0)], "{tmp_path}/out", "exponents")
assert next(read_matrices("{tmp_path}/out", max_order=6, tolerance=0.001)) == H and matrix(H) == H.matrix()
assert F.plot(resolution=4, a=1/2).axes
"""
    exec(sage.preparse(script), namespace())


@pytest.mark.slow
def test_the_sage_command_shows_our_log_only_if_asked():
    pytest.importorskip("sage.cli")
    script = """import logging; from sage_chadamard import hadamard_matrices; hadamard_matrices.S6().automorphisms()
logging.getLogger("sage_chadamard").setLevel("INFO"); hadamard_matrices.F5().automorphisms()"""
    command = [sys.executable, "-c", "from sage.cli import main; main()", "-c", script]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert "order 5" in log and "order 6" not in log


@pytest.mark.slow
def test_save_load_and_display(tmp_path):
    from sage_chadamard import classify, hadamard_families, hadamard_matrices, paper_table, verify_fourier_theorem
    from sage_chadamard.matrix import ComplexHadamardMatrix

    exact, noisy = hadamard_matrices.C7A(), ComplexHadamardMatrix(hadamard_matrices.C7A().numpy().round(6))
    own = ComplexHadamardMatrix(exact.matrix())
    matrices = [hadamard_matrices.S6(), exact, exact.adjoint(), noisy, own, own.tensor_product(hadamard_matrices.F3())]
    shown = [*matrices, paper_table(2), hadamard_families["F4_1"].generic_automorphisms()]
    shown += [H.automorphisms() for H in matrices] + [exact.compare(H, "act").certificate for H in matrices[1:5]]
    shown += list(map(hadamard_families.__getitem__, hadamard_families))
    others = [noisy.symmetries(), noisy.defect(), exact.compare(noisy), classify(matrices), verify_fourier_theorem(3)]
    for thing in shown + others:
        sage.save(thing, str(tmp_path / "thing"))
        loaded = sage.load(str(tmp_path / "thing.sobj"))
        assert repr(loaded) == repr(thing)
        assert not hasattr(loaded, "verify") or loaded.verify()
        assert not hasattr(loaded, "tolerance_range") or loaded.tolerance_range() == thing.tolerance_range()
        assert not isinstance(thing, ComplexHadamardMatrix) or loaded == thing
    assert all(sage.latex(thing) == thing._latex_() for thing in shown)


# The notebook of the tables takes as long as the others together, and catalogue/test_tables.py has the same rows.
NOTEBOOKS = [
    pytest.param(path, id=path.stem, marks=[pytest.mark.sweep(0)] if "tables" in path.stem else [pytest.mark.sweep(2)])
    for path in sorted(ROOT.glob("notebooks/*.ipynb"))
]


@pytest.mark.slow
@pytest.mark.parametrize("path", NOTEBOOKS)
def test_notebooks_run_on_the_sage_kernel(path, tmp_path):
    nbformat, nbclient = pytest.importorskip("nbformat"), pytest.importorskip("nbclient")
    notebook = nbformat.read(path, 4)
    assert notebook.metadata.kernelspec.name == "sagemath"
    stored = shown_by(notebook)
    nbclient.NotebookClient(notebook, timeout=900, resources={"metadata": {"path": str(tmp_path)}}).execute()
    assert any(stored) and shown_by(notebook) == stored


def shown_by(notebook):
    """The text and the kinds of each cell's output, without what changes with the machine, nauty or GAP."""

    def steady(text):
        text = re.sub(r"(rows|columns) \[[\d, ]*\]|\d\.\d+e-\d+|(?<=\.\d{4})\d+|0x\w+|\(\d+(,\d+)+\)", "", text)
        return "".join(text.split())

    def shown(cell):
        printed = "".join(output.text for output in cell.outputs if output.get("name") == "stdout")
        values = [output.data for output in cell.outputs if "data" in output]
        return [steady(printed), *("picture" if "image/png" in data else steady(data["text/plain"]) for data in values)]

    return [shown(cell) for cell in notebook.cells if cell.cell_type == "code" and not varies(cell)]


def varies(cell):
    """The last bit of a sine can send a random start elsewhere, so the counts of a search depend on the machine."""
    return "varies" in cell.metadata.get("tags", ())
