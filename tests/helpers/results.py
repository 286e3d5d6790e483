"""One example of each kind of object that a user can hold."""

import io

import pytest

import sage_chadamard
from sage_chadamard import ClassStore, classify, hadamard_families, hadamard_matrices


def raised(function, *arguments):
    with pytest.raises(ValueError) as caught:
        function(*arguments)
    return caught.value


def one_of_each(folder):
    """One result of each kind, and the public names."""
    package, F4 = sage_chadamard, hadamard_matrices.F4()
    H, family, table = hadamard_matrices.S6(), hadamard_families.F4_1, package.paper_table(2)
    comparison, classes, enumeration = H.compare(H), classify([H], members=True), package.enumerate_butson(4, 4)
    classify([F4], store=folder / "results.db")
    beside, bases = family(0.25 + 1e-8), package.UnbiasedBases.complete(3)
    return {
        "matrix": H, "group": H.automorphisms(), "comparison": comparison, "certificate": comparison.certificate,
        "operation": comparison.certificate.operation, "flags": H.symmetries(), "defect": H.defect(),
        "values": H.haagerup_set(), "match": H.identify()[0], "family": family,
        "generic": family.generic_automorphisms(), "classification": classes, "class": classes[0],
        "member": classes[0].members[0], "check": package.verify_fourier_theorem(3), "table": table, "row": table[0],
        "matches": F4.identify(), "published": F4.identify().classified, "membership": family.membership(F4),
        "dita": F4.dita_form(), "circulant": hadamard_matrices.F3().circulant_form(),
        "factors": hadamard_matrices.F6().kronecker_factors(), "regular": F4.is_cocyclic(certificate=True)[1],
        "existence": H.certified().existence, "affine_families": F4.affine_families(),
        "own_family": F4.affine_families()[0], "enumeration": enumeration, "census": enumeration.census,
        "double_count": enumeration.census.checks[0], "findings": package.find_matrices(3, starts=2, seed=1),
        "store": ClassStore(folder / "results.db"), "reader": package.read_matrices(io.BytesIO(b"1 1\n1 -1")),
        "ambiguity": raised(family(2e-13).automorphisms), "outside_domain": raised(hadamard_families.B6_1, 0),
        "accuracy": beside.accuracy(), "near_miss": beside.compare(hadamard_matrices.H4()).nearest,
        "phase_table": H.phase_table(), "special_members": hadamard_families.F6_2.special_members(),
        "parameter_symmetries": family.parameter_symmetries(), "vectors": hadamard_matrices.F3().unbiased_vectors(),
        "bases": bases, "bases_group": bases.automorphisms(),
        "bases_certificate": bases.is_equivalent(bases, certificate=True)[1],
    } | {name: getattr(package, name) for name in package.__all__}  # fmt: skip
