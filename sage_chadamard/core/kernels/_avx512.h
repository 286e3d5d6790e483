/* The AVX-512 versions of the kernels in _popcount.h. A lane holds a row, so the words are transposed first. */
#include <immintrin.h>

#define WITH_AVX512 __attribute__((target("avx512f,avx512dq,avx512vpopcntdq")))

WITH_AVX512 static void triple_sums_avx512 TRIPLE_SUMS
{
    size_t stride = n + 8;
    uint64_t *lanes = scratch + words;
    for (int l = 0; l < n; l++)
        for (int w = 0; w < words; w++)
            lanes[w * stride + l] = rows[(size_t)l * words + w];
    for (int i = 0; i < n; i++)
        for (int k = i + 1; k < n; k++) {
            uint64_t *with_i = pairs + (size_t)i * n, *with_k = pairs + (size_t)k * n;
            __m512i total = _mm512_setzero_si512();
            for (int w = 0; w < words; w++)
                scratch[w] = rows[(size_t)i * words + w] ^ rows[(size_t)k * words + w];
            for (int end = n; end > k + 1; end -= 8) {
                int l = end < 8 ? 0 : end - 8, idle = k + 1 - l;
                __mmask8 live = (0xFF >> (8 - end + l)) & (idle > 0 ? 0xFF << idle : 0xFF);
                __m512i bits = _mm512_setzero_si512();
                for (int w = 0; w < words; w++)
                    bits += _mm512_popcnt_epi64(_mm512_loadu_si512(lanes + w * stride + l)
                                                ^ _mm512_set1_epi64(scratch[w]));
                __m512i value = _mm512_mask_i64gather_epi64(_mm512_setzero_si512(), live, bits, weight, 8);
                total += value;
                _mm512_storeu_si512(with_i + l, _mm512_loadu_si512(with_i + l) + value);
                _mm512_storeu_si512(with_k + l, _mm512_loadu_si512(with_k + l) + value);
            }
            with_i[k] += _mm512_reduce_add_epi64(total);
        }
}

WITH_AVX512 ALWAYS_INLINE void
hash_lines(const uint32_t *lanes, int n, int size, const uint32_t *base, int first, int centre, uint32_t *pairs)
{
    const __m512i factor = _mm512_set1_epi32((int)HASH_FACTOR), middle = _mm512_set1_epi32(centre);
    size_t stride = n + 16;
    __m512i both[size];
    for (int i = first; i < n; i++)
        for (int k = i + 1; k < n; k++) {
            uint32_t *with_i = pairs + (size_t)i * n, *with_k = pairs + (size_t)k * n;
            __m512i total = _mm512_setzero_si512();
            _Pragma("GCC unroll 32") for (int w = 0; w < size; w++)
                both[w] = _mm512_set1_epi32(base[w] ^ lanes[w * stride + i] ^ lanes[w * stride + k]);
            for (int end = n; end > k + 1; end -= 16) {
                int l = end < 16 ? 0 : end - 16, idle = k + 1 - l;
                __mmask16 live = (0xFFFF >> (16 - end + l)) & (idle > 0 ? 0xFFFF << idle : 0xFFFF);
                __m512i x = _mm512_setzero_si512();
                _Pragma("GCC unroll 32") for (int w = 0; w < size; w++)
                    x = _mm512_add_epi32(x, _mm512_popcnt_epi32(both[w] ^ _mm512_loadu_si512(lanes + w * stride + l)));
                x = _mm512_mullo_epi32(_mm512_abs_epi32(_mm512_sub_epi32(_mm512_add_epi32(x, x), middle)), factor);
                x = _mm512_maskz_xor_epi32(live, x, _mm512_srli_epi32(x, 15));
                total = _mm512_add_epi32(total, x);
                _mm512_storeu_si512(with_i + l, _mm512_add_epi32(_mm512_loadu_si512(with_i + l), x));
                _mm512_storeu_si512(with_k + l, _mm512_add_epi32(_mm512_loadu_si512(with_k + l), x));
            }
            /* Below the diagonal, so that the next vector load does not wait for a narrow store. */
            with_k[i] = (uint32_t)_mm512_reduce_add_epi32(total);
        }
    for (int i = first; i < n; i++)
        for (int k = i + 1; k < n; k++) {
            pairs[(size_t)i * n + k] += pairs[(size_t)k * n + i];
            pairs[(size_t)k * n + i] = 0;
        }
}

#define LINES_OF(size) case size: hash_lines(lanes, n, 2 * size, halves, first, centre, pairs); break;
WITH_AVX512 static void triple_hashes_avx512 TRIPLE_HASHES
{
    uint32_t *halves = (uint32_t *)scratch, *lanes = halves + 2 * words;
    for (int w = 0; w < 2 * words; w++) {
        halves[w] = (uint32_t)(base[w / 2] >> 32 * (w % 2));
        for (int l = first; l < n; l++)
            lanes[(size_t)w * (n + 16) + l] = (uint32_t)(rows[(size_t)l * words + w / 2] >> 32 * (w % 2));
    }
    switch (words) {
        LINES_OF(1) LINES_OF(2) LINES_OF(3) LINES_OF(4) LINES_OF(5) LINES_OF(6) LINES_OF(7) LINES_OF(8)
        LINES_OF(9) LINES_OF(10) LINES_OF(11) LINES_OF(12)
        default: hash_lines(lanes, n, 2 * words, halves, first, centre, pairs);
    }
}
