# Hashes of the 4-profile, for searches that are not bound to the canonical key. See ``signatures.py``.

INSTRUCTIONS = ("portable", "popcnt", "avx2", "avx512")


def has_avx2():
    return instructions() >= AVX2


def limit_instructions(int cap):
    global instruction_cap
    instruction_cap = cap
    return instructions()


cdef inline double centred(double x, double prime, double inverse) noexcept:
    # Adding 1.5 * 2^52 rounds to an integer, and unlike a call of rint it can be vectorised.
    return x - ((x * inverse + 6755399441055744.0) - 6755399441055744.0) * prime


def hash_norms(const floating[:, ::1] sums, const floating[:, ::1] conjugates, double prime, int row,
               uint32_t[:, ::1] pairs):
    cdef Py_ssize_t n = sums.shape[1], k, i
    cdef double inverse = 1 / prime
    cdef uint32_t value, total
    cdef uint32_t *values = <uint32_t *>zeros(n, sizeof(uint32_t))
    cdef uint32_t *upper = &pairs[row, 0]
    cdef uint32_t *lower
    cdef const floating *left
    cdef const floating *right
    for k in range(sums.shape[0]):
        left, right, lower, total = &sums[k, 0], &conjugates[k, 0], &pairs[row + k, 0], 0
        for i in range(n):
            values[i] = <uint32_t><int>centred(centred(left[i], prime, inverse) * centred(right[i], prime, inverse),
                                               prime, inverse)
        for i in range(n):
            value = values[i] * 0x9E3779B1U
            value ^= value >> 15
            total += value
            upper[i] += value
            lower[i] += value
        upper[row + k] += 3 * total
        lower[row] += 3 * total
    PyMem_Free(values)


ctypedef fused pair_hash:
    uint16_t
    uint32_t


def refine_pairs(const pair_hash[:, ::1] pairs, bint triangular, uint64_t[::1] signatures):
    cdef Py_ssize_t n = pairs.shape[0], i, k, _
    cdef uint64_t *sums = <uint64_t *>zeros(n, sizeof(uint64_t))
    cdef uint64_t value
    for _ in range(2):
        for i in range(n):
            for k in range(i if triangular else n):
                value = mix(pairs[i, k] + (signatures[i] + signatures[k] if triangular else signatures[k]))
                sums[i] += value
                if triangular:
                    sums[k] += value
        for i in range(n):
            signatures[i] = mix(sums[i])
    PyMem_Free(sums)


def distances_from_roots(const uint64_t[:, :] turns, uint64_t q, double bound, double[:, ::1] distances):
    cdef Py_ssize_t n = turns.shape[0], i, k, j
    cdef uint64_t worst, limit = to_units(bound)
    for i in range(n):
        for k in range(i + 1):
            worst = 0
            for j in range(n):
                worst = max(worst, arc(q * (turns[i, j] - turns[k, j] - turns[i, 0] + turns[k, 0])))
                if worst > limit:
                    break
            distances[i, k] = distances[k, i] = worst * RADIANS_PER_UNIT
