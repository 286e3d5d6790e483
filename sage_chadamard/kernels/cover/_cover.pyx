# cython: language_level=3, auto_pickle=False, boundscheck=False, wraparound=False
# distutils: language=c++
"""The cover of the vectors that are unbiased to I and H. ``_cover.pyi`` documents it."""

from libc.stdint cimport int32_t
from libcpp.vector cimport vector

cdef extern from "cover.hpp" namespace "cover" nogil:
    const int C_LARGEST_ORDER "cover::LARGEST_ORDER"
    const int DEEPEST
    void refine(int, const double *, double, const int32_t *, size_t, int, int, size_t, vector[int32_t] &) except +

LARGEST_ORDER = C_LARGEST_ORDER


def refined(const double[:, ::1] matrix, double slack, const int32_t[:, ::1] boxes, int start, int goal, size_t most):
    cdef vector[int32_t] kept
    cdef int n = matrix.shape[0]
    if not (2 <= n <= C_LARGEST_ORDER and matrix.shape[1] == 2 * n == 2 * boxes.shape[1] + 2):
        raise ValueError("the matrix and the boxes do not fit")
    if not 0 <= start <= goal <= DEEPEST or not boxes.shape[0]:
        raise ValueError("the levels are out of range, or there is no box")
    cdef const int32_t *first = &boxes[0, 0]
    with nogil:
        refine(n, &matrix[0, 0], slack, first, boxes.shape[0], start, goal, most, kept)
    return (<char *>kept.data())[:4 * kept.size()] if kept.size() else b""
