# From complex entries to phases, and from phases to roots of unity.

cdef uint64_t ARCTANGENTS[257]
ARCTANGENTS[:] = [<uint64_t>(atan(step / 256.0) / RADIANS_PER_UNIT) for step in range(257)]


cdef inline uint64_t phase(double x, double y) noexcept:
    # As exact as atan2 and several times faster: a table in the first octant, and a series for what is left.
    cdef double low = min(fabs(x), fabs(y)), high = max(fabs(x), fabs(y))
    cdef int step = <int>(256 * low / high + 0.5)
    cdef double slope = step / 256.0, u = (low - slope * high) / (high + slope * low), uu = u * u
    cdef uint64_t angle = ARCTANGENTS[step] + <int64_t>(u * (1 + uu * (uu * 0.2 - 1 / 3.0)) / RADIANS_PER_UNIT)
    angle = (1ULL << 62) - angle if fabs(y) > fabs(x) else angle
    angle = (1ULL << 63) - angle if x < 0 else angle
    return -angle if y < 0 else angle


def polar(entries, unit, turns):
    cdef Py_ssize_t k, n = len(entries), size = n * n
    cdef const double *z = <const double *>square(entries, n, 16)
    cdef double *u = <double *>square(unit, n, 16)
    cdef uint64_t *t = <uint64_t *>square(turns, n, 8)
    cdef double x, y, r, least = 1e300, greatest = 0
    cdef bint on_axes = True
    for k in range(size):
        x, y = z[2 * k], z[2 * k + 1]
        r = sqrt(x * x + y * y)
        if not 0 < r < 1e300:
            return 0.0, 0.0, False
        least, greatest = min(least, r), max(greatest, r)
        u[2 * k], u[2 * k + 1] = x / r, y / r
        if x != 0 and y != 0:
            on_axes = False
        t[k] = phase(x, y)
    return least, greatest, on_axes


cdef enum:
    # Rows whose inner products are held at a time.
    BAND = 128


def largest_inner_product(unit):
    cdef Py_ssize_t n = len(unit), i, j, k
    cdef bint by_blas = n > 16  # on fewer rows, calling it costs more than the sums do
    cdef const double complex *values = <const double complex *>square(unit, n, 16)
    cdef const double complex[:, ::1] band
    cdef double complex a, b
    cdef double x, y, largest = 0
    rows = unit.real.copy() if n > BAND and not unit.imag.any() else unit
    for i in range(n):
        if by_blas and i % BAND == 0:
            if n <= BAND:
                band = unit.dot(unit.conj().T)
            else:
                band = rows[i : i + BAND].conj().dot(rows[: i + BAND].T).astype(complex, copy=False)
                PyErr_CheckSignals()
        for j in range(i):
            if by_blas:
                x, y = band[i % BAND, j].real, band[i % BAND, j].imag
            else:
                x = y = 0
                for k in range(n):
                    a, b = values[i * n + k], values[j * n + k]
                    x += a.real * b.real + a.imag * b.imag
                    y += a.imag * b.real - a.real * b.imag
            largest = max(largest, x * x + y * y)
    return sqrt(largest)


def nearest_roots(phases, double tolerance, int limit, result):
    cdef Py_ssize_t n = len(phases), i, j
    cdef const uint64_t *turns = <const uint64_t *>square(phases, n, 8)
    cdef int *exponents = <int *>square(result, n, sizeof(int))
    cdef uint64_t q, x, misfit = 0, worst, bound, units = to_units(tolerance)
    cdef int k
    for q in range(1, <uint64_t>limit + 1):
        bound = units * q
        if arc(misfit * q) > bound:
            continue
        worst = 0
        for i in range(n):
            for j in range(n):
                x = turns[i * n + j] - turns[i * n] - turns[j] + turns[0]
                worst = max(worst, arc(x * q))
                if worst > bound:
                    misfit = x
                    break
                k = <int>(((x >> 32) * q + 0x80000000ULL) >> 32)
                exponents[i * n + j] = 0 if k == <int>q else k
            if worst > bound:
                break
        if worst <= bound:
            return q, worst * RADIANS_PER_UNIT / q
    return 0, 0.0


def non_orthogonal_rows(const int[:, ::1] exponents, int q):
    # The product of 1 - x^(q/p) over the primes p of q vanishes at exactly the imprimitive q-th roots. So a sum of
    # roots is zero exactly when that product annihilates it modulo x^q - 1; the last factor says "has period q/p".
    cdef int n = exponents.shape[0], i, k, v, step, primes = 0, rest = q, p = 2, s
    cdef int steps[16]
    cdef int differs
    cdef const int *upper
    while rest > 1:
        if rest % p == 0:
            steps[primes] = q // p
            primes += 1
            while rest % p == 0:
                rest //= p
        p += 1
    if q == 1:
        return (0, 1) if n > 1 else None
    cdef int *block = <int *>zeros(2 * q, sizeof(int))
    cdef int *counts = block
    cdef int *image = block + q
    try:
        for i in range(n):
            if n > BAND:
                PyErr_CheckSignals()
            upper = &exponents[i, 0]
            for k in range(i + 1, n):
                count_differences(upper, &exponents[k, 0], n, q, counts)
                for s in range(primes - 1):
                    step = steps[s]
                    memcpy(image, counts, q * sizeof(int))
                    for v in range(q):
                        counts[v] -= image[wrapped(v - step, q)]
                step, differs = steps[primes - 1], 0
                for v in range(q - step):
                    differs |= counts[v] ^ counts[v + step]
                if differs:
                    return i, k
    finally:
        PyMem_Free(block)
    return None
