/* A list of rows. */
#pragma once
#include "basics.hpp"

namespace butson {

/* A set of the rows of a list is given by bits, in words of this size. */
constexpr size_t WORD = 64;

class Candidates {
public:
    explicit Candidates(int n) : stride(n <= 16 ? 16 : 32) {}
    size_t size() const { return count; }
    size_t words() const { return (count + WORD - 1) / WORD; }
    void clear() { count = transposed = 0; }

    void reserve(size_t size)
    {
        if (size <= room) return;
        size_t larger = (std::max(size, room + room / 2) + WORD - 1) / WORD * WORD;
        rows.reserve(larger * stride);
        rows.resize(larger * stride);
        room = larger;
    }

    const uint8_t *operator[](size_t i) const { return rows.data() + i * stride; }
    void read(size_t i, Row &row) const { copy(row.data(), (*this)[i]); }

    /* Leaving the choice to this saves a branch that cannot be predicted. */
    void append(const uint8_t *row, bool is_wanted = true)
    {
        if (count == room) reserve(count + 1);
        copy(&rows[count * stride], row);
        count += is_wanted;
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
