/* Which rows of a list may be orthogonal, as bits that are found when they are first asked for. */
#pragma once
#include "sieve.hpp"

namespace butson {

class Graph {
public:
    /* The list must not change while the graph is in use. Only its first rows, which are `due`, are asked about. */
    void reset(Sieve &sieve, const Candidates &list, size_t due)
    {
        this->sieve = &sieve, this->list = &list, this->due = due, words = list.words();
        const size_t lines = is_whole() ? due : BAND;
        if (bits.size() < lines * words) bits.resize(lines * words);
        if (is_whole()) marked.assign(due, 0);
    }

    /* Whether the neighbours of every due row can be kept. Otherwise only those of a few rows are. */
    bool is_whole() const { return list->size() <= MOST_KEPT; }
    const Candidates &rows() const { return *list; }

    /* In a whole graph: the neighbours of row i, from its own word up to `end_word`. */
    const uint64_t *neighbours(size_t i, size_t end_word)
    {
        if (size_t first = std::max(marked[i], i / WORD); first < end_word)
            sieve->mark(&bits[i * words], *list, first, marked[i] = end_word, (*list)[i]);
        return &bits[i * words];
    }

    /* In any other: the neighbours from that word on. The rows must be asked about in order. */
    const uint64_t *next_neighbours(size_t i)
    {
        if (i % BAND == 0)
            for (size_t word = i / WORD; word < words; word += STRETCH)
                for (size_t j = i; j < std::min(i + BAND, due); j++)
                    sieve->mark(&bits[j % BAND * words], *list, word, std::min(word + STRETCH, words), (*list)[j]);
        return &bits[i % BAND * words];
    }

private:
    /* A stretch of so many words of a long list stays in the fastest cache, while a band of rows is tested on it. */
    static constexpr size_t MOST_KEPT = 4096, BAND = 16, STRETCH = 16;

    Sieve *sieve = nullptr;
    const Candidates *list = nullptr;
    size_t due = 0, words = 0;
    std::vector<uint64_t> bits;
    /* For each due row, the word up to which its bits have been found. */
    std::vector<size_t> marked;
};

}  // namespace butson
