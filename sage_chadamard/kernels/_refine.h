/* One pass of colour refinement. It follows _popcount.h, whose choice of instructions it shares. */

/* Canonical keys depend on these constants: a change needs a new key scheme. */
static inline uint64_t mix(uint64_t x)
{
    x = (x + 0x9E3779B97F4A7C15ULL) * 0xD6E8FEB86659FD93ULL;
    x = (x ^ (x >> 32)) * 0xD6E8FEB86659FD93ULL;
    return x ^ (x >> 29);
}

/* Hash each row from the columns' hashes, and then each column from the rows'. `h` holds the n rows, the n columns and
 * room for n sums. The pivot's row and column keep the hash 0. */
#define REFINE_PASS (const int *colours, int n, const uint64_t *weight, int row, int column, uint64_t *h)
static void refine_pass_portable REFINE_PASS
{
    uint64_t *restrict sums = h + 2 * n;
    memset(sums, 0, n * sizeof(uint64_t));
    for (int i = 0; i < n; i++) {
        const int *line = colours + (size_t)i * n;
        uint64_t total = 0;
        for (int j = 0; j < n; j++)
            total += weight[line[j]] * h[n + j];
        uint64_t own = h[i] = i == row ? 0 : mix(mix(h[i]) + total) | 1;
        for (int j = 0; j < n; j++)
            sums[j] += weight[line[j]] * own;
    }
    for (int j = 0; j < n; j++)
        h[n + j] = j == column ? 0 : mix(mix(h[n + j]) + sums[j]) | 1;
}

#if defined(__x86_64__)
/* With two colours, a line's sum is that of the first weight plus a masked sum, which needs no multiplications. */
WITH_AVX2 static void two_colour_pass_avx2 REFINE_PASS
{
    uint64_t *restrict sums = h + 2 * n, step = weight[1] - weight[0], of_columns = 0, of_rows = 0;
    const uint64_t *columns = h + n;
    for (int j = 0; j < n; j++) {
        of_columns += columns[j];
        sums[j] = 0;
    }
    for (int i = 0; i < n; i++) {
        const int *line = colours + (size_t)i * n;
        uint64_t total = 0;
        for (int j = 0; j < n; j++)
            total += (uint64_t)-(int64_t)line[j] & columns[j];
        uint64_t own = h[i] = i == row ? 0 : mix(mix(h[i]) + weight[0] * of_columns + step * total) | 1;
        of_rows += own;
        for (int j = 0; j < n; j++)
            sums[j] += (uint64_t)-(int64_t)line[j] & own;
    }
    for (int j = 0; j < n; j++)
        h[n + j] = j == column ? 0 : mix(mix(h[n + j]) + weight[0] * of_rows + step * sums[j]) | 1;
}

/* For up to eight colours, whose weights fill one register. */
WITH_AVX512 static void refine_pass_avx512 REFINE_PASS
{
    const __m512i weights = _mm512_loadu_si512(weight);
    uint64_t *sums = h + 2 * n;
#define LIVE(j) (__mmask8)(n - (j) >= 8 ? 0xFF : (1 << (n - (j))) - 1)
#define WEIGHTS(i, j) _mm512_permutexvar_epi64( \
        _mm512_cvtepu32_epi64(_mm256_loadu_si256((const __m256i *)(colours + (size_t)(i) * n + (j)))), weights)
    for (int i = 0; i < n; i++) {
        __m512i total = _mm512_setzero_si512();
        for (int j = 0; j < n; j += 8)
            total += _mm512_maskz_mullo_epi64(LIVE(j), WEIGHTS(i, j), _mm512_loadu_si512(h + n + j));
        sums[i] = _mm512_reduce_add_epi64(total);
    }
    for (int i = 0; i < n; i++)
        h[i] = mix(mix(h[i]) + sums[i]) | 1;
    h[row] = 0;
    for (int j = 0; j < n; j += 8) {
        __m512i total = _mm512_setzero_si512();
        for (int i = 0; i < n; i++)
            total += _mm512_mullo_epi64(WEIGHTS(i, j), _mm512_set1_epi64(h[i]));
        _mm512_storeu_si512(sums + j, total);
    }
    for (int j = 0; j < n; j++)
        h[n + j] = mix(mix(h[n + j]) + sums[j]) | 1;
    h[n + column] = 0;
}
#endif

/* Two colours as bits: a byte for each row and each group of eight columns, by groups, and then the same transposed. */
static void pack_colours(const int *restrict colours, int n, uint8_t *restrict packed)
{
    const size_t size = (size_t)(n + 7) / 8 * n;
    for (int i = 0; i < n; i++) {
        const int *line = colours + (size_t)i * n;
        uint8_t *across = packed + size + (size_t)(i / 8) * n;
        for (int j = 0; j < n; j++)
            across[j] |= line[j] << i % 8;
        for (int j = 0; j < n; j += 8) {
            int byte = 0;
            for (int k = 0; k < 8; k++)
                byte |= (j + k < n ? line[j + k] : 0) << k;
            packed[(size_t)(j / 8) * n + i] = byte;
        }
    }
}

/* The same pass on those bits, for the lines of one side. The 256 sums of each eight hashes are looked up. */
static void packed_half(const uint8_t *bytes, int n, const uint64_t *weight, int pivot, const uint64_t *other,
                        uint64_t *own, uint64_t *restrict sums)
{
    uint64_t table[256] = {0}, all = 0;
    memset(sums, 0, n * sizeof(uint64_t));
    for (int first = 0; first < n; first += 8, bytes += n) {
        for (int k = 0; k < 8 && first + k < n; k++) {
            const uint64_t hash = other[first + k];
            all += hash;
            for (int subset = 0; subset < 1 << k; subset++)
                table[(1 << k) + subset] = table[subset] + hash;
        }
        for (int i = 0; i < n; i++)
            sums[i] += table[bytes[i]];
    }
    for (int i = 0; i < n; i++)
        own[i] = i == pivot ? 0 : mix(mix(own[i]) + weight[0] * all + (weight[1] - weight[0]) * sums[i]) | 1;
}

static void packed_pass(const uint8_t *packed, int n, const uint64_t *weight, int row, int column, uint64_t *h)
{
    packed_half(packed, n, weight, row, h + n, h, h + 2 * n);
    packed_half(packed + (size_t)(n + 7) / 8 * n, n, weight, column, h, h + n, h + 2 * n);
}

static void refine_pass(int count, const int *colours, int n, const uint64_t *weight, int row, int column, uint64_t *h)
{
    void (*pass) REFINE_PASS = refine_pass_portable;
#if defined(__x86_64__)
    /* The columns of a large matrix are too far apart for the AVX-512 pass, which walks down them. */
    if (instructions() == AVX512 && count <= 8 && n <= (count == 2 ? 64 : 512))
        pass = refine_pass_avx512;
    else if (instructions() >= AVX2 && count == 2)
        pass = two_colour_pass_avx2;
#endif
    pass(colours, n, weight, row, column, h);
}
