/* The rows chosen so far, with the inner product of every pair of columns, and the types that these give.
 *
 * The type of some rows is the sum of the invariants of those products. Equivalent rows and Galois conjugates have the
 * same type. Generic rows have high types, and rows that leave a product dead have higher ones still. */
#pragma once
#include "sums.hpp"

namespace butson {

constexpr int MOST_PAIRS = LARGEST_N * (LARGEST_N - 1) / 2;
/* For each pair of columns: the difference of a row's entries, with room for a vector to run over; and a product. */
using Ratios = std::array<uint8_t, MOST_PAIRS + 16>;
using Products = std::array<State, MOST_PAIRS>;

/* The number of 2 x 2 submatrices with determinant 0. Equivalence, transposing and Galois maps keep it. */
inline uint32_t singular_minors(const uint8_t *exponents, int n, int q)
{
    uint32_t total = 0;
    for (int a = 1; a < n; a++)
        for (int b = 0; b < a; b++) {
            uint8_t seen[LARGEST_Q] = {};
            for (int j = 0; j < n; j++) total += seen[minus(exponents[a * n + j], exponents[b * n + j], q)]++;
        }
    return total;
}

struct Rectangle {
    const Sums &sums;
    const int n, q, pairs;
    uint8_t first[MOST_PAIRS], second[MOST_PAIRS];
    Row rows[LARGEST_N + 1] = {};
    Ratios ratios[LARGEST_N + 1];
    /* products[r] is over the first r rows. */
    Products products[LARGEST_N + 1];

    explicit Rectangle(const Sums &sums) : sums(sums), n(sums.n), q(sums.q), pairs(n * (n - 1) / 2)
    {
        for (int j = 1, p = 0; j < n; j++)
            for (int i = 0; i < j; i++, p++) first[p] = i, second[p] = j;
        products[0].fill(sums.empty);
    }

    void find_ratios(Ratios &found, const uint8_t *row) const
    {
        const int n = this->n, q = this->q;
        const Bytes low = bytes_at(row), high = bytes_at(n > 16 ? row + 16 : row);
        uint8_t *next = found.data();
        for (int j = 1; j < n; next += j++) {
            const Bytes entry = repeated(row[j]);
            store(next, minus(low, entry, q));
            if (j > 16) store(next + 16, minus(high, entry, q));
        }
    }

    void add(Products &after, const Products &before, const Ratios &row) const
    {
        const State *step = sums.step.data();
#pragma GCC unroll 4
        for (int p = 0, end = pairs; p < end; p++) after[p] = step[before[p] + row[p]];
    }

    /* Brings the products up to row r, and says whether all can still vanish. */
    bool take(int r)
    {
        find_ratios(ratios[r], rows[r].data());
        add(products[r + 1], products[r], ratios[r]);
        return is_live(r + 1);
    }

    bool is_live(int height) const { return !std::count(&products[height][0], &products[height][0] + pairs, DEAD); }

    uint32_t type_with(const Products &before, const Ratios &row) const
    {
        const uint32_t *invariant = sums.invariant_after.data();
        uint32_t type = 0;
#pragma GCC unroll 4
        for (int p = 0; p < pairs; p++) type += invariant[before[p] + row[p]];
        return type;
    }

    uint32_t type(int height) const { return type_with(products[height - 1], ratios[height - 1]); }
};

/* The types that a rectangle would have with one of its rows exchanged for another, four at a time. */
class Exchanges {
public:
    static constexpr int LANES = 4;
    uint32_t types[LARGEST_N];

    explicit Exchanges(const Rectangle &rectangle) : rectangle(rectangle) {}

    void prepare(int rows)
    {
        const int q = rectangle.q, pairs = rectangle.pairs;
        height = rows, own_type = rectangle.type(height);
        table.assign((height + LANES - 1) / LANES * pairs * q, Lanes{});
        for (int a = 0; a < height; a++) {
            Products without = rectangle.products[a];
            for (int b = a + 1; b < height; b++) rectangle.add(without, without, rectangle.ratios[b]);
            Lanes *part = &table[a / LANES * pairs * q];
            for (int p = 0; p < pairs; p++)
                for (int e = 0; e < q; e++) part[p * q + e][a % LANES] = rectangle.sums.invariant_after[without[p] + e];
        }
    }

    /* Says whether some exchange for this row raises the type. If none does, `types` has them all. */
    bool raise_type(const uint8_t *row)
    {
        const int q = rectangle.q, pairs = rectangle.pairs;
        rectangle.find_ratios(ratios, row);
        const Lanes *part = table.data();
        for (int a = 0; a < height; a += LANES) {
            Lanes total{};
#pragma GCC unroll 4
            for (int p = 0; p < pairs; p++, part += q) total += part[ratios[p]];
            if (std::max({total[0], total[1], total[2], total[3]}) > own_type) return true;
            std::memcpy(types + a, &total, sizeof total);
        }
        return false;
    }

    bool keeps_type(int a) const { return types[a] == own_type; }

private:
    typedef uint32_t Lanes __attribute__((vector_size(4 * LANES)));
    const Rectangle &rectangle;
    int height = 0;
    uint32_t own_type = 0;
    std::vector<Lanes> table;
    Ratios ratios;
};

}  // namespace butson
