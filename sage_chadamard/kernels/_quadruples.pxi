# The loops of ``_quadruples.h``, without the GIL. See ``quadruples.py``.

ROWS_IN_TILE = TILE


cdef void *prepare(Half *half, const uint8_t[:, ::1] columns, Py_ssize_t height, Py_ssize_t stride, int row, int start,
                   int end) except NULL:
    # Return the block to free. After the distances it has room for two more lines.
    if stride != columns.shape[1] or stride % TILE or not 0 <= start <= end <= row < height <= stride < 1 << 15:
        raise ValueError("the rows do not fit the arrays")
    half.columns, half.stride, half.width = &columns[0, 0], stride, columns.shape[0] - 1
    cdef size_t lines = (BLOCK + 2) * stride * sizeof(uint16_t), pointers = (half.width + 64) * sizeof(void *)
    cdef size_t packed = packed_bytes(stride, half.width)
    cdef char *block = <char *>zeros(64 + lines + packed + pointers, 1)
    # A vector that straddles two cache lines costs two loads.
    cdef char *aligned = block + (-<size_t>block & 63)
    half.distances, half.packed = <uint16_t *>aligned, aligned + lines
    half.chosen = <const uint8_t **>(aligned + lines + packed)
    return block


def hash_quadruples(int mirror, const uint8_t[:, ::1] columns, int row, int start, int end, uint16_t[:, ::1] pairs):
    cdef Half half
    cdef void *block = prepare(&half, columns, pairs.shape[0], pairs.shape[1], row, start, end)
    cdef int i
    with nogil:
        for i in range(start, end):
            hash_half(&half, row, i, mirror, &pairs[0, 0], half.distances + BLOCK * half.stride)
    PyMem_Free(block)


def weigh_quadruples(const uint8_t[:, ::1] columns, int row, int start, int end, uint64_t[:, ::1] pairs):
    cdef Half half
    cdef int n = columns.shape[0] - 1, i
    cdef uint64_t *weight = <uint64_t *>zeros(n + 1, sizeof(uint64_t))
    cdef void *block = NULL
    try:
        block = prepare(&half, columns, pairs.shape[0], pairs.shape[1], row, start, end)
        for i in range(n // 2 + 1):
            weight[i] = mix(min(2 * i, n - 2 * i))
        with nogil:
            for i in range(start, end):
                weigh_half(&half, row, i, weight, &pairs[0, 0])
    finally:
        PyMem_Free(block)
        PyMem_Free(weight)


def fold_weights(const uint64_t[:, ::1] pairs):
    # A quadruple that holds the pivot's row twice is balanced, and was not counted.
    cdef Py_ssize_t n = pairs.shape[0], i, k
    cdef uint64_t balanced = mix(n // 2), value
    cdef uint64_t *signatures = <uint64_t *>zeros(n, sizeof(uint64_t))
    try:
        for i in range(n):
            for k in range(i):
                value = mix(pairs[i, k] + balanced if i < n - 1 else (n - 2) * balanced)
                signatures[i] += value
                signatures[k] += value
        return [signatures[i] for i in range(n)]
    finally:
        PyMem_Free(signatures)
