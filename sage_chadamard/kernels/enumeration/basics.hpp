/* Rows of exponents, checked arithmetic, errors, and a set of strings. Nothing in this folder has global state. */
#pragma once
#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <stdexcept>
#include <utility>
#include <vector>

namespace butson {

constexpr int LARGEST_N = 32, LARGEST_Q = 64;

/* The exponents of a row, padded with zeros. Outside `Forms`, the first is zero too. */
using Row = std::array<uint8_t, LARGEST_N>;
/* A group order or a number of rows. */
using Count = unsigned __int128;

struct TooLarge : std::runtime_error { using runtime_error::runtime_error; };
struct Miscount : std::runtime_error { using runtime_error::runtime_error; };
struct Interrupted {};

inline Count times(Count a, Count b)
{
    if (__builtin_mul_overflow(a, b, &a)) throw TooLarge("a group order passes 128 bits");
    return a;
}

inline uint64_t mix(uint64_t x)
{
    x = (x ^ x >> 32) * 0x9E3779B97F4A7C15u + 1;
    x = (x ^ x >> 29) * 0xBF58476D1CE4E5B9u;
    return x ^ x >> 32;
}

/* (a - b) mod q, for a and b below q. Of the two wrapped bytes, the wrong one is always the larger. */
inline uint8_t minus(uint8_t a, uint8_t b, uint8_t q)
{
    uint8_t plain = a - b, wrapped = plain + q;
    return plain < wrapped ? plain : wrapped;
}

/* The same on sixteen bytes, in whatever vectors every processor of the architecture has. */
typedef uint8_t Bytes __attribute__((vector_size(16)));
inline Bytes minus(Bytes a, Bytes b, uint8_t q)
{
    Bytes plain = a - b, wrapped = plain + q;
    return plain < wrapped ? plain : wrapped;
}
/* The place need not be aligned. clang would take it to be, if it were cast to a reference. */
inline Bytes bytes_at(const uint8_t *place)
{
    Bytes bytes;
    std::memcpy(&bytes, place, sizeof bytes);
    return bytes;
}
inline void store(uint8_t *place, Bytes bytes) { std::memcpy(place, &bytes, sizeof bytes); }
inline Bytes repeated(uint8_t value) { return Bytes{} + value; }

/* Calls back every few milliseconds of work, a unit of which is some nanoseconds. A true answer ends the search. */
class Pulse {
public:
    Pulse(int (*stops)(void *), void *context) : stops(stops), context(context) {}

    void spend(size_t work)
    {
        if ((spent += work) < (1u << 21)) return;
        spent = 0;
        if (stops(context)) throw Interrupted();
    }

private:
    int (*stops)(void *);
    void *context;
    size_t spent = 0;
};

/* Strings of one length, numbered in order of arrival. They are compared in full, and lie in one block of memory. */
class StringSet {
public:
    static constexpr uint32_t ABSENT = ~0u;

    explicit StringSet(size_t width) : width(width), slots(16, ABSENT) {}
    size_t size() const { return count; }
    const uint8_t *operator[](size_t number) const { return strings.data() + number * width; }
    uint32_t find(const void *string) const { return slots[slot_of(string)]; }

    /* Returns the string's number, and whether it is new. */
    std::pair<uint32_t, bool> insert(const void *string)
    {
        uint32_t &slot = slots[slot_of(string)];
        if (slot != ABSENT) return {slot, false};
        if (strings.size() >= size_t(1) << 30) throw TooLarge("a table passes 1 GiB");
        const uint8_t *first = static_cast<const uint8_t *>(string);
        strings.insert(strings.end(), first, first + width);
        slot = count++;
        if (3 * count > slots.size()) {
            slots.assign(2 * slots.size(), ABSENT);
            for (size_t number = 0; number < count; number++) slots[slot_of((*this)[number])] = number;
        }
        return {count - 1, true};
    }

private:
    size_t width, count = 0;
    std::vector<uint8_t> strings;
    std::vector<uint32_t> slots;

    size_t slot_of(const void *string) const
    {
        const uint8_t *bytes = static_cast<const uint8_t *>(string);
        uint64_t hash = 0;
        size_t i = 0;
        for (uint32_t word; i + 4 <= width; i += 4) {
            std::memcpy(&word, bytes + i, 4);
            hash = (hash + word) * 0x9E3779B97F4A7C15u;
        }
        for (; i < width; i++) hash = (hash + bytes[i]) * 0x9E3779B97F4A7C15u;
        for (hash = mix(hash);; hash++) {
            size_t slot = hash & (slots.size() - 1);
            if (slots[slot] == ABSENT || !std::memcmp((*this)[slots[slot]], string, width)) return slot;
        }
    }
};

}  // namespace butson
