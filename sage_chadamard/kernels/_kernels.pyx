# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
# cython: auto_pickle=False
"""The compiled inner loops. ``_kernels.pyi`` documents what Python sees of them.

A phase is an unsigned 64-bit fraction of a turn, so that sums wrap round the circle by themselves and no angle is a
special case. The only global state is the watchdog and the tests' limit on instructions.
"""

from cpython.buffer cimport PyBUF_C_CONTIGUOUS, PyBuffer_Release, PyObject_GetBuffer
from cpython.bytes cimport PyBytes_FromStringAndSize
from cpython.exc cimport PyErr_CheckSignals
from cpython.mem cimport PyMem_Free
from cython cimport floating
from libc.math cimport M_PI, atan, fabs, sqrt
from libc.stdint cimport int64_t, uint8_t, uint16_t, uint32_t, uint64_t
from libc.stdlib cimport qsort
from libc.string cimport memcpy, memset

cdef extern from "Python.h":
    void *PyMem_Calloc(size_t count, size_t size)
    int PyGC_Disable()
    int PyGC_Enable()

cdef extern from "_popcount.h":
    enum:
        AVX2
    int instruction_cap
    int instructions()
    void triple_sums(const uint64_t *rows, int n, int words, const uint64_t *weight, uint64_t *pairs, uint64_t *scratch)
    void quadruple_sums(const uint64_t *rows, int n, const uint64_t *weight, uint64_t *triples)
    void product_sums(const uint64_t *planes, int n, int q, const uint64_t *weight, uint64_t *sums)

cdef extern from "_quadruples.h" nogil:
    enum:
        TILE, BLOCK
    ctypedef struct Half:
        const uint8_t *columns
        size_t stride
        int width
        const uint8_t **chosen
        void *packed
        uint16_t *distances
    size_t packed_bytes(size_t stride, int width)
    void hash_half(Half *half, int p, int i, int mirror, uint16_t *pairs, uint16_t *sums)
    void weigh_half(Half *half, int p, int i, const uint64_t *weight, uint64_t *pairs)

cdef extern from "_refine.h":
    uint64_t mix(uint64_t x)
    void refine_pass(int colour_count, const int *colours, int n, const uint64_t *weight, int row, int column,
                     uint64_t *hashes)
    void pack_colours(const int *colours, int n, uint8_t *packed)
    void packed_pass(const uint8_t *packed, int n, const uint64_t *weight, int row, int column, uint64_t *hashes)

cdef extern from "_watchdog.h":
    void arm_watchdog(int *flag)
    bint disarm_watchdog()
    void exit_with_parent()

cdef double RADIANS_PER_UNIT = 2 * M_PI / 18446744073709551616.0


cdef void *zeros(size_t count, size_t size) except NULL:
    cdef void *block = PyMem_Calloc(count + 1, size)
    if block == NULL:
        raise MemoryError()
    return block


cdef void *square(array, Py_ssize_t n, Py_ssize_t itemsize) except NULL:
    # The data of an n x n array that the caller keeps alive. On a small matrix a memoryview costs more than the loop.
    cdef Py_buffer view
    PyObject_GetBuffer(array, &view, PyBUF_C_CONTIGUOUS)
    cdef void *data = view.buf if view.itemsize == itemsize and view.len == n * n * itemsize else NULL
    PyBuffer_Release(&view)
    if data == NULL:
        raise ValueError("an array has the wrong shape or type")
    return data


cdef inline uint64_t arc(uint64_t x) noexcept:
    return x if <int64_t>x >= 0 else -x


cdef inline int wrapped(int x, int q) noexcept:
    # x mod q, for -q <= x < q
    return x + (q & (x >> 31))


cdef inline void count_differences(const int *upper, const int *lower, int n, int q, int *counts) noexcept:
    # How often each residue is upper - lower, or upper alone. Few small counts fit in the bytes of a register.
    cdef uint64_t packed = 0
    cdef int j
    if q == 2:
        for j in range(n):
            packed += upper[j] if lower == NULL else upper[j] ^ lower[j]
        counts[0], counts[1] = n - packed, packed
    elif q <= 8 and n < 256:
        for j in range(n):
            packed += 1ULL << 8 * (upper[j] if lower == NULL else wrapped(upper[j] - lower[j], q))
        for j in range(q):
            counts[j] = packed >> 8 * j & 255
    else:
        memset(counts, 0, q * sizeof(int))
        for j in range(n):
            counts[upper[j] if lower == NULL else wrapped(upper[j] - lower[j], q)] += 1


cdef inline uint64_t to_units(double radians) noexcept:
    return <uint64_t>(min(radians, 1.5) / RADIANS_PER_UNIT)


def watched(function, argument, size_t flag):
    # A collection could run Python code, and so let another thread in.
    cdef bint collecting = PyGC_Disable()
    arm_watchdog(<int *>flag)
    try:
        result = function(argument)
    finally:
        stopped = disarm_watchdog()
        if collecting:
            PyGC_Enable()
    return None if stopped else result


def end_with_parent():
    exit_with_parent()


include "_phases.pxi"
include "_packed.pxi"
include "_profiles.pxi"
include "_quadruples.pxi"
include "_dephased.pxi"
include "_tables.pxi"
include "_butson_table.pxi"
include "_phase_table.pxi"
include "_orbits.pxi"
include "_least.pxi"
include "_modular.pxi"
include "_lines.pxi"
