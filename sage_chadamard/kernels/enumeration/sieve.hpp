/* Picking out the rows of a list that are orthogonal to one more. */
#pragma once
#if defined(__x86_64__)
#include <immintrin.h>
#endif

#include "candidates.hpp"
#include "sums.hpp"

namespace butson {

/* With AVX2, inner products are first taken modulo 256, which loses no orthogonal row and lets few others pass. */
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

    /* Sets the bits of the rows that are orthogonal to `row`, and perhaps of a few others, in some words of a list. */
    void mark(uint64_t *bits, const Candidates &list, size_t first_word, size_t end_word, const uint8_t *row)
    {
        pulse.spend(8 + 4 * (end_word - first_word));
#if defined(__x86_64__)
        if (has_avx2) {
            if (list.transposed < list.count) transpose(list);
            if (sums.q <= 16) return sift<1>(bits, list, first_word, end_word, row);
            if (sums.q <= 32) return sift<2>(bits, list, first_word, end_word, row);
            return sift<4>(bits, list, first_word, end_word, row);
        }
#endif
        std::fill(bits + first_word, bits + end_word, 0);
        for (size_t i = first_word * WORD; i < std::min(end_word * WORD, list.size()); i++)
            bits[i / WORD] |= uint64_t(sums.are_orthogonal(list[i], row)) << i % WORD;
    }

    int ones(uint64_t word) const
    {
#if defined(__x86_64__)
        // Every processor with AVX2 has this instruction, which the compiler may not assume.
        if (has_avx2) {
            asm volatile("popcnt %0, %0" : "+r"(word) : : "cc");
            return word;
        }
#endif
        return __builtin_popcountll(word);
    }

    /* Sets `kept` to the rows from `first` on whose bits are set, unless it returns false: then there are fewer than
     * `needed`. If the bits were marked for one `row`, naming it leaves out those that are not orthogonal to it. */
    bool gather(Candidates &kept, const Candidates &from, const uint64_t *bits, size_t first, size_t needed,
                const uint8_t *row = nullptr)
    {
        if (passed.size() < from.size() + 2 * WORD) passed.resize(from.size() + 2 * WORD);
        uint32_t *const places = passed.data(), *end = places;
        uint64_t wanted = ~uint64_t(0) << first % WORD;
        for (size_t w = first / WORD, words = from.words(); w < words; w++, wanted = ~uint64_t(0)) {
            uint64_t word = bits[w] & wanted;
            // Few rows pass, and writing two places too many costs less than a branch that cannot be predicted.
            uint32_t *next = std::exchange(end, end + ones(word));
            do
                for (int i = 0; i < 2; i++, word &= word - 1)
                    *next++ = w * WORD + __builtin_ctzll(word | uint64_t(1) << 63);
            while (word);
        }
        while (end > places && end[-1] >= from.size()) end--;
        if (size_t(end - places) < needed) return false;
        const bool is_settled = !row || !has_avx2 || sums.residue_is_exact;
        kept.clear(), kept.reserve(end - places);
        for (const uint32_t *i = places; i < end; i++) {
            if (end - i > 16) __builtin_prefetch(from[i[16]]);
            kept.append(from[*i], is_settled || sums.are_orthogonal(from[*i], row));
        }
        return kept.size() >= needed;
    }

    /* The same for the rows that are orthogonal to `row`. */
    bool filter(Candidates &kept, const Candidates &from, size_t first, const Row &row, size_t needed)
    {
        if (marks.size() < from.words()) marks.resize(from.words());
        mark(marks.data(), from, first / WORD, from.words(), row.data());
        return gather(kept, from, marks.data(), first, needed, row.data());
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
    std::vector<uint64_t> marks;
    std::vector<uint32_t> passed;

#if defined(__x86_64__)
    static constexpr size_t BLOCK = Candidates::BLOCK;

    /* Four rounds of interleaving transpose 16 x 16 bytes, in each half of the vectors. */
    __attribute__((target("avx2"))) void transpose(const Candidates &list) const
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

    /* Marks the rows of some words whose residues add up to 0. A shuffle looks up 16 residues, and gives zero for an
     * index whose top bit is set, so a larger q takes several PARTS. */
    template <int PARTS, int WORDS>
    __attribute__((target("avx2"), always_inline)) inline void sift_words(
        uint64_t *bits, const Candidates &list, size_t word, const uint8_t *const *tables) const
    {
        const size_t digits = this->digits;
        auto *columns = reinterpret_cast<const __m256i *>(&list.columns[word * WORD * digits]);
        __m256i totals[2 * WORDS];
        for (__m256i &total : totals) total = _mm256_set1_epi8(is_paired && sums.n % 2 == 0 ? 0 : sums.residue[0][0]);
        for (size_t d = 0; d < digits; d++)
            for (int part = 0; part < PARTS; part++) {
                auto *sixteen = reinterpret_cast<const __m128i *>(tables[d]) + part;
                const __m256i table = _mm256_broadcastsi128_si256(_mm_loadu_si128(sixteen));
                for (int b = 0; b < 2 * WORDS; b++) {
                    __m256i index = _mm256_loadu_si256(columns + b * digits + d);
                    index = _mm256_sub_epi8(index, _mm256_set1_epi8(16 * part));
                    if (PARTS > 1) index = _mm256_adds_epu8(index, _mm256_set1_epi8(0x70));
                    totals[b] = _mm256_add_epi8(totals[b], _mm256_shuffle_epi8(table, index));
                }
            }
        for (int b = 0; b < 2 * WORDS; b++) {
            const uint32_t zeros = _mm256_movemask_epi8(_mm256_cmpeq_epi8(totals[b], _mm256_setzero_si256()));
            std::memcpy(reinterpret_cast<char *>(bits + word) + sizeof zeros * b, &zeros, sizeof zeros);
        }
    }

    template <int PARTS>
    __attribute__((target("avx2"))) void sift(
        uint64_t *bits, const Candidates &list, size_t word, size_t end, const uint8_t *row) const
    {
        const uint8_t *tables[LARGEST_N], *pairs = row + sums.n % 2;
        for (size_t d = 0; d < digits; d++)
            tables[d] = residues[is_paired ? 4 * pairs[2 * d] + pairs[2 * d + 1] : row[d + 1]];
        for (; word + 4 <= end; word += 4) sift_words<PARTS, 4>(bits, list, word, tables);
        if (word + 2 <= end) sift_words<PARTS, 2>(bits, list, word, tables), word += 2;
        if (word < end) sift_words<PARTS, 1>(bits, list, word, tables);
    }
#endif
};

}  // namespace butson
