# cython: language_level=3, auto_pickle=False, boundscheck=False, wraparound=False
# distutils: language=c++
"""The inner loops of the searches for matrices and for affine families. ``_solver.pyi`` documents them."""

from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int16_t, uint64_t
from libcpp.complex cimport complex as Complex
from libcpp.memory cimport unique_ptr
from libcpp.vector cimport vector

cdef extern from "polisher.hpp" namespace "solver" nogil:
    cppclass CSolver "solver::Solver":
        vector[Complex[double]] entries
        bint has_crept, is_sensitive
        CSolver(int n, int size, const int *labels, const int *pairs, int count) except +
        void start(const double *angles, const double *signs) except +
        bint advance(bint has_avx2) except +
        bint finish()

    bint polish "solver::Polisher::polish"(CSolver &solver, bint has_avx2) except +


cdef class Solver:
    cdef unique_ptr[CSolver] solver
    cdef int n
    cdef bint has_avx2

    def __cinit__(self, const int[:, ::1] labels, int size, const int[:, ::1] pairs, bint has_avx2):
        self.n, self.has_avx2 = labels.shape[0], has_avx2
        self.solver.reset(new CSolver(self.n, size, &labels[0, 0], &pairs[0, 0], pairs.shape[0]))

    def solve(self, const double[::1] angles, const double[:, ::1] signs):
        cdef CSolver *solver = self.solver.get()
        cdef bint is_running = True
        solver.start(&angles[0], &signs[0, 0])
        while is_running:
            PyErr_CheckSignals()
            with nogil:
                is_running = solver.advance(self.has_avx2)
        if not solver.finish():
            return None
        return (<char *>solver.entries.data())[:16 * self.n * self.n], solver.has_crept, solver.is_sensitive

    def polished(self):
        cdef CSolver *solver = self.solver.get()
        cdef bint is_reached
        with nogil:
            is_reached = polish(solver[0], self.has_avx2)
        return (<char *>solver.entries.data())[:16 * self.n * self.n] if is_reached else None


cdef inline bint is_accepted(const uint64_t[:, ::1] arrays, const int16_t *places, const int[:, ::1] tests) noexcept:
    cdef Py_ssize_t k = 0, row
    cdef const uint64_t *x
    cdef bint is_zero = True
    while k < tests.shape[0]:
        for row in range(arrays.shape[0]):
            x = &arrays[row, 0]
            is_zero = x[places[tests[k, 0]]] + x[places[tests[k, 1]]] == x[places[tests[k, 2]]] + x[places[tests[k, 3]]]
            if not is_zero:
                break
        if not is_zero and not tests[k, 4]:
            return False
        if is_zero and tests[k, 4] == 1:
            return True
        k += 1 if is_zero else tests[k, 4]
    return False


def has_accepted_image(
    const uint64_t[:, ::1] sample, const uint64_t[:, ::1] basis, const int16_t[:, ::1] elements, const int[:, ::1] tests
):
    cdef Py_ssize_t g
    for g in range(elements.shape[0]):
        if is_accepted(sample, &elements[g, 0], tests) and is_accepted(basis, &elements[g, 0], tests):
            return True
    return False
