"""Floating-point work on nearly Hadamard matrices. Start at ``distance``, which says what a tolerance means.

``equations`` has the residual and the Jacobian, and ``newton`` moves a matrix onto a true one. ``symmetry`` averages
over a group, and ``special`` goes on to a nearby point with more symmetry or a larger defect. ``tolerance_range`` finds
the tolerances over which an answer stays the same, and words the error if there are none.
"""
