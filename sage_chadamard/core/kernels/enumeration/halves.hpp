/* The rows that are orthogonal to some given ones, found by joining left halves to right halves. */
#pragma once
#include "sums.hpp"

namespace butson {

/* For each column, the last earlier one that equals it in the given rows, or else column 0. Equal columns can be
 * permuted, so every orbit of further rows has one that rises along them. All rows rise along Twins(). */
struct Twins {
    Row earlier{};

    Twins() = default;
    Twins(const Row *rows, int height, int n)
    {
        for (int j = 2; j < n; j++)
            for (int i = 1; i < j; i++)
                if (std::all_of(rows, rows + height, [&](const Row &row) { return row[i] == row[j]; })) earlier[j] = i;
    }

    bool rises(const Row &row, int n) const
    {
        for (int j = 2; j < n; j++)
            if (row[j] < row[earlier[j]]) return false;
        return true;
    }
};

/* Two halves make an orthogonal row exactly when their inner products with each given row are opposite. */
class Halves {
public:
    /* The number of halves that were tried, and of the rows that they make. */
    size_t tried = 0;
    uint64_t joined = 0;

    /* Only halves that rise along the twins are listed. */
    Halves(const Sums &sums, const Row *rows, int height, const Twins &twins, Pulse &pulse)
        : sums(sums), rows(rows), height(height), twins(twins), pulse(pulse), middle((sums.n + 1) / 2)
    {
        StringSet products(height * sizeof(State));
        std::vector<uint32_t> sizes;
        std::fill_n(states[0], height, sums.empty);
        walk(0, middle, [&](const State *reached) {
            State wanted[LARGEST_N];
            for (int a = 0; a < height; a++) wanted[a] = sums.complement(reached[a]);
            auto [product, is_new] = products.insert(wanted);
            if (is_new) last_left.push_back(NONE), sizes.push_back(0);
            keep(lefts, 0, std::exchange(last_left[product], lefts.size()));
            sizes[product]++;
        });
        row = Row{};
        std::fill_n(states[middle], height, sums.empty);
        walk(middle, sums.n, [&](const State *reached) {
            if (uint32_t product = products.find(reached); product != StringSet::ABSENT) {
                keep(rights, middle, last_left[product]);
                joined += sizes[product];
            }
        });
    }

    template <class Visit> void for_each_row(Visit visit) const
    {
        std::array<uint8_t, LARGEST_N> whole{};
        for (const Half &right : rights)
            for (uint32_t left = right.link; left != NONE; left = lefts[left].link) {
                pulse.spend(4);
                std::memcpy(whole.data(), lefts[left].entries, HALF);
                std::memcpy(whole.data() + middle, right.entries, HALF);
                visit(whole);
            }
    }

private:
    static constexpr uint32_t NONE = ~0u;
    static constexpr size_t HALF = LARGEST_N / 2, MOST_HALVES = size_t(1) << 23;
    /* Left halves with the same inner products are linked in a chain, and each right half to the chain that fits it. */
    struct Half {
        uint8_t entries[HALF];
        uint32_t link;
    };

    const Sums &sums;
    const Row *rows;
    const int height;
    const Twins twins;
    Pulse &pulse;
    const int middle;
    std::vector<Half> lefts, rights;
    std::vector<uint32_t> last_left;
    Row row{};
    State states[LARGEST_N + 1][LARGEST_N];

    void keep(std::vector<Half> &halves, int first, uint32_t link)
    {
        if (halves.size() == MOST_HALVES) throw TooLarge("there are too many halves of rows to list");
        halves.push_back({{}, link});
        std::memcpy(halves.back().entries, row.data() + first, HALF);
    }

    template <class Visit> void walk(int j, int end, const Visit &visit)
    {
        const int q = sums.q;
        pulse.spend(2 * q);
        for (int e = j ? row[twins.earlier[j]] : 0; e < (j ? q : 1); e++) {
            int a = 0;
            while (a < height && (states[j + 1][a] = sums.step[states[j][a] + minus(e, rows[a][j], q)]) != DEAD) a++;
            if (a < height) continue;
            row[j] = e;
            if (j + 1 < end) walk(j + 1, end, visit);
            else tried++, visit(states[end]);
        }
    }
};

}  // namespace butson
