/* The 4-profile of a real matrix by bit counts. The POPCNT instruction is chosen at run time, so one build serves
 * every processor. */
#include <stddef.h>
#include <stdint.h>

/* For i < k, add weight[number of bits in rows i ^ k ^ l] to pairs[i][k] for every third row l. */
static inline __attribute__((always_inline)) void
triple_sums_body(const uint64_t *rows, int n, int words, const uint64_t *weight, uint64_t *pairs, uint64_t *both)
{
    for (int i = 0; i < n; i++)
        for (int k = i + 1; k < n; k++) {
            uint64_t total = 0, *with_i = pairs + (size_t)i * n, *with_k = pairs + (size_t)k * n;
            for (int w = 0; w < words; w++)
                both[w] = rows[(size_t)i * words + w] ^ rows[(size_t)k * words + w];
            for (int l = k + 1; l < n; l++) {
                int bits = 0;
                for (int w = 0; w < words; w++)
                    bits += __builtin_popcountll(both[w] ^ rows[(size_t)l * words + w]);
                uint64_t value = weight[bits];
                total += value;
                with_i[l] += value;
                with_k[l] += value;
            }
            with_i[k] += total;
        }
}

#define TRIPLE_SUMS(name) \
    static void name(const uint64_t *rows, int n, int words, const uint64_t *weight, uint64_t *pairs, uint64_t *both) \
    { \
        if (words == 1) triple_sums_body(rows, n, 1, weight, pairs, both); \
        else triple_sums_body(rows, n, words, weight, pairs, both); \
    }

TRIPLE_SUMS(triple_sums_portable)

#if defined(__x86_64__)
__attribute__((target("popcnt"))) TRIPLE_SUMS(triple_sums_popcnt)
#define triple_sums (__builtin_cpu_supports("popcnt") ? triple_sums_popcnt : triple_sums_portable)
#else
#define triple_sums triple_sums_portable
#endif
