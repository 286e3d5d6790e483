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
        cdef int j
        return [j for j in range(self.n) if fabs(keys[j] - key) <= self.slack]


cdef class ButsonTable(Table):
    cdef const int[:, ::1] exponents
    cdef int q
    cdef uint64_t *seeds
    cdef uint64_t *sums
    cdef int *ratios
    cdef int *counts
    cdef bint unseeded, real_seeds_known, has_planes
    cdef uint64_t planes[64 * 6]

    def __cinit__(self, const int[:, ::1] exponents, int q, profile=None, bint unseeded=False):
        cdef size_t n = exponents.shape[0]
        self.allocate(n)
        self.exponents, self.q, self.profile, self.unseeded = exponents, q, profile, unseeded
        self.seeds = <uint64_t *>zeros(n * n + n + q, sizeof(uint64_t))
        self.sums = self.seeds + n * n
        self.ratios = <int *>zeros(n * n + 2 * q + n, sizeof(int))
        self.counts = self.ratios + n * n

    def __dealloc__(self):
        PyMem_Free(self.seeds)
        PyMem_Free(self.ratios)

    cdef int fill(self, int row, double *keys) except -1:
        cdef int n = self.n, q = self.q, i, j, kinds = 1
        cdef uint64_t *seeds = self.seeds + <size_t>row * n
        cdef uint64_t *sums = self.sums
        cdef uint64_t whole = 0
        cdef int *order = self.counts + 2 * q
        cdef bint flat = True
        cdef const int *pivot = &self.exponents[row, 0]
        cdef const int *line
        cdef int *ratios
        memset(sums, 0, n * sizeof(uint64_t))
        if q == 2:
            if not (self.unseeded or self.real_seeds_known):
                self.real_profile(row, seeds)
        else:
            for i in range(n):
                line, ratios = &self.exponents[i, 0], self.ratios + <size_t>i * n
                for j in range(n):
                    ratios[j] = wrapped(line[j] - pivot[j], q)
            self.haagerup_hashes(sums)
            for j in range(n):
                flat = flat and sums[j] == sums[0]
            if self.profile is not None:
                for i, seed in enumerate(self.profile(row)):
                    seeds[i] = seed
            # With larger q, fixing one more row all but determines the matrix, and nauty needs no help.
            elif flat and 3 * q <= n and not self.unseeded:
                self.repeated_row_profile(row, seeds)
        for i in range(n):
            whole += mix(seeds[i]) + mix(sums[i] + 1)
        sort_by_hash(order, n, seeds, 0)
        for i in range(1, n):
            kinds += seeds[order[i]] != seeds[order[i - 1]]
        # Rows whose profile tells more rows apart get lesser keys, since they give nauty less to do.
        for j in range(n):
            keys[j] = <double>(<int64_t>(mix(whole + sums[j]) >> 28) - (<int64_t>kinds << 36))
        return 0

    cdef double least_of_all(self) except? 0:
        cdef int n = self.n, k
        cdef double least = 1e300
        if self.q == 2 and 4 <= n <= 64 and not self.known[0]:
            self.all_real_profiles()
        for k in range(n):
            self.row_keys(k)
        for k in range(n * n):
            least = min(least, self.keys[k])
        return least

    cdef void haagerup_hashes(self, uint64_t *sums) noexcept:
        # Row i of the matrix dephased in column j holds the ratios of row i turned back by the j-th of them, so one
        # rolling hash of their histogram serves all columns.
        cdef int n = self.n, q = self.q, i, j, v
        cdef uint64_t *turned = sums + n
        cdef uint64_t base = 0x2545F4914F6CDD1DULL, lap = 1, balanced = 0, value
        cdef const int *line
        for v in range(q):
            lap *= base
        for i in range(n):
            line, value = self.ratios + <size_t>i * n, 0
            count_differences(line, NULL, n, q, self.counts)
            for v in range(q):
                value = value * base + self.counts[v]
            for v in range(q):
                turned[v] = mix(value)
                value = value * base + self.counts[v] * (1 - lap)
            for v in range(1, q):
                if turned[v] != turned[0]:
                    break
            else:
                balanced += turned[0]
                continue
            for j in range(n):
                sums[j] += turned[line[j]]
        for j in range(n):
            sums[j] += balanced

    cdef int real_profile(self, int row, uint64_t *seeds) except -1:
        # The 4-profile over the quadruples that hold the pivot row.
        cdef size_t n = self.n, words = (n + 63) // 64, i, j
        cdef uint64_t *pairs = <uint64_t *>zeros(n * n + 2 * scratch_words(n, words), sizeof(uint64_t))
        cdef uint64_t *weight = pairs + n * n
        cdef uint64_t *rows = weight + n + 1
        cdef uint64_t value
        for i in range(n + 1):
            weight[i] = mix(min(i, n - i))
        for i in range(n):
            for j in range(n):
                rows[i * words + (j >> 6)] |= <uint64_t>(self.exponents[i, j] ^ self.exponents[row, j]) << (j & 63)
        triple_sums(rows, n, words, weight, pairs, rows + n * words)
        for i in range(n):
            for j in range(i + 1, n):
                value = mix(pairs[i * n + j])
                seeds[i] += value
                seeds[j] += value
        PyMem_Free(pairs)
        return 0

    cdef int all_real_profiles(self) except -1:
        # The seeds of ``real_profile`` for every row, with each quadruple counted once.
        cdef int n = self.n, p, i, k
        cdef uint64_t rows[64]
        cdef uint64_t weight[65]
        cdef uint64_t *triples = <uint64_t *>zeros(n * n * n, sizeof(uint64_t))
        cdef uint64_t *seeds = self.seeds
        cdef uint64_t value, balanced = mix(n // 2), with_pivot = mix((n - 2) * balanced)
        for i in range(n + 1):
            weight[i] = mix(min(i, n - i))
        for i in range(n):
            rows[i] = 0
            for k in range(n):
                rows[i] |= <uint64_t>self.exponents[i, k] << k
        quadruple_sums(rows, n, weight, triples)
        for p in range(n):
            seeds[p * n + p] = (n - 1) * with_pivot
            for i in range(p + 1, n):
                seeds[p * n + i] += with_pivot
                for k in range(i + 1, n):
                    value = mix(triples[(p * n + i) * n + k] + balanced)
                    seeds[p * n + i] += value
                    seeds[p * n + k] += value
                    seeds[i * n + k] += value
        for p in range(n):
            for i in range(p):
                seeds[p * n + i] = seeds[i * n + p]
        PyMem_Free(triples)
        self.real_seeds_known = True
        return 0

    cdef void repeated_row_profile(self, int row, uint64_t *seeds) noexcept:
        # The quadruples (pivot, i, pivot, k), which are trivial for real matrices and cost n times less than the rest.
        cdef int n = self.n, q = self.q, i, k, j, v
        cdef int *counts = self.counts
        cdef const int *upper
        cdef const int *lower
        cdef uint64_t value
        if n <= 64 and q <= 6:
            self.repeated_row_profile_by_bits(row, seeds)
            return
        for i in range(n):
            upper = self.ratios + <size_t>i * n
            for k in range(i, n):
                lower, value = self.ratios + <size_t>k * n, 0
                memset(counts, 0, 2 * q * sizeof(int))
                for j in range(n):
                    counts[upper[j] + lower[j]] += 1
                for v in range(q):
                    value += mix(counts[v] + counts[v + q])
                value = mix(value)
                seeds[i] += value
                seeds[k] += value

    cdef void repeated_row_profile_by_bits(self, int row, uint64_t *seeds) noexcept:
        cdef int n = self.n, q = self.q, i, k, v, done = 0
        cdef uint64_t planes[64 * 6]
        cdef uint64_t weight[65]
        cdef uint64_t sums[32 * 65]
        cdef uint64_t value, total
        memset(planes, 0, n * q * sizeof(uint64_t))
        for i in range(n + 1):
            weight[i] = mix(i)
        for i in range(n):
            for k in range(n if not self.has_planes else 0):
                self.planes[i * q + self.exponents[i, k]] |= 1ULL << k
        self.has_planes = True
        for i in range(n):
            for v in range(q):
                for k in range(q):
                    planes[i * q + wrapped(v - k, q)] |= self.planes[i * q + v] & self.planes[row * q + k]
        product_sums(planes, n, q, weight, sums)
        for i in range(n):
            total = 0
            for k in range(i, n):
                value = mix(sums[done + k - i])
                total += value
                seeds[k] += value
            seeds[i] += total
            done += n - i

    def precedes(self, int row, int column, Dephased other):
        # All pivots share the roots of unity as their palette, so none comes first on that account.
        return False

    def dephased(self, int row, int column, like=None):
        cdef Dephased result = Dephased(self.n, row, column)
        self.dephase(result, row, column)
        return result

    cdef int dephase(self, Dephased result, int row, int column) except -1:
        cdef int n = self.n, q = self.q, i, j, shift
        cdef const int *pivot = &self.exponents[row, 0]
        cdef const int *line
        cdef int *target
        self.row_keys(row)
        for i in range(n):
            line, target = &self.exponents[i, 0], result.colours + <size_t>i * n
            shift = wrapped(line[column] - pivot[column], q)
            for j in range(n):
                target[j] = wrapped(wrapped(line[j] - pivot[j], q) - shift, q)
        result.row, result.column, result.colour_count = row, column, q
        return result.refine(self.seeds + <size_t>row * n)


cdef class Palette:
    # The arcs that the sorted phases of a reference pivot fall into, cut at the gaps of more than twice the tolerance
    # and widened by the tolerance. Whatever matches the reference has the same number of phases on each arc, so
    # looking a phase up here colours it by rank without sorting again. Arc 0 holds phase 0.
    cdef int size, shift
    cdef uint64_t origin
    cdef uint64_t *starts
    cdef uint64_t *ends
    cdef int *buckets
    cdef uint64_t census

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
        cdef uint64_t shift, census = 0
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
            census += mix(colour)
        # A pivot with other counts on the arcs might well be cut differently by a palette of its own.
        if like is None:
            palette.census = census
        elif census != palette.census:
            return None
        result.colour_count = palette.size
        result.refine(NULL)
        return result
