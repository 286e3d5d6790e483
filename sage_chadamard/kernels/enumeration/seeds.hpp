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

class Seeds {
public:
    Seeds(Rectangle &rectangle, Sieve &sieve, Forms &forms, Pulse &pulse)
        : rectangle(rectangle), sums(rectangle.sums), n(rectangle.n), sieve(sieve), forms(forms), pulse(pulse),
          exchanges(rectangle), levels(n + 1, Level{Candidates(n)}), ranked(n), unbeaten(n)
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
            levels[r + 1].is_listed = levels[r + 1].is_long = false, levels[r + 1].uses = 0;
        }
        height = rows;
    }

    Symmetry symmetry()
    {
        StringSet seen(forms.width(height));
        return forms.symmetry(seen, rectangle.rows, height, sums.units);
    }

    /* The number of rows that are orthogonal to the rectangle, up to scalars. */
    uint64_t orthogonal_count()
    {
        if (levels[height].is_listed || filter_parent(height)) return levels[height].rows.size();
        return Halves(sums, rectangle.rows, height, Twins(), pulse).joined;
    }

    /* The orthogonal rows, less perhaps some that would raise the type in place of the last row. */
    const Candidates &candidates()
    {
        Level &parent = levels[height - 1];
        if (++parent.uses == USES_BEFORE_KEEPING && parent.is_long && parent.size <= MOST_ENTRIES / n / 2)
            list(height - 1, true);
        if (parent.is_listed && parent.is_long) {
            sieve.filter(unbeaten, parent.rows, 0, rectangle.rows[height - 1], 0);
            return unbeaten;
        }
        if (!parent.is_listed || parent.rows.size() > MOST_RANKED || parent.uses < USES_BEFORE_RANKING) {
            list(height, true);
            return levels[height].rows;
        }
        if (parent.uses == USES_BEFORE_RANKING || ranked_height != height - 1) rank(height - 1);
        auto first = std::lower_bound(ranks.begin(), ranks.end(), uint64_t(~rectangle.type(height)) << 32);
        sieve.filter(unbeaten, ranked, first - ranks.begin(), rectangle.rows[height - 1], 0);
        return unbeaten;
    }

    /* The last rows of the children, one after another. Those of one type, which may share their matrices, come
     * together. The types are scrambled, so that any stretch is a sample. */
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
            if (forms.symmetry(seen, rectangle.rows, height + 1, sums.units).conjugates.empty()) return;
            if (has_lesser_parent(own_form)) return;
            rectangle.take(height);
            found.emplace_back(mix(rectangle.type(height + 1)), row);
        };
        Row row{};
        if (height == 1) for_each_sorted_row(row, 1, sums.step[sums.empty], consider);
        else if (list(height, false)) {
            for (size_t i = 0; i < levels[height].rows.size(); i++) levels[height].rows.read(i, row), consider(row);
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
        bool is_listed = false, is_long = false;
        size_t size = 0, uses = 0;
    };
    /* A list is worth keeping if filtering it costs less than joining halves again, and it fits in little memory. */
    static constexpr uint64_t ROWS_PER_HALF = 64, KEPT_ENTRIES = 48 << 20, MOST_ENTRIES = 512 << 20;
    /* A long list repays its memory once so many seeds share it. */
    static constexpr size_t USES_BEFORE_KEEPING = 64;
    /* Ranking a list halves the cost of filtering it for a seed, and itself costs as much as a hundred filters. */
    static constexpr size_t USES_BEFORE_RANKING = 128, MOST_RANKED = 1 << 20;

    Rectangle &rectangle;
    const Sums &sums;
    const int n;
    Sieve &sieve;
    Forms &forms;
    Pulse &pulse;
    Exchanges exchanges;
    std::vector<Level> levels;
    int height = 0, ranked_height = 0;
    /* The rows of one level by falling type; for each, the complement of that type above its old place. */
    Candidates ranked, unbeaten;
    std::vector<uint64_t> ranks;

    void rank(int r)
    {
        const Candidates &rows = levels[r].rows;
        Ratios ratios;
        ranked_height = r, ranks.clear(), ranked.clear();
        for (size_t i = 0; i < rows.size(); i++) {
            pulse.spend(n);
            rectangle.find_ratios(ratios, rows[i]);
            ranks.push_back(uint64_t(~rectangle.type_with(rectangle.products[r], ratios)) << 32 | i);
        }
        std::sort(ranks.begin(), ranks.end());
        ranked.reserve(rows.size());
        for (uint64_t place : ranks) ranked.append(rows[uint32_t(place)]);
    }

    /* Lists the rows of a level, unless they are too many to keep and not `is_needed`. Says whether they are listed. */
    bool list(int r, bool is_needed)
    {
        Level &level = levels[r];
        // A long list is not used just because it is there: the order of the children must not depend on the past.
        if (level.is_long && !is_needed) return false;
        if (level.is_listed || filter_parent(r)) return true;
        const Halves halves(sums, rectangle.rows, r, Twins(), pulse);
        level.is_long = halves.joined > std::min(ROWS_PER_HALF * halves.tried, KEPT_ENTRIES / n);
        level.size = halves.joined;
        if (level.is_long && !is_needed) return false;
        if (halves.joined > MOST_ENTRIES / n) throw TooLarge("a seed has too many orthogonal rows to list");
        level.rows.clear(), level.rows.reserve(halves.joined);
        halves.for_each_row([&](const Row &row) { level.rows.append(row.data()); });
        return level.is_listed = true;
    }

    bool filter_parent(int r)
    {
        if (r <= 2 || !list(r - 1, false)) return false;
        sieve.filter(levels[r].rows, levels[r - 1].rows, 0, rectangle.rows[r - 1], 0);
        return levels[r].is_listed = true;
    }

    /* Visits the vanishing sums whose exponents rise, given the first j. */
    template <class Visit> void for_each_sorted_row(Row &row, int j, State sum, const Visit &visit)
    {
        pulse.spend(sums.q);
        if (sum == DEAD) return;
        if (j == n) return visit(row);
        for (row[j] = row[j - 1]; row[j] < sums.q; row[j]++)
            for_each_sorted_row(row, j + 1, sums.step[sum + row[j]], visit);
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
