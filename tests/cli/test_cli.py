"""The command. A command that has a package of its own is tested with that package."""

import subprocess

import numpy as np
import pytest
from helpers.command import COMMAND, run, run_json
from helpers.environment import needs_gap, needs_sage
from helpers.matrices import PAPER, dephase, instance, scramble

from sage_chadamard import hadamard_families, hadamard_matrices, write_matrices
from sage_chadamard.catalogue import tables
from sage_chadamard.cli import catalogue, identification
from sage_chadamard.groups import session
from sage_chadamard.invariants import defect


def test_aut(tmp_path, rng):
    entries = scramble(instance("C7A"), rng).round(6)
    np.savetxt(tmp_path / "C7A.txt", entries)
    first, second = run_json("aut", "D8A", tmp_path / "C7A.txt", "--no-structure")
    assert (first["name"], first["n"], first["order"], first["flags"], first["proved"]) == ("D8A", 8, 32, "YNNNN", True)
    assert first["status"] == PAPER["D8A"].status
    assert second["order"] == 168 and second["tolerance_range"][0] <= second["tolerance"] < second["tolerance_range"][1]
    assert all(np.allclose(dephase(entries[p][:, q]), dephase(entries), atol=1e-4) for p, q in second["generators"])
    assert run_json("aut", "-", "--no-structure", input="1 1\n1 -1\n")[0]["order"] == 4


def test_aut_without_gap(monkeypatch):
    monkeypatch.setattr(session, "backend", lambda: None)
    result = run("aut", "S6")
    assert result.exit_code == 0 and "360" in result.stdout and "YYYYN" in result.stdout
    assert "passagemath" in result.stdout


def test_aut_goes_on_after_an_error(tmp_path):
    (tmp_path / "bad").write_text("BH12220000\nBH12220001\n")
    rows = run_json("aut", tmp_path / "bad", "missing", "F3", "--no-structure", status=2)
    assert [row["order"] for row in rows] == [4, 18]


def test_equiv(tmp_path, rng):
    entries = scramble(instance("P7").conj(), rng)
    np.save(tmp_path / "B.npy", entries)
    assert run_json("equiv", "P7", tmp_path / "B.npy", status=1)[0]["reason"]
    (answer,) = run_json("equiv", "P7", tmp_path / "B.npy", "--up-to", "conjugation")
    proof = answer["certificate"]
    left, right = (np.array(proof[f"{side}_scalars"]) @ [1, 1j] for side in ("row", "column"))
    image = entries.conj()[proof["row_permutation"]][:, proof["column_permutation"]]
    assert answer["equivalent"] and proof["power"] == -1
    assert np.allclose(np.outer(left, right.conj()) * image, instance("P7"))
    assert [run("equiv", "F6", other).exit_code for other in ("F2xF3", "S6", "F7", "nothing")] == [0, 1, 1, 2]


def test_canon_output_reads_back():
    for name in ("F6", "F6_2(0.123,0.4567)"):
        for options in ([], ["--json"]):
            assert run("equiv", name, "-", input=run("canon", name, *options).stdout).exit_code == 0
    assert run("canon", "F6", "F2xF3", "--key").stdout.split() == [hadamard_matrices.F6().canonical_key()] * 2


@pytest.mark.slow
def test_list_identify_and_invariants():
    names = {row["name"]: row for row in run_json("list")}
    assert set(names) > {*hadamard_matrices, *hadamard_families} and names["BH(14,4)"]["classes"] == 752
    assert "stand-in" in run("list").stdout
    assert 7 in [match["index"] for match in run_json("identify", "BH(10,4)#7")[0]["matches"]]
    assert "Equivalent to F6_2(" in run("identify", "F6_2(0.123,0.4567)").stdout
    (found,) = run_json("invariants", "H8")
    assert (found["defect"], found["haagerup_set_size"], found["fingerprint"]["4"][0]) == (21, 2, [0, 1428])
    assert "omitted from fingerprint" in run("invariants", "L14A", "--max-cost", 10000).stdout


def test_convert_in_place(tmp_path):
    path = tmp_path / "list"
    write_matrices(hadamard_matrices.butson_classes(9, 3), path, "exponents")
    assert run("convert", path, "--to", "butson", "-o", path).exit_code == 0
    assert [line[:6] for line in path.read_text().splitlines()] == ["BH1993"] * 3
    assert r"\zeta_{3}^{2}" in run("convert", "F3", "--to", "latex").stdout


@needs_sage
@pytest.mark.slow
def test_the_first_command_proves_every_row():
    rows = run_json("table", 1)
    assert [row["name"] for row in rows] == [*tables.table_names(1)]
    assert len(rows) == 58 and all(row["proved"] and row["matches_paper"] for row in rows)


@needs_gap
def test_a_row_that_differs_shows_in_the_exit_status(monkeypatch):
    monkeypatch.setattr(catalogue, "table_names", lambda number: ["F3", "BH12_2"])
    result = run("table", 1, "--latex")
    assert result.exit_code == 0 and r"BH12\_2 & 12 & 95040 & $\mathrm{M}_{12}$" in result.stdout
    monkeypatch.setattr(catalogue, "cores", lambda: 1)
    monkeypatch.setattr(tables, "paper_rows", lambda: PAPER | {"F3": PAPER["F3"]._replace(order=17)})
    assert [row["matches_paper"] for row in run_json("table", 1, status=1)] == [False, True]


@pytest.mark.parametrize(
    "arguments, message",
    [
        (["aut", "F5000"], "--max-order"),
        (["aut", "F6_2"], "is a family"),
        (["aut", "B6_1(0)"], "domain"),
        (["aut", "F4_1(x)"], "cannot read"),
        (["aut", "."], "Is a directory"),
        (["aut", "S6", "--tolerance", "-1"], "tolerance"),
        (["canon", "C6", "--key"], "only Butson"),
        (["equiv", "BH(9,3)", "F9"], "more than one"),
        (["convert", "C6", "--to", "exponents"], "no exponents"),
        (["convert", "F2", "-o", "no/such/folder"], "No such directory"),
        (["classify", "F2", "--store", "no/such/folder"], "cannot be opened"),
        (["identify", "F2", "--store", "absent.db"], "does not exist"),
    ],
)
def test_errors_have_no_traceback(arguments, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = run(*arguments)
    assert result.exit_code == 2 and message in result.stderr and "Traceback" not in result.stderr


def test_an_error_is_the_exit_status_of_the_process():
    done = subprocess.run([*COMMAND, "aut", "F5000"], capture_output=True, text=True)
    assert done.returncode == 2 and "--max-order" in done.stderr and "Traceback" not in done.stderr


def test_a_crash_is_not_taken_for_a_no(monkeypatch):
    monkeypatch.setattr("sage_chadamard.matrix.compare", lambda *arguments: 1 // 0)
    result = run("equiv", "F4", "H4", crashes=True)
    assert result.exit_code == 2 and "ZeroDivisionError" in result.stderr and not result.stdout


@pytest.mark.slow
def test_a_report_gives_way_to_numbers_and_says_so(monkeypatch):
    monkeypatch.setattr(defect, "QUICK_WORK", 10)
    assert "defect        4 (numerical, tolerance" in run("identify", "F6").stdout
    assert run_json("identify", "F6")[0]["defect_proved"] is False
    assert "Equivalent to F2xQ7 (numerical" in run("identify", "Q7xF2").stdout


def test_each_line_of_a_report_is_printed_when_it_is_known(monkeypatch):
    def stop(matrix):
        raise ValueError("stopped")

    monkeypatch.setattr(identification, "_witnesses", stop)
    assert "Equivalent to F5 (proved)" in run("identify", "F5").stdout


@pytest.mark.parametrize("arguments", [("-v", "equiv", "F6", "S6"), ("equiv", "F6", "S6", "-v")])
def test_verbose_names_the_route_for_that_run_alone(arguments):
    told, quiet = run(*arguments), run("equiv", "F6", "S6")
    assert "equivalence: searching on roots of unity" in told.stderr
    assert (told.stdout, told.exit_code, quiet.stderr) == (quiet.stdout, 1, "")
