// Covers the vectors that are unbiased to I and H by boxes of angles. docs/background/unbiased-bases.md proves the two tests.
//
// A box of level L has the centre (2i + 1) pi / 2^L and the half-width pi / 2^L in each angle but the first, which is 0.
// A box is dropped only if no point of it has all | |z_j| - sqrt(n) | <= slack, where z = H* v. The caller's slack
// includes 1e-10, which is over a hundred times all the rounding here: each number comes from a few hundred IEEE
// operations on values up to n^2. No library function is called but the square root.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

namespace cover {

constexpr int LARGEST_ORDER = 7, DEEPEST = 24;
// In the larger boxes of the levels before this, combining the equations costs more than it gains.
constexpr int COMBINED_FROM = 4;

template <int N> class Cover {
    struct Terms { double re[N], im[N]; };  // conj(H[k][j]) v[k] at the centre, for one k and each j

    Terms terms[N];
    int level[N] = {}, goal;
    int32_t index[N] = {};
    double cosine[DEEPEST + 1], sine[DEEPEST + 1], half[DEEPEST + 1], slack, root = std::sqrt(double(N));
    std::vector<int32_t> &kept;
    size_t most;

    // Halve the box in angle k, and take the lower or the upper half.
    void take(int k, int upper) {
        const double c = cosine[++level[k]], s = upper ? sine[level[k]] : -sine[level[k]];
        for (int j = 0; j < N; j++) {
            const double re = terms[k].re[j], im = terms[k].im[j];
            terms[k].re[j] = re * c - im * s, terms[k].im[j] = re * s + im * c;
        }
        index[k] = 2 * index[k] + upper;
    }

    // Turn z_j onto the real axis, and bound how far the box moves it along that axis and across it.
    bool one_equation_fails(const Terms &z) const {
        double re[N], im[N], size[N], less[N] = {}, more[N] = {}, across[N];
        for (int j = 0; j < N; j++) {
            const double length = std::sqrt(z.re[j] * z.re[j] + z.im[j] * z.im[j]);
            const bool is_short = length < 1e-3;
            re[j] = is_short ? 1 : z.re[j] / length, im[j] = is_short ? 0 : z.im[j] / length;
            size[j] = re[j] * z.re[j] + im[j] * z.im[j], across[j] = std::fabs(re[j] * z.im[j] - im[j] * z.re[j]);
        }
        for (int k = 1; k < N; k++) {
            const double s = level[k] ? sine[level[k]] : 1, c = 1 - cosine[level[k]];
            for (int j = 0; j < N; j++) {
                const double a = re[j] * terms[k].re[j] + im[j] * terms[k].im[j];
                const double b = std::fabs(re[j] * terms[k].im[j] - im[j] * terms[k].re[j]);
                less[j] += b * s + (std::fabs(a) + a) / 2 * c;
                more[j] += b * s + (std::fabs(a) - a) / 2 * c;
                across[j] += std::fabs(a) * s + b * c;
            }
        }
        const double low = std::max(root - slack, 0.0);
        bool fails = false;
        for (int j = 0; j < N; j++) {
            const double along = std::max(size[j] + more[j], less[j] - size[j]);
            fails |= (size[j] - less[j] > root + slack) | (along * along + across[j] * across[j] < low * low);
        }
        return fails;
    }

    // Bound a sum of the errors |z_j|^2 - n. The bound holds for any weights, so the solve needs no care.
    bool a_combination_fails(const Terms &z) const {
        Terms products[N];
        double errors[N], weights[N], normal[N][N], squares = 0;
        for (int j = 0; j < N; j++) weights[j] = errors[j] = z.re[j] * z.re[j] + z.im[j] * z.im[j] - N;
        for (int k = 1; k < N; k++) {
            squares += half[level[k]] * half[level[k]];
            for (int j = 0; j < N; j++) {
                products[k].re[j] = z.re[j] * terms[k].re[j] + z.im[j] * terms[k].im[j];
                products[k].im[j] = z.re[j] * terms[k].im[j] - z.im[j] * terms[k].re[j];
            }
        }
        // The weights that best separate the errors from what the linearised equations can reach. The ones keep out
        // equal weights, which say nothing.
        for (int i = 0; i < N; i++) {
            for (int j = 0; j < N; j++) normal[i][j] = 1;
            for (int k = 1; k < N; k++)
                for (int j = 0; j < N; j++) normal[i][j] += products[k].im[i] * products[k].im[j];
            normal[i][i] += 8 * squares;
        }
        for (int i = 0; i < N; i++) {
            const double inverse = 1 / normal[i][i];
            for (int below = i + 1; below < N; below++) {
                const double factor = normal[below][i] * inverse;
                for (int j = i + 1; j < N; j++) normal[below][j] -= factor * normal[i][j];
                weights[below] -= factor * weights[i];
            }
        }
        double sum = 0, largest = 0, total = 0;
        for (int i = N - 1; i >= 0; i--) {
            for (int j = i + 1; j < N; j++) weights[i] -= normal[i][j] * weights[j];
            weights[i] /= normal[i][i];
            sum += weights[i] * errors[i], total += std::fabs(weights[i]), largest = std::max(largest, -weights[i]);
        }
        double reach = largest * (root + slack) * (root + slack) * squares + total * slack * (2 * root + slack);
        for (int k = 1; k < N; k++) {
            double re = 0, im = 0;
            for (int j = 0; j < N; j++) re += weights[j] * products[k].re[j], im += weights[j] * products[k].im[j];
            reach += (2 * std::fabs(im) + std::max(re, 0.0) * half[level[k]]) * half[level[k]];
        }
        return sum > reach;
    }

    void search(int k) {
        Terms z = terms[0];
        for (int other = 1; other < N; other++)
            for (int j = 0; j < N; j++) z.re[j] += terms[other].re[j], z.im[j] += terms[other].im[j];
        if (kept.size() > most || one_equation_fails(z) || (level[k] >= COMBINED_FROM && a_combination_fails(z))) return;
        if (level[k] == goal) {
            kept.insert(kept.end(), index + 1, index + N);
            return;
        }
        const Terms before = terms[k];
        for (int upper = 0; upper < 2; upper++) {
            take(k, upper);
            search(k % (N - 1) + 1);
            terms[k] = before, level[k]--, index[k] /= 2;
        }
    }

  public:
    Cover(double slack, int goal, std::vector<int32_t> &kept, size_t most)
        : goal(goal), slack(slack), kept(kept), most(most * (N - 1)) {
        cosine[0] = -1, sine[0] = 0, cosine[1] = 0, sine[1] = 1;
        for (int L = 2; L <= DEEPEST; L++)
            cosine[L] = std::sqrt((1 + cosine[L - 1]) / 2), sine[L] = sine[L - 1] / (2 * cosine[L]);
        for (int L = 0; L <= DEEPEST; L++) half[L] = 3.141592653589794 / (1 << L);
    }

    // The matrix is in rows, with real and imaginary parts in turn.
    void refine(const double *matrix, const int32_t *box, int start) {
        for (int k = 0; k < N; k++) {
            const double sign = k ? -1 : 1;  // the centre of the whole circle is at pi
            for (int j = 0; j < N; j++)
                terms[k].re[j] = sign * matrix[2 * (k * N + j)], terms[k].im[j] = -sign * matrix[2 * (k * N + j) + 1];
            level[k] = index[k] = 0;
            for (int bit = start - 1; k && bit >= 0; bit--) take(k, box[k - 1] >> bit & 1);
        }
        search(1);
    }
};

template <int N = LARGEST_ORDER>
void refine(int n, const double *matrix, double slack, const int32_t *boxes, size_t count, int start, int goal,
            size_t most, std::vector<int32_t> &kept) {
    if constexpr (N > 2)
        if (n < N) return refine<N - 1>(n, matrix, slack, boxes, count, start, goal, most, kept);
    Cover<N> cover(slack, goal, kept, most);
    for (size_t box = 0; box < count; box++) cover.refine(matrix, boxes + box * (N - 1), start);
}

}  // namespace cover
