# The pivots of a matrix of exponents. Canonical keys depend on every hash here.

cdef class ButsonTable(Table):
    cdef const int[:, ::1] exponents
    cdef int q
    cdef uint64_t *signatures
    cdef uint64_t *sums
    cdef int *ratios
    cdef int *counts
    cdef bint skips_profile, has_real_signatures, has_planes
    cdef uint64_t planes[64 * 6]

    def __cinit__(self, const int[:, ::1] exponents, int q, profile=None, bint skips_profile=False):
        cdef size_t n = exponents.shape[0]
        self.allocate(n)
        self.exponents, self.q, self.profile, self.skips_profile = exponents, q, profile, skips_profile
        self.signatures = <uint64_t *>zeros(n * n + n + q, sizeof(uint64_t))
        self.sums = self.signatures + n * n
        self.ratios = <int *>zeros(n * n + 2 * q + n, sizeof(int))
        self.counts = self.ratios + n * n

    def __dealloc__(self):
        PyMem_Free(self.signatures)
        PyMem_Free(self.ratios)

    cdef int fill(self, int row, double *keys) except -1:
        cdef int n = self.n, q = self.q, i, j, kinds = 1
        cdef uint64_t *signatures = self.signatures + <size_t>row * n
        cdef uint64_t *sums = self.sums
        cdef uint64_t whole = 0
        cdef int *order = self.counts + 2 * q
        cdef bint flat = True
        cdef const int *pivot = &self.exponents[row, 0]
        cdef const int *line
        cdef int *ratios
        memset(sums, 0, n * sizeof(uint64_t))
        if self.profile is not None:
            for i, signature in enumerate(self.profile(row)):
                signatures[i] = signature
        if q == 2:
            if self.profile is None and not (self.skips_profile or self.has_real_signatures):
                self.real_profile(row, signatures)
        else:
            for i in range(n):
                line, ratios = &self.exponents[i, 0], self.ratios + <size_t>i * n
                for j in range(n):
                    ratios[j] = wrapped(line[j] - pivot[j], q)
            self.haagerup_hashes(sums)
            for j in range(n):
                flat = flat and sums[j] == sums[0]
            # With larger q, fixing one more row all but determines the matrix, and nauty needs no help.
            if self.profile is None and flat and 3 * q <= n and not self.skips_profile:
                self.repeated_row_profile(row, signatures)
        for i in range(n):
            whole += mix(signatures[i]) + mix(sums[i] + 1)
        sort_by_hash(order, n, signatures, 0)
        for i in range(1, n):
            kinds += signatures[order[i]] != signatures[order[i - 1]]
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

    cdef int real_profile(self, int row, uint64_t *signatures) except -1:
        # The 4-profile over the quadruples that hold the pivot row.
        cdef size_t n = self.n, words = (n + 63) // 64, i, j
        cdef uint64_t *pairs = <uint64_t *>zeros(n * n + (n + 1) * (words + 1), sizeof(uint64_t))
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
                signatures[i] += value
                signatures[j] += value
        PyMem_Free(pairs)
        return 0

    cdef int all_real_profiles(self) except -1:
        # The signatures of ``real_profile`` for every row, with each quadruple counted once.
        cdef int n = self.n, p, i, k
        cdef uint64_t rows[64]
        cdef uint64_t weight[65]
        cdef uint64_t *triples = <uint64_t *>zeros(n * n * n, sizeof(uint64_t))
        cdef uint64_t *signatures = self.signatures
        cdef uint64_t value, balanced = mix(n // 2), with_pivot = mix((n - 2) * balanced)
        for i in range(n + 1):
            weight[i] = mix(min(i, n - i))
        for i in range(n):
            rows[i] = 0
            for k in range(n):
                rows[i] |= <uint64_t>self.exponents[i, k] << k
        quadruple_sums(rows, n, weight, triples)
        for p in range(n):
            signatures[p * n + p] = (n - 1) * with_pivot
            for i in range(p + 1, n):
                signatures[p * n + i] += with_pivot
                for k in range(i + 1, n):
                    value = mix(triples[(p * n + i) * n + k] + balanced)
                    signatures[p * n + i] += value
                    signatures[p * n + k] += value
                    signatures[i * n + k] += value
        for p in range(n):
            for i in range(p):
                signatures[p * n + i] = signatures[i * n + p]
        PyMem_Free(triples)
        self.has_real_signatures = True
        return 0

    cdef void repeated_row_profile(self, int row, uint64_t *signatures) noexcept:
        # The quadruples (pivot, i, pivot, k), which are trivial for real matrices and cost n times less than the rest.
        cdef int n = self.n, q = self.q, i, k, j, v
        cdef int *counts = self.counts
        cdef const int *upper
        cdef const int *lower
        cdef uint64_t value
        if n <= 64 and q <= 6:
            self.repeated_row_profile_by_bits(row, signatures)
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
                signatures[i] += value
                signatures[k] += value

    cdef void repeated_row_profile_by_bits(self, int row, uint64_t *signatures) noexcept:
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
                signatures[k] += value
            signatures[i] += total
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
        return result.refine(self.signatures + <size_t>row * n)
