"""Files that could be misread in silence. Each is read rightly, or with a warning or an error that names the cause."""

import gzip
import io
import json
import warnings
import zipfile

import numpy as np
import pytest

from sage_chadamard import FormatError, NotHadamardError, ReadingWarning, classify, read_matrices, write_matrices

F3 = np.exp(2j * np.pi * np.outer(range(3), range(3)) / 3)
K3 = np.diag(F3[1] ** [0, 1, 1]) @ F3
H4 = np.ones((4, 4), int) - 2 * np.eye(4, dtype=int)
I3 = np.eye(3, dtype=int)
A, B = [[1, 1], [1j, -1j]], [[1, 1], [1, -1]]
OVER_W = "\nH = matrix([[1, 1, 1], [1, w, w^2], [1, w^2, w]])"


def read(content, **options):
    """Return the matrices, the errors and the warnings."""
    source = content.encode() if isinstance(content, str) else content
    reader = read_matrices(io.BytesIO(source) if isinstance(source, bytes) else source, **options)
    matrices, errors = [], []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        while True:
            try:
                matrices.append(next(reader).numpy())
            except (FormatError, NotHadamardError) as error:
                errors.append(str(error))
            except StopIteration:
                return matrices, errors, [str(x.message) for x in caught if x.category is ReadingWarning]


def are(matrices, expected):
    return len(matrices) == len(expected) and all(map(np.allclose, matrices, expected))


def saved(save, *arrays, **named):
    save(file := io.BytesIO(), *arrays, **named)
    return file.getvalue()


def mat(**variables):
    return saved(pytest.importorskip("scipy.io").savemat, variables)


def table(matrix):
    return "".join(" ".join(map(str, row)) + "\n" for row in matrix.tolist())


def cells(matrices):
    (array := np.empty(len(matrices), object))[:] = matrices
    return array


def zipped(members):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for name, text in members:
            archive.writestr(name, text)
    return file.getvalue()


@pytest.mark.parametrize("root", ["K = {}\nw = K.gen()", "K.<w> = {}", "w = {}.0"])
@pytest.mark.parametrize(
    "more", ["'w', CC(-0.5, -0.866)", "embedding=CC(-0.5, -0.866)", "*rest", "**options", "'w', other=1"]
)
def test_a_field_with_a_further_argument_has_no_known_generator(root, more):
    matrices, errors, _ = read(root.format(f"CyclotomicField(3, {more})") + OVER_W, format="sage")
    assert not matrices and "CyclotomicField" in errors[0]


def test_what_does_not_need_the_embedding_is_read():
    for names in ("", ", 'w'", ", names='w'", ", ('w',)"):
        assert are(read(f"K = CyclotomicField(3{names})\nw = K.gen(){OVER_W}", format="sage")[0], [F3])
    embedded = "K = CyclotomicField(3, 'w', CC(-0.5, -0.866))\n"
    assert are(read(f"{embedded}H = matrix(K, {B})", format="sage")[0], [B])
    assert not read(f"{embedded}w = K.zeta(3){OVER_W}", format="sage")[0]


@pytest.mark.parametrize(
    "call",
    [
        "np.power(1j, E, where=mask)",
        "np.power(1j, E, dtype=float)",
        "ComplexHadamardMatrix.from_exponents(E, E, 4)",
        "ComplexHadamardMatrix.from_exponents(E, 4, sign=-1)",
        "np.array([[1, 1], [1j, -1j]]).astype(complex, axes=(1, 0))",
        "np.array([[1, 1], [1j, -1j]]) * complex(0, 1, other=2)",
        "np.matrix([[1, 1], [1j, -1j]], {'a': 1})",
        "np.exp(1j * Pi(-1) * E / 2)",
    ],
)
def test_no_argument_is_passed_over(call):
    _, errors, told = read(f"import numpy as np\nE = np.array([[0, 0], [1, 3]])\nH = {call}")
    assert "line 3" in " ".join(errors + told)


@pytest.mark.parametrize("keys", [("run-7", "run+7"), ("a b", "a_b"), ("a_b", "a.b"), ("+-", "-+")])
def test_keys_that_differ_in_punctuation(keys):
    first, second = keys
    for making in (
        f"{{'{first}': np.array({A}), '{second}': {B}}}",
        f"{{}}\nd['{first}'] = np.array({A})\nd['{second}'] = {B}",
    ):
        matrices, errors, told = read(f'import numpy as np\nd = {making}\nH = d["{first}"].T')
        assert are(matrices, [A, B, np.transpose(A)]) and not errors + told


def test_names_of_r_that_differ_in_punctuation():
    script = "H.a <- rbind(c(1, 1), c(1i, -1i))\nH_a <- rbind(c(1, 1), c(1, -1))\nK <- t(H.a)"
    assert are(read(script, variable="K")[0], [np.transpose(A)])


def test_a_repeated_key_or_file_is_refused():
    assert "two keys" in read(f"d = {{1: {A}, '1': {B}}}", format="python")[1][0]
    assert "two keys" in read(f'{{"H": {B}, "H": {H4.tolist()}}}')[1][0]
    assert are(read(f'{{"note": "a", "note": "b", "ok": true, "H": {B}}}')[0], [B])
    assert "one name" in read(zipped([("H.txt", table(F3)), ("H.txt", table(K3))]))[1][0]


CONTAINERS = {
    "script": lambda ms: "".join(f"B{k} = np.array({m.tolist()})\n" for k, m in enumerate(ms)),
    "script with q": lambda ms: f"q = 3\nbases = {[m.tolist() for m in ms]}",
    "text": lambda ms: "\n".join(map(table, ms)),
    "json": lambda ms: json.dumps({"bases": [m.astype(str).tolist() for m in ms]}),
    "npy": lambda ms: saved(np.save, np.array(ms)),
    "npz": lambda ms: saved(np.savez, bases=np.array(ms), other=np.ones((5, 5))),
    "mat": lambda ms: mat(bases=np.dstack(ms), other=np.ones((5, 5))),
    "cells": lambda ms: mat(bases=cells(ms)),
    "zip": lambda ms: zipped((f"{k}.txt", table(m)) for k, m in enumerate(ms)),
}


@pytest.mark.parametrize("container", CONTAINERS)
@pytest.mark.parametrize(
    ("basis", "others", "place"), [(I3, [F3, K3], 0), (I3[::-1], [F3, K3], 1), (np.eye(4), [H4, -H4], 2)]
)
def test_the_standard_basis_is_passed_over_with_a_warning(container, basis, others, place):
    matrices, errors, told = read(CONTAINERS[container]([*others[:place], basis, *others[place:]]))
    assert are(matrices, others) and not errors
    assert len(told) == 1 and "passed over" in told[0]


@pytest.mark.parametrize("container", CONTAINERS)
@pytest.mark.parametrize("place", [0, 2])
def test_another_table_among_entries_is_not_silent(container, place):
    stack = [F3, K3]
    stack.insert(place, 1 - I3)
    _, errors, told = read(CONTAINERS[container](stack))
    assert len(errors + told) == 1 and "passed over" not in (errors + told)[0]


def test_the_identity_is_exponents_where_the_file_or_the_user_shows_it():
    for text in (table(I3), f"{table(I3)}\n{table(1 - I3)}", f"3 3\n{table(I3)}\n{table(F3)}"):
        matrices, errors, told = read(text)
        assert np.allclose(matrices[0], F3[1, 1] ** I3) and not errors + told
    assert "exponents" in read(CONTAINERS["script"]([I3, F3]), variable="B0")[2][0]


def test_the_standard_basis_keeps_its_number_and_is_not_classified(tmp_path):
    (path := tmp_path / "bases.py").write_text(CONTAINERS["script"]([I3, F3, K3]))
    assert "standard basis" in read(tmp_path / "bases.py#1")[1][0]
    matrices, errors, told = read(tmp_path / "bases.py#2")
    assert are(matrices, [F3]) and not errors + told
    with pytest.warns(ReadingWarning, match="passed over"):
        assert len(classify(path)) == 1


def test_phases_that_were_written_beside_entries_give_no_warning(tmp_path):
    write_matrices(written := [F3, F3 * np.exp(0.3j)], tmp_path / "both.g", "gap")
    matrices, errors, told = read(tmp_path / "both.g")
    assert are(matrices, written) and not errors + told


def test_the_standard_basis_is_no_rival_in_a_workspace():
    matrices, errors, told = read(saved(np.savez, B0=I3, B1=F3))
    assert are(matrices, [F3]) and not errors and "variable B0" in told[0]


@pytest.mark.parametrize("first", [np.eye(3), np.ones((3, 3))])
def test_a_stack_counts_by_any_of_its_matrices(first):
    stack = [first, F3, K3, F3.conj()]
    for content in (mat(frames=np.dstack(stack), reference=F3), saved(np.savez, frames=stack, reference=F3)):
        assert "frames, reference all hold" in read(content)[1][0]


@pytest.mark.parametrize("pack", [bytes, gzip.compress, lambda data: zipped([("H.txt", data)])])
@pytest.mark.parametrize(
    "block",
    [
        b"",
        bytes(512),
        b"made in the laboratory\n".ljust(4096, b"\0"),
        b"words\n".ljust(1 << 17),
        b"HDF5-based Julia Data Format, version 0.1.1\0".ljust(512, b"\0"),
        (b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM").ljust(512, b"\0"),
    ],
    ids=["plain", "zeros", "words", "long", "JLD2", "MATLAB"],
)
def test_hdf5_is_told_how_to_save(block, pack):
    (error,) = read(pack(block + b"\x89HDF\r\n\x1a\n" + bytes(600)))[1]
    assert "HDF5" in error and "numpy.save" in error


@pytest.mark.parametrize(
    "content",
    [
        "+++-",
        "+++--\n+-+--\n+----\n",
        "+++\n+--\n+--\n+--\n",
        "+++-\n++-+-++\n",
        "0 1 2 2 1\n0 2 1 1 2\n",
        "01221\n02112\n",
        "1 1j 1 -1j 1\n\n1 1 1 -1 1\n",
        "a = [1, 1, -1]\nb = [1, 1, 1]",
        "rows = [[0, 0, 2], [0, 1, 0]]",
        "rows = ['++-', '+++']",
        '{"rows": [[0, 0, 2], [0, 1, 0]]}',
        saved(np.save, np.ones((2, 5))),
        saved(np.savez, a=np.ones(5), b=np.ones(5)),
    ],
    ids=lambda content: ascii(content[:24]),
)
def test_first_rows_are_pointed_to_the_constructors(content):
    assert "TwoCirculant" in read(content)[1][0]


def test_a_mat_file_with_two_variables_of_one_name_is_refused(tmp_path):
    files = [io.BytesIO(), io.BytesIO()]
    for file, matrix in zip(files, ([[1, 1], [1, -1]], [[1, 1j], [1j, 1]])):
        pytest.importorskip("scipy.io").savemat(file, {"H": np.array(matrix)})
    (tmp_path / "twice.mat").write_bytes(files[0].getvalue() + files[1].getvalue()[128:])
    with pytest.raises(FormatError, match="two variables that are named H"):
        list(read_matrices(tmp_path / "twice.mat"))


def test_a_stack_with_four_axes_is_not_passed_over(tmp_path):
    stack = np.array([[F3, K3]] * 4)
    np.savez(tmp_path / "stack.npz", stack=stack, other=H4)
    pytest.importorskip("scipy.io").savemat(tmp_path / "stack.mat", {"stack": stack.transpose(2, 3, 1, 0), "other": H4})
    for path in tmp_path.iterdir():
        assert np.allclose(list(read_matrices(path, variable="stack")), [F3, K3] * 4)
        with pytest.raises(FormatError, match="stack, other all hold"):
            list(read_matrices(path))


@pytest.mark.parametrize("scale", ["sqrt(2)", "2^0.5"])
def test_an_identity_beside_exact_expressions_is_a_basis(scale, tmp_path):
    (tmp_path / "bases.m").write_text(f"B0 = [1 0; 0 1];\nB1 = [1 1; 1 -1] / {scale};\n")
    with pytest.warns(ReadingWarning, match="standard basis"):
        assert len(list(read_matrices(tmp_path / "bases.m"))) == 1
