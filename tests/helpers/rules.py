"""Ways to spoil a matrix, and the rule that a spoilt matrix may lose an answer but never gets a lower one."""

import numpy as np

from helpers.matrices import dephase, scramble
from helpers.solvers import SOLVERS, least_defect, least_squares
from sage_chadamard import (
    AmbiguousToleranceError,
    ComplexHadamardMatrix,
    NotHadamardError,
    hadamard_families,
    hadamard_matrices,
)
from sage_chadamard.cli.common import parameter
from sage_chadamard.definitions import stored

KINDS = ("rounded", "noisy", "given", "run", "printed run")
QUESTIONS = {
    "order": lambda H: H.automorphisms().order(),
    "defect": lambda H: int(H.defect()),
    "flags": lambda H: np.array(list(H.symmetries()), dtype=bool),
    "dita": lambda H: H.dita_form() is not None,
    "kronecker": lambda H: H.kronecker_factors() is not None,
    "circulant": lambda H: H.circulant_form() is not None,
    "cocyclic": lambda H: H.is_cocyclic(),
}


def catalogue(largest):
    """Return the names of the matrices and the families up to an order."""
    names = [name for name in hadamard_matrices if 2 < hadamard_matrices[name].n <= largest]
    return names + [name for name in hadamard_families if hadamard_families[name]._family.order() <= largest]


def entries_of(name, rng):
    if name in hadamard_families:
        return hadamard_families[name].random_member(seed=int(rng.integers(1000))).numpy()
    return hadamard_matrices[name].numpy()


def within(entries, tolerance, rng):
    """Move each entry outside one row and column by up to 0.9 of the tolerance: at random, or all the way."""
    errors = rng.uniform(-1, 1, entries.shape)
    errors = np.sign(errors) if rng.random() < 0.3 else errors
    errors[0] = errors[:, 0] = 0
    return scramble(dephase(scramble(entries, rng)) * np.exp(0.9j * tolerance * errors), rng)


class Limit(np.ndarray):
    """Marks the entries that a solver was heading for."""


def spoilt(entries, kind, rng, tries=100):
    """Return true entries, the arguments of a matrix that stands for them, and a description, or else None."""
    if kind == "rounded":
        decimals = rng.integers(2, 9)
        return entries, (scramble(entries, rng).round(decimals),), f"{decimals} decimals"
    size = 10.0 ** -rng.uniform(3, 9)
    if kind == "noisy":
        noise = np.exp(0.3j * size * rng.standard_normal(entries.shape))
        return entries, (scramble(entries, rng) * noise,), f"noise {0.3 * size:.0e}"
    if kind == "given":
        return entries, (within(entries, size, rng), size), f"tolerance {size:.0e}"
    solver, stop, decimals = rng.choice(list(SOLVERS)), 10.0 ** -rng.integers(3, 16), rng.integers(3, 9)
    output = SOLVERS[solver](entries * np.exp(0.01j * rng.standard_normal(entries.shape)), stop)
    # Without damping, rounding errors would drive the limit along a family.
    if output is None or (limit := least_squares(output, 1e-13, 1e-13)) is None:
        return spoilt(entries, kind, rng, tries - 1) if tries > 1 else None
    if kind == "run":
        return limit.view(Limit), (output,), f"{solver} to {stop:.0e}"
    return limit.view(Limit), (output.round(decimals),), f"{solver} to {stop:.0e}, {decimals} decimals"


def answer(question, H):
    try:
        return question(H)
    except AmbiguousToleranceError:
        return None


def rebuilt(match):
    """Return the member at the parameters as they are printed."""
    texts = repr(match).partition(f"{match.name}(")[2].partition(")")[0].split(",")
    return hadamard_families[match.name](*(parameter(text) for text in texts))


def is_in(source, true):
    """Say whether true entries are as they were built, or are a solver's limit that can only be the same matrix."""
    return not isinstance(true, Limit) or (
        source not in hadamard_families and least_defect(entries_of(source, None)) == 0
    )


def faults(source, true, arguments):
    """Return what was refused, and what was wrong, for a matrix that was spoilt from this entry of the catalogue."""
    try:
        K, H = ComplexHadamardMatrix(np.asarray(true)), ComplexHadamardMatrix(*arguments)
    except NotHadamardError:
        return ["input"], []
    refused, wrong = [], []
    for name, question in (QUESTIONS | {"equivalent": lambda matrix: matrix.is_equivalent(K)}).items():
        if (mine := answer(question, H)) is None:
            refused.append(name)
        elif (least := answer(question, K)) is not None and np.any(mine < least):
            wrong.append(f"{name}: {mine}, not {least}")
    found = H.identify()
    names = {match.name for match in found} | set(found.undecided)
    # A solver may have left the family that it started on. Then only its limit is known, and that has no name.
    listed = source
    while listed in stored.index() and stored.index()[listed].repeats:
        listed = stored.index()[listed].repeats
    if is_in(source, true) and not {source, listed} & names and not (found and "x" in source):
        wrong.append(f"not {source}")
    for match in found:
        if not match.certificate.verify():
            wrong.append(f"the certificate of {match.name}")
        if match.parameters is not None and not answer(lambda M, m=match: M.is_equivalent(rebuilt(m), "act"), H):
            wrong.append(f"the parameters of {match}")
    return refused, wrong
