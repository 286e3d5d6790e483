/* Completing a seed to all the Hadamard matrices in which no rows, as many as the seed has, are of a higher type.
 *
 * Each matrix that is reached gets a weight, the reciprocal of an integer. Over all seeds, the weights in a class
 * with the group G add up to 1 / |G|. docs/background/enumeration.md has the proof. */
#pragma once
#include <climits>
#include <cmath>
#include <map>

#include "graph.hpp"
#include "seeds.hpp"

namespace butson {

class Completion {
public:
    /* The classes found so far, as forms; their group orders; and how often each had each reciprocal of a weight. */
    StringSet classes;
    std::vector<Count> orders;
    std::map<std::pair<uint32_t, Count>, uint64_t> weights;
    /* When only counting, there are no classes. A group order and a number of singular minors stand in for each. */
    bool is_counting = false;
    std::map<std::pair<std::pair<Count, uint32_t>, Count>, uint64_t> tally;
    /* Roughly how much of the work on the present seed is done. */
    double share_done = 0;

    Completion(Rectangle &rectangle, Sieve &sieve, Forms &forms, Pulse &pulse)
        : classes(forms.width(rectangle.n)), rectangle(rectangle), sums(rectangle.sums), n(rectangle.n), q(rectangle.q),
          pairs(rectangle.pairs), sieve(sieve), forms(forms), pulse(pulse), exchanges(rectangle),
          levels(n + 1, Level(n))
    {
    }

    void forget() { classes = StringSet(forms.width(n)), orders = {}, weights = {}, tally = {}, conjugates = {}; }

    /* The seed is the first `rows` of the rectangle, and `orthogonal` has every row that its matrices may have. */
    void complete(int rows, const Symmetry &symmetry, const Candidates &orthogonal)
    {
        depth = rows, seed_type = rectangle.type(depth);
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
        if (level.all.size() >= size_t(n - depth)) add_by_orbits(depth, symmetry);
    }

private:
    /* Below this order, finding the orbits of a group costs more than it saves. Galois maps repay their forms only on
     * a long list. Types are cheaper than the search below a row only while it has many candidates. */
    static constexpr size_t LEAST_USEFUL_ORDER = 3, LONG_LIST = 16384, MANY_CANDIDATES = 64, SAMPLE = 1024;

    /* What is known when so many rows have been chosen. */
    struct Level {
        /* The candidates for the other rows, and the same sorted by label or with those that a demand wants first. */
        Candidates all, sorted;
        Graph graph;
        /* In the graph of an earlier level: the due rows that are left, the one chosen, and all that may follow it. */
        std::vector<uint64_t> choices, common;
        size_t choice = 0;
        /* How many sets of chosen rows have the seed's type; for each row, a hash of the types of its sets. */
        uint64_t ties = 0;
        std::array<uint64_t, LARGEST_N> row_types{};
        /* At q p + e, what the ratio e in the pair of columns p adds to a row's label. */
        std::vector<uint64_t> label_terms;

        explicit Level(int n) : all(n), sorted(n) {}
    };

    Rectangle &rectangle;
    const Sums &sums;
    const int n, q, pairs;
    Sieve &sieve;
    Forms &forms;
    Pulse &pulse;
    Exchanges exchanges;
    std::vector<Level> levels;

    /* At q k + u, the number of the conjugate of class k by the unit u, once that is known. */
    std::vector<uint32_t> conjugates;

    int depth = 0;
    uint32_t seed_type = 0;
    /* The rows from the seed up to `orbits_end` were chosen by orbits, and this is what fixes them. */
    int orbits_end = 0;
    const Symmetry *stabiliser = nullptr;
    /* So many of the chosen rows have been taken, and so many admitted. Perhaps the next has been refused. */
    int taken = 0, admitted = 0;
    bool is_refused = false;

    /* ---- Types ---- */

    /* Says whether row r, which has been taken, makes no set of a higher type than the seed. */
    bool admit(int r)
    {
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

    /* Sorts the candidates, and returns their labels. */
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
        level.sorted.clear(), level.sorted.reserve(labels.size());
        for (const auto &labelled : labels) level.sorted.append(level.all[labelled.second]);
        return labels;
    }

    /* Row r is to have the least label of all that follow, and is taken from each orbit of the group once. The group
     * may include the Galois maps that keep the class of the rows so far. The matrices then have more conjugates. */
    void add_by_orbits(int r, const Symmetry &group)
    {
        const bool with_galois = levels[r].all.size() >= LONG_LIST;
        auto order_of = [&](const Symmetry &symmetry) {
            return times(symmetry.order, with_galois ? sums.units.size() / symmetry.conjugates.size() : 1);
        };
        const Count order = order_of(group);
        if (r == n || order < LEAST_USEFUL_ORDER) {
            taken = admitted = orbits_end = r, is_refused = false, stabiliser = &group;
            return add_by_demand(r);
        }
        const auto labels = sort_by_label(r);
        const Candidates &sorted = levels[r].sorted;
        const std::vector<int> units = with_galois ? sums.units : std::vector<int>{1};
        const Twins twins(rectangle.rows, r, n);
        uint64_t colours[LARGEST_N] = {};
        std::iota(colours + depth, colours + r + 1, 1);
        StringSet seen(forms.width(r + 1));
        Row &row = rectangle.rows[r];
        for (size_t start = 0, end = 0; start + (n - r) <= labels.size(); start = end) {
            while (end < labels.size() && labels[end].first == labels[start].first) end++;
            // The later rows have fewer candidates after them.
            if (r == depth) share_done = 1 - std::pow(1 - double(start) / labels.size(), 3);
            Count covered = 0;
            for (size_t i = start; i < end && covered < end - start; i++) {
                if (!twins.rises(sorted[i], n)) continue;
                sorted.read(i, row);
                Symmetry subgroup = group;
                if (end - start > 1) subgroup = forms.symmetry(seen, rectangle.rows, r + 1, units, colours);
                if (subgroup.conjugates.empty()) continue;
                if (!with_galois) subgroup.conjugates = group.conjugates;
                const Count suborder = order_of(subgroup);
                if (order % suborder) throw Miscount("the order of a stabiliser does not divide the group's");
                covered += order / suborder;
                if (sieve.filter(levels[r + 1].all, sorted, start, row, n - r - 1) && rectangle.take(r) && admit(r))
                    add_by_orbits(r + 1, subgroup);
            }
            if (covered != end - start) throw Miscount("the sizes of the orbits do not add up to the number of rows");
        }
    }

    /* ---- Demands ---- */

    /* The demand of a pair of columns. A row that would help to meet it is due. */
    struct Need : Demand {
        int left, right, q;
        bool operator()(const uint8_t *row) const { return exponents >> minus(row[left], row[right], q) & 1; }
    };

    /* Each due row of a long list starts a search of its own, so there the fewest are best, in a sample. Otherwise the
     * most urgent demand is. */
    Need need(int r) const
    {
        auto of = [&](int p) {
            return Need{sums.demand(rectangle.products[r][p]), rectangle.first[p], rectangle.second[p], q};
        };
        const Candidates &list = levels[r].all;
        int pair = 0;
        for (int p = 0, most = INT_MIN; p < pairs; p++) {
            int merit = sums.demand(rectangle.products[r][p]).urgency;
            if (list.size() >= LONG_LIST) {
                const Need is_due = of(p);
                merit = 0;
                for (size_t i = 0; i < SAMPLE; i++) merit -= is_due(list[i * list.size() / SAMPLE]);
            }
            if (merit > most) most = merit, pair = p;
        }
        return of(pair);
    }

    /* Makes row r this one, and says whether that is worth while: not if an earlier row has been refused. */
    bool choose(int r, const Candidates &list, size_t i)
    {
        if (is_refused && admitted < r) return false;
        taken = std::min(taken, r), admitted = std::min(admitted, r), is_refused = false;
        list.read(i, rectangle.rows[r]);
        return true;
    }

    /* Takes the first r rows, and says whether to go on with them. Most lead nowhere, so admitting them is put off. */
    bool catch_up(int r)
    {
        while (taken < r && rectangle.take(taken)) taken++;
        if (taken < r || (r < n && levels[r].all.size() < MANY_CANDIDATES)) return taken == r;
        while (admitted < r && admit(admitted)) admitted++;
        return !(is_refused = admitted < r);
    }

    void add_by_demand(int r)
    {
        if (r == n) return record();
        const Need is_due = need(r);
        Level &level = levels[r];
        level.sorted.clear();
        for (bool wanted : {true, false})
            for (size_t i = 0; i < level.all.size(); i++)
                level.sorted.append(level.all[i], is_due(level.all[i]) == wanted);
        meet_demand(r, level.sorted, is_due, is_due.count);
    }

    /* Chooses the first `count` due rows that the matrix has. They come first in the list. */
    void meet_demand(int r, const Candidates &list, const Need &is_due, int count)
    {
        Graph &graph = levels[r].graph;
        size_t due = 0;
        while (due < list.size() && is_due(list[due])) due++;
        graph.reset(sieve, list, due);
        if (graph.is_whole()) {
            levels[r].choices.assign(due / WORD, ~uint64_t(0));
            if (due % WORD) levels[r].choices.push_back(~(~uint64_t(0) << due % WORD));
            return meet_in_graph(r, r, 0, count);
        }
        Candidates &next = levels[r + 1].all;
        for (size_t i = 0; i + count <= due && choose(r, list, i); i++) {
            if (r == depth) share_done = double(i) / due;
            if (!sieve.gather(next, list, graph.next_neighbours(i), i + 1, n - r - 1) || !catch_up(r + 1)) continue;
            if (count > 1) meet_demand(r + 1, next, is_due, count - 1);
            else add_by_demand(r + 1);
        }
    }

    /* The same in the whole graph of level `top`. The rows that are not due are looked at only when the demand is met.
     * A falsely marked row leads to no matrix, since the columns are orthogonal once n rows have been taken. */
    void meet_in_graph(int r, int top, size_t first_word, int count)
    {
        Graph &graph = levels[top].graph;
        Level &level = levels[r], &next = levels[r + 1];
        const size_t due_words = levels[top].choices.size(), words = graph.rows().words();
        if (next.choices.size() < due_words) next.choices.resize(due_words);
        if (level.common.size() < words) level.common.resize(words);
        uint64_t *choices = level.choices.data(), *left = next.choices.data(), *common = level.common.data();
        for (size_t w = first_word; w < due_words; w++)
            while (choices[w]) {
                const size_t i = level.choice = w * WORD + __builtin_ctzll(choices[w]);
                choices[w] &= choices[w] - 1;
                pulse.spend(4);
                if (r == depth) share_done = double(i) / (due_words * WORD);
                if (!choose(r, graph.rows(), i)) return;
                int found = 0;
                if (count > 1) {
                    const uint64_t *bits = graph.neighbours(i, due_words);
                    for (size_t v = w; v < due_words; v++) found += sieve.ones(left[v] = choices[v] & bits[v]);
                    if (found >= count - 1) meet_in_graph(r + 1, top, w, count - 1);
                    continue;
                }
                const uint64_t *bits[LARGEST_N];
                for (int s = top; s <= r; s++) bits[s] = graph.neighbours(levels[s].choice, words);
                for (size_t v = w; v < words; v++) {
                    uint64_t word = bits[r][v];
                    for (int s = top; s < r; s++) word &= bits[s][v];
                    found += sieve.ones(common[v] = word);
                }
                if (found >= n - r - 1 && sieve.gather(next.all, graph.rows(), common, i + 1, n - r - 1) && catch_up(r + 1))
                    add_by_demand(r + 1);
            }
    }

    /* ---- Finished matrices ---- */

    void record()
    {
        Count reciprocal = times(stabiliser->order, levels[n].ties);
        for (int r = depth; r < orbits_end; r++) {
            const uint64_t least = label(r, rectangle.ratios[r]);
            int equals = 1;
            for (int a = r + 1; a < n; a++) equals += label(r, rectangle.ratios[a]) == least;
            reciprocal = times(reciprocal, equals);
        }
        const Count order = forms.find(rectangle.rows, n, 1, levels[n].row_types.data());
        if (is_counting) {
            tally[{{order, singular_minors(forms.form.data(), n, q)}, reciprocal}] += stabiliser->conjugates.size();
            return;
        }
        const uint32_t own = number_of_form(order);
        for (int unit : stabiliser->conjugates) {
            // A class is reached several times, and the forms of its conjugates are found only once.
            const size_t place = own * q + unit;
            if (conjugates[place] == StringSet::ABSENT) {
                if (unit > 1) forms.find(rectangle.rows, n, unit, levels[n].row_types.data());
                const uint32_t number = unit > 1 ? number_of_form(order) : own;
                conjugates[place] = number;
            }
            weights[{conjugates[place], reciprocal}]++;
        }
    }

    uint32_t number_of_form(Count order)
    {
        auto [number, is_new] = classes.insert(forms.form.data());
        if (is_new) orders.push_back(order), conjugates.resize(orders.size() * q, StringSet::ABSENT);
        return number;
    }
};

}  // namespace butson
