# Tables of pivots: an invariant key for each entry, computed a row at a time on demand, and the dephased matrices.

cdef class Table:
    cdef readonly int n
    cdef readonly double slack, tolerance
    cdef double *keys
    cdef char *known
    cdef object profile

    cdef int allocate(self, int n) except -1:
        self.n = n
        self.keys = <double *>zeros(<size_t>n * n, sizeof(double))
        self.known = <char *>zeros(n, 1)
        return 0

    def __dealloc__(self):
        PyMem_Free(self.keys)
        PyMem_Free(self.known)

    cdef int fill(self, int row, double *keys) except -1:
        raise NotImplementedError

    cdef double *row_keys(self, int row) except NULL:
        cdef double *keys = self.keys + <size_t>row * self.n
        if not self.known[row]:
            self.fill(row, keys)
            self.known[row] = 1
        return keys

    def least_key(self, int row):
        cdef double *keys = self.row_keys(row)
        cdef double least = keys[0]
        cdef int j
        for j in range(self.n):
            least = min(least, keys[j])
        return least

    def columns_with_key(self, int row, double key):
        cdef double *keys = self.row_keys(row)
        cdef int j, nearest = 0
        for j in range(self.n):
            if fabs(keys[j] - key) < fabs(keys[nearest] - key):
                nearest = j
        if fabs(keys[nearest] - key) > self.slack:
            return []
        return [nearest] + [j for j in range(self.n) if j != nearest and fabs(keys[j] - key) <= self.slack]
