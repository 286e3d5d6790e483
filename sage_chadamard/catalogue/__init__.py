"""``hadamard_matrices``, ``hadamard_families`` and the paper's tables, as users see them. Start at ``catalogues``.

``constructions`` has the general constructions, and ``tables`` recomputes the paper. The matrices and families
themselves are in the package ``definitions``, which is where a new one goes.
"""
