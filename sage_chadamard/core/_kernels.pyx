# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
# cython: auto_pickle=False
"""The compiled inner loops. ``_kernels.pyi`` documents what Python sees of them.

A phase is an unsigned 64-bit fraction of a turn, so that sums wrap round the circle by themselves and no angle is a
special case. Nothing here keeps global state.
"""

from cpython.mem cimport PyMem_Free
from libc.math cimport M_PI, atan2, fabs, sqrt
from libc.stdint cimport int64_t, uint32_t, uint64_t
from libc.stdlib cimport qsort
from libc.string cimport memcpy, memset

cdef extern from "Python.h":
    void *PyMem_Calloc(size_t count, size_t size)

cdef double RADIANS_PER_UNIT = 2 * M_PI / 18446744073709551616.0


cdef void *zeros(size_t count, size_t size) except NULL:
    cdef void *block = PyMem_Calloc(count + 1, size)
    if block == NULL:
        raise MemoryError()
    return block


cdef inline uint64_t mix(uint64_t x) noexcept:
    # Canonical keys depend on these constants: a change needs a new key scheme.
    x = (x + 0x9E3779B97F4A7C15ULL) * 0xD6E8FEB86659FD93ULL
    x = (x ^ (x >> 32)) * 0xD6E8FEB86659FD93ULL
    return x ^ (x >> 29)


cdef inline uint64_t arc(uint64_t x) noexcept:
    return x if <int64_t>x >= 0 else -x


cdef inline int wrapped(int x, int q) noexcept:
    # x mod q, for -q <= x < q
    return x + (q & (x >> 31))


cdef inline uint64_t to_units(double radians) noexcept:
    return <uint64_t>(min(radians, 1.5) / RADIANS_PER_UNIT)


include "_phases.pxi"
include "_dephased.pxi"
include "_tables.pxi"
include "_orbits.pxi"
include "_modular.pxi"
include "_lines.pxi"
