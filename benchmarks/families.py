"""Time the special members and the symmetries of each small affine family, in processor time on one core."""

from __future__ import annotations

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from time import process_time

from sage_chadamard import hadamard_families
from sage_chadamard.family import definition_of


def main() -> None:
    for name in hadamard_families:
        if len((family := hadamard_families[name]).parameters) <= 2 and definition_of(family).affine():
            start, special = process_time(), family.special_members()
            classes, is_verified = special.classes(), special.proved and special.verify()
            middle, symmetries = process_time(), family.parameter_symmetries()
            counts = f"{len(special.circles)} circles, {len(special.points)} points in {len(classes)} classes"
            times = f"{middle - start:5.2f} s + {process_time() - middle:4.2f} s"
            print(f"{name:<14}{times}  {counts}, multiplicity {symmetries.multiplicity}{', verified' * is_verified}")


if __name__ == "__main__":
    main()
