/* Picking out the rows of a list that are orthogonal to one more. */
#pragma once
#if defined(__x86_64__)
#include <immintrin.h>
#endif

#include "candidates.hpp"
#include "sums.hpp"

namespace butson {

/* With AVX2, inner products are first taken modulo 256, which loses no orthogonal row. The exact test decides. */
class Sieve {
public:
    Sieve(const Sums &sums, bool has_avx2, Pulse &pulse)
        : sums(sums), has_avx2(has_avx2), is_paired(sums.q <= 4),
          digits(is_paired ? sums.n / 2 : sums.n - 1), pulse(pulse)
    {
        for (int a = 0; a < LARGEST_Q; a++)
            for (int b = 0; b < LARGEST_Q; b++)
                if (!is_paired) residues[a][b] = sums.residue[a][b];
                else if (a < 16 && b < 16) residues[a][b] = sums.residue[a / 4][b / 4] + sums.residue[a % 4][b % 4];
    }

    /* Sets `kept` to the rows from `first` on that are orthogonal to `row`, unless it returns false: then there are
     * fewer than `needed`. */
    bool filter(Candidates &kept, const Candidates &from, size_t first, const Row &row, long needed)
    {
        kept.clear();
        if (first >= from.size()) return needed <= 0;
        pulse.spend(8 + (from.size() - first) / 4);
#if defined(__x86_64__)
        if (has_avx2 && from.size() - first > 2) {
            auto sift = sums.q <= 16 ? &Sieve::sift<1> : sums.q <= 32 ? &Sieve::sift<2> : &Sieve::sift<4>;
            return (this->*sift)(kept, from, first, row, needed);
        }
#endif
        for (size_t i = first; i < from.size(); i++)
            if (sums.are_orthogonal(from[i], row.data())) kept.append(from[i]);
        return long(kept.size()) >= needed;
    }

private:
    const Sums &sums;
    const bool has_avx2;
    /* A digit is an entry, or for small q two in base 4. The first entry is left out, unless it fills a pair. */
    const bool is_paired;
    const size_t digits;
    /* At [a][b]: what the digit b of a candidate adds to its residue against a row with the digit a. */
    uint8_t residues[LARGEST_Q][LARGEST_Q] = {};
    Pulse &pulse;
    std::vector<uint32_t> passed;

#if defined(__x86_64__)
    static constexpr size_t BLOCK = Candidates::BLOCK;

    /* Four rounds of interleaving transpose 16 x 16 bytes, in each half of the vectors. */
    __attribute__((target("avx2,popcnt"))) void transpose(const Candidates &list) const
    {
        const size_t n = sums.n, stride = list.stride;
        if (list.columns.size() < list.room * digits) list.columns.resize(list.room * digits);
        for (size_t start = list.transposed / BLOCK * BLOCK; start < list.count; start += BLOCK) {
            __m256i entries[LARGEST_N];
            for (size_t left = 0; left < n; left += 16) {
                const uint8_t *rows = list[start] + left;
                __m256i lines[16], mixed[16];
                for (size_t i = 0; i < 16; i++)
                    lines[i] = _mm256_loadu2_m128i(reinterpret_cast<const __m128i *>(rows + (i + 16) * stride),
                                                   reinterpret_cast<const __m128i *>(rows + i * stride));
                for (int round = 0; round < 4; round++) {
                    for (int i = 0; i < 8; i++) {
                        mixed[2 * i] = _mm256_unpacklo_epi8(lines[i], lines[i + 8]);
                        mixed[2 * i + 1] = _mm256_unpackhi_epi8(lines[i], lines[i + 8]);
                    }
                    for (int i = 0; i < 16; i++) lines[i] = mixed[i];
                }
                for (int j = 0; j < 16; j++) entries[left + j] = lines[j];
            }
            auto *columns = reinterpret_cast<__m256i *>(&list.columns[start * digits]);
            for (size_t d = 0; d < digits; d++) {
                const size_t j = is_paired ? n % 2 + 2 * d : d + 1;
                const __m256i digit = is_paired ? _mm256_slli_epi16(entries[j], 2) | entries[j + 1] : entries[j];
                _mm256_storeu_si256(columns + d, digit);
            }
        }
        list.transposed = list.count;
    }

    /* Writes at `end` the rows of some blocks whose residues add up to 0. A shuffle looks up 16 residues, and gives
     * zero for an index whose top bit is set, so a larger q takes several PARTS. */
    template <int PARTS, int BLOCKS>
    __attribute__((target("avx2,popcnt"), always_inline)) inline uint32_t *sift_blocks(
        const Candidates &from, size_t start, size_t first, const uint8_t *const *tables, uint32_t *end)
    {
        auto *columns = reinterpret_cast<const __m256i *>(&from.columns[start * digits]);
        __m256i totals[BLOCKS];
        for (__m256i &total : totals) total = _mm256_set1_epi8(is_paired && sums.n % 2 == 0 ? 0 : sums.residue[0][0]);
        for (size_t d = 0; d < digits; d++)
            for (int part = 0; part < PARTS; part++) {
                auto *sixteen = reinterpret_cast<const __m128i *>(tables[d]) + part;
                const __m256i table = _mm256_broadcastsi128_si256(_mm_loadu_si128(sixteen));
                for (int b = 0; b < BLOCKS; b++) {
                    __m256i index = _mm256_loadu_si256(columns + b * digits + d);
                    index = _mm256_sub_epi8(index, _mm256_set1_epi8(16 * part));
                    if (PARTS > 1) index = _mm256_adds_epu8(index, _mm256_set1_epi8(0x70));
                    totals[b] = _mm256_add_epi8(totals[b], _mm256_shuffle_epi8(table, index));
                }
            }
        for (int b = 0; b < BLOCKS; b += 2, start += 2 * BLOCK) {
            uint64_t zeros = 0;
            for (int c = b; c < std::min(b + 2, BLOCKS); c++) {
                uint32_t bits = _mm256_movemask_epi8(_mm256_cmpeq_epi8(totals[c], _mm256_setzero_si256()));
                zeros |= uint64_t(bits) << BLOCK * (c - b);
            }
            if (first > start) zeros &= ~uint64_t(0) << (first - start);
            if (from.count - start < 2 * BLOCK) zeros &= ~(~uint64_t(0) << (from.count - start));
            // Few rows pass, and writing two places too many costs less than a branch that cannot be predicted.
            uint32_t *next = std::exchange(end, end + __builtin_popcountll(zeros));
            do
                for (int i = 0; i < 2; i++, zeros &= zeros - 1)
                    *next++ = start + __builtin_ctzll(zeros | uint64_t(1) << 63);
            while (zeros);
        }
        return end;
    }

    template <int PARTS>
    __attribute__((target("avx2,popcnt"))) bool sift(
        Candidates &kept, const Candidates &from, size_t first, const Row &row, long needed)
    {
        if (from.transposed < from.count) transpose(from);
        const uint8_t *tables[LARGEST_N], *pairs = &row[sums.n % 2];
        for (size_t d = 0; d < digits; d++)
            tables[d] = residues[is_paired ? 4 * pairs[2 * d] + pairs[2 * d + 1] : row[d + 1]];
        // Writing past the last row that passes takes two more places.
        if (passed.size() < from.count + 2) passed.resize(from.count + 2);
        uint32_t *end = passed.data();
        size_t start = first / BLOCK * BLOCK;
        for (; start + 3 * BLOCK < from.count; start += 4 * BLOCK)
            end = sift_blocks<PARTS, 4>(from, start, first, tables, end);
        for (; start + BLOCK < from.count; start += 2 * BLOCK)
            end = sift_blocks<PARTS, 2>(from, start, first, tables, end);
        if (start < from.count) end = sift_blocks<PARTS, 1>(from, start, first, tables, end);
        if (end - passed.data() < needed) return false;
        kept.reserve(end - passed.data());
        for (const uint32_t *i = passed.data(); i < end; i++) {
            if (end - i > 16) __builtin_prefetch(from[i[16]]);
            kept.append(from[*i]);
            kept.count -= !sums.residue_is_exact && !sums.are_orthogonal(from[*i], row.data());
        }
        return long(kept.size()) >= needed;
    }
#endif
};

}  // namespace butson
