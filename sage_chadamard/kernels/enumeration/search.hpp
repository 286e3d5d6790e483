/* All that one thread needs to list seeds and complete them. */
#pragma once
#include "completion.hpp"

namespace butson {

struct Search {
    Pulse pulse;
    const Sums sums;
    Rectangle rectangle;
    Sieve sieve;
    Forms forms;
    Seeds seeds;
    Completion completion;

    Search(int n, int q, bool has_avx2, int (*stops)(void *), void *context)
        : pulse(stops, context), sums(n, q, pulse), rectangle(sums), sieve(sums, has_avx2, pulse), forms(n, q, pulse),
          seeds(rectangle, sieve, forms, pulse), completion(rectangle, sieve, forms, pulse)
    {
    }

    /* Completes the present rectangle, which has so many rows. */
    void complete(int rows, const Symmetry &symmetry)
    {
        completion.share_done = 0;
        if (rectangle.is_live(rows)) completion.complete(rows, symmetry, seeds.candidates());
    }
};

}  // namespace butson
