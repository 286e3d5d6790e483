/* Levenberg-Marquardt on the free angles of a matrix whose entries are tied together.
 *
 * No sum is reordered and no multiplication is fused, so every choice of instructions takes the same steps. */
#pragma once
#include <algorithm>
#include <cmath>
#include <complex>
#include <cstdlib>
#include <vector>

namespace solver {

using Complex = std::complex<double>;

/* Solves (N + damping) x = b by Cholesky's method, for the upper triangle of N. Rows are padded to whole vectors. */
template <class T>
class Equations {
public:
    explicit Equations(int size)
        : size(size), stride((size + WIDTH) / WIDTH * WIDTH), normal(size * stride), factor(size * stride) {}

    void clear() { std::fill(normal.begin(), normal.end(), T(0)); }
    T *row(int k) { return &normal[k * stride]; }

    /* The right-hand side rides along as one more column, which makes it its own forward substitution. */
    __attribute__((always_inline)) bool solve(double damping, const std::vector<double> &b, std::vector<double> &x)
    {
        for (int j = 0; j < size; j++) {
            T *own = &factor[j * stride];
            int start = j / WIDTH * WIDTH;
            std::copy(row(j) + start, row(j) + stride, own + start);
            own[j] += damping, own[size] = b[j];
            for (; start + 4 * WIDTH <= stride; start += 4 * WIDTH) eliminate<4>(j, start);
            for (; start + 2 * WIDTH <= stride; start += 2 * WIDTH) eliminate<2>(j, start);
            if (start < stride) eliminate<1>(j, start);
            if (!(own[j] > 0)) return false;
            const T scale = 1 / std::sqrt(own[j]);
            for (int k = j; k <= size; k++) own[k] *= scale;
        }
        for (int j = 0; j < size; j++) x[j] = factor[j * stride + size];
        for (int j = size; j--;) {
            x[j] /= factor[j * stride + j];
            for (int k = 0; k < j; k++) x[k] -= factor[k * stride + j] * x[j];
        }
        return true;
    }

private:
    static constexpr int WIDTH = 32 / sizeof(T);
    typedef T Vector __attribute__((vector_size(32), aligned(sizeof(T)), may_alias));
    int size, stride;
    std::vector<T> normal, factor;

    template <int COUNT>
    __attribute__((always_inline)) void eliminate(int j, int start)
    {
        Vector *own = reinterpret_cast<Vector *>(&factor[j * stride + start]), rest[COUNT];
        for (int v = 0; v < COUNT; v++) rest[v] = own[v];
        for (const T *above = factor.data(); above < &factor[j * stride]; above += stride)
            for (int v = 0; v < COUNT; v++) rest[v] -= above[j] * reinterpret_cast<const Vector *>(above + start)[v];
        for (int v = 0; v < COUNT; v++) own[v] = rest[v];
    }
};

class Solver {
public:
    std::vector<Complex> entries;
    /* Whether the last steps gained only linearly, as at a singular point, where the angles are far worse than the cost. */
    bool has_crept = false;
    /* Whether a late step was far longer than its residual, as it is anywhere near a singular point. */
    bool is_sensitive = false;

    /* Label k of an entry is angle k, from 1, and -k its negative. Each of the `pairs` of rows is (i, k, weight). */
    Solver(int n, int size, const int *labels, const int *pairs, int count)
        : entries(n * n), n(n), size(size), labels(labels, labels + n * n), rough(size), fine(size), angles(size),
          gradient(size), step(size), trial(size), turns(size + 1, 1)
    {
        for (const int *p = pairs; p < pairs + 3 * count; p += 3) {
            Pair pair{p[0] * n, p[1] * n, double(p[2]), {}, {}};
            for (int j = 0; j < n; j++)
                for (int cell : {pair.first + j, pair.second + j}) pair.angles.push_back(std::abs(labels[cell]));
            pair.places = pair.angles;
            std::sort(pair.angles.begin(), pair.angles.end());
            pair.angles.erase(std::unique(pair.angles.begin(), pair.angles.end()), pair.angles.end());
            for (int &place : pair.places)
                place = std::lower_bound(pair.angles.begin(), pair.angles.end(), place) - pair.angles.begin();
            this->pairs.push_back(pair);
        }
    }

    /* The entries with label 0 are the `signs` in their places. */
    void start(const double *given, const double *signs)
    {
        angles.assign(given, given + size);
        this->signs.assign(signs, signs + n * n);
        costs.assign(1, cost_at(angles));
        damping = 1, has_crept = is_sensitive = false;
    }

    /* Takes one step, and returns false once the run has ended. */
    bool advance(bool has_avx2)
    {
        const size_t steps = costs.size();
        if (costs.back() < GOAL * n * n || steps > MOST_STEPS) return false;
        if (steps > PATIENCE && costs.back() > 0.97 * costs[steps - PATIENCE]) return false;
#if defined(__x86_64__)
        if (has_avx2) return improve_with_avx2();
#endif
        return improve();
    }

    /* A run into a singular point stalls before the goal, and is a solution all the same. */
    bool finish()
    {
        const double cost = cost_at(angles);
        has_crept |= cost > 10 * GOAL * n * n;
        return cost < ACCEPTED;
    }

private:
    friend class Polisher;
    static constexpr double GOAL = 2e-30, ACCEPTED = 1e-22, SINGLE_PRECISION_UNTIL = 1e-5;
    static constexpr size_t MOST_STEPS = 200, PATIENCE = 8;

    /* The labels of two rows are listed once each in `angles`, and `places` finds each entry's among them. */
    struct Pair {
        int first, second;
        double weight;
        std::vector<int> angles, places;
    };

    int n, size;
    std::vector<int> labels;
    std::vector<Pair> pairs;
    Equations<float> rough;
    Equations<double> fine;
    std::vector<double> angles, gradient, step, trial, signs, costs;
    std::vector<Complex> turns;
    double damping = 1;

    Complex term(const Pair &pair, int j) const
    {
        const Complex a = entries[pair.first + j], b = entries[pair.second + j];
        return {a.real() * b.real() + a.imag() * b.imag(), a.imag() * b.real() - a.real() * b.imag()};
    }

    double cost_at(const std::vector<double> &point)
    {
        for (int k = 0; k < size; k++) turns[k + 1] = {std::cos(point[k]), std::sin(point[k])};
        for (int cell = 0; cell < n * n; cell++) {
            const int label = labels[cell];
            entries[cell] = label > 0 ? turns[label] : label ? std::conj(turns[-label]) : signs[cell];
        }
        double cost = 0;
        for (const Pair &pair : pairs) {
            Complex sum = 0;
            for (int j = 0; j < n; j++) sum += term(pair, j);
            cost += pair.weight * (sum.real() * sum.real() + sum.imag() * sum.imag());
        }
        return cost;
    }

    template <class T>
    __attribute__((always_inline)) void linearise(Equations<T> &equations)
    {
        equations.clear();
        std::fill(gradient.begin(), gradient.end(), 0);
        std::vector<Complex> slopes(2 * n);
        std::vector<T> real(2 * n), imaginary(2 * n);
        for (const Pair &pair : pairs) {
            const int count = pair.angles.size(), *own = pair.angles.data();
            Complex sum = 0;
            std::fill_n(slopes.begin(), count, 0);
            for (int j = 0; j < n; j++) {
                const Complex value = term(pair, j), slope(-value.imag(), value.real());
                sum += value;
                slopes[pair.places[2 * j]] += labels[pair.first + j] > 0 ? slope : -slope;
                slopes[pair.places[2 * j + 1]] -= labels[pair.second + j] > 0 ? slope : -slope;
            }
            for (int a = 0; a < count; a++) real[a] = slopes[a].real(), imaginary[a] = slopes[a].imag();
            for (int a = !own[0]; a < count; a++) {
                gradient[own[a] - 1] += pair.weight * (slopes[a].real() * sum.real() + slopes[a].imag() * sum.imag());
                const T x = pair.weight * real[a], y = pair.weight * imaginary[a];
                T *row = equations.row(own[a] - 1);
                for (int b = a; b < count; b++) row[own[b] - 1] += x * real[b] + y * imaginary[b];
            }
        }
    }

    template <class T>
    __attribute__((always_inline)) bool improve(Equations<T> &equations, double least_damping)
    {
        linearise(equations);
        for (int attempt = 0; attempt < 12; attempt++, damping *= 4, least_damping *= 2) {
            if (!equations.solve(damping * std::sqrt(costs.back()) + least_damping, gradient, step)) continue;
            for (int k = 0; k < size; k++) trial[k] = angles[k] - step[k];
            if (const double cost = cost_at(trial); cost < costs.back()) {
                for (double change : step) {
                    has_crept |= costs.back() < 1e-14 && std::abs(change) * cost > 1e-13 * costs.back();
                    is_sensitive |= costs.back() < 1e-7 && change * change > 100 * costs.back();
                }
                angles.swap(trial);
                costs.push_back(cost);
                damping = std::max(damping / 3, 1e-3);
                return true;
            }
        }
        return false;
    }

    /* Far from a solution a step need not be accurate, and single precision halves its cost. */
    __attribute__((always_inline)) bool improve()
    {
        return costs.back() > SINGLE_PRECISION_UNTIL ? improve(rough, 1e-6 * n) : improve(fine, 1e-14 * n);
    }

#if defined(__x86_64__)
    __attribute__((target("avx2"))) bool improve_with_avx2() { return improve(); }
#endif
};

}  // namespace solver
