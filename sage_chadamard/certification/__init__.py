"""From a numerical matrix to a theorem. Start at ``prover``; ``docs/certification.md`` has the mathematics.

The prover tries ``lemmas``, for regular zeros of the equations, and vanishing sums. Both work on the
``symmetric_torus`` of a matrix, in the arithmetic of ``fixed_point``. The theorem is an ``existence.Existence``.
``verifier`` checks it again, and must import nothing of the package. ``exact_forms`` goes on to algebraic entries.
"""
