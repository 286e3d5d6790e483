/* The 4-profile of a large real matrix. It follows _popcount.h, whose choice of instructions it shares.
 *
 * The product of rows p, i, k and l has twice as many minus signs as k and l have differences in the columns where p and
 * i agree, because p is orthogonal to i, and k to l. So each pair (p, i) gets its half of the columns packed, and all
 * that is left is Hamming distances of half the length. Only quadruples with p > i > k > l are met. */

enum { TILE = 32, BLOCK = 4 };
typedef uint8_t Bytes __attribute__((vector_size(TILE)));

typedef struct {
    /* A byte for each entry, column by column, and then a column of zeros. The stride is a multiple of TILE. */
    const uint8_t *columns;
    size_t stride;
    int width;
    /* The columns of the half, followed by enough zero ones to fill a word. */
    const uint8_t **chosen;
    size_t count;
    /* The half of each row, as `depth` numbers in the layout that the instructions want. */
    void *packed;
    size_t depth;
    /* Those of BLOCK rows from all earlier ones, at the same stride. */
    uint16_t *distances;
} Half;

static size_t packed_bytes(size_t stride, int width) { return stride * (width / 4 + 8); }

/* Spell `bits` columns of a tile of rows in a byte for each row. */
ALWAYS_INLINE void spell(const uint8_t **chosen, int bits, size_t l, void *bytes)
{
    Bytes sums = {0}, column;
    for (int b = 0; b < bits; b++) {
        memcpy(&column, chosen[b] + l, TILE);
        sums += sums + column;
    }
    memcpy(bytes, &sums, TILE);
}

static void pack_words(Half *half, size_t rows)
{
    size_t size = 8 * (half->depth = (half->count + 63) / 64);
    uint8_t bytes[TILE], *packed = half->packed;
    for (size_t l = 0; l < rows; l += TILE)
        for (size_t w = 0; w < size; w++) {
            spell(half->chosen + 8 * w, 8, l, bytes);
            for (size_t t = 0; t < TILE; t++)
                packed[(l + t) * size + w] = bytes[t];
        }
}

ALWAYS_INLINE void word_distances(const Half *half, size_t k, size_t depth)
{
    const uint64_t *restrict rows = half->packed;
    for (size_t b = 0; b < BLOCK; b++) {
        uint16_t *restrict distances = half->distances + b * half->stride;
        const uint64_t *own = rows + (k + b) * depth;
        for (size_t l = 0; l < k + b; l++) {
            int bits = 0;
            for (size_t w = 0; w < depth; w++)
                bits += __builtin_popcountll(own[w] ^ rows[l * depth + w]);
            distances[l] = (uint16_t)bits;
        }
    }
}

/* Constant sizes let the compiler unroll the innermost loop. */
#define OF_DEPTH(depth) case depth: word_distances(half, k, depth); break;
ALWAYS_INLINE void distances_body(const Half *half, size_t k)
{
    switch (half->depth) {
        OF_DEPTH(1) OF_DEPTH(2) OF_DEPTH(3) OF_DEPTH(4) OF_DEPTH(5) OF_DEPTH(6) OF_DEPTH(7) OF_DEPTH(8)
        default: word_distances(half, k, half->depth);
    }
}

/* Add a hash of max(distance, mirror - distance) to own[l] and to sums[l] for each l < k, and return the sum of those
 * hashes. Whole tiles with a mask leave the compiler no scalar remainder. */
#define HASH_LINE \
    (const uint16_t *restrict distances, size_t k, int16_t mirror, uint16_t *restrict own, uint16_t *restrict sums)
ALWAYS_INLINE uint16_t hash_line_body HASH_LINE
{
    uint16_t total = 0;
    int16_t left = (int16_t)k;
    for (size_t l = 0, end = (k + TILE - 1) / TILE * TILE; l < end; l++, left--) {
        int16_t distance = (int16_t)distances[l], image = (int16_t)(mirror - distance);
        uint16_t x = (uint16_t)((distance > image ? distance : image) * 0x9E37u);
        x = (x ^ x >> 7) & -(left > 0);
        total += x;
        own[l] += x;
        sums[l] += x;
    }
    return total;
}

typedef struct {
    void (*pack)(Half *half, size_t rows);
    /* For the rows from k on, where k is a multiple of BLOCK. */
    void (*distances)(const Half *half, size_t k);
    uint16_t (*hash_line) HASH_LINE;
} Counter;

static void distances_portable(const Half *half, size_t k) { distances_body(half, k); }
static uint16_t hash_line_portable HASH_LINE { return hash_line_body(distances, k, mirror, own, sums); }

#if defined(__x86_64__)
WITH_POPCNT static void distances_popcnt(const Half *half, size_t k) { distances_body(half, k); }
#include "_vectors.h"
#endif

static const Counter COUNTERS[] = {
    [PORTABLE] = {pack_words, distances_portable, hash_line_portable},
#if defined(__x86_64__)
    [POPCNT] = {pack_words, distances_popcnt, hash_line_portable},
    [AVX2] = {pack_nibbles, distances_avx2, hash_line_avx2},
    [AVX512] = {pack_shorts, distances_avx512, hash_line_avx512},
#endif
};

static const Counter *halve(Half *half, size_t p, size_t i)
{
    const Counter *counter = COUNTERS + instructions();
    const uint8_t *column = half->columns;
    const uint8_t **chosen = half->chosen;
    size_t count = 0, stride = half->stride;
    for (int j = half->width; j > 0; j--, column += stride) {
        chosen[count] = column;
        count += column[p] == column[i];
    }
    for (size_t j = 0; j < 64; j++)
        chosen[count + j] = column;
    half->count = count;
    counter->pack(half, i);
    return counter;
}

/* Add a hash of each quadruple that begins with p and i to its six pairs, below the diagonal. `sums` is scratch. */
static void hash_half(Half *half, size_t p, size_t i, int16_t mirror, uint16_t *pairs, uint16_t *sums)
{
    const Counter *counter = halve(half, p, i);
    size_t stride = half->stride;
    uint16_t *with_p = pairs + p * stride, *with_i = pairs + i * stride, whole = 0;
    uint16_t *totals = sums + stride;
    memset(sums, 0, stride * sizeof(uint16_t));
    for (size_t k = 0; k < i; k++) {
        if (k % BLOCK == 0)
            counter->distances(half, k);
        /* Kept apart from the sums, so that the next vector load does not wait for a narrow store. */
        totals[k] = counter->hash_line(half->distances + k % BLOCK * stride, k, mirror, pairs + k * stride, sums);
    }
    for (size_t k = 0; k < i; k++) {
        with_p[k] += sums[k] + totals[k];
        with_i[k] += sums[k] + totals[k];
        whole += totals[k];
    }
    with_p[i] += whole;
}

/* Add weight[distance] of each such quadruple to its three pairs without p. */
static void weigh_half(Half *half, size_t p, size_t i, const uint64_t *weight, uint64_t *pairs)
{
    const Counter *counter = halve(half, p, i);
    size_t stride = half->stride;
    for (size_t k = 0; k < i; k++) {
        if (k % BLOCK == 0)
            counter->distances(half, k);
        const uint16_t *distances = half->distances + k % BLOCK * stride;
        uint64_t *restrict with_i = pairs + i * stride, *restrict with_k = pairs + k * stride, total = 0;
        for (size_t l = 0; l < k; l++) {
            uint64_t value = weight[distances[l]];
            total += value;
            with_i[l] += value;
            with_k[l] += value;
        }
        with_i[k] += total;
    }
}
