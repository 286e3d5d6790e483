/* Lists of rows, and picking out those that are orthogonal to one more. */
#pragma once
#if defined(__x86_64__)
#include <immintrin.h>
#endif

#include "sums.hpp"

namespace butson {

/* A row takes 16 or 32 bytes. */
class Candidates {
public:
    explicit Candidates(int n) : stride(n <= 16 ? 16 : 32) {}
    size_t size() const { return count; }
    void clear() { count = transposed = 0; }

    void reserve(size_t size)
    {
        if (size <= room) return;
        size_t larger = (std::max(size, room + room / 2) + BLOCK - 1) / BLOCK * BLOCK;
        rows.reserve(larger * stride);
        rows.resize(larger * stride);
        room = larger;
    }

    const uint8_t *operator[](size_t i) const { return rows.data() + i * stride; }
    void read(size_t i, Row &row) const { copy(row.data(), (*this)[i]); }

    void append(const uint8_t *row)
    {
        if (count == room) reserve(count + 1);
        copy(&rows[count++ * stride], row);
    }

    void extend(const Candidates &other)
    {
        reserve(count + other.count);
        std::copy_n(other.rows.begin(), other.count * stride, rows.begin() + count * stride);
        count += other.count;
    }

private:
    friend class Sieve;
    static constexpr size_t BLOCK = 32;

    size_t stride, count = 0, room = 0;
    std::vector<uint8_t> rows;
    /* The sieve's copy of the first few rows, in blocks and by columns: a vector holds one entry of each row. */
    mutable std::vector<uint8_t> columns;
    mutable size_t transposed = 0;

    void copy(uint8_t *to, const uint8_t *from) const
    {
        if (stride == 16) std::memcpy(to, from, 16);
        else std::memcpy(to, from, 32);
    }
};

/* With AVX2, inner products are first taken modulo 256, which loses no orthogonal row. The exact test decides. */
class Sieve {
public:
    Sieve(const Sums &sums, bool has_avx2, Pulse &pulse) : sums(sums), has_avx2(has_avx2), pulse(pulse) {}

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
    Pulse &pulse;
    std::vector<const uint8_t *> passed;

#if defined(__x86_64__)
    static constexpr size_t BLOCK = Candidates::BLOCK;

    /* Four rounds of interleaving transpose 16 x 16 bytes, in each half of the vectors. */
    __attribute__((target("avx2"))) void transpose(const Candidates &list) const
    {
        const size_t n = sums.n, stride = list.stride;
        if (list.columns.size() < list.room * n) list.columns = std::vector<uint8_t>(list.room * n), list.transposed = 0;
        for (size_t start = list.transposed / BLOCK * BLOCK; start < list.count; start += BLOCK)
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
                auto *columns = reinterpret_cast<__m256i *>(&list.columns[start * n + left * BLOCK]);
                for (size_t j = 0; j < 16; j++)
                    if (left + j < n) _mm256_storeu_si256(columns + j, lines[j]);
            }
        list.transposed = list.count;
    }

    /* Adds to `passed` the rows of some blocks whose residues add up to 0. A shuffle looks up 16 residues, and gives
     * zero for an index whose top bit is set, so a larger q takes several PARTS. */
    template <int PARTS, int BLOCKS>
    __attribute__((target("avx2"), always_inline)) inline void sift_blocks(
        const Candidates &from, size_t start, size_t first, const Row &row)
    {
        const size_t n = sums.n;
        auto *columns = reinterpret_cast<const __m256i *>(&from.columns[start * n]);
        __m256i totals[BLOCKS];
        for (__m256i &total : totals) total = _mm256_set1_epi8(sums.residue[0][0]);
        for (size_t j = 1; j < n; j++)
            for (int part = 0; part < PARTS; part++) {
                auto *residues = reinterpret_cast<const __m128i *>(sums.residue[row[j]]) + part;
                const __m256i table = _mm256_broadcastsi128_si256(_mm_loadu_si128(residues));
                for (int b = 0; b < BLOCKS; b++) {
                    __m256i index = _mm256_sub_epi8(_mm256_loadu_si256(columns + b * n + j), _mm256_set1_epi8(16 * part));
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
            for (; zeros; zeros &= zeros - 1) passed.push_back(from[start + __builtin_ctzll(zeros)]);
        }
    }

    template <int PARTS>
    __attribute__((target("avx2"))) bool sift(
        Candidates &kept, const Candidates &from, size_t first, const Row &row, long needed)
    {
        if (from.transposed < from.count) transpose(from);
        passed.clear();
        size_t start = first / BLOCK * BLOCK;
        for (; start + 3 * BLOCK < from.count; start += 4 * BLOCK) sift_blocks<PARTS, 4>(from, start, first, row);
        for (; start + BLOCK < from.count; start += 2 * BLOCK) sift_blocks<PARTS, 2>(from, start, first, row);
        if (start < from.count) sift_blocks<PARTS, 1>(from, start, first, row);
        if (long(passed.size()) < needed) return false;
        kept.reserve(passed.size());
        for (size_t i = 0; i < passed.size(); i++) {
            if (i + 16 < passed.size()) __builtin_prefetch(passed[i + 16]);
            kept.append(passed[i]);
            kept.count -= !sums.residue_is_exact && !sums.are_orthogonal(passed[i], row.data());
        }
        return long(kept.size()) >= needed;
    }
#endif
};

}  // namespace butson
