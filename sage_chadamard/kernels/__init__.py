"""The compiled loops, in Cython, C and C++. Start at the ``.pyi`` files, which document all that Python sees.

- ``_kernels`` has the loops of the search over pivots, of validation and of modular elimination. Its parts are the
  ``.pxi`` and ``.h`` files here.
- ``_enumeration`` lists Butson matrices. ``enumeration/search.hpp`` names its parts.
- ``_solver``, in ``solver/``, is Levenberg-Marquardt for ``find_matrices``, and the pruning of affine families.
- ``_cover``, in ``cover/``, rules out the boxes of angles that hold no vector unbiased to I and H.

``instructions()`` in ``_popcount.h`` chooses AVX-512, AVX2, POPCNT or portable C at run time, and all give the same
results. A loop for one of them carries its ``WITH_...`` attribute, and is tested with the ``instructions`` fixture.
"""

from importlib.util import find_spec

if find_spec(f"{__name__}._kernels") is None:
    raise ImportError(
        f"{__path__[0]} is not compiled for this Python. If that is the source of sage_chadamard and you have "
        "installed it, start from another folder, since Python looks in the current one first"
    )
