"""Solvers that stop at a residual, and a judge of the answers on their output that does not use the package."""

import numpy as np

from sage_chadamard import AmbiguousToleranceError, ComplexHadamardMatrix, hadamard_matrices

STARTS = (4, 5, 6, 7, "H8", "F3xF3")
STOPS = tuple(10.0**-k for k in range(4, 16))

# Haagerup's classification of orders 4 and 5, as pairs (order of the group, defect).
CLASSIFIED = {4: {(16, 1), (32, 1), (96, 3)}, 5: {(100, 0)}}
# The known isolated matrices, by the orders of their groups. Any other of order 6 has defect 4.
ISOLATED = {6: {360}, 7: {294, 168, 14, 6}}


def residual(H):
    return np.abs(H @ H.conj().T - len(H) * np.eye(len(H))).max()


def at_the_end(H, stop):
    """A stop below what doubles can reach means running to the end."""
    return H if stop < 1e-14 and residual(H) < 2e-14 else None


def projections(H, stop):
    """Take the nearest unitary matrix and the nearest unimodular one in turn."""
    for _ in range(5000):
        left, _, right = np.linalg.svd(H)
        H = np.exp(1j * np.angle(left @ right))
        if residual(H) < stop:
            return H
    return at_the_end(H, stop)


def linearised(H):
    n = len(H)
    upper, lower = np.triu_indices(n, 1)
    terms = H[upper] * H[lower].conj()
    slopes = 1j * (np.eye(n)[upper] - np.eye(n)[lower])[:, :, None] * terms[:, None]
    return np.vstack([slopes.real, slopes.imag]).reshape(-1, n * n), np.r_[terms.real.sum(1), terms.imag.sum(1)]


def least_squares(H, stop, damping=1e-20):
    """Levenberg-Marquardt on the phases, damped by the squared error."""
    for _ in range(200):
        if residual(H) < stop:
            return H
        jacobian, error = linearised(H)
        try:
            left, singular, right = np.linalg.svd(jacobian, full_matrices=False)
        except np.linalg.LinAlgError:
            return None
        step = right.T @ (singular * (left.T @ error) / (singular**2 + error @ error + damping))
        H = H * np.exp(-1j * step.reshape(H.shape))
    return at_the_end(H, stop)


SOLVERS = {"projections": projections, "least squares": least_squares}


def by_scipy(method, n, stop, rng):
    """Return what a method of scipy makes of a random start, or None if it does not get the residual below 1e-3."""
    from scipy import optimize

    def matrix(angles):
        return np.exp(1j * np.pad(angles.reshape(n - 1, n - 1), (1, 0)))

    def errors(angles):
        return linearised(matrix(angles))[1]

    def slopes(angles):
        return linearised(matrix(angles))[0].reshape(-1, n, n)[:, 1:, 1:].reshape(n * (n - 1), -1)

    start = 2 * np.pi * rng.random((n - 1) ** 2)
    if method in ("lm", "trf"):
        run = optimize.least_squares(
            errors, start, slopes, method=method, xtol=stop, ftol=stop, gtol=stop, max_nfev=400
        )
    else:

        def squares(angles):
            return (error := errors(angles)) @ error, 2 * error @ slopes(angles)

        run = optimize.minimize(squares, start, jac=True, method=method, tol=stop, options={"maxiter": 1500})
    return H if residual(H := matrix(run.x)) < 1e-3 else None


def evident_defect(H):
    """Return the number of singular values below 2e-6 but for rephasing, or None if no wide gap follows them."""
    singular = np.linalg.svd(linearised(H)[0], compute_uv=False)
    return None if ((singular > 2e-6) & (singular < 1e-2)).any() else int((singular < 2e-6).sum()) - (len(H) - 1)


def outputs(solver, start, stop, count, rng):
    """Yield up to ``count`` outputs, from random phases of an order or from a kicked matrix."""
    for _ in range(3 * count):
        if isinstance(start, int):
            H = np.exp(2j * np.pi * rng.random((start, start)))
        else:
            H = hadamard_matrices[start].numpy()
            H = H * np.exp(0.02j * rng.standard_normal(H.shape))
        if count and (H := SOLVERS[solver](H, stop)) is not None:
            count -= 1
            yield H


def least_defect(H):
    """Run the solver on to the last digits, and count only the singular values that are plainly zero there."""
    limit = least_squares(H, 3e-14)
    if limit is None:
        return 0
    # Rephasing gives 2n - 1 zeros, and a Jacobian with n more columns than rows shows all but n of them.
    return int((np.linalg.svd(linearised(limit)[0], compute_uv=False) < 2e-6).sum()) - (len(H) - 1)


def verdict(entries):
    """Return "possible", "impossible" or "refused", and the order and the defect."""
    try:
        H = ComplexHadamardMatrix(entries)
        answer = H.automorphisms().order(), int(H.defect())
    except AmbiguousToleranceError:
        return "refused", None
    order, defect = answer
    possible = (
        answer in CLASSIFIED.get(H.n, {answer}) and defect >= least_defect(entries) and H.automorphisms().verify()
    )
    if H.n in ISOLATED:
        possible = possible and (order in ISOLATED[H.n] if defect == 0 else defect == 4 or H.n == 7)
    return ("possible" if possible else "impossible"), answer
