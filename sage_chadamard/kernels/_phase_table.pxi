# The pivots of a matrix of phases, coloured at a tolerance.

cdef class Palette:
    # The arcs that the sorted phases of a reference pivot fall into, cut at the gaps of more than twice the tolerance
    # and widened by the tolerance. Whatever matches the reference has the same number of phases on each arc, so
    # looking a phase up here colours it by rank without sorting again. Arc 0 holds phase 0.
    cdef int size, shift
    cdef uint64_t origin
    cdef uint64_t *starts
    cdef uint64_t *ends
    cdef int *buckets
    cdef uint64_t colour_sum

    def __dealloc__(self):
        PyMem_Free(self.starts)
        PyMem_Free(self.buckets)

    cdef int cut(self, const uint64_t[::1] ordered, uint64_t margin) except -1:
        cdef Py_ssize_t count = ordered.shape[0], first = count, k, bucket
        cdef uint64_t x, previous = 0
        cdef int index = 0
        while first > 0 and (ordered[first] if first < count else 0) - ordered[first - 1] <= 2 * margin:
            if ordered[first - 1] == 0:
                break
            first -= 1
        self.origin = (ordered[first] if first < count else 0) - margin
        self.starts = <uint64_t *>zeros(2 * count, sizeof(uint64_t))
        self.ends = self.starts + count
        for k in range(first, first + count):
            x = ordered[k if k < count else k - count] - self.origin
            if self.size == 0 or x - previous > 2 * margin:
                self.starts[self.size] = x - margin
                self.size += 1
            self.ends[self.size - 1] = x + margin if x + margin >= x else <uint64_t>-1
            previous = x
        self.shift = 62
        while (1ULL << (64 - self.shift)) < 2ULL * self.size:
            self.shift -= 1
        self.buckets = <int *>zeros(1ULL << (64 - self.shift), sizeof(int))
        for bucket in range(<Py_ssize_t>(1ULL << (64 - self.shift))):
            while index < self.size - 1 and self.ends[index] < <uint64_t>bucket << self.shift:
                index += 1
            self.buckets[bucket] = index
        return 0

    cdef inline int colour(self, uint64_t phase) noexcept:
        cdef uint64_t x = phase - self.origin
        cdef int index = self.buckets[x >> self.shift]
        while index < self.size - 1 and self.ends[index] < x:
            index += 1
        return index if self.starts[index] <= x <= self.ends[index] else -1


cdef class PhaseTable(Table):
    cdef const uint64_t[:, ::1] turns
    cdef double *powers
    cdef object sorted_copy
    cdef double weights[6]

    def __cinit__(self, unit, const uint64_t[:, ::1] turns, double tolerance, sorted_copy,
                  profile=None):
        # The moments 2, 3 and n. The last sees through a Fourier factor, whose low moments all vanish.
        cdef size_t n = turns.shape[0], size = n * n, k, e
        cdef const double *z = <const double *>square(unit, n, 16)
        cdef double x, y, a, b
        self.allocate(n)
        self.turns, self.tolerance, self.sorted_copy, self.profile = turns, tolerance, sorted_copy, profile
        self.powers = <double *>zeros(6 * size + 2 * n + 2, sizeof(double))
        for k in range(size):
            x, y = z[2 * k], z[2 * k + 1]
            a, b = x * x - y * y, 2 * x * y
            self.powers[k], self.powers[size + k] = a, b
            self.powers[2 * size + k], self.powers[3 * size + k] = a * x - b * y, a * y + b * x
            a, b, e = 1, 0, n
            while e:
                if e & 1:
                    a, b = a * x - b * y, a * y + b * x
                x, y, e = x * x - y * y, 2 * x * y, e >> 1
            self.powers[4 * size + k], self.powers[5 * size + k] = a, b
        # Moment m moves by at most m times the tolerance, and has a weight of modulus 1 / m.
        self.weights = [0.6 / 2, 0.8 / 2, 0.28 / 3, -0.96 / 3, 0.8 / n, 0.6 / n]
        self.slack = (3 if profile is None else 4) * tolerance + 1e-14 + n * 1e-15

    def __dealloc__(self):
        PyMem_Free(self.powers)

    cdef int fill(self, int row, double *keys) except -1:
        cdef size_t n = self.n, size = n * n, m, i, j
        cdef const double *re
        cdef const double *im
        cdef const double *pivot_re
        cdef const double *pivot_im
        cdef double *ratio_re = self.powers + 6 * size
        cdef double *ratio_im = ratio_re + n + 1
        cdef double x = 0 if self.profile is None else self.profile(row), y, a, b
        for j in range(n):
            keys[j] = x
        for m in range(3):
            pivot_re = self.powers + 2 * m * size + row * n
            pivot_im = pivot_re + size
            for i in range(n):
                re = self.powers + 2 * m * size + i * n
                im, x, y = re + size, 0, 0
                for j in range(n):
                    ratio_re[j] = re[j] * pivot_re[j] + im[j] * pivot_im[j]
                    ratio_im[j] = im[j] * pivot_re[j] - re[j] * pivot_im[j]
                # In pairs, since each addition to a sum waits for the last.
                for j in range(0, n, 2):
                    x += ratio_re[j] + ratio_re[j + 1]
                    y += ratio_im[j] + ratio_im[j + 1]
                a = (x * self.weights[2 * m] - y * self.weights[2 * m + 1]) / size
                b = (x * self.weights[2 * m + 1] + y * self.weights[2 * m]) / size
                for j in range(n):
                    keys[j] += a * ratio_re[j] + b * ratio_im[j]
        return 0

    cdef double spread(self, int row, int column) noexcept:
        # A continuous function of the dephased phases, to order pivots whose phases differ. A polynomial would give
        # ties, by its identities over cosets of roots of unity.
        cdef int i, j
        cdef double total = 0, x
        for i in range(self.n):
            for j in range(self.n):
                x = arc(self.turns[i, j] - self.turns[row, j] - self.turns[i, column] + self.turns[row, column]
                        - 0x2545F4914F6CDD1DULL)
                total += x * x * sqrt(x)
        return total

    def precedes(self, int row, int column, Dephased other):
        return self.spread(row, column) < self.spread(other.row, other.column)

    def dephased(self, int row, int column, Dephased like=None):
        cdef size_t n = self.n, i, j
        cdef Dephased result = Dephased(n, row, column)
        cdef Palette palette = Palette() if like is None else like.palette
        cdef uint64_t *phases = <uint64_t *>zeros(n * n, sizeof(uint64_t))
        cdef uint64_t shift, colour_sum = 0
        cdef int colour
        result.phases, result.palette = phases, palette
        for i in range(n):
            shift = self.turns[row, column] - self.turns[i, column]
            for j in range(n):
                phases[i * n + j] = self.turns[i, j] - self.turns[row, j] + shift
        if like is None:
            palette.cut(self.sorted_copy((<char *>phases)[:n * n * sizeof(uint64_t)]), to_units(self.tolerance))
            if palette.size == 1 < n:
                return None
        for i in range(n * n):
            colour = result.colours[i] = palette.colour(phases[i])
            if colour < 0:
                return None
            colour_sum += mix(colour)
        # A pivot with other counts on the arcs might well be cut differently by a palette of its own.
        if like is None:
            palette.colour_sum = colour_sum
        elif colour_sum != palette.colour_sum:
            return None
        result.colour_count = palette.size
        result.refine(NULL)
        return result
