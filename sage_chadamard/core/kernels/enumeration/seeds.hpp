/* The tree of the classes of orthogonal rows, with one rectangle for each orbit of classes under the Galois group.
 *
 * The parent of a class is what is left on deleting a row so as to keep the highest type, and among those the least
 * form. So the children of a rectangle are found with no knowledge of any other. */
#pragma once
#include "forms.hpp"
#include "halves.hpp"
#include "rectangle.hpp"
#include "sieve.hpp"

namespace butson {

/* The group order of a rectangle, and units that take it to each of its inequivalent conjugates. */
struct Symmetry {
    Count order = 0;
    std::vector<int> conjugates;
};

class Seeds {
public:
    Seeds(Rectangle &rectangle, Sieve &sieve, Forms &forms, Pulse &pulse)
        : rectangle(rectangle), sums(rectangle.sums), n(rectangle.n), sieve(sieve), forms(forms), pulse(pulse),
          exchanges(rectangle), levels(n + 1, Level{Candidates(n)})
    {
    }

    /* Makes these rows the present rectangle. The lists of the rows that it shares with the last one are kept. */
    void move_to(const uint8_t *exponents, int rows)
    {
        bool is_same = true;
        for (int r = 0; r < rows; r++, exponents += n) {
            is_same = is_same && r < height && std::equal(exponents, exponents + n, rectangle.rows[r].begin());
            if (is_same) continue;
            std::copy_n(exponents, n, rectangle.rows[r].begin());
            rectangle.take(r);
            levels[r + 1].is_counted = levels[r + 1].is_listed = false;
        }
        height = rows;
    }

    Symmetry symmetry()
    {
        Symmetry found;
        StringSet seen(forms.width(height));
        for (int unit : sums.units) {
            found.order = forms.find(rectangle.rows, height, unit);
            if (seen.insert(forms.form.data()).second) found.conjugates.push_back(unit);
        }
        return found;
    }

    /* The number of rows that are orthogonal to the rectangle, up to scalars. */
    uint64_t orthogonal_count()
    {
        list(height, false);
        return levels[height].count;
    }

    const Candidates &orthogonal_rows()
    {
        list(height, true);
        return levels[height].rows;
    }

    /* The last rows of the children, one after another. Their order is scrambled, so that any stretch is a sample. */
    std::vector<uint8_t> children()
    {
        const Twins twins(rectangle.rows, height, n);
        const std::vector<uint8_t> own_form = least_form(rectangle.rows, height);
        StringSet seen(forms.width(height + 1));
        std::vector<std::pair<uint64_t, Row>> found;
        exchanges.prepare(height);
        auto consider = [&](const Row &row) {
            pulse.spend(n);
            if (!twins.rises(row.data(), n) || exchanges.raise_type(row.data())) return;
            rectangle.rows[height] = row;
            for (int unit : sums.units) {
                forms.find(rectangle.rows, height + 1, unit);
                if (!seen.insert(forms.form.data()).second && unit == 1) return;
            }
            if (!has_lesser_parent(own_form)) found.emplace_back(mix(found.size()), row);
        };
        if (height > 1 && list(height, false)) {
            Row row{};
            for (size_t i = 0; i < levels[height].count; i++) levels[height].rows.read(i, row), consider(row);
        } else
            Halves(sums, rectangle.rows, height, twins, pulse).for_each_row(consider);
        std::sort(found.begin(), found.end());
        std::vector<uint8_t> rows;
        for (const auto &child : found) rows.insert(rows.end(), child.second.begin(), child.second.begin() + n);
        return rows;
    }

private:
    /* The rows that are orthogonal to the first few of the rectangle. */
    struct Level {
        Candidates rows;
        uint64_t count = 0;
        bool is_counted = false, is_listed = false;
    };
    /* A list is worth keeping if filtering it costs less than joining halves again, and it fits in little memory. */
    static constexpr uint64_t ROWS_PER_HALF = 64, KEPT_ENTRIES = 48 << 20, MOST_ENTRIES = 256 << 20;

    Rectangle &rectangle;
    const Sums &sums;
    const int n;
    Sieve &sieve;
    Forms &forms;
    Pulse &pulse;
    Exchanges exchanges;
    std::vector<Level> levels;
    int height = 0;

    /* Counts the rows of a level, lists them if that is worth it or `is_needed`, and says whether they are listed. */
    bool list(int r, bool is_needed)
    {
        Level &level = levels[r];
        if (level.is_listed || (level.is_counted && !is_needed)) return level.is_listed;
        if (r > 2 && list(r - 1, false)) {
            sieve.filter(level.rows, levels[r - 1].rows, 0, rectangle.rows[r - 1], 0);
            level.count = level.rows.size(), level.is_listed = true;
        } else {
            Halves halves(sums, rectangle.rows, r, Twins(), pulse);
            level.count = halves.joined;
            if (is_needed && level.count * n > MOST_ENTRIES) throw TooLarge("a seed has too many orthogonal rows to list");
            if (is_needed || (r > 1 && level.count <= std::min(ROWS_PER_HALF * halves.tried, KEPT_ENTRIES / n))) {
                level.rows.clear(), level.rows.reserve(level.count);
                halves.for_each_row([&](const Row &row) { level.rows.append(row.data()); });
                level.is_listed = true;
            }
        }
        level.is_counted = true;
        return level.is_listed;
    }

    std::vector<uint8_t> least_form(const Row *rows, int count)
    {
        std::vector<uint8_t> least;
        for (int unit : sums.units) {
            forms.find(rows, count, unit);
            if (least.empty() || forms.form < least) least = forms.form;
        }
        return least;
    }

    bool has_lesser_parent(const std::vector<uint8_t> &own_form)
    {
        for (int a = 0; a < height; a++) {
            if (!exchanges.keeps_type(a)) continue;
            Row other[LARGEST_N];
            std::copy_n(rectangle.rows, height, other);
            other[a] = rectangle.rows[height];
            if (least_form(other, height) < own_form) return true;
        }
        return false;
    }
};

}  // namespace butson
