/* Completing a seed to all the Hadamard matrices in which no rows, as many as the seed has, are of a higher type.
 *
 * Each matrix that is reached gets a weight, the reciprocal of an integer. Over all seeds, the weights in a class
 * with the group G add up to 1 / |G|. docs/enumeration.md has the proof. */
#pragma once
#include <map>

#include "seeds.hpp"

namespace butson {

class Completion {
public:
    /* The classes found so far, as forms; their group orders; and how often each had each reciprocal of a weight. */
    StringSet classes;
    std::vector<Count> orders;
    std::map<std::pair<uint32_t, Count>, uint64_t> weights;

    Completion(Rectangle &rectangle, Sieve &sieve, Forms &forms, Pulse &pulse)
        : classes(forms.width(rectangle.n)), rectangle(rectangle), sums(rectangle.sums), n(rectangle.n), q(rectangle.q),
          pairs(rectangle.pairs), sieve(sieve), forms(forms), pulse(pulse), exchanges(rectangle),
          levels(n + 1, Level(n))
    {
    }

    void forget() { classes = StringSet(forms.width(n)), orders = {}, weights = {}; }

    /* The seed is the first `rows` of the rectangle, and `orthogonal` has every row that its matrices may have. */
    void complete(int rows, const Symmetry &symmetry, const Candidates &orthogonal)
    {
        depth = rows, conjugates = symmetry.conjugates, seed_type = rectangle.type(depth);
        Level &level = levels[depth];
        level.ties = 1;
        level.row_types.fill(0);
        std::fill_n(level.row_types.begin(), depth, mix(seed_type));
        level.all.clear();
        exchanges.prepare(depth);
        for (size_t i = 0; i < orthogonal.size(); i++) {
            pulse.spend(n);
            if (!exchanges.raise_type(orthogonal[i])) level.all.append(orthogonal[i]);
        }
        if (level.all.size() >= size_t(n - depth)) add_by_orbits(depth, symmetry.order);
    }

private:
    /* Below this order, finding the orbits of a group costs more than it saves. */
    static constexpr int LEAST_USEFUL_ORDER = 3;
    enum class Status { PUT_OFF, PASSED, FAILED };

    /* What is known when so many rows have been chosen. */
    struct Level {
        /* The candidates for the other rows; and the same, parted by a demand or sorted by label into `due`. */
        Candidates all, due, rest;
        /* Whether `rest` has been filtered by the last row, and that row admitted. */
        Status status = Status::PASSED;
        /* How many sets of chosen rows have the seed's type; for each row, a hash of the types of its sets. */
        uint64_t ties = 0;
        std::array<uint64_t, LARGEST_N> row_types{};
        /* At q p + e, what the ratio e in the pair of columns p adds to a row's label. */
        std::vector<uint64_t> label_terms;

        explicit Level(int n) : all(n), due(n), rest(n) {}
    };

    Rectangle &rectangle;
    const Sums &sums;
    const int n, q, pairs;
    Sieve &sieve;
    Forms &forms;
    Pulse &pulse;
    Exchanges exchanges;
    std::vector<Level> levels;

    int depth = 0;
    std::vector<int> conjugates;
    uint32_t seed_type = 0;
    /* The rows from the seed up to `orbits_end` were chosen by orbits, and this is the order of what fixes them. */
    int orbits_end = 0;
    Count stabiliser_order = 1;

    /* ---- Types ---- */

    /* Takes row r in, unless it leaves a product dead or makes a set of a higher type than the seed. */
    bool admit(int r)
    {
        if (!rectangle.take(r)) return false;
        Level &next = levels[r + 1];
        next.ties = levels[r].ties, next.row_types = levels[r].row_types;
        Products alone;
        rectangle.add(alone, rectangle.products[0], rectangle.ratios[r]);
        return scan_sets(next, alone, depth - 1, r, next.row_types[r]);
    }

    /* Adds `more` of the rows before `end` to a set in every way, and the hashes of the types to `total`. */
    bool scan_sets(Level &level, const Products &products, int more, int end, uint64_t &total)
    {
        pulse.spend(end * n);
        for (int a = end - 1; a >= more - 1; a--) {
            uint64_t hash = 0;
            if (more == 1) {
                uint32_t type = rectangle.type_with(products, rectangle.ratios[a]);
                if (type > seed_type) return false;
                level.ties += type == seed_type;
                hash = mix(type);
            } else {
                Products larger;
                rectangle.add(larger, products, rectangle.ratios[a]);
                if (!scan_sets(level, larger, more - 1, a, hash)) return false;
            }
            level.row_types[a] += hash, total += hash;
        }
        return true;
    }

    /* ---- Orbits ---- */

    /* A label is a hash of a further row that the group of the first r rows keeps. */
    void prepare_labels(int r)
    {
        uint64_t of_pair[MOST_PAIRS], of_column[LARGEST_N] = {};
        for (int p = 0; p < pairs; p++) {
            of_pair[p] = 0;
            for (int s = depth; s <= r; s++) of_pair[p] = mix(of_pair[p] + sums.invariant(rectangle.products[s][p]));
            of_column[rectangle.first[p]] += of_pair[p], of_column[rectangle.second[p]] += of_pair[p];
        }
        for (uint64_t &hash : of_column) hash = mix(hash);
        std::vector<uint64_t> &terms = levels[r].label_terms;
        terms.resize(pairs * q);
        for (int p = 0; p < pairs; p++) {
            uint64_t hash = mix(of_pair[p] + of_column[rectangle.first[p]] + of_column[rectangle.second[p]]);
            for (int e = 0; e < q; e++)
                terms[p * q + e] = mix(hash + sums.invariant_after[rectangle.products[r][p] + e]);
        }
    }

    uint64_t label(int r, const Ratios &ratios) const
    {
        const uint64_t *terms = levels[r].label_terms.data();
        uint64_t total = 0;
        for (int p = 0; p < pairs; p++, terms += q) total += terms[ratios[p]];
        return total;
    }

    /* Sorts the candidates into `due`, and returns their labels. */
    std::vector<std::pair<uint64_t, size_t>> sort_by_label(int r)
    {
        Level &level = levels[r];
        prepare_labels(r);
        std::vector<std::pair<uint64_t, size_t>> labels(level.all.size());
        for (size_t i = 0; i < labels.size(); i++) {
            pulse.spend(2 * n);
            rectangle.find_ratios(rectangle.ratios[r], level.all[i]);
            labels[i] = {label(r, rectangle.ratios[r]), i};
        }
        std::sort(labels.begin(), labels.end());
        level.due.clear();
        for (const auto &labelled : labels) level.due.append(level.all[labelled.second]);
        return labels;
    }

    /* Row r is to have the least label of all that follow, and is taken from each orbit of the group once. */
    void add_by_orbits(int r, Count order)
    {
        if (r == n || order < LEAST_USEFUL_ORDER) {
            orbits_end = r, stabiliser_order = order;
            return add_by_demand(r);
        }
        const auto labels = sort_by_label(r);
        const Candidates &sorted = levels[r].due;
        const Twins twins(rectangle.rows, r, n);
        uint64_t colours[LARGEST_N] = {};
        std::iota(colours + depth, colours + r + 1, 1);
        StringSet seen(forms.width(r + 1));
        Row &row = rectangle.rows[r];
        for (size_t start = 0, end = 0; start + (n - r) <= labels.size(); start = end) {
            while (end < labels.size() && labels[end].first == labels[start].first) end++;
            Count covered = 0;
            for (size_t i = start; i < end && covered < end - start; i++) {
                if (!twins.rises(sorted[i], n)) continue;
                sorted.read(i, row);
                Count stabiliser = order;
                if (end - start > 1) {
                    stabiliser = forms.find(rectangle.rows, r + 1, 1, colours);
                    if (!seen.insert(forms.form.data()).second) continue;
                    if (order % stabiliser) throw Miscount("the order of a stabiliser does not divide the group's");
                }
                covered += order / stabiliser;
                if (sieve.filter(levels[r + 1].all, sorted, start, row, n - r - 1) && admit(r))
                    add_by_orbits(r + 1, stabiliser);
            }
            if (covered != end - start) throw Miscount("the sizes of the orbits do not add up to the number of rows");
        }
    }

    /* ---- Demands ---- */

    /* Parts the candidates by the most urgent demand of any pair of columns, and meets it. */
    void add_by_demand(int r)
    {
        if (r == n) return record();
        const Products &products = rectangle.products[r];
        int pair = 0;
        for (int p = 0, most = 0; p < pairs; p++)
            if (int urgency = sums.demand(products[p]).urgency; urgency > most) most = urgency, pair = p;
        const Demand &demand = sums.demand(products[pair]);
        const int left = rectangle.first[pair], right = rectangle.second[pair];
        Level &level = levels[r];
        level.due.clear(), level.rest.clear(), level.status = Status::PASSED;
        for (size_t i = 0; i < level.all.size(); i++) {
            const uint8_t *row = level.all[i];
            (demand.exponents >> minus(row[left], row[right], q) & 1 ? level.due : level.rest).append(row);
        }
        meet_demand(r, demand.count);
    }

    /* Chooses the first `count` rows that the matrix has from `due`. Most tries fail, so all else is put off. */
    void meet_demand(int r, int count)
    {
        Level &level = levels[r], &next = levels[r + 1];
        for (size_t i = 0; i + count <= level.due.size() && level.status != Status::FAILED; i++) {
            level.due.read(i, rectangle.rows[r]);
            if (!sieve.filter(next.due, level.due, i + 1, rectangle.rows[r], count - 1)) continue;
            next.status = Status::PUT_OFF;
            if (count > 1) meet_demand(r + 1, count - 1);
            else if (catch_up(r + 1)) {
                next.all.clear(), next.all.extend(next.due), next.all.extend(next.rest);
                add_by_demand(r + 1);
            }
        }
    }

    bool catch_up(int r)
    {
        Level &level = levels[r];
        if (level.status == Status::PUT_OFF) {
            const long needed = n - r - long(level.due.size());
            const Row &last = rectangle.rows[r - 1];
            bool passes = catch_up(r - 1) && sieve.filter(level.rest, levels[r - 1].rest, 0, last, needed)
                && admit(r - 1);
            level.status = passes ? Status::PASSED : Status::FAILED;
        }
        return level.status == Status::PASSED;
    }

    /* ---- Finished matrices ---- */

    void record()
    {
        Count reciprocal = times(stabiliser_order, levels[n].ties);
        for (int r = depth; r < orbits_end; r++) {
            const uint64_t least = label(r, rectangle.ratios[r]);
            int equals = 1;
            for (int a = r + 1; a < n; a++) equals += label(r, rectangle.ratios[a]) == least;
            reciprocal = times(reciprocal, equals);
        }
        for (int unit : conjugates) {
            Count order = forms.find(rectangle.rows, n, unit, levels[n].row_types.data());
            auto [number, is_new] = classes.insert(forms.form.data());
            if (is_new) orders.push_back(order);
            weights[{number, reciprocal}]++;
        }
    }
};

}  // namespace butson
