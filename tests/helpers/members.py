"""Members of families, spoilt in ways whose size is known, and a judge of the answers that does not ask the package."""

import random
from contextlib import suppress

import numpy as np

from helpers.matrices import dephase, scramble
from helpers.solvers import SOLVERS, STOPS, evident_defect, least_squares, linearised, residual
from sage_chadamard import AmbiguousToleranceError, CertificationError, ComplexHadamardMatrix, hadamard_families

FAMILIES = [name for name in hadamard_families if hadamard_families[name]._family.order() <= 16]
WAYS = ("rounded", "noisy", "solved", "unseen")


def member(name, is_special, rng):
    """Return a random member, or one at multiples of a twelfth of a turn where the family has such."""
    family = hadamard_families[name]
    for _ in range(5 * is_special):
        try:
            return family(*(rng.integers(0, 12, len(family.parameters)) / 12).tolist()).numpy()
        except ValueError:
            pass
    return family.random_member(seed=int(rng.integers(1000))).numpy()


def unseen(entries, size, rng):
    """Move along the kernel of the linearised equations, which leaves a residual of the square of the step."""
    _, singular, right = np.linalg.svd(linearised(entries)[0])
    kernel = right[(singular > 1e-7).sum() :]
    step = np.angle(dephase(np.exp(1e-3j * (rng.standard_normal(len(kernel)) @ kernel).reshape(entries.shape))))
    return entries * np.exp(1j * size * step / np.abs(step).max())


def spoilt(entries, way, rng):
    """Return spoilt entries in the same order, and a description. A solver starts from a kick, and may stay near it."""
    size = 10.0 ** -rng.uniform(5, 10)
    if way == "rounded":
        return entries.round(decimals := int(rng.integers(4, 11))), f"{decimals} decimals"
    if way == "unseen":
        return unseen(entries, size, rng), f"unseen {size:.0e}"
    noisy = entries * np.exp(1j * size * rng.standard_normal(entries.shape))
    if way == "noisy":
        return noisy, f"noise {size:.0e}"
    stop = rng.choice([stop for stop in STOPS if stop < size] + [1e-14 * len(entries)])
    output = SOLVERS["least squares"](noisy, stop)
    return noisy if output is None else output, f"kick {size:.0e}, solved to {stop:.0e}"


def errors(entries, true):
    """Return the least and the greatest, over all pivots, of the largest angle between two dephased matrices."""
    ratios, lines = entries / true, range(len(true))
    sizes = [np.abs(np.angle(dephase(ratios, a, b))).max() for a in lines for b in lines]
    return min(sizes), max(sizes)


def holds(certificate, H, K, bound):
    """Multiply a certificate out."""
    product = certificate.left @ certificate.operation(K).numpy() @ certificate.right.conj().T
    return certificate.verify() and np.abs(np.angle(product / H.numpy())).max() <= bound + 1e-14


def verdict(result, H, other, distance):
    """Return the kind of a result for a matrix that is at most so far from a true fit. ``other`` builds that fit."""
    if result.certificate is not None:
        return "yes" if holds(result.certificate, H, other(result), 3 * result.tolerance) else "WRONG certificate"
    if result.nearest and not holds(result.nearest.certificate, H, other(result.nearest), result.nearest.distance):
        return "WRONG certificate of the near miss"
    if getattr(result, "status", None) == "undecided":
        return "undecided"
    if result.margin > distance:
        return f"WRONG margin {result.margin} for {distance:.1e}"
    if result.nearest is None:
        return "far" if distance > 1e-4 else f"WRONG No, with no near miss at {distance:.1e}"
    return "near miss" if result.nearest.distance <= 8 * distance else f"WRONG near miss, for {distance:.1e}"


def verdicts(name, is_special, way, rng):
    """Yield each question about one spoilt member, before and after refining, with the kind of its answer."""
    family, true = hadamard_families[name], member(name, is_special, rng)
    n, K = len(true), ComplexHadamardMatrix(true)
    true = true[rng.permutation(n)][:, rng.permutation(n)] * np.outer(*np.exp(2j * np.pi * rng.random((2, n))))
    entries, how = spoilt(true, way, rng)
    given = ComplexHadamardMatrix(entries)
    for H, words in ((given, how), (given.refined(), f"{how}, refined")):
        least, greatest = errors(H.numpy(), true)
        if way in ("rounded", "noisy"):
            yield f"radius, {words}", "yes" if greatest <= H.accuracy().radius else "WRONG radius"
        yield f"membership, {words}", verdict(family.membership(H), H, lambda found: family(*found.parameters), least)
        try:
            yield f"comparison, {words}", verdict(H.compare(K), H, lambda _: K, least)
        except AmbiguousToleranceError:
            yield f"comparison, {words}", "undecided"


def close_pair(family, step, rng):
    """Return two members whose phases differ by about this step, where the formulas keep double precision."""
    while True:
        start = np.array(family._family.draw(random.Random(int(rng.integers(1000)))))
        with suppress(ValueError):
            H, K = (
                family(*point.tolist()).numpy() for point in (start, start + step / 6 * rng.uniform(0.5, 1, len(start)))
            )
            if step / 10 < errors(H, K)[0] < 30 * step and max(residual(H), residual(K)) < 1e-12:
                return H, K


def faults_on_a_hit(entries, rng):
    """Yield what is wrong in the answers on a solver's output. Its limit is found by running another solver on."""
    H, limit = ComplexHadamardMatrix(entries), least_squares(entries, 1e-13, 1e-13)
    if not holds(
        H.compare(copy := ComplexHadamardMatrix(scramble(entries, rng))).certificate, H, copy, 3 * H.tolerance
    ):
        yield "a copy"
    with suppress(AmbiguousToleranceError):
        special = H.accuracy().special
        if max(H.defect(), special.matrix.defect() if special else 0) < (evident_defect(entries) or 0):
            yield "too low a defect, with no word of a special matrix"
    for given in (H, H.refined()) if limit is not None else ():
        with suppress(AmbiguousToleranceError):
            K = ComplexHadamardMatrix(scramble(limit, rng))
            if "WRONG" in (said := verdict(given.compare(K), given, lambda _, K=K: K, errors(given.numpy(), limit)[0])):
                yield said
    with suppress(CertificationError):
        K = H.certified()
        if not (K.existence.verify() and ("moved to a special matrix" in repr(K) or H.is_equivalent(K))):
            yield "the certified matrix"
