/* Lists of rows, and picking out those that are orthogonal to one more. */
#pragma once
#if defined(__x86_64__)
#include <immintrin.h>
#endif

#include "sums.hpp"

namespace butson {

/* The rows lie in blocks, and each block by columns, so that a vector holds one entry of every row of a block. */
class Candidates {
public:
    static constexpr size_t BLOCK = 32;

    explicit Candidates(int n) : n(n) {}
    size_t size() const { return count; }
    void truncate(size_t size) { count = size; }

    void reserve(size_t size)
    {
        if (size <= room) return;
        size_t larger = (std::max(size, room + room / 2) + BLOCK - 1) / BLOCK * BLOCK;
        entries.reserve(larger * n);
        entries.resize(larger * n);
        room = larger;
    }

    /* Entry j of row i is at(i)[BLOCK * j]. */
    const uint8_t *at(size_t i) const { return entries.data() + i / BLOCK * BLOCK * n + i % BLOCK; }
    uint8_t *at(size_t i) { return entries.data() + i / BLOCK * BLOCK * n + i % BLOCK; }

    void read(size_t i, Row &row) const { copy<1, BLOCK>(row.data(), at(i)); }
    void write(size_t i, const Row &row) { copy<BLOCK, 1>(at(i), row.data()); }
    void append(const Row &row) { reserve(count + 1), write(count++, row); }
    void append(const Candidates &other, size_t i) { reserve(count + 1), copy<BLOCK, BLOCK>(at(count++), other.at(i)); }

    void extend(const Candidates &other)
    {
        for (size_t i = 0; i < other.size(); i++) append(other, i);
    }

private:
    int n;
    size_t count = 0, room = 0;
    std::vector<uint8_t> entries;

    template <size_t TO_STRIDE, size_t FROM_STRIDE> void copy(uint8_t *to, const uint8_t *from) const
    {
        for (int j = 1, end = n; j < end; j++) to[j * TO_STRIDE] = from[j * FROM_STRIDE];
    }
};

/* Inner products are first taken modulo 256, which loses no orthogonal row. The automaton then decides exactly. */
class Sieve {
public:
    Sieve(const Sums &sums, bool has_avx2, Pulse &pulse) : sums(sums), has_avx2(has_avx2), pulse(pulse) {}

    /* Sets `kept` to the rows from `first` on that are orthogonal to `row`, unless it returns false: then there are
     * fewer than `needed`. */
    bool filter(Candidates &kept, const Candidates &from, size_t first, const Row &row, long needed)
    {
        kept.truncate(0);
        if (first >= from.size()) return needed <= 0;
        const size_t start = first / BLOCK * BLOCK, blocks = (from.size() - start + BLOCK - 1) / BLOCK;
        pulse.spend(8 + 4 * blocks);
        if (masks.size() < blocks) masks.resize(blocks);
        long passed = mark(from.at(start), blocks, row, ~0u << first % BLOCK, ~0u >> -from.size() % BLOCK);
        if (passed < needed) return false;
        kept.reserve(passed);
        const int n = sums.n, q = sums.q;
        const State *step = sums.step.data(), one = step[sums.empty];
        size_t count = 0;
        for (size_t b = 0; b < blocks; b++)
            for (uint32_t mask = masks[b]; mask; mask &= mask - 1) {
                const uint8_t *source = from.at(start + b * BLOCK) + __builtin_ctz(mask);
                uint8_t *target = kept.at(count);
                State state = one;
                for (int j = 1; j < n; j++) state = step[state + minus(target[BLOCK * j] = source[BLOCK * j], row[j], q)];
                count += state != DEAD;
            }
        kept.truncate(count);
        return long(count) >= needed;
    }

private:
    static constexpr size_t BLOCK = Candidates::BLOCK;
    const Sums &sums;
    const bool has_avx2;
    Pulse &pulse;
    std::vector<uint32_t> masks;

    /* Sets a bit of `masks` for each row that passes, within `head` and `tail` in the outer blocks, and counts them. */
    long mark(const uint8_t *block, size_t blocks, const Row &row, uint32_t head, uint32_t tail)
    {
#if defined(__x86_64__)
        if (has_avx2)
            return sums.q <= 16   ? mark_avx2<1>(block, blocks, row, head, tail)
                   : sums.q <= 32 ? mark_avx2<2>(block, blocks, row, head, tail)
                                  : mark_avx2<4>(block, blocks, row, head, tail);
#endif
        long passed = 0;
        for (size_t b = 0; b < blocks; b++, block += BLOCK * sums.n, head = ~0u) {
            uint32_t mask = 0;
            for (size_t i = 0; i < BLOCK; i++) {
                uint8_t sum = sums.residue[0][0];
                for (int j = 1; j < sums.n; j++) sum += sums.residue[row[j]][block[BLOCK * j + i]];
                mask |= uint32_t(sum == 0) << i;
            }
            passed += __builtin_popcount(masks[b] = mask & head & (b + 1 < blocks ? ~0u : tail));
        }
        return passed;
    }

#if defined(__x86_64__)
    /* A shuffle looks up 16 residues, and gives zero for an index whose top bit is set. */
    template <int PARTS>
    __attribute__((target("avx2,popcnt"))) long mark_avx2(
        const uint8_t *block, size_t blocks, const Row &row, uint32_t head, uint32_t tail)
    {
        const int n = sums.n;
        long passed = 0;
        for (size_t b = 0; b < blocks; b++, block += BLOCK * n, head = ~0u) {
            __m256i sum = _mm256_set1_epi8(sums.residue[0][0]);
            for (int j = 1; j < n; j++) {
                __m256i entries = _mm256_loadu_si256(reinterpret_cast<const __m256i *>(block + BLOCK * j));
                for (int part = 0; part < PARTS; part++) {
                    auto *residues = reinterpret_cast<const __m128i *>(sums.residue[row[j]] + 16 * part);
                    __m256i table = _mm256_broadcastsi128_si256(_mm_loadu_si128(residues));
                    __m256i index = _mm256_sub_epi8(entries, _mm256_set1_epi8(16 * part));
                    if (PARTS > 1) index = _mm256_adds_epu8(index, _mm256_set1_epi8(0x70));
                    sum = _mm256_add_epi8(sum, _mm256_shuffle_epi8(table, index));
                }
            }
            uint32_t mask = _mm256_movemask_epi8(_mm256_cmpeq_epi8(sum, _mm256_setzero_si256()));
            passed += __builtin_popcount(masks[b] = mask & head & (b + 1 < blocks ? ~0u : tail));
        }
        return passed;
    }
#endif
};

}  // namespace butson
