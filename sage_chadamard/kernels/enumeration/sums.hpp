/* The automaton of the sums of q-th roots of unity that more roots can make vanish, with n terms in all. */
#pragma once
#include <complex>
#include <numeric>
#include <set>

#include "basics.hpp"

namespace butson {

/* A sum with its number of terms, as q times its index. A sum that can no longer vanish is DEAD, and stays so. */
using State = uint32_t;
constexpr State DEAD = 0;

/* Every way to make a sum vanish takes at least `count` more roots from the bit set `exponents`. */
struct Demand {
    uint64_t exponents = ~uint64_t(0);
    int count = 1, urgency = 1;
};

class Sums {
public:
    const int n, q;
    /* The exponents of the Galois maps, from 1. */
    std::vector<int> units;
    /* The empty sum, which is DEAD if no n roots vanish. */
    State empty = DEAD;
    /* At state + e, for the root with exponent e: the state plus it, the invariant of that, and the state times it. */
    std::vector<State> step;
    std::vector<uint32_t> invariant_after;
    std::vector<State> turned;
    /* At [a][b]: the image of the root with exponent b - a under an additive map to the integers modulo 256. */
    uint8_t residue[LARGEST_Q][LARGEST_Q] = {};
    /* Whether a sum of n roots must vanish if its image does. */
    bool residue_is_exact = false;

    Sums(int n, int q, Pulse &pulse) : n(n), q(q)
    {
        for (int u = 1; u < q; u++)
            if (std::gcd(u, q) == 1) units.push_back(u);
        degree = units.size();
        find_roots();
        find_residues();
        connect(live_sums(pulse), pulse);
        for (int size = 1; size < q && size <= (q <= 24 ? 3 : 2); size++) find_demands(size, pulse);
    }

    /* Eight coordinates share a word. As each stays between -128 and 127, the word is zero only if all are. */
    bool are_orthogonal(const uint8_t *row, const uint8_t *other) const
    {
        for (int word = 0; 8 * word < degree; word++) {
            const uint64_t *packed = packed_roots[word] + q;
            uint64_t sum = packed[0];
            for (int j = 1; j < n; j++) sum += packed[row[j] - other[j]];
            if (sum) return false;
        }
        return true;
    }

    /* The exponent of the root that takes a sum to the least state among its multiples, or -1 if the sum is zero. */
    int standard_turn(State state) const { return standard_turns[state / q]; }
    /* The state of the terms that make this one vanish. */
    State complement(State state) const { return complements[state / q]; }
    /* A number that neither a root of unity as a factor nor a Galois map changes. Short sums have greater ones. */
    uint32_t invariant(State state) const { return invariants[state / q]; }
    const Demand &demand(State state) const { return demands[state / q]; }

private:
    /* The number of terms, and then the coordinates in the power basis of the cyclotomic field. Below q = 105 those
     * of a root are 0, 1 or -1, so those of a sum fit in a byte. */
    using Sum = std::array<int8_t, LARGEST_Q>;
    static constexpr size_t MOST_STEPS = size_t(1) << 24;
    static constexpr uint32_t DEAD_INVARIANT = 1 << 23;

    int degree;
    std::vector<Sum> roots;
    uint64_t packed_roots[LARGEST_Q / 8][2 * LARGEST_Q] = {};
    std::vector<int64_t> root_traces;
    std::vector<int8_t> standard_turns;
    std::vector<State> complements;
    std::vector<uint32_t> invariants;
    std::vector<Demand> demands;

    /* The coefficients of the m-th cyclotomic polynomial: x^m - 1 over those of the proper divisors of m. */
    static std::vector<int> cyclotomic(int m)
    {
        std::vector<int> f(m + 1);
        f[0] = -1, f[m] = 1;
        for (int d = 1; d < m; d++) {
            if (m % d) continue;
            std::vector<int> g = cyclotomic(d), quotient(f.size() - g.size() + 1);
            for (size_t i = quotient.size(); i--;) {
                quotient[i] = f[i + g.size() - 1];
                for (size_t j = 0; j < g.size(); j++) f[i + j] -= quotient[i] * g[j];
            }
            f = quotient;
        }
        return f;
    }

    void find_roots()
    {
        std::vector<int> modulus = cyclotomic(q);
        roots.assign(q, Sum{1});
        roots[0][1] = 1;
        for (int e = 1; e < q; e++)
            for (int i = 0; i < degree; i++)
                roots[e][1 + i] = (i ? roots[e - 1][i] : 0) - roots[e - 1][degree] * modulus[i];
        root_traces.assign(q, 0);
        for (int e = 0; e < q; e++) {
            for (int u : units) root_traces[e] += roots[e * u % q][1];
            for (int i = 0; i < degree; i++)
                packed_roots[i / 8][q + e] = packed_roots[i / 8][e] += uint64_t(roots[e][1 + i]) << 8 * (i % 8);
        }
    }

    /* The share of all sums of n roots whose image is 0, by the Fourier transform on the integers modulo 256. */
    double share_of_zeros(const uint8_t *images) const
    {
        static const auto turns = [] {
            std::array<std::complex<double>, 256> all;
            for (int t = 0; t < 256; t++) all[t] = std::polar(1.0, t * M_PI / 128);
            return all;
        }();
        double share = 0;
        for (int t = 0; t < 256; t++) {
            std::complex<double> mean = 0, power = 1;
            for (int e = 0; e < q; e++) mean += turns[uint8_t(t * images[e])] / double(q);
            for (int terms = 0; terms < n; terms++) power *= mean;
            share += power.real() / 256;
        }
        return share;
    }

    /* Any additive map is sound. This takes the one of a few with the fewest false zeros. With two coordinates the
     * sums of n roots are few enough to list, and often there is none. */
    void find_residues()
    {
        uint8_t of_basis[LARGEST_Q] = {}, best[LARGEST_Q] = {}, images[LARGEST_Q];
        double least = 2;
        for (int tried = 0; tried < 256; tried++) {
            for (int i = 0; i < degree; i++) of_basis[i] = i == 0 ? 1 : i == 1 ? tried : mix(tried * LARGEST_Q + i);
            for (int e = 0; e < q; e++) images[e] = std::inner_product(of_basis, of_basis + degree, &roots[e][1], 0);
            if (double share = share_of_zeros(images); share < least) least = share, std::copy_n(images, q, best);
        }
        for (int a = 0; a < q; a++)
            for (int e = 0; e < q; e++) residue[a][(a + e) % q] = best[e];
        if (degree > 2) return;
        std::set<Sum> whole{Sum{}};
        for (int terms = 0; terms < n; terms++)
            for (const Sum &sum : std::exchange(whole, {}))
                for (int e = 0; e < q; e++) whole.insert(plus(sum, e));
        whole.erase(opposite(Sum{}));
        // The basis is the first roots.
        auto image = [&](const Sum &sum) { return uint8_t(std::inner_product(best, best + degree, &sum[1], 0)); };
        residue_is_exact = std::all_of(whole.begin(), whole.end(), image);
    }

    Sum read(const uint8_t *stored) const
    {
        Sum sum{};
        std::memcpy(sum.data(), stored, degree + 1);
        return sum;
    }

    Sum plus(Sum sum, int exponent) const
    {
        for (int i = 0; i < LARGEST_Q; i++) sum[i] += roots[exponent][i];
        return sum;
    }

    /* The sum times the first root. */
    Sum turned_once(const Sum &sum) const
    {
        Sum product{sum[0]};
        for (int i = 0; i < degree; i++) product[1 + i] = (i ? sum[i] : 0) + sum[degree] * roots[degree][1 + i];
        return product;
    }

    Sum opposite(Sum sum) const
    {
        for (int8_t &coordinate : sum) coordinate = -coordinate;
        sum[0] += n;
        return sum;
    }

    /* A sum is live if its opposite is a sum of roots too. So only sums of up to half the terms need be listed. */
    StringSet live_sums(Pulse &pulse) const
    {
        StringSet all(degree + 1), live(degree + 1);
        all.insert(Sum{}.data());
        for (size_t i = 0; all[i][0] < (n + 1) / 2; i++) {
            if (all.size() * q > MOST_STEPS) throw TooLarge("there are too many sums of roots of unity to list");
            pulse.spend(8 * q);
            Sum sum = read(all[i]);
            for (int e = 0; e < q; e++) all.insert(plus(sum, e).data());
        }
        for (size_t i = all.size(); i--;) {
            pulse.spend(q);
            Sum sum = read(all[i]);
            bool is_live = sum[0] == n / 2 && all.find(opposite(sum).data()) != StringSet::ABSENT;
            for (int e = 0; e < q && sum[0] < n / 2 && !is_live; e++)
                is_live = live.find(plus(sum, e).data()) != StringSet::ABSENT;
            if (is_live) live.insert(sum.data()), live.insert(opposite(sum).data());
        }
        return live;
    }

    /* Numbers the states by falling number of terms, so that every step leads to an earlier one. */
    void connect(const StringSet &live, Pulse &pulse)
    {
        StringSet states(degree + 1);
        states.insert(Sum{-1}.data());
        for (int terms = n; terms >= 0; terms--)
            for (size_t i = 0; i < live.size(); i++)
                if (live[i][0] == terms) states.insert(live[i]);
        auto state_of = [&](const Sum &sum) {
            uint32_t index = states.find(sum.data());
            return index == StringSet::ABSENT ? DEAD : index * q;
        };
        empty = state_of(Sum{});
        step.assign(states.size() * q, DEAD);
        turned.assign(states.size() * q, DEAD);
        complements.assign(states.size(), DEAD);
        invariants.assign(states.size(), DEAD_INVARIANT);
        demands.assign(states.size(), Demand());
        for (size_t i = 1; i < states.size(); i++) {
            pulse.spend(q * q);
            Sum sum = read(states[i]);
            complements[i] = state_of(opposite(sum));
            invariants[i] = invariant_of(sum);
            for (int e = 0; e < q; e++) step[i * q + e] = state_of(plus(sum, e));
            turned[i * q] = i * q, turned[i * q + 1] = state_of(turned_once(sum));
        }
        for (auto multiples = turned.begin(); multiples != turned.end(); multiples += q) {
            for (int e = 2; e < q; e++) multiples[e] = turned[multiples[e - 1] + 1];
            const bool is_zero = multiples[0] == multiples[1];
            standard_turns.push_back(is_zero ? -1 : std::min_element(multiples, multiples + q) - multiples);
        }
        for (State next : step) invariant_after.push_back(invariant(next));
    }

    /* From the traces of |sum|^2, |sum|^4 and |sum|^6, which are integers. It is below half of DEAD_INVARIANT. */
    uint32_t invariant_of(const Sum &sum) const
    {
        int64_t norm[2 * LARGEST_Q] = {}, square[2 * LARGEST_Q] = {}, traces[3] = {};
        for (int a = 0; a < degree; a++)
            for (int b = 0; b < degree && sum[1 + a]; b++) norm[minus(a, b, q)] += sum[1 + a] * sum[1 + b];
        std::copy_n(norm, q, norm + q);
        for (int a = 0; a < q; a++)
            for (int e = 0; e < q && norm[a]; e++) square[e] += norm[a] * norm[q + e - a];
        for (int e = 0; e < q; e++) {
            if (!root_traces[e]) continue;
            traces[0] += norm[e] * root_traces[e];
            traces[1] += square[e] * root_traces[e];
            for (int a = 0; a < q; a++) traces[2] += square[a] * norm[q + e - a] * root_traces[e];
        }
        uint32_t shortness = 4095 - std::min<int64_t>(traces[1], 4095);
        return shortness << 10 | mix(mix(mix(traces[0]) + traces[1]) + traces[2]) >> 54;
    }

    /* Tries every set of `size` exponents, sixteen at a time. An urgent demand is for many roots of few kinds. */
    void find_demands(int size, Pulse &pulse)
    {
        std::vector<uint64_t> sets{0};
        for (int chosen = 0; chosen < size; chosen++)
            for (uint64_t set : std::exchange(sets, {}))
                for (int e = 0; e < q && !(set >> e & 1); e++) sets.push_back(set | uint64_t(1) << e);
        sets.resize((sets.size() + 15) / 16 * 16, sets.back());
        std::vector<uint8_t> fewest(16 * demands.size());  // zero for the complete sum, which is state 1
        std::vector<uint32_t> next(step.size());
        for (size_t i = 0; i < step.size(); i++) next[i] = step[i] / q;
        for (size_t first = 0; first < sets.size(); first += 16) {
            pulse.spend(step.size());
            uint8_t is_in[LARGEST_Q][16];
            for (int e = 0; e < q; e++)
                for (int s = 0; s < 16; s++) is_in[e][s] = sets[first + s] >> e & 1;
            for (size_t i = 2; i < demands.size(); i++) {
                Bytes least = repeated(n);
                for (int e = 0; e < q; e++) {
                    if (!next[i * q + e]) continue;
                    Bytes taken = bytes_at(&fewest[16 * next[i * q + e]]) + bytes_at(is_in[e]);
                    least = taken < least ? taken : least;
                }
                store(&fewest[16 * i], least);
                const uint8_t *most = std::max_element(&fewest[16 * i], &fewest[16 * i] + 16);
                if (int urgency = 36 / (size * size) * *most; urgency > demands[i].urgency)
                    demands[i] = {sets[first + (most - &fewest[16 * i])], *most, urgency};
            }
        }
    }
};

}  // namespace butson
