# Exponents from the formats with one matrix a line, and their dephased form.

def unpack_butson(str line, int q, int[:, ::1] exponents):
    cdef Py_ssize_t k, size = exponents.shape[0] * exponents.shape[1]
    cdef int *target = &exponents[0, 0]
    if len(line) != 6 + size:
        return 0
    for k in range(size):
        target[k] = <int>line[6 + k] - 48
        if not 0 <= target[k] < q:
            return k
    return -1


def unpack_mckay(list words, int[:, ::1] exponents):
    cdef Py_ssize_t n = exponents.shape[0], digits = (n + 3) // 4, i, k, j
    cdef int digit
    cdef str word
    for i in range(n):
        word = words[i]
        if len(word) != digits:
            return i
        for k in range(digits):
            digit = <int>word[k]
            if 48 <= digit <= 57:
                digit -= 48
            elif 97 <= digit | 32 <= 102:
                digit = (digit | 32) - 87
            else:
                return i
            for j in range(max(0, n - 4 * (digits - k)), n - 4 * (digits - k - 1)):
                exponents[i, j] = ~digit >> (n - 4 * (digits - k - 1) - 1 - j) & 1
    return -1


def dephase_exponents(const int[:, :] exponents, int q, int[:, ::1] result):
    cdef Py_ssize_t height = exponents.shape[0], n = exponents.shape[1], i, j
    cdef int shift, common = q, rest
    for i in range(height):
        shift = wrapped(exponents[i, 0] - exponents[0, 0], q)
        for j in range(n):
            result[i, j] = wrapped(wrapped(exponents[i, j] - exponents[0, j], q) - shift, q)
        for j in range(n if common > 1 else 0):
            rest = result[i, j]
            while rest:
                common, rest = rest, common % rest
    if common > 1:
        for i in range(height):
            for j in range(n):
                result[i, j] //= common
    return q // common
