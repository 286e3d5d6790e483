"""Floating-point work on nearly Hadamard matrices. Start at ``distance``, which says what a tolerance means.

``newton`` moves a matrix onto a true one, and ``singular_newton`` does so where the equations are singular.
``tolerance_range`` finds the tolerances over which an answer stays the same, and words the error if there are none.
"""
