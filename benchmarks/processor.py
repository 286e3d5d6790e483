"""Measuring as if on a lesser processor."""

from __future__ import annotations

import os

try:
    from sage_chadamard.kernels import _kernels
except ImportError:  # release.py runs this file on earlier releases too
    from sage_chadamard.core import _kernels  # type: ignore[attr-defined, no-redef]

INSTRUCTIONS = ("portable", "popcnt", "avx2", "avx512")


def limit_instructions(name: str) -> str:
    """Keep the compiled loops to these instructions or lesser ones, and return the name of those that they use."""
    # Release 1.1.0 has no loops for AVX2.
    known = getattr(_kernels, "INSTRUCTIONS", ("portable", "popcnt", "avx512"))
    allowed = INSTRUCTIONS[: INSTRUCTIONS.index(name) + 1]
    return known[_kernels.limit_instructions(sum(own in allowed for own in known) - 1)]


def limit_cores(count: int) -> None:
    """Keep this process and its children to so many cores, where the system can."""
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:count])
