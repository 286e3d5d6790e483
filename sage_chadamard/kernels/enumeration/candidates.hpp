/* A list of rows. */
#pragma once
#include "basics.hpp"

namespace butson {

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
    /* The sieve's copy of the first few rows, in blocks and by columns: a vector holds one digit of each row. */
    mutable std::vector<uint8_t> columns;
    mutable size_t transposed = 0;

    void copy(uint8_t *to, const uint8_t *from) const
    {
        if (stride == 16) std::memcpy(to, from, 16);
        else std::memcpy(to, from, 32);
    }
};

}  // namespace butson
