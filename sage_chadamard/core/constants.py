"""The numbers that numerical answers rest on, each with its reason. Angles are in radians.

Limits on time and memory stand beside the loops that they bound, and the bounds of a proof beside its lemma.
"""

# ---- What a tolerance t means

AT_ANY_PIVOT = 4
"""Matrices that are within t at one pivot are within 4t at every other, since dephasing involves four entries."""

OF_A_SYMMETRY = 2 * AT_ANY_PIVOT
"""A comparison of two dephased entries involves eight. So a symmetry of one such matrix holds on the other to 8t, and
an inferred tolerance is eight times the error in one entry."""

WIDEST_SEARCH = 0.3
"""Beyond this, the roots of unity of the commonest matrices would merge."""

NEAR = 1e-4
"""How far to look for a near miss or a special matrix. It is the error of four decimals, and more than a solver leaves
at a singular point."""

COPY_TOLERANCES = (3e-14, 1e-14, 1e-13, 4e-15, 1e-12)
"""Rephasing a copy in doubles costs less than the first, and the others step past any phases that crowd there."""

# ---- Reading the precision off an input

DOUBLE_NOISE = 2e-15
"""The error in an entry after a few operations in doubles."""

FINEST = 2e-13
"""The least tolerance that is inferred: phases are worse than their residual by a condition number in the tens."""

OF_DOUBLES = 1e-14
"""Rounding in doubles leaves at most this residual for each row."""

LARGEST_ROUNDING, LARGEST_NOISE, LARGEST_RESIDUAL = 1e-2, 2e-3, 0.5
"""Errors beyond these are taken for a mistake, not for noise, unless the user gives a tolerance."""

# ---- Estimating the error

SMALL_ORDER, DENSE_ORDER, MEASURED_ORDER = 16, 32, 64
"""Up to the first, Newton's method decomposes the Jacobian at every step. Up to the second it does so for input in
doubles, where one step is nearly always enough. Up to the third it uses conjugate gradients."""

ROUGH = 4e-10
"""Above this tolerance, a width that covers its fourth root would merge the phases, so the estimate cannot wait."""

FORESEEN = 0.3
"""An error up to this share of the tolerance is the one that the tolerance was inferred from."""

RADII, WIDEST_RADIUS = (32, 48, 20, 12, 80), 0.15
"""Multiples of an error that was not foreseen, within which the centre is looked for. The first is eight entries, each
up to four times as far from the solver's goal as from the nearest solution. The others step past crowded phases."""

POLISHED = 2e-6
"""A polished matrix is this good even where the residual falls as the cube of the error."""

MAGNIFIED = 1e-3
"""A step of this length leaves a residual that can be seen, even if the equations fail only at third order."""

BY_CHANCE = 0.3
"""One phase in seventy is within this over q^2 of a root of unity of order up to q."""

FARTHEST = 0.1
"""A Hadamard matrix further away than this is not the one that the input stands for."""

# ---- Singular values and counts

SENSITIVITY = 4
"""An error in the phases moves a singular value of the Jacobian by up to about this many times sqrt(n) as much."""

REGULAR = 30
"""A Newton step is final if every nonzero singular value is this many times sqrt(n) as large as the step."""

FURTHER = 3
"""A solver may be heading for a matrix that is so many times as far as the nearest, so a defect must hold that far."""

FINEST_BY_INERTIA = 2e-6
"""The normal equations square the singular values, and so lose those below this."""

COUNTING_MARGIN = 10
"""Among millions of values some are close by chance, so a count must hold over a narrower band than a search."""

EXACT_ERROR = 1e-9
"""Symmetries of exact entries that were found in doubles may each be off by 1e-13, and a long word in them by this."""
