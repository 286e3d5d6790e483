"""The matrix as an object."""

import pickle
import subprocess
import sys

import numpy as np
import pytest

from sage_chadamard import ComplexHadamardMatrix, hadamard_matrices

F3 = hadamard_matrices.F3().numpy()


@pytest.mark.parametrize("entries, order", [([[1]], 1), ([[0.6 + 0.8j]], 1), ([[1, 1j], [1j, 1]], 4)])
def test_orders_one_and_two(entries, order):
    H = ComplexHadamardMatrix(entries)
    assert (H.automorphisms().order(), str(H.symmetries()), H.defect()) == (order, "YYYYY", 0)
    assert H.canonical_key() == hadamard_matrices.Fourier(H.n).canonical_key()
    assert len(H.haagerup_set()) == H.n and H.identify() and H.refined().n == H.n


def test_matrices_are_immutable_and_picklable():
    entries = F3.copy()
    H = ComplexHadamardMatrix(entries)
    entries[:] = H.numpy()[:] = 0
    H.automorphisms().generators()[0][0].clear()
    assert np.allclose(H.numpy(), F3) and H.automorphisms().verify()
    assert len({H, pickle.loads(pickle.dumps(H))}) == 1
    assert np.allclose(ComplexHadamardMatrix(F3 / np.sqrt(3)).numpy(), F3)


def test_everyday_work_starts_neither_sage_nor_gap():
    script = """
import sys
from sage_chadamard import *
H = hadamard_matrices.S6()
assert (H.automorphisms().order(), str(H.symmetries()), len(classify([H, H]))) == (360, "YYYYN", 1)
assert hadamard_matrices.C6().automorphisms(prove=False).order() == 12
assert not {"sage.structure", "gappy", "matplotlib", "scipy"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", script], check=True)
