"""Other programs to time against. Each returns the group order, where it is exact, and seconds."""

from __future__ import annotations

import re
import shlex
import shutil
import subprocess

import numpy as np

Timing = tuple[int | None, float]

DREADNAUT = shutil.which("dreadnaut") or shutil.which("nauty-dreadnaut")

_CAPTURE: dict = {"capture_output": True, "text": True}


def peer(command: str, matrix: np.ndarray) -> Timing:
    """Run a program that reads n and then n^2 phases in turns, and prints the order and its best time in ms."""
    phases = " ".join(map(repr, (np.angle(matrix) / (2 * np.pi) % 1).ravel().tolist()))
    done = subprocess.run(shlex.split(command), input=f"{len(matrix)}\n{phases}\n", **_CAPTURE, check=True)
    order, milliseconds = done.stdout.split()
    return int(order) if int(order) < 2**53 else None, float(milliseconds) / 1000


def signed_graph(signs: np.ndarray) -> str:
    """Return the usual graph, with a vertex for plus and minus each row and each column, in dreadnaut's language."""
    n = len(signs)
    lines = []
    for i, row in enumerate(signs.tolist()):
        for flip in (0, 1):
            columns = (2 * n + 2 * j + (flip ^ (sign < 0)) for j, sign in enumerate(row))
            lines.append(f"{2 * i + flip}: {2 * i + 1 - flip} {' '.join(map(str, columns))};")
    lines += [f"{2 * n + 2 * j}: {2 * n + 2 * j + 1};" for j in range(n)]
    return f"n={4 * n} g\n" + "\n".join(lines)[:-1] + f".\nf=[0:{2 * n - 1}|{2 * n}:{4 * n - 1}]\n"


def traces(signs: np.ndarray, canonical: bool, cap: float) -> Timing:
    """Return the processor time that Traces reports, or ``cap`` if it takes longer."""
    assert DREADNAUT is not None
    graph = signed_graph(signs)
    # Its clock is coarse, so a quick run is repeated.
    for repeats in (1, 40):
        script = f"At -a -m {'+c' if canonical else '-c'} {graph} M={repeats} x q\n"
        try:
            output = subprocess.run([DREADNAUT], input=script, **_CAPTURE, timeout=cap * repeats, check=True).stdout
        except subprocess.TimeoutExpired:
            return None, cap
        seconds = float(re.findall(r"cpu time = ([\d.]+)", output)[-1])
        if seconds >= 0.03:
            break
    size = re.findall(r"grpsize=([\d.e+]+)", output)[-1]
    # The graph also has the automorphism that negates everything.
    return int(size) // 2 if size.isdigit() else None, seconds
