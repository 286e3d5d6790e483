"""How often a solver's output gets an impossible answer, or none. Run ``python benchmarks/solver_output.py``."""

from __future__ import annotations

import sys
from collections import Counter
from pathlib import Path

import click
import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from helpers.solvers import SOLVERS, STARTS, STOPS, outputs, verdict


@click.command()
@click.option("--count", default=20, show_default=True, help="Outputs for each solver, start and residual.")
@click.option("--seed", default=0, show_default=True)
def main(count: int, seed: int) -> None:
    rng = np.random.default_rng(seed)
    total: Counter[str] = Counter()
    for solver in SOLVERS:
        for start in STARTS:
            for stop in STOPS:
                found = [verdict(entries) for entries in outputs(solver, start, stop, count, rng)]
                total.update(kind for kind, _ in found)
                print(solver, start, stop, dict(Counter(f"{kind} {answer}" for kind, answer in found)), flush=True)
    print(f"{sum(total.values())} outputs: {total['impossible']} impossible, {total['refused']} refused")


if __name__ == "__main__":
    main()
