"""Objects saved by Sage or by pickle: those of earlier versions load, and new ones hold a plain form."""

import copy
import inspect
import io
import pickle
import pickletools
import zlib
from contextlib import contextmanager
from fractions import Fraction
from functools import reduce

import numpy as np
import pytest
import user_classes
from helpers.environment import STORED, needs_sage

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
    for version, kind in ((3, "matrix"), (1, "novelty")):
        with pytest.raises(pickle.UnpicklingError, match="upgrade"):
            sage_chadamard._restored(version, kind, {})


class Mine(ComplexHadamardMatrix):
    pass


def test_subclasses_and_attributes_of_users_survive():
    for H in (Mine([[1, 1], [1, -1]]), hadamard_matrices.F2()):
        H.note = "mine"
        loaded = pickle.loads(pickle.dumps(H))
        assert (type(loaded), loaded.note, loaded) == (type(H), "mine", H)


@pytest.mark.slow
@needs_sage
@pytest.mark.parametrize("file", ["objects-1.0.0.sobj", "objects-1.sobj", "objects-2.sobj"])
def test_stored_objects_load(file):
    """Each file maps names to what Sage's ``dumps`` gave, and to the text that the object then showed."""
    sage = pytest.importorskip("sage.all")
    if file == "objects-1.0.0.sobj" and np.__version__ < "2":
        pytest.skip("the release saved numpy's own pickles, which numpy 1 cannot read")
    for name, (data, shown) in pickle.loads(zlib.decompress((STORED / file).read_bytes())).items():
        thing = sage.loads(data)
        if callable(thing) and name in ("entry", "construction"):
            assert (thing() if name == "entry" else thing(6)).n == 6
            continue
        # The catalogues have grown.
        assert repr(thing) == shown or name in ("matrices", "catalogue"), name
        assert_works(thing)
        assert {module for module in modules_named(thing) if "chadamard" in module} == {"sage_chadamard"}, name
        assert repr(sage.loads(sage.dumps(thing))) == repr(thing), name


def objects_of_1_1_0(load, sage):
    """Yield the name of each entry that can load here, the entry, and the text that it showed. A name is either

    - a word, for an object, or
    - a path such as ``group.proved``, ``type(group).order`` or ``classify``, for what it led to in the release.

    A comment after the name says if it needs Sage or numpy 2. The text of a bound method is that of its result.
    """
    stored = pickle.loads(zlib.decompress((STORED / "objects-1.1.0.sobj").read_bytes()))
    lacking = ["Sage"] * (not sage) + ["numpy 2"] * (np.__version__ < "2")
    for key, (data, shown) in stored.items():
        name, _, comment = key.partition("  # ")
        if not any(need in comment for need in lacking):
            with naming(key):
                thing = load(data)
            yield name, thing, shown


@contextmanager
def naming(name):
    try:
        yield
    except Exception as error:
        raise AssertionError(f"{name}: {error!r}") from error


def assert_answers(thing):
    """Ask what uses the state that was saved, and compare with a new object where one can be made."""
    if isinstance(thing, ComplexHadamardMatrix):
        group, new = thing.automorphisms(), ComplexHadamardMatrix(thing.numpy(), thing.tolerance)
        assert group.verify() and group.order() == new.automorphisms().order()
        assert thing.transpose().compare(new.transpose()).certificate.verify()
        assert thing.existence is None or thing.existence.verify()
    elif isinstance(thing, HadamardFamily):
        assert thing.generic_automorphisms().verify()
        assert thing.membership(thing.random_member(seed=1)).certificate.verify()
    elif isinstance(thing, sage_chadamard.ClassStore):
        assert thing.lookup(hadamard_matrices.F4()).order == 32 and len(thing) == len(list(thing)) == 1
    elif isinstance(thing, (list, tuple, dict)):
        for part in thing.values() if isinstance(thing, dict) else thing:
            assert_answers(part)
    for attribute in ("certificate", "representative", "member", "outer", "blocks"):
        if hasattr(thing, attribute):
            assert_answers(getattr(thing, attribute))
    assert not hasattr(thing, "verify") or thing.verify()
    assert not hasattr(thing, "tolerance_range") or (thing.tolerance_range() is None) == thing.proved
    assert not hasattr(thing, "equivalent") or (thing.reason() is None) == thing.equivalent


@pytest.mark.slow
@pytest.mark.parametrize("sage", [False, pytest.param(True, marks=needs_sage)], ids=["pickle", "Sage"])
def test_objects_of_1_1_0_load_and_work(sage, tmp_path, monkeypatch):
    load = pytest.importorskip("sage.all").loads if sage else lambda data: pickle.loads(zlib.decompress(data))
    # A saved store is its path.
    monkeypatch.chdir(tmp_path)
    classify([hadamard_matrices.F4()], store="classes.db")
    known = {name: getattr(sage_chadamard, name) for name in sage_chadamard.__all__} | {"user_classes": user_classes}
    known |= {f"type({name})": type(known[name]) for name in ("hadamard_matrices", "hadamard_families")}
    known["type(reader)"] = type(sage_chadamard.read_matrices(io.StringIO("1 1\n1 -1")))
    for name, thing, shown in objects_of_1_1_0(load, sage):
        owner, *attributes = name.split(".")
        with naming(name):
            if owner not in known:
                known[name], known[f"type({name})"] = thing, type(thing)
                shown = shown.replace(" of 1 matrices", " of 1 matrix")
                assert repr(thing) == shown == repr(pickle.loads(pickle.dumps(thing)))
                assert_answers(thing)
                continue
            expected = reduce(getattr, attributes, known[owner])
            if inspect.ismethod(thing):
                assert (thing.__func__, repr(thing.__self__)) == (expected.__func__, repr(expected.__self__))
                assert shown is None or repr(thing()) == shown
            else:
                assert thing == expected
