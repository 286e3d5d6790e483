/* Profiles by bit counts. The instructions are chosen at run time, so one build serves every processor, and all
 * choices give the same numbers. A row is `words` 64-bit words. */
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#define ALWAYS_INLINE static inline __attribute__((always_inline))

enum { PORTABLE, POPCNT, AVX512 };
static int instruction_cap = AVX512;

/* For i < k, add weight[number of bits in rows i ^ k ^ l] to pairs[i][k] for every third row l. */
#define TRIPLE_SUMS (const uint64_t *rows, int n, int words, const uint64_t *weight, uint64_t *pairs, uint64_t *scratch)
ALWAYS_INLINE void triple_sums_body TRIPLE_SUMS
{
    for (int i = 0; i < n; i++)
        for (int k = i + 1; k < n; k++) {
            uint64_t total = 0, *with_i = pairs + (size_t)i * n, *with_k = pairs + (size_t)k * n;
            for (int w = 0; w < words; w++)
                scratch[w] = rows[(size_t)i * words + w] ^ rows[(size_t)k * words + w];
            for (int l = k + 1; l < n; l++) {
                int bits = 0;
                for (int w = 0; w < words; w++)
                    bits += __builtin_popcountll(scratch[w] ^ rows[(size_t)l * words + w]);
                uint64_t value = weight[bits];
                total += value;
                with_i[l] += value;
                with_k[l] += value;
            }
            with_i[k] += total;
        }
}

/* For p < i < k, add weight[number of bits in rows p ^ i ^ k ^ l] to triples[p][i][k] for every fourth row l. */
#define QUADRUPLE_SUMS (const uint64_t *rows, int n, const uint64_t *weight, uint64_t *triples)
ALWAYS_INLINE void quadruple_sums_body QUADRUPLE_SUMS
{
    for (int k = 2; k < n - 1; k++)
        for (int i = 1; i < k; i++)
            for (int p = 0; p < i; p++) {
                uint64_t three = rows[p] ^ rows[i] ^ rows[k], total = 0;
                uint64_t *pi = triples + (p * n + i) * n, *pk = triples + (p * n + k) * n;
                uint64_t *ik = triples + (i * n + k) * n;
                for (int l = k + 1; l < n; l++) {
                    uint64_t value = weight[__builtin_popcountll(three ^ rows[l])];
                    total += value;
                    pi[l] += value;
                    pk[l] += value;
                    ik[l] += value;
                }
                pi[k] += total;
            }
}

/* For i <= k, sum weight[how often v occurs in row i + row k] over v. Word v of a row marks where it holds v. */
#define PRODUCT_SUMS (const uint64_t *planes, int n, int q, const uint64_t *weight, uint64_t *sums)
ALWAYS_INLINE void product_sums_body PRODUCT_SUMS
{
    for (int i = 0; i < n; i++)
        for (int k = i; k < n; k++) {
            uint64_t total = 0;
            for (int v = 0; v < q; v++) {
                uint64_t places = 0;
                for (int a = 0; a < q; a++)
                    places |= planes[i * q + a] & planes[k * q + (v < a ? v - a + q : v - a)];
                total += weight[__builtin_popcountll(places)];
            }
            *sums++ = total;
        }
}

/* As triple_sums on the rows from `first` on, each XORed with `base`, with a hash of |2 * bits - centre| as weight. */
#define TRIPLE_HASHES \
    (const uint64_t *rows, int n, int words, const uint64_t *base, int first, int centre, uint32_t *pairs, \
     uint64_t *scratch)
#define HASH_FACTOR 0x9E3779B1u
ALWAYS_INLINE void triple_hashes_body TRIPLE_HASHES
{
    uint32_t *weight = (uint32_t *)(scratch + words);
    for (int bits = 0; bits <= 64 * words; bits++) {
        uint32_t x = (uint32_t)__builtin_abs(2 * bits - centre) * HASH_FACTOR;
        weight[bits] = x ^ (x >> 15);
    }
    for (int i = first; i < n; i++)
        for (int k = i + 1; k < n; k++) {
            uint32_t total = 0, *with_i = pairs + (size_t)i * n, *with_k = pairs + (size_t)k * n;
            for (int w = 0; w < words; w++)
                scratch[w] = base[w] ^ rows[(size_t)i * words + w] ^ rows[(size_t)k * words + w];
            for (int l = k + 1; l < n; l++) {
                int bits = 0;
                for (int w = 0; w < words; w++)
                    bits += __builtin_popcountll(scratch[w] ^ rows[(size_t)l * words + w]);
                total += weight[bits];
                with_i[l] += weight[bits];
                with_k[l] += weight[bits];
            }
            with_i[k] += total;
        }
}

/* The number of words that `scratch` must hold. */
static size_t scratch_words(int n, int words) { return (size_t)(n + 64) * (words + 1); }

/* Constant sizes let the compiler unroll the innermost loops. */
#define SCALAR_KERNELS(suffix, attribute) \
    attribute static void triple_sums_##suffix TRIPLE_SUMS \
    { \
        if (words == 1) triple_sums_body(rows, n, 1, weight, pairs, scratch); \
        else triple_sums_body(rows, n, words, weight, pairs, scratch); \
    } \
    attribute static void quadruple_sums_##suffix QUADRUPLE_SUMS { quadruple_sums_body(rows, n, weight, triples); } \
    attribute static void product_sums_##suffix PRODUCT_SUMS \
    { \
        if (q == 3) product_sums_body(planes, n, 3, weight, sums); \
        else if (q == 4) product_sums_body(planes, n, 4, weight, sums); \
        else product_sums_body(planes, n, q, weight, sums); \
    } \
    attribute static void triple_hashes_##suffix TRIPLE_HASHES \
    { \
        switch (words) { \
            HASHES_OF(1) HASHES_OF(2) HASHES_OF(3) HASHES_OF(4) HASHES_OF(5) HASHES_OF(6) HASHES_OF(7) HASHES_OF(8) \
            HASHES_OF(9) HASHES_OF(10) HASHES_OF(11) HASHES_OF(12) \
            default: triple_hashes_body(rows, n, words, base, first, centre, pairs, scratch); \
        } \
    }
#define HASHES_OF(size) case size: triple_hashes_body(rows, n, size, base, first, centre, pairs, scratch); break;

SCALAR_KERNELS(portable, )

#if defined(__x86_64__)
SCALAR_KERNELS(popcnt, __attribute__((target("popcnt"))))
#include "_avx512.h"

static int instructions(void)
{
    int best = !__builtin_cpu_supports("popcnt") ? PORTABLE : !__builtin_cpu_supports("avx512dq")
        || !__builtin_cpu_supports("avx512vpopcntdq") ? POPCNT : AVX512;
    return best < instruction_cap ? best : instruction_cap;
}
#define SCALAR(name) (instructions() >= POPCNT ? name##_popcnt : name##_portable)
/* On short rows most lanes would be empty. */
#define VECTOR(name, n) (instructions() == AVX512 && (n) > 40 ? name##_avx512 : SCALAR(name))
#else
static int instructions(void) { return PORTABLE; }
#define SCALAR(name) name##_portable
#define VECTOR(name, n) name##_portable
#endif

#define triple_sums(rows, n, ...) VECTOR(triple_sums, n)(rows, n, __VA_ARGS__)
#define triple_hashes(rows, n, ...) VECTOR(triple_hashes, n)(rows, n, __VA_ARGS__)
#define quadruple_sums SCALAR(quadruple_sums)
#define product_sums SCALAR(product_sums)
