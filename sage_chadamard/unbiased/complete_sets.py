"""The usual n + 1 unbiased bases in a dimension that is a prime power, after Wootters and Fields."""

from __future__ import annotations

import numpy as np

from ..definitions.classical import field_powers, prime_power


def complete_set(n: int) -> tuple[np.ndarray, int]:
    """Return the exponents of the n Hadamard matrices, and their modulus.

    Each element a of the field gives a symmetric form B_a(x, y), the first digit of axy. Two of these differ by a form
    that is not degenerate, which makes the matrices with entries w^(B_a(x, x) + b.x) unbiased. In characteristic 2 the
    form is summed over the integers, and the entries are i^(B_a(x, x) + 2 b.x).
    """
    if (power := prime_power(n)) is None:
        raise ValueError(f"a complete set of unbiased bases is known only for a prime power, and {n} is none")
    p, degree = power
    digits = np.arange(n)[:, None] // p ** np.arange(degree) % p
    firsts = digits[field_powers(p, degree), 0]
    # With x a generator and a = sum of a_k x^k, the form's entry (i, j) is the first digit of a x^(i + j).
    forms = np.einsum("ak,kij->aij", digits, firsts[np.indices((degree,) * 3).sum(axis=0) % (n - 1)]) % p
    squares, modulus = np.einsum("xi,aij,xj->ax", digits, forms, digits), 4 if p == 2 else p
    return (squares[:, :, None] + modulus // p * (digits @ digits.T)) % modulus, modulus
