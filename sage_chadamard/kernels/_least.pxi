# The canonical search on a small Butson matrix, which returns to Python only for nauty. See ``search.least_pivot``.

cdef class LeastPivot:
    cdef readonly Dephased dephased
    cdef readonly object reference, known
    cdef readonly list generators
    cdef readonly Orbits orbits
    cdef readonly bint tied

    def __cinit__(self, ButsonTable table, make_reference, dict known=None):
        cdef int n = table.n, row, column
        cdef double key = table.least_of_all()
        cdef Dephased other = Dephased(n, 0, 0)
        self.orbits, self.generators = Orbits(n), []
        for row in range(n):
            if not self.orbits.mark(n * n + row):
                continue
            for column in range(n):
                if table.keys[row * n + column] != key or not self.orbits.mark(row * n + column):
                    continue
                table.dephase(other, row, column)
                if self.dephased is None or other.trace < self.dephased.trace:
                    spare = Dephased(n, 0, 0) if self.dephased is None or self.reference is not None else self.dephased
                    self.dephased, other, self.reference, self.tied = other, spare, None, False
                    if known is not None and self.dephased.trace in known:
                        self.settle(make_reference)
                        self.known = known[self.dephased.trace].get(self.form())
                        if self.known is not None:
                            return
                elif other.trace == self.dephased.trace:
                    self.settle(make_reference)
                    permutation = self.reference.match(other)
                    if permutation is not None:
                        self.generators.append(permutation)
                        self.orbits.add(permutation)
                        continue
                    self.tied, rival = True, make_reference(other)
                    if other.compare(rival.labelling(), self.dephased, self.reference.labelling()) < 0:
                        self.dephased, other = other, Dephased(n, 0, 0)
                        self.adopt(rival)
        self.settle(make_reference)

    cdef int settle(self, make_reference) except -1:
        if self.reference is None:
            self.adopt(make_reference(self.dephased))
        return 0

    cdef int adopt(self, reference) except -1:
        self.reference, self.generators = reference, reference.generators + self.generators
        for generator in reference.generators:
            self.orbits.add(generator)
        return 0

    cpdef bytes form(self):
        cdef int n = self.dephased.n, i, j, colour
        cdef int *place = self.dephased.load(self.reference.labelling(), 0)
        cdef bytes digits = PyBytes_FromStringAndSize(NULL, 2 * n * n)
        cdef char *target = digits
        for i in range(n):
            for j in range(n):
                colour = self.dephased.colours[place[i] * n + place[n + j]]
                target[2 * (i * n + j)], target[2 * (i * n + j) + 1] = <char>(colour >> 8), <char>colour
        return digits
