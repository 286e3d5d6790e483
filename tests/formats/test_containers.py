"""Archives, spreadsheets, logs and data frames; and the budget that reading any file stays within."""
# ruff: noqa: E501

import bz2
import gzip
import io
import lzma
import signal
import struct
import subprocess
import sys
import zipfile

import numpy as np
import pytest
from helpers.texts import ROWS, SIGNS, K, M, numbered, outcome, read, spelled

from sage_chadamard import FormatError, LimitError, read_matrices

F2 = "H = [1 1; 1 -1];\n"
COMPLEX = spelled(M, lambda z: f"{z.real:.0f}{z.imag:+.0f}i", " ", "\n", "", "").split("\n")


def zipped(**files):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


@pytest.mark.parametrize(
    "pack", [lzma.compress, bz2.compress, lambda x: zipped(a=x), lambda x: gzip.compress(zipped(a=x))]
)
def test_compressed_files(pack):
    data = pack(ROWS.encode())
    assert np.array_equal(read(data), [SIGNS])
    with pytest.raises(FormatError, match="damaged"):
        read(data[:-9])


def test_an_archive_gives_its_files_in_turn_and_names_them():
    data = zipped(
        **{"a.txt": ROWS, "b.m": F2 + "K = flipud(H);", "__MACOSX/a": "\0", "c": "1 1\n1 x1", "d.zip": zipped(a=F2)}
    )
    found, errors, warned = outcome(io.BytesIO(data))
    assert [len(A) for A in found] == [4, 2] and "b.m, line 2" in warned[0]
    assert "c, line" in errors[0] and "d.zip" in errors[1]


def test_an_archive_loses_no_file_beside_an_array_or_under_a_dot():
    np.save(array := io.BytesIO(), SIGNS)
    assert np.array_equal(read(zipped(**{"a.npy": array.getvalue(), "./b.txt": ROWS, "../c.txt": ROWS})), [SIGNS] * 3)


def test_xlsx(tmp_path):
    pytest.importorskip("python_calamine")
    book = pytest.importorskip("openpyxl").Workbook()
    for row in [["Exponents of a matrix"], [], *([None, *row] for row in K.tolist())]:
        book.active.append(row)
    for row in [list("abcd"), *(line.split() for line in COMPLEX)]:
        (book["two"] if "two" in book else book.create_sheet("two")).append(row)
    book.create_sheet("bad").append([1, 1])
    book["bad"].append([1, "x1"])
    book.save(tmp_path / "book")
    found, errors, _ = outcome(tmp_path / "book")
    assert np.allclose(found, [M, M]) and "sheet bad, line" in errors[0]
    book["bad"]["XFD5000"] = 1
    book.save(tmp_path / "book")
    if sys.platform == "linux":
        with pytest.raises(LimitError, match="more memory"):
            next(read_matrices(tmp_path / "book"))


def test_ods(tmp_path):
    pytest.importorskip("python_calamine")
    document = pytest.importorskip("odf.opendocument").OpenDocumentSpreadsheet()
    from odf.table import Table, TableCell, TableRow

    document.spreadsheet.addElement(table := Table(name="one"))
    for values in SIGNS / 2:
        table.addElement(row := TableRow())
        for value in values:
            row.addElement(TableCell(valuetype="float", value=value))
    document.save(str(tmp_path / "book.ods"))
    assert np.allclose(list(read_matrices(tmp_path / "book.ods")), [SIGNS])


@pytest.mark.slow
def test_mat_files_of_version_4_and_no_module_of_the_current_folder(tmp_path):
    pytest.importorskip("scipy.io").savemat(tmp_path / "H.mat", {"H": M}, format="4")
    assert np.allclose(list(read_matrices(tmp_path / "H.mat")), [M])
    for name in ("operator", "struct", "typing", "zipfile", "scipy"):
        (tmp_path / f"{name}.py").write_text("open('it_ran', 'w')\n")
    # As the installed command starts: the current folder is not on the path.
    code = "import sys; del sys.path[0]; from sage_chadamard.cli import main; main()"
    done = subprocess.run([sys.executable, "-c", code, "convert", "H.mat"], cwd=tmp_path, capture_output=True)
    assert done.returncode == 0 and not (tmp_path / "it_ran").exists()


def test_the_cause_survives_where_children_are_reaped():
    pytest.importorskip("scipy")
    before = signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    try:
        with pytest.raises(FormatError, match="7.3"):
            read(b"MATLAB 7.3 MAT-file".ljust(116) + bytes(8) + b"\0\2IM" + bytes(384))
    finally:
        signal.signal(signal.SIGCHLD, before)


def frame(header, columns, label="{}", first=1):
    rows = (" ".join([label.format(k), *line.split()[columns]]) for k, line in enumerate(COMPLEX, first))
    return "\n".join([header, *rows]) + "\n"


def sides(left, right, rows):
    return [left[(k > 0) + (k == 3)] + row + right[(k > 0) + (k == 3)] for k, row in enumerate(rows)]


BRACKETED = spelled(SIGNS, str, " ", "\n", outer="")
PRINTOUTS = {
    "searching\n" + spelled(K, str, " ", "\n", "||", "") + "\n\ndone in 0.02 s": [M],
    f"rows 0 2\n{ROWS}\nswitched\n1 3 2\n{ROWS}": [SIGNS] * 2,
    f"0.3 0.1 1e-13\n{ROWS}\n" * 3: [SIGNS] * 3,
    f"start 0.3 0.1 0.7\n{ROWS}\n\n" * 3: [SIGNS] * 3,
    f"start point 0.3 0.1 0.7 0.2\nsigns\n{ROWS}\nerror 1e-9\n" * 3: [SIGNS] * 3,
    frame("  V1 V2 V3 V4", slice(4), "[{},]"): [M],
    frame("  p q r s", slice(4), "[{},]"): [M],
    (frame("  V1 V2 V3", slice(3)) + frame("  V4", slice(3, 4))) * 2: [M, M],
    frame("  0 1 \\", slice(2), first=0) + "\n" + frame("  2 3", slice(2, 4), first=0): [M],
    f"c1 c2 c3 c4\n{ROWS}\n\n{ROWS}": [SIGNS] * 2,
    "\n".join(sides("⎛⎜⎝", "⎞⎟⎠", ROWS.split("\n"))): [SIGNS],
    "\n⎢      ⎥\n".join(sides("⎡⎢⎣", "⎤⎥⎦", (" ".join(("1", "ⅈ", "-1", "-ⅈ")[k] for k in row) for row in K))): [M],
    f"[*\n{BRACKETED},\n\n{BRACKETED}\n*]": [SIGNS] * 2,
}


@numbered(PRINTOUTS)
def test_logs_and_printouts(text):
    found = read(text)
    assert len(found) == len(PRINTOUTS[text]) and np.allclose(found, PRINTOUTS[text])


PAST_THE_BUDGET = {
    "a wide row": lambda: "H = [" + ("1 " * 1100 + ";\n") * 3 + "];",
    "a flat list": lambda: "H <- matrix(c(" + "1," * 1100**2 + "1), 1100)",
    "a doubled row": lambda: F2 + "v = [1 -1];\n" + "v = [v v];\n" * 40,
    "a doubled height": lambda: F2 + "v = [1 0; 0 1];\n" + "v = [v; v];\n" * 40,
    "a doubled list": lambda: "import numpy\nH = [[1, 1], [1, -1]]\n" + "H = [H, H]\n" * 40,
    "a list nested by name": lambda: "import numpy\nH = [[1, 1], [1, -1]]\n" + "H = [H]\n" * 2000,
    "a Kronecker power": lambda: F2 + "H = kron(H, H);\n" * 40,
    "calls that double": lambda: "import numpy\n" + "".join(f"def f{k}():\n  f{k - 1}()\n  f{k - 1}()\n" for k in range(30)) + "H = [[1, 1], [1, -1]]\nf29()",
    "a recursive macro": lambda: "\\def\\a{" + "\\a" * 95 + "}\n\\begin{pmatrix}1&1\\\\1&-1\\end{pmatrix}" + "\\a " * 2000,
    "a gzipped archive": lambda: gzip.compress(b"PK\x03\x04") + gzip.compress(bytes(1 << 20)) * 300,
    "gzipped comments": lambda: gzip.compress(b"# a remark\n" * 100_000) * 100,
    "many files of comments": lambda: zipped(**dict.fromkeys("abcdefgh", "# a remark\n" * 100_000)),
    "an index for each symbol": lambda: "".join(f"$a_{{{k}}}$ $a_n = n$" for k in range(300)) + "\\begin{pmatrix}1&1\\\\1&-1\\end{pmatrix}",
    "doubled blocks": lambda: F2 + "H = [H H; H -H];\n" * 40,
}  # fmt: skip


@pytest.mark.slow
@pytest.mark.parametrize("case", PAST_THE_BUDGET)
def test_input_past_the_budget_is_refused(case):
    with pytest.raises(LimitError, match="limit.*--max-order"):
        read(PAST_THE_BUDGET[case](), max_order=1024)


@pytest.mark.slow
def test_each_matrix_of_a_compressed_file_renews_the_budget():
    assert len(read(gzip.compress(b"1 1\n1 -1\n" + b"\n" * 8000) * 100)) == 100


def test_the_budget_follows_the_largest_order():
    script = F2 + "H = [H H; H -H];\n" * 6 + "H = kron([1 1; 1 -1], H);"
    assert [H.n for H in read(script, max_order=256)] == [256]
    with pytest.raises(LimitError):
        read(script, max_order=255)


def matlab_object(name, kind):
    """The variable that MATLAB saves for a string or a table. It has no shape, and points into the file's subsystem."""

    def element(code, data):
        return struct.pack("<II", code, len(data)) + data + bytes(-len(data) % 8)

    def flags(code):
        return element(6, struct.pack("<II", code, 0))

    pointer = flags(13) + element(5, struct.pack("<ii", 6, 1)) + element(1, b"")
    pointer += element(6, struct.pack("<6I", 0xDD000000, 2, 1, 1, 1, 1))
    return element(14, flags(17) + element(1, name) + element(1, b"MCOS") + element(1, kind) + element(14, pointer))


@pytest.mark.parametrize("title", [b"MATLAB 5.0 MAT-file", b"Saved by the lab's own program", b"# 1 1"])
@pytest.mark.parametrize("is_compressed", [False, True])
def test_a_mat_file_with_objects_and_any_title(title, is_compressed, tmp_path):
    scipy_io, file = pytest.importorskip("scipy.io"), io.BytesIO()
    scipy_io.savemat(file, {"H": M}, do_compression=is_compressed)
    marks, matrix = file.getvalue()[116:128], file.getvalue()[128:]
    data = title.ljust(116) + marks + matlab_object(b"note", b"string") + matrix + matlab_object(b"runs", b"table")
    (tmp_path / "workspace").write_bytes(data)
    assert np.array_equal(scipy_io.loadmat(io.BytesIO(data), variable_names=["H"])["H"], M)
    (found,), errors, _ = outcome(tmp_path / "workspace")
    assert np.allclose(found, M) and not errors


def test_text_that_starts_as_a_mat_file_does():
    assert len(read("MATLAB 5 printed this\n1 1\n1 -1\n")) == 1
