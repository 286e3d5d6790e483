"""How often a rounded, noisy or unfinished matrix gets a lower answer, or none. Run it with ``python``."""

from __future__ import annotations

import sys
import time
from collections import Counter
from pathlib import Path

import click
import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from helpers.rules import KINDS, catalogue, entries_of, faults, spoilt


@click.command()
@click.option("--count", default=200, show_default=True, help="Matrices of each kind.")
@click.option("--largest", default=12, show_default=True, help="The largest order.")
@click.option("--seed", default=0, show_default=True)
@click.option("--kind", "kinds", multiple=True, default=KINDS, type=click.Choice(KINDS))
def main(count: int, largest: int, seed: int, kinds: tuple[str, ...]) -> None:
    by_order: dict[int, list[str]] = {}
    for name in catalogue(largest):
        by_order.setdefault(len(entries_of(name, np.random.default_rng(0))), []).append(name)
    for kind in kinds:
        refusals: Counter[str] = Counter()
        lowered = 0
        for case in range(seed * count, (seed + 1) * count):
            rng = np.random.default_rng([KINDS.index(kind), case])
            drawn = None
            while drawn is None:
                name = str(rng.choice(by_order[rng.choice(list(by_order))]))
                drawn = spoilt(entries_of(name, rng), kind, rng, tries=2)
            true, arguments, how = drawn
            start = time.process_time()
            refused, wrong = faults(name, true, arguments)
            refusals.update([*refused, "any"] if refused else [])
            lowered += bool(wrong)
            if (seconds := time.process_time() - start) > 10 or wrong:
                print(f"  case {case}, {name}, {how}, {seconds:.0f} s: {'; '.join(wrong)}", flush=True)
        print(f"{kind}: {count} matrices, {lowered} with a wrong answer; refused: {dict(refusals)}", flush=True)


if __name__ == "__main__":
    main()
