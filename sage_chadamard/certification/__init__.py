"""From a numerical matrix to a theorem. Start at ``prover``; ``docs/background/lemmas.md`` has the mathematics.

The prover tries the criteria in ``lemmas``, and vanishing sums. The theorem is an ``existence.Existence``. ``verifier``
checks it again, and must import nothing of the package. ``exact_forms`` goes on to algebraic entries, and
``phase_tables`` to many digits.
"""
