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

    bool rises(const uint8_t *row, int n) const
    {
        for (int j = 2; j < n; j++)
            if (row[j] < row[earlier[j]]) return false;
        return true;
    }
};

/* Two halves make an orthogonal row exactly when their inner products with each given row are opposite.
 *
 * Halves are listed up to scalars, and turned so that their first product other than zero is in a standard position.
 * Then just one multiple of a right half can fit a left half, unless all their products are zero and all do. */
class Halves {
public:
    /* The number of halves that were tried, and of the rows that they make. */
    size_t tried = 0;
    uint64_t joined = 0;

    /* Only left halves that rise along the twins are listed. */
    Halves(const Sums &sums, const Row *rows, int height, const Twins &twins, Pulse &pulse)
        : sums(sums), q(sums.q), rows(rows), height(height), middle(sums.n / 2), pulse(pulse)
    {
        StringSet products(height * sizeof(State));
        std::vector<uint32_t> last_left, sizes;
        walk(0, middle, twins, [&](State *reached) {
            for (int a = 0; a < height; a++) reached[a] = sums.complement(reached[a]);
            const int turn = standardise(reached);
            auto [product, is_new] = products.insert(reached);
            if (is_new) last_left.push_back(NONE), sizes.push_back(0);
            keep(lefts, 0, std::max(turn, 0), std::exchange(last_left[product], lefts.size()));
            sizes[product]++;
        });
        row = Row{};
        walk(middle, sums.n, Twins(), [&](State *reached) {
            const int turn = standardise(reached);
            const uint32_t product = products.find(reached);
            if (product == StringSet::ABSENT) return;
            for (int e = turn < 0 ? 0 : turn; e < (turn < 0 ? q : turn + 1); e++)
                keep(rights, middle, e, last_left[product]), joined += sizes[product];
        });
    }

    template <class Visit> void for_each_row(Visit visit) const
    {
        Row whole{}, inside{};
        std::fill_n(inside.begin(), sums.n, 0xFF);
        for (const Half &right : rights) {
            Row placed{};
            std::memcpy(&placed[middle], right.entries, HALF);
            for (uint32_t i = right.link; i != NONE; i = lefts[i].link) {
                pulse.spend(2);
                const Bytes left = bytes_at(lefts[i].entries), first = repeated(lefts[i].entries[0]);
                store(&whole[0], minus(bytes_at(&placed[0]) | left, first, q) & bytes_at(&inside[0]));
                store(&whole[HALF], minus(bytes_at(&placed[HALF]), first, q) & bytes_at(&inside[HALF]));
                visit(whole);
            }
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
    const int q;
    const Row *rows;
    const int height, middle;
    Pulse &pulse;
    std::vector<Half> lefts, rights;
    Row row{};
    State states[LARGEST_N + 1][LARGEST_N];

    /* Turns the products to their standard position. Returns the exponent of the factor, or -1 if all are zero. */
    int standardise(State *products) const
    {
        int turn = -1;
        for (int a = 0; a < height && turn < 0; a++) turn = sums.standard_turn(products[a]);
        for (int a = 0; a < height && turn > 0; a++) products[a] = sums.turned[products[a] + turn];
        return turn;
    }

    void keep(std::vector<Half> &halves, int first, int turn, uint32_t link)
    {
        if (halves.size() == MOST_HALVES) throw TooLarge("there are too many halves of rows to list");
        Half half{{}, link};
        for (int j = first; j < (first ? sums.n : middle); j++)
            half.entries[j - first] = minus(row[j], (q - turn) % q, q);
        halves.push_back(half);
    }

    /* Visits the products of each choice of the entries from `first` up to `end` that starts with 0. */
    template <class Visit> void walk(int first, int end, const Twins &twins, const Visit &visit)
    {
        std::fill_n(states[first], height, sums.empty);
        walk_on(first, 1, end, twins, visit);
    }

    template <class Visit> void walk_on(int j, int choices, int end, const Twins &twins, const Visit &visit)
    {
        pulse.spend(4 * q);
        for (int e = choices > 1 ? row[twins.earlier[j]] : 0; e < choices; e++) {
            int a = 0;
            while (a < height && (states[j + 1][a] = sums.step[states[j][a] + minus(e, rows[a][j], q)]) != DEAD) a++;
            if (a < height) continue;
            row[j] = e;
            if (j + 1 < end) walk_on(j + 1, q, end, twins, visit);
            else tried++, visit(states[end]);
        }
    }
};

}  // namespace butson
