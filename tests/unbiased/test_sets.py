"""Sets of unbiased bases, against brute force, Clifford groups and the groups of single matrices."""

import io
import pickle
import zlib
from itertools import combinations, permutations, product

import numpy as np
import pytest
from helpers.command import run, run_json
from helpers.environment import STORED, needs_gap, needs_sage

from sage_chadamard import (
    AmbiguousToleranceError,
    FormatError,
    NotUnbiasedError,
    UnbiasedBases,
    hadamard_families,
    hadamard_matrices,
)

# I with the first k matrices of the complete set. The last is the order of the Clifford group.
ORDERS = {2: [8, 24], 3: [36, 54, 216], 5: [200, 300, 200, 500, 3000], 7: [588, 294, 392, 294, 588, 2058, 16464]}
SMALL = [name for name in hadamard_matrices if 1 < hadamard_matrices[name].n <= 12]


def turned(unitaries, rng):
    """Apply a random unitary, and shuffle and rephase everything."""
    n = len(unitaries[0])
    turn = np.linalg.qr(rng.standard_normal((n, n)) + 1j * rng.standard_normal((n, n)))[0]
    order = rng.permutation(len(unitaries))
    return [turn @ unitaries[k][:, rng.permutation(n)] * np.exp(7j * rng.random(n)) for k in order]


def first(k, q):
    return UnbiasedBases(UnbiasedBases.complete(q).matrices()[:k])


@pytest.mark.parametrize("p", ORDERS)
def test_group_orders_and_keys(p, rng):
    for k, order in enumerate(ORDERS[p], 1):
        S = first(k, p)
        T = UnbiasedBases.from_unitaries([U.round(7) for U in turned(S.unitaries(), rng)])
        assert [(A.order(), A.proved, A.verify()) for A in (S.automorphisms(), T.automorphisms())] == [
            (order, True, True),
            (order, False, True),
        ]
        certificate = S.is_equivalent(T, certificate=True)[1]
        images = certificate.unitary @ np.hstack(S.unitaries())
        assert np.allclose(np.abs((images.conj() * np.hstack(T.unitaries())[:, certificate.permutation]).sum(0)), 1)
        assert certificate.verify() and S.canonical_key() == T.canonical_key()
        certificate.permutation[:2] = certificate.permutation[1::-1]
        assert not certificate.verify()


@pytest.mark.parametrize("q, field_maps", [(4, 2), (8, 3), (9, 2), pytest.param(16, 4, marks=pytest.mark.slow)])
def test_complete_sets_of_prime_powers(q, field_maps):
    S = UnbiasedBases(UnbiasedBases.complete(q).matrices())
    assert len(S) == q + 1 and S.automorphisms().order() == q**3 * (q**2 - 1) * field_maps
    with pytest.raises(ValueError, match="prime power"):
        UnbiasedBases.complete(3 * q if q % 3 else 2 * q)


@pytest.mark.sweep(40)
@pytest.mark.parametrize("name", SMALL)
def test_two_bases_have_the_group_of_their_matrix(name):
    H = hadamard_matrices[name]
    S, order, flags = UnbiasedBases([H]), H.automorphisms(prove=False).order(), H.symmetries(prove=False)
    assert S.automorphisms().order() == order * (1 + flags.adjoint)
    assert S.automorphisms("antiunitary").order() == order * (1 + sum(flags[:3]))


def brute_force(source, target, conjugates):
    """Count the permutations of the lines that keep all products of three and of four inner products."""
    n, count = len(source[0]), 0
    mine, theirs = (np.hstack(bases).conj().T @ np.hstack(bases) for bases in (source, target))
    mine = mine.conj() if conjugates else mine

    def cycles(gram):
        return np.einsum("ab,bc,cd,da->abcd", gram, gram, gram, gram)

    wanted, found = cycles(mine), cycles(theirs)
    for order in permutations(range(len(source))):
        for inside in product(permutations(range(n)), repeat=len(source)):
            images = [n * basis + k for basis, own in zip(order, inside) for k in own]
            if abs(found[images[0], images[n], images[1], images[-1]] - wanted[0, n, 1, -1]) < 1e-9:
                count += np.abs(found[np.ix_(*[images] * 4)] - wanted).max() < 1e-9
    return count


@pytest.mark.parametrize("q, k", [(2, 2), (2, 3), (3, 2), (3, 3), pytest.param(3, 4, marks=pytest.mark.slow)])
def test_against_brute_force(q, k, rng):
    subsets = [turned(chosen, rng) for chosen in combinations(UnbiasedBases.complete(q).unitaries(), k)]
    for own in subsets:
        S, T = map(UnbiasedBases.from_unitaries, (subsets[0], own))
        plain, conjugating = (brute_force(subsets[0], own, conjugates) for conjugates in (False, True))
        assert S.is_equivalent(T) == (plain > 0) and T.automorphisms().order() == plain
        assert T.automorphisms("antiunitary").order() == plain + conjugating


def test_the_two_triples_of_dimension_5(rng):
    matrices = UnbiasedBases.complete(5).matrices()
    S, T = (UnbiasedBases([matrices[0], matrices[a]]) for a in (1, 2))
    for up_to in ("unitary", "antiunitary"):
        assert S.is_equivalent(UnbiasedBases.from_unitaries(turned(T.unitaries(), rng)), up_to, True) == (False, None)
    triples = combinations(UnbiasedBases.complete(5).unitaries(), 3)
    assert {UnbiasedBases.from_unitaries(own).canonical_key() for own in triples} == {
        S.canonical_key(),
        T.canonical_key(),
    }


def test_conjugation_is_allowed_only_when_asked_for():
    matrices = UnbiasedBases.complete(7).matrices()
    S, T = (UnbiasedBases([matrices[a] for a in chosen]) for chosen in ((0, 1, 3), (0, 6, 4)))
    yes, certificate = S.is_equivalent(UnbiasedBases([H.conjugate() for H in S.matrices()]), "antiunitary", True)
    assert yes and certificate.verify() and certificate.proved
    assert S.is_equivalent(T) == (S.canonical_key() == T.canonical_key())
    assert S.canonical_key("antiunitary") == T.canonical_key("antiunitary")


def test_a_narrow_miss_is_not_a_no():
    S, T, far = (UnbiasedBases([hadamard_families.F4_1(0.1234 + step)]) for step in (0, 1e-7, 1e-3))
    with pytest.raises(AmbiguousToleranceError):
        S.is_equivalent(T)
    assert not S.is_equivalent(far)
    assert not UnbiasedBases(S.matrices(), 1e-10).is_equivalent(UnbiasedBases(T.matrices(), 1e-10))
    with pytest.raises(ValueError, match="roots of unity"):
        S.canonical_key()


def test_what_is_not_unbiased_is_refused():
    F, G, _ = UnbiasedBases.complete(3).matrices()
    with pytest.raises(NotUnbiasedError, match=r"vector \d of basis 1 and vector \d of basis 2 .* modulus"):
        UnbiasedBases([F, F])
    for make in (UnbiasedBases, lambda rows: UnbiasedBases.from_unitaries([np.eye(3), *(H / 3**0.5 for H in rows)])):
        with pytest.raises(NotUnbiasedError, match="the rows would be unbiased"):
            make([F.numpy().T, G.numpy().T])
    with pytest.raises(ValueError, match="basis 1 .* not unitary"):
        UnbiasedBases.from_unitaries([np.eye(2), np.ones((2, 2))])
    for matrices in ([], [F, hadamard_matrices.F2()]):
        with pytest.raises(ValueError, match="one order"):
            UnbiasedBases(matrices)


LAYOUTS = {
    "k, d, d": np.array,
    "k, d, d with rows": lambda U: np.transpose(U, (0, 2, 1)),
    "d, d, k": np.dstack,
    "wide": np.hstack,
    "tall": lambda U: np.hstack(U).T,
    "tall blocks": np.vstack,
    "mixed": lambda U: np.hstack(U)[:, np.random.default_rng(0).permutation(12)],
    "column": lambda U: np.hstack(U).T.reshape(-1, 1),
    "parts": lambda U: np.r_[np.hstack(U).T.real.ravel(), np.hstack(U).T.imag.ravel()],
    "pairs": lambda U: np.hstack(U).T.copy().view(float),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts_and_files(layout, rng, tmp_path):
    S = first(2, 4)
    array = LAYOUTS[layout](turned(S.unitaries(), rng))
    np.save(tmp_path / "set.npy", array)
    np.savez(tmp_path / "set.npz", n=4, bases=array, errors=rng.random(7))
    if array.ndim < 3:
        np.savetxt(tmp_path / "set.txt", array, "%.9f" if np.isrealobj(array) else "%.18e")
    for found in (UnbiasedBases.from_array(array), *map(UnbiasedBases.from_file, tmp_path.iterdir())):
        assert len(found) == 3 and found.is_equivalent(S)


@pytest.mark.slow
def test_a_workspace_and_the_command(rng, tmp_path):
    bases, path = turned(UnbiasedBases.complete(5).unitaries(), rng), tmp_path / "lab.mat"
    pytest.importorskip("scipy.io").savemat(path, {"wide": np.hstack(bases), "shots": 9, "F": bases[0]})
    (row,) = run_json("mub", "--set", path)
    assert (row["n"], row["bases"], row["order"], row["antiunitary_order"]) == (5, 6, 3000, 6000)
    assert "3000 unitaries" in run("mub", "--set", path).stdout
    np.save(tmp_path / "twice.npy", [bases[0], bases[1], bases[1]])
    result = run("mub", "--set", tmp_path / "twice.npy")
    assert result.exit_code == 2 and "are not unbiased" in result.stderr


def test_two_readings_that_differ_are_not_guessed():
    H = hadamard_families.G6_4.random_member(1).numpy() / 6**0.5
    with pytest.raises(FormatError, match="reading="):
        UnbiasedBases.from_array([np.eye(6), H])
    assert len(UnbiasedBases.from_array([np.eye(6), H], reading=2)) == 2


def test_sets_survive_json_and_pickle(rng):
    exact = UnbiasedBases.complete(3)
    for S in (exact, UnbiasedBases.from_unitaries(turned(exact.unitaries(), rng), 1e-9)):
        for loaded in (UnbiasedBases.from_file(io.StringIO(S.to_json())), pickle.loads(pickle.dumps(S))):
            assert repr(loaded) == repr(S) and np.allclose(loaded.unitaries(), S.unitaries(), 0, 1e-15)
    with pytest.raises(FormatError, match="upgrade"):
        UnbiasedBases.from_file(io.StringIO(exact.to_json().replace('"version": 1', '"version": 2', 1)))


def test_what_was_stored_still_opens():
    S = UnbiasedBases.from_file(STORED / "bases-1.json")
    assert S.canonical_key().split(":", 1)[
        1
    ] == "4:5:4:a15df9f9e152241aa6e4d28aebf7e79e" and S.canonical_key().startswith("mub1-")
    assert (
        first(2, 5).canonical_key("antiunitary").split(":", 1)[1]
        == "antiunitary:5:3:5:e07132b2f2336714633d36e9ca908b98"
    )
    for data, shown in pickle.loads(zlib.decompress((STORED / "bases-2.sobj").read_bytes())):
        thing = pickle.loads(data)
        assert repr(thing) == shown and (thing.automorphisms() if hasattr(thing, "unitaries") else thing).verify()


@pytest.mark.slow
def test_gap_checks_the_export(plain_gap, tmp_path):
    """GAP finds the bases unbiased, and the generators to keep all products of three inner products."""
    first(3, 5).automorphisms().to_gap(tmp_path / "new.g", name='a "name"')
    for path in (STORED / "bases-1.g", tmp_path / "new.g"):
        code = f"""Read("{path}");; r := CHadamardBases;;
            V := Concatenation(IdentityMat(r.n), Concatenation(List(r.matrices, TransposedMat)) / Sqrt(r.n));;
            G := ComplexConjugate(V) * TransposedMat(V);; t := {{a, b, c}} -> G[a][b] * G[b][c] * G[c][a];;
            Print(Size(r.group) = r.order, Set(Flat(G), x -> x * ComplexConjugate(x)) = [0, 1 / r.n, 1],
              ForAll(GeneratorsOfGroup(r.group), g -> ForAll(Combinations([1 .. Length(V)], 3),
                x -> t(x[1], x[2], x[3]) = t(x[1] ^ g, x[2] ^ g, x[3] ^ g))));"""
        assert plain_gap(code) == "truetruetrue"


@pytest.mark.slow
@needs_gap
@needs_sage
def test_the_group_in_sage(sage):
    A = UnbiasedBases.complete(2).automorphisms("antiunitary")
    assert A.structure() == "2xS4" and A.small_group_id() == (48, 48) and A.permutation_group().order() == 48
    assert sage.libgap(A).Size() == 48 and "antiunitaries" in sage.latex(A) and "Aut}(H)" not in sage.latex(A)
    field = sage.CyclotomicField(8)
    i, root = field.gen() ** 2, field.gen() + field.gen() ** 7
    bases = [sage.matrix(field, rows) / root for rows in ([[1, 1], [1, -1]], [[1, 1], [i, -i]])]
    assert UnbiasedBases.from_unitaries([*bases, sage.identity_matrix(field, 2)]).automorphisms().proved


@pytest.mark.parametrize("call", ["B0 = eye(2);", "B{1} = eye(2);"])
def test_a_basis_that_a_script_only_calls_for_is_not_lost(call):
    script = "B1 = [1 1; 1 -1] / sqrt(2);\nB2 = [1 1; 1i -1i] / sqrt(2);\n"
    with pytest.raises(FormatError, match="line 3: .*eye.* write that matrix out"):
        UnbiasedBases.from_file(io.StringIO(script + call))
    assert len(UnbiasedBases.from_file(io.StringIO(f"B3 = [1 0; 0 1];\n{script}J = eye(2);"))) == 3


@pytest.mark.parametrize("q", [4, 5, 7])
def test_three_decimals_are_enough(q, rng):
    S = first(2, q)
    T = UnbiasedBases.from_unitaries([U.round(3) for U in turned(S.unitaries(), rng)])
    assert T.automorphisms().order() == S.automorphisms().order() and T.is_equivalent(S, certificate=True)[1].verify()
