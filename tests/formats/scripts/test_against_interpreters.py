"""Random scripts give what the real interpreters give, or say that they may not. CHADAMARD_SCRIPTS sets how many."""

import io
import os
from collections import Counter

import numpy as np
import pytest
from helpers.interpreters import LANGUAGES, composed, histories
from helpers.texts import outcome


def is_hadamard(A):
    size = np.abs(A).max()
    return (
        A.shape == A.T.shape
        and np.allclose(np.abs(A), size)
        and np.allclose(A @ A.conj().T / size**2, len(A) * np.eye(len(A)), atol=1e-4)
    )


def among(A, matrices):
    return any(
        A.shape == B.shape and np.allclose(A / np.abs(A).max(), B / np.abs(B).max(), atol=1e-4) for B in matrices
    )


def verdict(path, history, written):
    """A result with no word said has each variable's last value, and nothing that the script never had."""
    last = {name: A for name, A in dict(history).items() if is_hadamard(A)}
    # Half of the scripts are read with no file name to tell their language.
    source = (lambda: path) if len(path.read_text()) % 2 else lambda: io.BytesIO(path.read_bytes())
    for name, A in last.items():
        found, errors, warned = outcome(source(), variable=name)
        if not (errors or warned or among(A, found[-1:])):
            return f"wrong {name}"
    found, errors, warned = outcome(source())
    if errors or warned:
        return "refused" if errors else "warned"
    if not all(among(A, found) for A in last.values()):
        return "wrong by omission"
    return "read" if all(among(A, [B for _, B in history] + written) for A in found) else "wrong by invention"


@pytest.mark.sweep(3)
@pytest.mark.parametrize("name", LANGUAGES)
def test_no_script_is_misread_in_silence(name, rng, tmp_path, trials):
    if name == "sage":
        pytest.importorskip("sage.all")
    if not LANGUAGES[name].command:
        pytest.skip(f"needs {name}")
    count = int(os.environ.get("CHADAMARD_SCRIPTS", trials(20, 60)))
    scripts = [composed(name, rng) for _ in range(count)]
    verdicts, wrong = Counter(), []
    for k, history in enumerate(histories(name, [script[0] for script in scripts], tmp_path)):
        statements, tables, q = scripts[k]
        path = tmp_path / f"script{k}.{LANGUAGES[name].suffix}"
        path.write_text("\n".join(statements) + "\n")
        # A matrix that a function writes out is the script's too, although no variable ever has it.
        written = [
            np.exp(sign * 2j * np.pi * tables[j] / q)
            for j, x in enumerate(statements)
            for sign in (1, -1)
            if "(" in x and "w" in x and ("def " in x or "function" in x or "@(" in x)
        ]
        said = "failed in the interpreter" if history is None else verdict(path, history, written)
        verdicts[said] += 1
        wrong += [f"{path}: {said}"] * said.startswith("wrong")
    print(name, dict(verdicts))
    assert not wrong, "\n".join(wrong)
    assert verdicts["read"] > count / 10 and verdicts["failed in the interpreter"] < count / 4
