/* Profiles by bit counts. The instructions are chosen at run time, so one build serves every processor, and all
 * choices give the same numbers. A row is `words` 64-bit words. */
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#define ALWAYS_INLINE static inline __attribute__((always_inline))

enum { PORTABLE, POPCNT, AVX2, AVX512 };
static int instruction_cap = AVX512;

#if defined(__x86_64__)
#include <immintrin.h>
#define WITH_POPCNT __attribute__((target("popcnt")))
#define WITH_AVX2 __attribute__((target("avx2")))
#define WITH_AVX512 __attribute__((target("avx512f,avx512dq,avx512bw,avx512bitalg")))

static int instructions(void)
{
    int best = !__builtin_cpu_supports("popcnt") ? PORTABLE : !__builtin_cpu_supports("avx2") ? POPCNT
        : __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512bw")
        && __builtin_cpu_supports("avx512bitalg") ? AVX512 : AVX2;
    return best < instruction_cap ? best : instruction_cap;
}
#else
static int instructions(void) { return PORTABLE; }
#endif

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
    }

SCALAR_KERNELS(portable, )

#if defined(__x86_64__)
SCALAR_KERNELS(popcnt, WITH_POPCNT)
#define SCALAR(name) (instructions() >= POPCNT ? name##_popcnt : name##_portable)
#else
#define SCALAR(name) name##_portable
#endif

#define triple_sums SCALAR(triple_sums)
#define quadruple_sums SCALAR(quadruple_sums)
#define product_sums SCALAR(product_sums)
