/* The AVX2 and AVX-512 distances of _quadruples.h. A lane holds a row, so number w of row l is packed at AT(l, w). */

#define AT(l, w) (((l) / TILE * depth + (w)) * TILE + (l) % TILE)
#define UNROLLED _Pragma("GCC unroll 8")

/* AVX2 has no bit count, but a shuffle looks up the distances of 32 nibbles from a given one. */
#define APART(a, b) ((0x4332322132212110 >> 4 * ((a) ^ (b))) & 15)
#define FOUR(a, b) APART(a, b), APART(a, b + 1), APART(a, b + 2), APART(a, b + 3)
#define FROM(a) {FOUR(a, 0), FOUR(a, 4), FOUR(a, 8), FOUR(a, 12)}
static const uint8_t NIBBLE_DISTANCES[16][16] __attribute__((aligned(64))) = {
    FROM(0), FROM(1), FROM(2), FROM(3), FROM(4), FROM(5), FROM(6), FROM(7),
    FROM(8), FROM(9), FROM(10), FROM(11), FROM(12), FROM(13), FROM(14), FROM(15)};
/* So many distances of nibbles add up within a byte. */
enum { NIBBLES_PER_BYTE_SUM = 63 };

WITH_AVX2 static void pack_nibbles(Half *half, size_t rows)
{
    size_t depth = half->depth = (half->count + 3) / 4;
    uint8_t *packed = half->packed;
    for (size_t w = 0; w < depth; w++)
        for (size_t l = 0; l < rows; l += TILE)
            spell(half->chosen + 4 * w, 4, l, packed + AT(l, w));
}

WITH_AVX2 ALWAYS_INLINE void tiles_avx2(const Half *half, size_t k, size_t l, int tiles)
{
    size_t depth = half->depth, stride = half->stride;
    const uint8_t *own = (uint8_t *)half->packed + AT(k, 0), *others = (uint8_t *)half->packed + AT(l, 0);
    uint16_t *distances = half->distances + l;
    for (size_t first = 0; first < depth; first += NIBBLES_PER_BYTE_SUM) {
        size_t last = first + NIBBLES_PER_BYTE_SUM < depth ? first + NIBBLES_PER_BYTE_SUM : depth;
        Bytes sums[BLOCK][2] = {0};
        for (size_t w = first; w < last; w++)
            UNROLLED for (int b = 0; b < BLOCK; b++) {
                __m256i table = _mm256_broadcastsi128_si256(*(const __m128i *)NIBBLE_DISTANCES[own[w * TILE + b]]);
                UNROLLED for (int t = 0; t < tiles; t++) {
                    __m256i nibbles = _mm256_loadu_si256((const __m256i *)(others + (t * depth + w) * TILE));
                    sums[b][t] += (Bytes)_mm256_shuffle_epi8(table, nibbles);
                }
            }
        UNROLLED for (int b = 0; b < BLOCK; b++)
            UNROLLED for (int t = 0; t < 2 * tiles; t++) {
                __m256i *target = (__m256i *)(distances + b * stride) + t, sum = (__m256i)sums[b][t / 2];
                sum = _mm256_cvtepu8_epi16(t % 2 ? _mm256_extracti128_si256(sum, 1) : _mm256_castsi256_si128(sum));
                _mm256_storeu_si256(target, first ? _mm256_add_epi16(sum, _mm256_loadu_si256(target)) : sum);
            }
    }
}

WITH_AVX512 static void pack_shorts(Half *half, size_t rows)
{
    size_t depth = half->depth = (half->count + 15) / 16;
    uint16_t *packed = half->packed;
    for (size_t w = 0; w < depth; w++)
        for (size_t l = 0; l < rows; l += TILE) {
            __m256i low, high;
            spell(half->chosen + 16 * w, 8, l, &low);
            spell(half->chosen + 16 * w + 8, 8, l, &high);
            _mm512_storeu_si512(packed + AT(l, w), _mm512_cvtepu8_epi16(low) | _mm512_cvtepu8_epi16(high) << 8);
        }
}

WITH_AVX512 ALWAYS_INLINE void tiles_avx512(const Half *half, size_t k, size_t l, int tiles)
{
    size_t depth = half->depth, stride = half->stride;
    const uint16_t *own = (uint16_t *)half->packed + AT(k, 0), *others = (uint16_t *)half->packed + AT(l, 0);
    uint16_t *distances = half->distances + l;
    __m512i sums[BLOCK][2] = {0};
    for (size_t w = 0; w < depth; w++)
        UNROLLED for (int b = 0; b < BLOCK; b++)
            UNROLLED for (int t = 0; t < tiles; t++) {
                __m512i differences = _mm512_set1_epi16((short)own[w * TILE + b])
                    ^ _mm512_loadu_si512(others + (t * depth + w) * TILE);
                sums[b][t] = _mm512_add_epi16(sums[b][t], _mm512_popcnt_epi16(differences));
            }
    UNROLLED for (int b = 0; b < BLOCK; b++)
        UNROLLED for (int t = 0; t < tiles; t++)
            _mm512_storeu_si512(distances + b * stride + t * TILE, sums[b][t]);
}

/* Two tiles at a time share what is loaded for the rows of the block. */
#define VECTOR_COUNTER(suffix, attribute) \
    attribute static void distances_##suffix(const Half *half, size_t k) \
    { \
        size_t l = 0; \
        for (; l + TILE <= k; l += 2 * TILE) \
            tiles_##suffix(half, k, l, 2); \
        if (l <= k) \
            tiles_##suffix(half, k, l, 1); \
    } \
    attribute static uint16_t hash_line_##suffix HASH_LINE { return hash_line_body(distances, k, mirror, own, sums); }

VECTOR_COUNTER(avx2, WITH_AVX2)
VECTOR_COUNTER(avx512, WITH_AVX512)
