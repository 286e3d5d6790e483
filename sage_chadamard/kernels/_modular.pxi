# Gauss-Jordan elimination modulo a prime. Entries are reduced only when they are used: with a prime below 2^25, a
# 64-bit entry absorbs 2^14 row operations.

def row_reduce(uint64_t[:, ::1] matrix, uint64_t prime):
    cdef Py_ssize_t rows = matrix.shape[0], columns = matrix.shape[1], rank = 0, i, j, column
    cdef uint64_t inverse, x
    cdef uint32_t factor
    cdef uint64_t *line
    cdef list pivots = []
    if prime >> 25 or min(rows, columns) >> 14:
        raise OverflowError("the prime or the matrix is too large for 64-bit elimination")
    cdef uint32_t *pivot = <uint32_t *>zeros(columns, sizeof(uint32_t))
    try:
        for column in range(columns):
            i = rank
            while i < rows and matrix[i, column] % prime == 0:
                i += 1
            if i == rows:
                continue
            inverse = pow(<object>matrix[i, column], -1, <object>prime)
            for j in range(column, columns):
                x = matrix[i, j] % prime * inverse % prime
                matrix[i, j] = matrix[rank, j]
                matrix[rank, j] = x
                pivot[j] = <uint32_t>x
            for i in range(rows):
                line = &matrix[i, 0]
                factor = <uint32_t>(prime - line[column] % prime)
                if i != rank and factor != prime:
                    for j in range(column, columns):
                        line[j] += <uint64_t>factor * pivot[j]
            pivots.append(column)
            rank += 1
    finally:
        PyMem_Free(pivot)
    return pivots
