"""Finding matrices numerically, from random starts. Start at ``run``; ``docs/background/families.md`` has the method.

``ansatz`` ties the entries by the symmetry that is asked for, and ``results`` reports the classes that were hit. The
inner loop is in ``kernels/solver/``.
"""
