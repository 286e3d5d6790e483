/* Canonical forms and group orders of rectangles of exponents, under permuting and rephasing rows and columns.
 *
 * A leaf of the search is a pivot and an order of the other rows; dephasing there and sorting the columns gives its
 * form. Hashes only steer the search to a set of leaves that is an invariant. Forms are compared in full. */
#pragma once
#include "basics.hpp"

namespace butson {

/* The group order of a rectangle, and units that take it to each of its inequivalent conjugates. */
struct Symmetry {
    Count order = 0;
    std::vector<int> conjugates;
};

class Forms {
public:
    /* Of the last rectangle: its rows, then the low byte of the colour of each. */
    std::vector<uint8_t> form;

    Forms(int n, int q, Pulse &pulse) : n(n), q(q), pulse(pulse)
    {
        for (int d = 2; d * d <= q; d++) is_prime &= q % d != 0;
        for (int e = 0; e < q; e++) {
            codes_of[e] = mix(e + 1) | 1;
            for (int f = 0; f < q; f++)
                gaps[e][f / 8][f % 8] = mix(LARGEST_Q + std::min(minus(e, f, q), minus(f, e, q)));
        }
    }

    size_t width(int rows) const { return rows * (n + 1); }

    /* Sets `form` for the rows with their exponents multiplied by `unit`. Returns the order, modulo scalars, of the
     * group that keeps the colours of the rows. Those must be below 256, or be invariants. */
    Count find(const Row *rows, int count, int unit = 1, const uint64_t *row_colours = nullptr)
    {
        height = count;
        uint8_t image[LARGEST_Q];
        for (int e = 0, product = 0; e < q; e++, product = minus(product, q - unit, q)) image[e] = product;
        for (int a = 0; a < height; a++) {
            colours[a] = row_colours ? row_colours[a] : 0;
            for (int j = 0; j < n; j++) matrix[a][j] = image[rows[a][j]];
        }
        uint32_t least = hash_entries();
        has_best = false;
        std::fill_n(traces, height + 1, ~uint64_t(0));
        for (int a = 0; a < height; a++)
            for (int j = 0; j < n; j++)
                if (entries[a][j] == least && search_pivot(a, j) == PIVOT_ROW) break;
        write_form();
        return group_order();
    }

    /* Adds the forms of the conjugates to `seen`. If they were there already, none is returned. */
    Symmetry symmetry(
        StringSet &seen, const Row *rows, int count, const std::vector<int> &units, const uint64_t *colours = nullptr)
    {
        Symmetry found;
        for (int unit : units) {
            found.order = find(rows, count, unit, colours);
            if (seen.insert(form.data()).second) found.conjugates.push_back(unit);
            else if (unit == 1) break;
        }
        return found;
    }

private:
    /* The levels of the search. From FIRST_ROW on, each chooses another row. */
    enum { PIVOT_ROW, PIVOT_COLUMN, FIRST_ROW, ONWARD = LARGEST_N + 1 };
    typedef uint16_t Hashes __attribute__((vector_size(16)));
    using Codes = std::array<int16_t, LARGEST_N>;
    /* Eight exponents in each word, from the top. */
    using Column = std::array<uint64_t, LARGEST_N / 8>;
    struct Leaf {
        Row colours{};
        std::array<Column, LARGEST_N> columns{};
    };

    const int n, q;
    Pulse &pulse;
    bool is_prime = true, has_best = false;
    int16_t codes_of[LARGEST_Q];
    Hashes gaps[LARGEST_Q][LARGEST_Q / 8] = {};

    int height = 0;
    Row matrix[LARGEST_N] = {}, transposed[LARGEST_N] = {}, dephased[LARGEST_N] = {};
    Codes codes[LARGEST_N] = {};
    uint64_t colours[LARGEST_N], traces[LARGEST_N + 1];
    uint32_t entries[LARGEST_N][LARGEST_N];
    /* At each level: the present choice, that of the best leaf, and the size of its orbit so far. */
    int path[LARGEST_N + 1], best_path[LARGEST_N + 1], orbit[LARGEST_N + 1];
    Leaf leaf, best;

    /* Gives each entry a hash of its Haagerup products, and returns the least. With a prime q every pair of whole rows
     * has the same products, so pairs of columns are used. */
    uint32_t hash_entries()
    {
        for (int a = 0; a < height; a++) std::fill_n(entries[a], n, uint32_t(mix(colours[a])));
        if (!is_prime) add_products<LARGEST_N, 1>(matrix, height, n);
        else if (height < n) {
            for (int a = 0; a < height; a++)
                for (int j = 0; j < n; j++) transposed[j][a] = matrix[a][j];
            add_products<1, LARGEST_N>(transposed, n, height);
        }
        uint32_t least = ~0u;
        for (int a = 0; a < height; a++) least = std::min(least, *std::min_element(entries[a], entries[a] + n));
        return least;
    }

    template <int LINE_STRIDE, int STRIDE> void add_products(const Row *lines, int count, int length)
    {
        const int q = this->q;
        uint32_t *sums = &entries[0][0];
        for (int a = 1; a < count; a++)
            for (int b = 0; b < a; b++) {
                uint8_t ratios[LARGEST_N];
                uint16_t hashes[LARGEST_Q];
                for (int j = 0; j < length; j += 16)
                    store(ratios + j, minus(bytes_at(&lines[a][j]), bytes_at(&lines[b][j]), q));
                for (int part = 0; 8 * part < q; part++) {
                    Hashes total = {};
                    for (int j = 0; j < length; j++) total += gaps[ratios[j]][part];
                    total = (total ^ total >> 7) * 0x9E37;
                    std::memcpy(hashes + 8 * part, &total, sizeof total);
                }
                for (int j = 0; j < length; j++) {
                    sums[a * LINE_STRIDE + j * STRIDE] += hashes[ratios[j]];
                    sums[b * LINE_STRIDE + j * STRIDE] += hashes[ratios[j]];
                }
            }
    }

    /* This and the two below return the level at which the search goes on. */
    int search_pivot(int row, int column)
    {
        pulse.spend(height * n);
        path[PIVOT_ROW] = row, path[PIVOT_COLUMN] = column;
        for (int a = 0; a < height; a++) {
            Bytes shift = repeated(minus(matrix[a][column], matrix[row][column], q));
            for (int j = 0; j < n; j += 16) {
                const Bytes ratios = minus(bytes_at(&matrix[a][j]), bytes_at(&matrix[row][j]), q);
                store(&dephased[a][j], minus(ratios, shift, q));
            }
            for (int j = 0; j < n; j++) codes[a][j] = codes_of[dephased[a][j]];
        }
        Codes columns{};
        for (int j = 0; j < n; j++) columns[j] = entries[row][j] * 0x9E3779B1u >> 16;
        return descend(FIRST_ROW, (~0u >> (32 - height)) ^ 1u << row, columns);
    }

    int descend(int level, uint32_t rows_left, const Codes &columns)
    {
        if (!rows_left) return compare_leaf();
        pulse.spend(height);
        uint64_t marks[LARGEST_N], least = ~uint64_t(0), trace = 0;
        for (uint32_t rest = rows_left; rest; rest &= rest - 1) {
            int a = __builtin_ctz(rest);
            uint32_t product = 0;
            for (int j = 0; j < LARGEST_N; j++) product += columns[j] * codes[a][j];
            trace += marks[a] = mix(uint64_t(entries[a][path[PIVOT_COLUMN]]) << 32 | product);
            least = std::min(least, marks[a]);
        }
        if (trace > traces[level]) return ONWARD;
        if (trace < traces[level]) {
            traces[level] = trace, has_best = false;
            std::fill(traces + level + 1, traces + height + 1, ~uint64_t(0));
        }
        for (uint32_t rest = rows_left; rest; rest &= rest - 1) {
            int a = path[level] = __builtin_ctz(rest);
            if (marks[a] != least) continue;
            Codes refined;
            for (int j = 0; j < LARGEST_N; j++) {
                uint16_t old = columns[j];
                refined[j] = uint16_t((old ^ old >> 7) + codes[a][j]) * 0x6C35u;
            }
            if (int back = descend(level + 1, rows_left ^ 1u << a, refined); back < level) return back;
        }
        return ONWARD;
    }

    int compare_leaf()
    {
        Column columns[LARGEST_N];
        std::fill_n(columns, n, Column{});
        leaf.colours = Row{uint8_t(colours[path[PIVOT_ROW]])};
        for (int a = 1; a < height; a++) {
            const int row = path[a + 1], shift = 56 - 8 * (a % 8);
            leaf.colours[a] = colours[row];
            for (int j = 0; j < n; j++) columns[j][a / 8] |= uint64_t(dephased[row][j]) << shift;
        }
        // Counting the lesser first words takes no branches, and seldom leaves anything to sort.
        for (int j = 0; j < n; j++) {
            int place = 0;
            for (int i = 0; i < n; i++) place += columns[i][0] < columns[j][0] + (i < j);
            leaf.columns[place] = columns[j];
        }
        const auto first = leaf.columns.begin();
        if (height > 8 && !std::is_sorted(first, first + n)) std::sort(first, first + n);
        int sign = has_best ? std::memcmp(&leaf, &best, sizeof leaf) : -1;
        if (sign == 0) {
            // An automorphism carries the branch where the paths part onto one that has been searched.
            int level = std::mismatch(path, path + height + 1, best_path).first - path;
            orbit[level]++;
            return level;
        }
        if (sign < 0) {
            best = leaf, has_best = true;
            std::copy_n(path, height + 1, best_path);
            std::fill_n(orbit, height + 1, 1);
        }
        return ONWARD;
    }

    void write_form()
    {
        form.resize(width(height));
        uint8_t *next = form.data();
        for (int a = 0; a < height; a++)
            for (int j = 0, end = n; j < end; j++) *next++ = best.columns[j][a / 8] >> (56 - 8 * (a % 8));
        std::copy_n(best.colours.begin(), height, next);
    }

    /* What fixes the pivot and all rows permutes equal columns, apart from the pivot's, which is sorted first. */
    Count group_order() const
    {
        Count order = 1;
        for (int level = 0; level <= height; level++)
            if (orbit[level] > 1) order = times(order, orbit[level]);
        for (int j = 2, run = 1; j < n; j++)
            if ((run = best.columns[j] == best.columns[j - 1] ? run + 1 : 1) > 1) order = times(order, run);
        return order;
    }
};

}  // namespace butson
