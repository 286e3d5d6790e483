"""The criteria by which a true Hadamard matrix lies near some doubles, as proved in ``docs/background/lemmas.md``.

Start at ``criteria``, for regular zeros of the equations. They work on the ``symmetric_torus`` of a matrix, in the
arithmetic of ``fixed_point``. ``certification`` makes theorems of them, and ``equivalence`` asks only for isolation.
"""
