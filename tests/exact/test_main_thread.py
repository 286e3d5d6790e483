"""Sage's number fields and GAP from other threads, each in a fresh process, since a failure is a crash."""

import subprocess
import sys

import pytest
from helpers.environment import needs_gap, needs_sage

PRELUDE = """
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from sage_chadamard import *
h, pool = hadamard_matrices, ThreadPoolExecutor(2)
def threaded(work): return pool.submit(work).result()
"""


def printed(code, folder):
    done = subprocess.run(
        [sys.executable, "-c", PRELUDE + code], capture_output=True, text=True, timeout=600, cwd=folder
    )
    assert done.returncode == 0, done.stderr[-2000:]
    return done.stdout.splitlines()


@pytest.mark.slow
@needs_sage
@needs_gap
def test_exact_answers_before_sage_has_started(tmp_path):
    code = """
def work(name):
    H = h[name]
    A, c = H.automorphisms(), H.compare(H.adjoint(), "act").certificate
    K = h.Dita(h.F2(), H, [[0] * H.n, [Fraction(1, 4)] + [0] * (H.n - 1)])
    proved = c.proved and c.verify(), H.haagerup_set().proved, K.is_exact()
    return A, A.structure(), A.small_group_id(), str(H.symmetries()), *proved
print(*pool.map(work, ["C6", "C7A"]), sep="\\n")
print(threaded(lambda: verify_fourier_theorem(5).holds))
try:
    threaded(h.C6().matrix)
except RuntimeError as error:
    print(error)
"""
    first, second, theorem, refusal = printed(code, tmp_path)
    assert first == "(Automorphism group of order 12 (proved), 'D12', (12, 4), 'YYYYY', True, True, True)"
    assert second == "(Automorphism group of order 168 (proved), 'PSL(3,2)', (168, 42), 'NYNYN', True, True, True)"
    assert theorem == "True" and "main" in refusal


@pytest.mark.slow
def test_sage_matrices_given_to_a_thread(tmp_path):
    pytest.importorskip("sage.all")
    code = """
from sage.all import I, QQ, QQbar, SR, CyclotomicField, arccos, exp, matrix
def f4(x): return matrix([[1, 1, 1, 1], [1, x, -1, -x], [1, -1, 1, -1], [1, -x, -1, x]])
given = [f4(CyclotomicField(7).gen()), f4(QQbar(3 + 4 * I) / 5), f4(exp(I * arccos(QQ(3) / 5))), f4(exp(I))]
made = list(pool.map(ComplexHadamardMatrix, given))
print(threaded(lambda: [(H.automorphisms().order(), H.automorphisms().proved) for H in made]))
print(threaded(lambda: made[1].compare(made[2])), made[0].matrix() == given[0], made[1] == made[2])
x = SR.var("x")
pattern, relations = f4(x), [x + 1 / x]
print(threaded(lambda: HadamardFamily.from_matrix(pattern, relations).generic_automorphisms()))
"""
    assert printed(code, tmp_path) == [
        str([(16, True)] * 4),
        "Equivalent up to monomial (proved) True True",
        "Generic automorphism group of order 32 (proved)",
    ]
