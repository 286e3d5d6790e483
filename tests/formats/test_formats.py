"""Tables of entries, in each format and encoding."""

import contextlib
import gzip
import io
import json
import pickle

import numpy as np
import pytest
from helpers.environment import STORED
from helpers.matrices import instance, scramble
from helpers.texts import VARIANTS, Endless, read

from sage_chadamard import (
    ComplexHadamardMatrix,
    FormatError,
    LimitError,
    NotHadamardError,
    hadamard_families,
    hadamard_matrices,
    read_matrices,
    write_matrices,
)
from sage_chadamard.formats.writing import WRITERS, text_chunks

F3, F4, H4 = (hadamard_matrices[name].numpy() for name in ("F3", "F4", "H4"))
S = "0.8660254037844386"
W = f"-0.5+{S}", f"-0.5-{S}"


def f3(one, w, v, cell=" ", row="\n"):
    return row.join(cell.join(line) for line in ([one] * 3, [one, w, v], [one, v, w]))


def nested(one, w, v, left="[", right="]"):
    return f"{left}{left}{f3(one, w, v, ', ', f'{right},{chr(10)} {left}')}{right}{right}"


def octave(name, kind, body, n=3):
    return f"# name: {name}\n# type: {kind}\n# rows: {n}\n# columns: {n}\n{body}\n\n\n"


SAMPLES = {
    "python": (f3("1+0j", W[0] + "j", W[1] + "j"), F3),
    "matlab": (f3("1", W[0] + "i", W[1] + "i", "\t"), F3),
    "spaced": (f3("1 + 0i", f"-0.5 + {S}i", f"-0.5 - {S}i", "   "), F3),
    "savetxt": (f3(" (1.0e+00+0.0e+00j)", f" ({W[0]}j)", f" ({W[1]}j)"), F3),
    "pairs": (f3("(1,0)", f"(-0.5,{S})", f"(-0.5,-{S})"), F3),
    "csv": ("a,b,c\n" + f3("1", W[0] + "j", W[1] + "j", ","), F3),
    "quoted": (f3('"1"', f'"{W[0]}j"', f'"{W[1]}j"', ","), F3),
    "pandas": (",0,1,2\n0,0,0,0\n1,0,1,2\n2,0,2,1", F3),
    "numbered": ("0,1,2,3\n1,1,1,1\n1,-1,1,-1\n1,1,-1,-1\n1,-1,-1,1", H4),
    "european": (f3("1", W[0] + "i", W[1] + "i", ";").replace(".", ","), F3),
    "european tabs": (f3("0", "0,33333333333333333", "0,66666666666666667", "\t"), F3),
    "units": ("1 1 1 1\n1 i -1 -i\n1 -1 1 -1\n1 -i -1 i", F4),
    "unitary": ("0.5 0.5 0.5 0.5\n0.5 -0.5 0.5 -0.5\n0.5 0.5 -0.5 -0.5\n0.5 -0.5 -0.5 0.5", H4),
    "numpy print": (str(F3.round(8)), F3),
    "numpy repr": (repr(F3.round(8)), F3),
    "exponents": ("Matrix 1:\n" + f3("0", "1", "2"), F3),
    "with sizes": ("3 3\n" + f3("0", "1", "2"), F3),
    "max plus one is wrong": (f3("0", "2", "4"), F3),
    "unreduced": ("0 0 0\n0 1 2\n0 2 4", F3),
    "digits": ("000\n012\n021", F3),
    "turns": (f3("0", "0.3333333333333333", "0.6666666666666666"), F3),
    "fractions": (f3("0", "1/3", "2/3"), F3),
    "radians": (f3("0", "2.0943951023931953", "-2.0943951023931953"), F3),
    "degrees": (f3("0", "120", "240"), F3),
    "butson": ("BH1333000012021", F3),
    "mckay": ("F A C 9", H4),
    "mckay digits": ("0 5 3 6", -H4),
    "sloane": ("Hadamard matrix of order 4\n++++\n+-+-\n++--\n+--+\nAutomorphism group has order 192", H4),
    "gap": ("H := " + nested("1", "E(3)", "E(3)^2") + ";", F3),
    "gap sums": (nested("1", "-1-E(3)^2", "-1-E(3)"), F3),
    "magma": ("/* [1, 2]\n*/ H := [ // 1st\n[[1,1,1,1],[1,i,-1,-i],[1,-1,1,-1],\n[1,-i,\n-1,i]]\n];", F4),
    "magma flat": ("H := Matrix(4, 4, [1,1,1,1, 1,-1,1,-1, 1,1,-1,-1, 1,-1,-1,1]);", H4),
    "maple": ("Evals := [\n" + nested("0", "1", "2") + "\n];", F3),
    "maple exp": (nested("1", "exp(2*I*Pi/3)", "-1/2-1/2*I*sqrt(3)"), F3),
    "matlab brackets": ("H = [1 1 1 1; 1 -1 1 -1; 1 1 -1 -1; 1 -1 -1 1];", H4),
    "sage": ("[ 1  1  1  1]\n[ 1 -1  1 -1]\n[ 1  1 -1 -1]\n[ 1 -1 -1  1]", H4),
    "sage cyclotomic": ("[1 1 1]\n[1 zeta3 -zeta3 - 1]\n[1 -zeta3 - 1 zeta3]", F3),
    "mathematica": ("(* {1} *)\n" + nested("1", "Exp[2 Pi I/3]", "E^((-2 I Pi)/3)", "{", "}"), F3),
    "mathematica floats": (nested("1.`", f"-5.`*^-1 + {S}`16. I", "-(-1)^(1/3)", "{", "}"), F3),
    "octave": (
        "# Created by Octave\n# name: e\n# type: scalar\n1e-15\n\n"
        + octave("junk", "matrix", f3("1.5", "7", "0.2"))
        + octave("H", "complex matrix", f3(" (1,0)", f"(-0.5,{S})", f"(-0.5,-{S})")),
        F3,
    ),
    "octave phases": (octave("A", "matrix", f3(" 0", "0.33333333333333331", "0.66666666666666663")), F3),
}


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize("sample", SAMPLES)
def test_samples_as_people_save_them(sample, variant):
    content, expected = SAMPLES[sample]
    (H,) = read(VARIANTS[variant](content))
    assert np.allclose(H.numpy(), expected, atol=1e-7)


@pytest.mark.parametrize("format", sorted(set(WRITERS) - {"latex"}))
def test_round_trips(format, rng, tmp_path):
    names = ["F1", "F2", "H4", "F4", "S6", "F11", "BH12_2", "D8A"]
    matrices = [hadamard_matrices[name] for name in names]
    matrices += [ComplexHadamardMatrix(scramble(H, rng, 12)) for H in matrices[:5]]
    if format not in ("exponents", "butson"):
        matrices += [ComplexHadamardMatrix(scramble(instance(name), rng)) for name in ("F2", "S6", "C6", "K6_3")]
        matrices += [hadamard_families["F4_1"](1e-9), hadamard_matrices.V8()]
    for chosen in [matrices, *([H] for H in matrices)]:
        write_matrices(chosen, tmp_path / "file", format)
        back = list(read_matrices(tmp_path / "file"))
        assert len(back) == len(chosen)
        assert all(np.abs(H.numpy() - K.numpy()).max() < 1e-14 for H, K in zip(chosen, back))


def test_json_keeps_names_exactness_and_tolerance():
    loose = ComplexHadamardMatrix(hadamard_families["F4_1"](1e-6).numpy(), tolerance=1e-3)
    lines = list(text_chunks([hadamard_matrices.D8A(), loose], "json"))
    for content in ("".join(lines), json.dumps([json.loads(line) for line in lines], indent=2)):
        first, second = read(content)
        assert first == hadamard_matrices.D8A() and (first.name, first.status) == (
            "D8A",
            hadamard_matrices.D8A().status,
        )
        assert (second.tolerance, second.automorphisms().order()) == (1e-3, 32)
    with pytest.raises(FormatError, match="version 2 .* upgrade"):
        read(lines[0].replace('"version": 1', '"version": 2'))


@pytest.mark.parametrize("name", ["matrices-1.json", "export-1.g"])
def test_stored_files_of_version_1_still_open(name):
    first, second = read_matrices(STORED / name)
    assert first == hadamard_matrices.S6() and np.allclose(second.numpy(), instance("C6"))


def saved(save, *arrays, **named):
    file = io.BytesIO()
    save(file, *arrays, **named)
    return file.getvalue()


def test_numpy_files():
    stack = np.array([F4, H4, F4.T.conj()])
    for data in (
        saved(np.save, stack),
        saved(np.save, np.asfortranarray(stack)),
        saved(np.savez_compressed, H=stack, n=4),
    ):
        for content in (data, gzip.compress(data)):
            assert np.array_equal(read(content), stack)
    assert read(saved(np.save, np.array([[0, 0], [0, 1]], dtype=np.uint8))) == [hadamard_matrices.F2()]
    two = saved(np.savez, H=F4, K=H4)
    with pytest.raises(FormatError, match="H, K .*--variable"):
        read(two)
    assert np.array_equal(read(two, variable="K")[0], H4) and len(read(two, variable="*")) == 2
    with pytest.raises(FormatError, match="there are: H, K"):
        read(two, variable="L")


@pytest.mark.slow
def test_matlab_files(tmp_path):
    savemat = pytest.importorskip("scipy.io").savemat
    savemat(tmp_path / "a.mat", {"H": np.stack([F4, H4], axis=2), "note": "text", "x": 3})
    assert np.array_equal(list(read_matrices(tmp_path / "a.mat")), [F4, H4])
    with pytest.raises(LimitError):
        next(read_matrices(tmp_path / "a.mat", max_order=3))
    # An unknown type of data makes scipy itself crash.
    savemat(tmp_path / "b.mat", {"H": F4})
    damaged = bytearray((tmp_path / "b.mat").read_bytes())
    damaged[176] = 0
    with pytest.raises(FormatError, match="damaged"):
        read(bytes(damaged))


def test_nothing_is_executed(tmp_path):
    class Payload:
        def __reduce__(self):
            return open, (str(tmp_path / "touched"), "w")

    code = f"[[open({str(tmp_path / 'touched')!r}, 'w'), 1], [1, -1]]"
    for content in (saved(np.save, np.array([[Payload()]])), pickle.dumps(Payload()), code):
        with pytest.raises(FormatError):
            read(content)
    assert not (tmp_path / "touched").exists()


@pytest.mark.parametrize(
    "content, error, message",
    [
        ("", FormatError, "no matrix was found"),
        ("just words\n", FormatError, "no matrix was found"),
        ("1 1 1\n1 x1 1\n1 1 1", FormatError, "line 2: cannot read 'x1'"),
        ("1 1 1 1\n1 -1 1\n1 1 -1 -1\n1 -1 -1 1", FormatError, "line 2: this row has 3 entries"),
        ("1 1 1\n1 -1 1", FormatError, "line 1: not square"),
        ("0 0 0\n0 1 2\n0 2 1\n1 1 1\n2 2 2", FormatError, "line 1: not square: 5 rows of 3"),
        ("1,1,1\n1,#N/A,1\n1,1,1", FormatError, "line 2: cannot read '#N/A'"),
        ("\n\n1 1\n1 nan", NotHadamardError, "line 3: .*NaN"),
        ("0 0 0\n0 1 2\n0 1 1", NotHadamardError, "for q = 3, rows"),
        ("BH133300001202", FormatError, "has 9 exponents, and this line has 8"),
        ("BH1333000012021\nBH1333000012025", FormatError, "line 2: character 15"),
        ("[[1, 1],\n[1, -1]", FormatError, "line 1: .*never closed"),
        ("[[1, 1], 5, [1, -1]]", FormatError, "between the rows"),
        ("[[1, 1], [1, 1/0]]", FormatError, "cannot read '1/0'"),
        ("[[1, 1], [1, 9^9^9^9]]", FormatError, "cannot read"),
        ("[" * 100_000, FormatError, "nested deeper than the limit of 32"),
        ("[[1, 1], [1, " + "(" * 500 + "1" + ")" * 500 + "]]", FormatError, "nested deeper"),
        ('{"a":' * 100_000, FormatError, "nested deeper"),
        (f3("0", "0.6666666666666666", "1.3333333333333333"), FormatError, "unit=turns and unit=pi.*--unit"),
        (
            octave("H", "matrix", f3("0", "1", "2")) + octave("K", "matrix", f3("0", "2", "1")),
            FormatError,
            "--variable",
        ),
        (octave("H", "matrix", "0 0 0\n0 1 2"), FormatError, "should have 3 rows"),
        (gzip.compress(b"1 1\n1 -1\n" * 99)[:-12], FormatError, "cut short"),
        (saved(np.save, F4)[:-9], FormatError, "ends before"),
        (b"\x00\x01\x02binary" * 9, FormatError, "not text"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_errors_name_the_line_and_the_cause(content, error, message):
    with pytest.raises(error, match=message) as caught:
        read(content)
    assert str(caught.value).startswith("<stream>")


def test_options_settle_a_reading():
    content = f3("0", "0.6666666666666666", "1.3333333333333333")
    assert np.allclose(read(content, unit="pi")[0], F3) and np.allclose(read(content, unit="turns")[0], F3.conj())
    assert np.allclose(read(f3("0", "2", "4"), q=3)[0], F3.conj())
    both = "0 5 3 6\n3 7 4 6\n2 5 5 6\n1 7 6 6"
    with pytest.raises(FormatError, match="--format"):
        read(both)
    assert read(both, format="exponents")[0].is_equivalent(F4)


@pytest.mark.parametrize(
    "start, unit",
    [
        (b"", b"1 " * 5000 + b"\n"),
        (b"", b"1 " * 4097 + b"\n"),
        (b"", b"+-" * 2500 + b"\n"),
        (b"[", b"[" + b"1, " * 5000 + b"],\n"),
        (b"# name: H\n# type: matrix\n# rows: 5000\n# columns: 5000\n", b"1 " * 5000 + b"\n"),
        (
            saved(
                np.lib.format.write_array_header_1_0, {"descr": "<f8", "fortran_order": False, "shape": (9999, 9999)}
            ),
            b"0",
        ),
    ],
    ids=["rows", "just above", "signs", "nested", "octave", "npy"],
)
def test_large_orders_are_refused_early(start, unit):
    with pytest.raises(LimitError, match="--max-order"):
        next(read_matrices(Endless(start, unit)))


@pytest.mark.slow
@pytest.mark.parametrize(
    "start, unit", [(b"", b"BH1333000012021\n"), (b"", b"0 0\n0 1\n"), (b"[", b"[[0,0],[0,1]],\n")]
)
def test_reading_is_lazy(start, unit, held_back):
    reader = read_matrices(Endless(start, unit))
    assert all(next(reader).n in (2, 3) for _ in range(100))


def test_long_lines_are_refused():
    with pytest.raises(FormatError, match="line 1: the line is longer"):
        read(gzip.compress(b"1" * (1 << 20)) * 65, max_order=1024)


@pytest.mark.parametrize("separator", ["\n\n", "\nMatrix:\n", "\n4 4\n"])
@pytest.mark.parametrize(
    "damage", [lambda rows: rows[:2], lambda rows: ["0 0 0", *rows[1:]], lambda rows: [*rows[:3], "0 3 2"]]
)
def test_a_bad_block_costs_only_itself(separator, damage):
    rows = ["0 0 0 0", "0 1 2 3", "0 2 0 2", "0 3 2 1"]
    reader = read_matrices(io.StringIO(separator.join("\n".join(block) for block in (rows, damage(rows), rows, rows))))
    assert np.allclose(next(reader), F4)
    with pytest.raises(FormatError):
        next(reader)
    assert np.allclose(list(reader), [F4, F4])


@pytest.mark.filterwarnings("ignore::sage_chadamard.ReadingWarning")
@pytest.mark.parametrize("sample", [*SAMPLES, "json", "npy", "npz"])
def test_damaged_files_give_a_matrix_or_a_clear_error(sample, rng, trials):
    other = {
        "json": "".join(text_chunks([F3, H4], "json")).encode(),
        "npy": saved(np.save, F3),
        "npz": saved(np.savez, H=F3),
    }
    original = other.get(sample) or SAMPLES[sample][0].encode()
    alphabet = b'0123456789-+.,;:()[]{}"#ijeE^*/ \n\t\xff'
    for _ in range(trials(25, 150)):
        data = bytearray(original)
        for _ in range(rng.integers(1, 4)):
            k = rng.integers(len(data))
            data[k : k + rng.integers(3)] = bytes(rng.choice(list(alphabet), rng.integers(3)).tolist())
        with contextlib.suppress(FormatError, NotHadamardError, LimitError):
            for H in read(bytes(data)):
                assert np.abs(H.numpy() @ H.numpy().conj().T - H.n * np.eye(H.n)).max() < 0.1


def test_a_failed_write_leaves_the_file(tmp_path):
    path = tmp_path / "kept"
    path.write_text("before")
    with pytest.raises(FormatError, match="C6 has no exponents"):
        write_matrices([hadamard_matrices.S6(), hadamard_matrices.C6()], path, "butson")
    assert path.read_text() == "before" and list(tmp_path.iterdir()) == [path]
