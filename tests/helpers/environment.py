"""Scrambling, and checks that share nothing with the package."""

import json
import shutil
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

from sage_chadamard import ReadingWarning, hadamard_families, hadamard_matrices, read_matrices
from sage_chadamard.cli import main
from sage_chadamard.definitions.literature import paper_rows, table_names
from sage_chadamard.exact import runtime
from sage_chadamard.groups import session

ROOT = Path(__file__).resolve().parents[1]
PAPER = paper_rows()
TABLE_1, TABLE_2 = table_names(1), table_names(2)
COMMAND = [sys.executable, "-m", "sage_chadamard"]


def _gap_command():
    """Return the system's GAP, or failing that the program inside passagemath."""
    if program := shutil.which("gap"):
        return [program]
    for folder in map(Path, sys.path):
        if (folder / "gap/gap").is_file():
            return [str(folder / "gap/gap"), "-l", str(folder / "gap")]
    return None


GAP = _gap_command()

needs_sage = pytest.mark.skipif(not runtime.has_sage(runtime.GROUPS), reason="needs Sage")
needs_gap = pytest.mark.skipif(session.backend() is None, reason="needs libgap or gappy")
needs_plain_gap = pytest.mark.skipif(GAP is None, reason="needs the gap program")


def scramble(matrix, rng, q=None):
    entries = np.asarray(matrix, dtype=complex)
    n = len(entries)
    turns = rng.random((2, n)) if q is None else rng.integers(q, size=(2, n)) / q
    return entries[rng.permutation(n)][:, rng.permutation(n)] * np.outer(*np.exp(2j * np.pi * turns))


def instance(name):
    """A row of either table as a complex array."""
    return (hadamard_matrices[name] if name in TABLE_1 else hadamard_families[name].random_member(seed=3)).numpy()


def dephase(entries, a=0, b=0):
    entries = np.asarray(entries)
    return entries * entries[a, b] / entries[a] / entries[:, b, None]


def closure(pairs, n):
    elements = {(tuple(range(n)), tuple(range(n)))}
    queue = list(elements)
    for p, q in queue:
        for r, s in pairs:
            product = tuple(p[i] for i in r), tuple(q[j] for j in s)
            if product not in elements:
                elements.add(product)
                queue.append(product)
    return elements


def assert_certifies(certificate, H, K, error=1e-9):
    assert certificate.verify()
    product = certificate.left @ certificate.operation(K).numpy() @ certificate.right.conj().T
    assert np.abs(product - H.numpy()).max() < error


def outcome(source, **options):
    """Return the arrays that reading gives, the messages of its errors, and those of its warnings."""
    found, errors, reader = [], [], read_matrices(source, **options)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        while True:
            try:
                found.append(next(reader).numpy())
            except StopIteration:
                return found, errors, [str(x.message) for x in caught if x.category is ReadingWarning]
            except ValueError as error:
                errors.append(str(error))


def run(*arguments, input=None, crashes=False):
    """Run the command in this process, letting any unforeseen exception fail the test."""
    result = CliRunner().invoke(main, list(map(str, arguments)), input=input, catch_exceptions=False)
    assert ("internal error" in result.stderr) == crashes, result.stderr
    return result


def run_json(*arguments, status=0, input=None):
    result = run(*arguments, "--json", input=input)
    assert result.exit_code == status, result.stderr
    return [json.loads(line) for line in result.stdout.splitlines()]


def plain_gap(code, package=False):
    if package:
        code = f'SetPackagePath("CHadamard", "{session.package_directory()}");; LoadPackage("CHadamard");;\n{code}'
    done = subprocess.run(
        [*GAP, "-q", "-A", "--quitonbreak"],
        input=f"SizeScreen([4096, 24]);;\n{code}\nQUIT;\n",
        capture_output=True,
        text=True,
        timeout=600,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout
