# cython: language_level=3, auto_pickle=False
# distutils: language=c++
"""The compiled search for Butson matrices. ``_enumeration.pyi`` documents what Python sees of it."""

from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport uint8_t, uint32_t, uint64_t
from libcpp.map cimport map
from libcpp.memory cimport unique_ptr
from libcpp.utility cimport pair
from libcpp.vector cimport vector

cdef extern from "search.hpp":
    """
    static void raise_in_python()
    {
        try {
            throw;
        } catch (const butson::Interrupted &) {
            // The callback has left its exception set.
        } catch (const butson::TooLarge &error) {
            PyErr_SetString(PyExc_OverflowError, error.what());
        } catch (const butson::Miscount &error) {
            PyErr_SetString(PyExc_AssertionError, error.what());
        } catch (const std::exception &) {
            PyErr_NoMemory();
        }
    }
    """
    void raise_in_python()

cdef extern from "search.hpp" namespace "butson" nogil:
    const int N_LIMIT "butson::LARGEST_N"
    const int Q_LIMIT "butson::LARGEST_Q"
    ctypedef unsigned long long Count

    uint32_t count_minors "butson::singular_minors"(const uint8_t *exponents, int n, int q)

    cppclass Symmetry:
        Count order
        vector[int] conjugates

    cppclass Seeds:
        void move_to(const uint8_t *exponents, int rows)
        Symmetry symmetry() except +raise_in_python
        uint64_t orthogonal_count() except +raise_in_python
        vector[uint8_t] children() except +raise_in_python

    cppclass StringSet:
        const uint8_t *operator[](size_t number)

    cppclass Completion:
        StringSet classes
        vector[Count] orders
        map[pair[uint32_t, Count], uint64_t] weights
        bint is_counting
        map[pair[pair[Count, uint32_t], Count], uint64_t] tally
        double share_done
        void forget() except +raise_in_python

    cppclass CSearch "butson::Search":
        Seeds seeds
        Completion completion
        CSearch(int n, int q, bint has_avx2, int (*stops)(void *) except 1, void *context) except +raise_in_python
        void complete(int rows, const Symmetry &symmetry) except +raise_in_python

LARGEST_N, LARGEST_Q = N_LIMIT, Q_LIMIT


cdef int stops(void *tick) except 1 with gil:
    PyErr_CheckSignals()
    (<object>tick)()
    return 0


cdef object integer(Count value):
    cdef uint64_t high = value >> 64, low = <uint64_t>value
    return <object>high << 64 | low if high else low


def singular_minors(bytes exponents not None, int n, int q):
    if not (1 <= n <= N_LIMIT and q <= Q_LIMIT and len(exponents) == n * n):
        raise ValueError("the exponents are not those of a matrix that can be enumerated")
    cdef const uint8_t *entries = exponents
    for k in range(n * n):
        if entries[k] >= q:
            raise ValueError("the exponents must be below q")
    return count_minors(entries, n, q)


cdef class Enumerator:
    cdef unique_ptr[CSearch] search
    cdef object tick
    cdef int n, q

    def __cinit__(self, int n, int q, bint has_avx2, tick):
        if not (2 <= n <= N_LIMIT and 2 <= q <= Q_LIMIT):
            raise ValueError("n or q is out of range")
        self.n, self.q, self.tick = n, q, tick
        with nogil:
            self.search.reset(new CSearch(n, q, has_avx2, stops, <void *>tick))

    cdef int move_to(self, bytes rectangle, int fewest, int most) except -1:
        cdef int rows = len(rectangle) // self.n
        if len(rectangle) % self.n or not fewest <= rows <= most:
            raise ValueError(f"a rectangle must have from {fewest} to {most} whole rows")
        if max(rectangle) >= self.q or any(rectangle[:self.n] + rectangle[::self.n]):
            raise ValueError("a rectangle must have exponents below q, and zeros in its first row and column")
        self.search.get().seeds.move_to(rectangle, rows)
        return rows

    def measure(self, bytes rectangle not None):
        cdef Symmetry symmetry
        cdef uint64_t orthogonal
        self.move_to(rectangle, 1, self.n)
        with nogil:
            symmetry = self.search.get().seeds.symmetry()
            orthogonal = self.search.get().seeds.orthogonal_count()
        return integer(symmetry.order), symmetry.conjugates.size(), orthogonal

    def children(self, bytes rectangle not None):
        cdef vector[uint8_t] rows
        self.move_to(rectangle, 1, self.n - 1)
        with nogil:
            rows = self.search.get().seeds.children()
        return (<char *>rows.data())[:rows.size()] if rows.size() else b""

    def complete(self, bytes seed not None, bint is_counting=False):
        cdef Symmetry symmetry
        cdef int rows = self.move_to(seed, 2, self.n)
        self.search.get().completion.is_counting = is_counting
        with nogil:
            symmetry = self.search.get().seeds.symmetry()
            self.search.get().complete(rows, symmetry)
        return integer(symmetry.order), symmetry.conjugates.size()

    def share_done(self):
        return self.search.get().completion.share_done

    def take_tally(self):
        cdef Completion *completion = &self.search.get().completion
        cdef pair[pair[pair[Count, uint32_t], Count], uint64_t] weight
        cdef dict found = {}
        for weight in completion.tally:
            kind = integer(weight.first.first.first), weight.first.first.second
            found.setdefault(kind, []).append((weight.second, integer(weight.first.second)))
        completion.forget()
        return found

    def take_classes(self):
        cdef Completion *completion = &self.search.get().completion
        cdef pair[pair[uint32_t, Count], uint64_t] weight
        cdef size_t k
        cdef list found = [
            ((<const char *>completion.classes[k])[:self.n * self.n], integer(completion.orders[k]), [])
            for k in range(completion.orders.size())
        ]
        for weight in completion.weights:
            found[weight.first.first][2].append((weight.second, integer(weight.first.second)))
        completion.forget()
        return found
