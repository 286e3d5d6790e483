/* Finishing a run that has crept towards a singular point, where an error d leaves a residual of d^2 or less.
 *
 * The entries and the inner products have twice the digits of doubles. The Jacobian needs only doubles, but its normal
 * equations would lose the small singular values, so each step is found by Householder's reflections. */
#pragma once
#include "solver.hpp"

namespace solver {

/* The sum of two doubles, of which the second is below the last digit of the first. */
struct Long {
    double high = 0, low = 0;

    friend Long operator+(Long a, Long b)
    {
        const double sum = a.high + b.high, part = sum - a.high;
        const double rest = (a.high - (sum - part)) + (b.high - part) + a.low + b.low, high = sum + rest;
        return {high, rest - (high - sum)};
    }
    friend Long operator*(Long a, Long b)
    {
        const double product = a.high * b.high;
        return {product, std::fma(a.high, b.high, -product) + a.high * b.low + a.low * b.high};
    }
    Long operator-() const { return {-high, -low}; }
};

class Polisher {
public:
    /* Moves the solver's entries to a Hadamard matrix, to the last digit, and says whether that was reached. */
    static bool polish(Solver &solver, bool has_avx2)
    {
        Polisher own(solver);
        std::vector<Turn> best;
        double least = 1;
        for (int step = 0, halved = 0; step <= halved + PATIENCE && step < MOST_STEPS; step++) {
            const double error = own.linearise();
            if (error < least / 2) least = error, best = own.turns, halved = step;
            if (error < GOAL) break;
            // This damping keeps a step below the cube root of the error, beyond which no solution lies.
            own.solve(std::cbrt(error * error), has_avx2);
            // At a double root a step goes only half the way.
            for (int k = 0; k < solver.size; k++) own.turns[k + 1].rotate(-own.change[k] * (1 + step % 2));
        }
        if (!(least < ACCEPTED)) return false;
        own.turns = best;
        for (size_t cell = 0; cell < solver.entries.size(); cell++)
            solver.entries[cell] = {own.entry(cell).x.high, own.entry(cell).y.high};
        return true;
    }

private:
    static constexpr double GOAL = 1e-28, ACCEPTED = 1e-22;
    static constexpr int MOST_STEPS = 80, PATIENCE = 8;

    struct Turn {
        Long x, y;

        void rotate(double angle)
        {
            *this = {x + -y * Long{angle}, y + x * Long{angle}};
            for (int round = 0; round < 2; round++) {
                const Long scale = Long{1.5} + (x * x + y * y) * Long{-0.5};
                *this = {Long{} + x * scale, Long{} + y * scale};
            }
        }
    };

    const Solver &solver;
    /* Each row of `system` has the slopes of one real equation, and last its error. */
    const int size, width, height;
    std::vector<Turn> turns;
    std::vector<double> system, triangle, change;

    explicit Polisher(const Solver &solver)
        : solver(solver), size(solver.size), width(size + 1), height(2 * solver.pairs.size()), triangle(size * width),
          change(size)
    {
        for (const Complex &turn : solver.turns) turns.push_back({{turn.real()}, {turn.imag()}}), turns.back().rotate(0);
    }

    Turn entry(int cell) const
    {
        const int label = solver.labels[cell];
        const Turn &turn = turns[std::abs(label)];
        return label > 0 ? turn : label ? Turn{turn.x, -turn.y} : Turn{{solver.signs[cell]}, {}};
    }

    /* Fills the system, and returns the largest error. */
    double linearise()
    {
        system.assign(height * width, 0);
        double *real = system.data(), largest = 0;
        for (const Solver::Pair &pair : solver.pairs) {
            double *imaginary = real + width;
            Turn sum;
            for (int j = 0; j < solver.n; j++) {
                const Turn a = entry(pair.first + j), b = entry(pair.second + j);
                const Turn term{a.x * b.x + a.y * b.y, a.y * b.x + -a.x * b.y};
                sum = {sum.x + term.x, sum.y + term.y};
                for (int label : {solver.labels[pair.first + j], -solver.labels[pair.second + j]}) {
                    if (!label) continue;
                    real[std::abs(label) - 1] -= label > 0 ? term.y.high : -term.y.high;
                    imaginary[std::abs(label) - 1] += label > 0 ? term.x.high : -term.x.high;
                }
            }
            real[size] = sum.x.high, imaginary[size] = sum.y.high;
            largest = std::max({largest, std::abs(real[size]), std::abs(imaginary[size])});
            real += 2 * width;
        }
        return largest;
    }

    /* Least squares, with `damping` times the identity above the system. Each reflection fills one row of that. */
    __attribute__((always_inline)) void reflect(double damping)
    {
        for (int k = 0; k < size; k++) {
            double *__restrict top = &triangle[k * width], square = damping * damping;
            std::fill(top + k, top + width, 0);
            for (const double *row = system.data(); row < system.data() + height * width; row += width) {
                const double factor = row[k];
                if (factor == 0) continue;
                square += factor * factor;
                for (int j = k + 1; j < width; j++) top[j] += factor * row[j];
            }
            const double norm = std::sqrt(square), scale = 1 / (norm * (norm + damping));
            for (double *row = system.data(); row < system.data() + height * width; row += width) {
                const double factor = row[k] * scale;
                if (factor == 0) continue;
                for (int j = k + 1; j < width; j++) row[j] -= factor * top[j];
            }
            top[k] = square;
        }
        for (int k = size; k--;) {
            const double *top = &triangle[k * width];
            double rest = top[size];
            for (int j = k + 1; j < size; j++) rest -= top[j] * change[j];
            change[k] = rest / top[k];
        }
    }

#if defined(__x86_64__)
    __attribute__((target("avx2"))) void reflect_with_avx2(double damping) { reflect(damping); }
#endif

    void solve(double damping, [[maybe_unused]] bool has_avx2)
    {
#if defined(__x86_64__)
        if (has_avx2) return reflect_with_avx2(damping);
#endif
        reflect(damping);
    }
};

}  // namespace solver
