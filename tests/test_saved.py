"""Objects saved by Sage or by pickle: those of earlier versions load, and new ones hold a plain form."""

import copy
import pickle
import pickletools
import zlib
from fractions import Fraction

import numpy as np
import pytest
from support import ROOT, needs_sage

import sage_chadamard
from sage_chadamard import ComplexHadamardMatrix, HadamardFamily, classify, hadamard_families, hadamard_matrices

PUBLIC_MODULES = {"sage_chadamard", "fractions", "builtins", "__builtin__", "_codecs", "copy_reg", "copyreg"}


def modules_named(thing):
    found = pickletools.genops(pickle.dumps(thing, 2))
    return {argument.split()[0] for opcode, argument, _ in found if opcode.name == "GLOBAL"}


def things():
    h, f = hadamard_matrices, hadamard_families
    noisy, odd = ComplexHadamardMatrix(h.C7A().numpy().round(6)), np.outer(np.arange(4) % 2, np.arange(4) % 2)
    comparison = h.C7A().compare(noisy.conjugate(), "act")
    return {
        "S6": h.S6(), "adjoint": h.C7A().adjoint(), "noisy": noisy, "refined": noisy.refined(), "product": h["C6xF2"],
        "huge": f.F4_1(Fraction(1, 10**30)), "group": h.S6().automorphisms(), "noisy_group": noisy.automorphisms(),
        "generic": f.D6_1.generic_automorphisms(), "comparison": comparison, "certificate": comparison.certificate,
        "flags": noisy.symmetries(), "defect": noisy.defect(), "fingerprint": h.H4().fingerprint(),
        "matches": h.F6().identify(), "membership": f.F6_2.membership(h.F6()), "dita": h.F4().dita_form(),
        "factors": h.F6().kronecker_factors(), "circulant": h.F5().circulant_form(),
        "regular": h.H4().is_cocyclic(certificate=True)[1], "classes": classify([h.F6(), h.C6()], members=True),
        "family": f.K6_3, "affine": HadamardFamily.affine(h.F4(), [odd / 2], name="mine"),
        "function": HadamardFamily.from_function(f.F4_1, 1), "matrices": h, "catalogue": f,
    }  # fmt: skip


def assert_works(thing):
    for part in thing.values() if isinstance(thing, dict) else thing if type(thing) is list else ():
        assert_works(part)
    if isinstance(thing, ComplexHadamardMatrix):
        group = thing.automorphisms()
        assert group.verify() and group.proved == thing.is_exact()
        assert np.allclose(np.array(thing.matrix().list(), dtype=complex), thing.numpy().ravel())
    if isinstance(thing, HadamardFamily):
        assert thing.generic_automorphisms().verify()
    if getattr(thing, "certificate", None) is not None:
        assert_works(thing.certificate)
    assert not hasattr(thing, "verify") or thing.verify()
    assert not hasattr(thing, "tolerance_range") or (thing.tolerance_range() is None) == thing.proved


def test_new_pickles_name_no_private_module():
    for name, thing in things().items():
        assert modules_named(thing) <= PUBLIC_MODULES, name
        assert repr(pickle.loads(pickle.dumps(thing))) == repr(thing) == repr(copy.deepcopy(thing)), name
    assert pickle.loads(pickle.dumps(hadamard_matrices.S6, 2))() == hadamard_matrices.S6()


def test_a_later_version_is_refused():
    for version, kind in ((2, "matrix"), (1, "novelty")):
        with pytest.raises(pickle.UnpicklingError, match="upgrade"):
            sage_chadamard._restored(version, kind, {})


class Mine(ComplexHadamardMatrix):
    pass


def test_subclasses_and_attributes_of_users_survive():
    for H in (Mine([[1, 1], [1, -1]]), hadamard_matrices.F2()):
        H.note = "mine"
        loaded = pickle.loads(pickle.dumps(H))
        assert (type(loaded), loaded.note, loaded) == (type(H), "mine", H)


@needs_sage
@pytest.mark.parametrize("file", ["objects-1.0.0.sobj", "objects-1.sobj"])
def test_stored_objects_load(file):
    """Each file maps names to what Sage's ``dumps`` gave, and to the text that the object then showed."""
    sage = pytest.importorskip("sage.all")
    if file == "objects-1.0.0.sobj" and np.__version__ < "2":
        pytest.skip("the release saved numpy's own pickles, which numpy 1 cannot read")
    for name, (data, shown) in pickle.loads(zlib.decompress((ROOT / "tests/stored" / file).read_bytes())).items():
        thing = sage.loads(data)
        if callable(thing) and name in ("entry", "construction"):
            assert (thing() if name == "entry" else thing(6)).n == 6
            continue
        # The catalogues have grown.
        assert repr(thing) == shown or name in ("matrices", "catalogue"), name
        assert_works(thing)
        assert {module for module in modules_named(thing) if "chadamard" in module} == {"sage_chadamard"}, name
        assert repr(sage.loads(sage.dumps(thing))) == repr(thing), name
