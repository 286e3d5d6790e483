# The backtracking of a membership test. Lines of a matrix are assigned to those of a family in a fixed order, and each
# relation is checked as soon as its lines are placed. Row i is line i and column j is line n + j.

cdef class LineMatcher:
    cdef int n, depth, root
    cdef const int[::1] lines, first_relation, first_term, term_rows, term_columns, after
    cdef const uint64_t[::1] weights, targets, bounds
    cdef const uint64_t[:, ::1] turns
    cdef int *image
    cdef int *cursor
    cdef int *accepted
    cdef char *used
    cdef list masks
    cdef object least_lines
    cdef readonly bint finished

    def __cinit__(self, tables, const uint64_t[:, ::1] turns, const uint64_t[::1] bounds, const int[::1] after,
                  least_lines, list prefix):
        cdef int k, n = turns.shape[0]
        self.lines, self.first_relation, self.first_term, self.term_rows, self.term_columns = tables[:5]
        self.weights, self.targets = tables[5:]
        if self.lines.shape[0] != 2 * n or after.shape[0] != 2 * n or len(prefix) > 2 * n:
            raise ValueError("the relations are for another order")
        self.n, self.turns, self.bounds, self.after, self.least_lines = n, turns, bounds, after, least_lines
        self.image = <int *>zeros(6 * n + 2, sizeof(int))
        self.cursor = self.image + 2 * n
        self.accepted = self.cursor + 2 * n + 1
        self.used = <char *>zeros(2 * n, 1)
        self.masks = [False] * (2 * n + 1)
        for k in range(len(prefix)):
            self.image[self.lines[k]] = prefix[k]
            if self.used[self.side(k) + <int>prefix[k]] or not self.fits(k):
                self.finished = True
                return
            self.used[self.side(k) + <int>prefix[k]] = 1
        self.depth = self.root = len(prefix)
        self.enter()

    def __dealloc__(self):
        PyMem_Free(self.image)
        PyMem_Free(self.used)

    cdef inline int side(self, int level) noexcept:
        return self.n if self.lines[level] >= self.n else 0

    cdef inline bint fits(self, int level) noexcept:
        cdef int r, t
        cdef uint64_t total
        for r in range(self.first_relation[level], self.first_relation[level + 1]):
            total = -self.targets[r]
            for t in range(self.first_term[r], self.first_term[r + 1]):
                total += self.weights[t] * self.turns[self.image[self.term_rows[t]], self.image[self.term_columns[t]]]
            if arc(total) > self.bounds[r]:
                return False
        return True

    cdef inline void enter(self) noexcept:
        cdef int level = self.depth
        if level < 2 * self.n:
            self.cursor[level] = 0 if self.after[level] < 0 else self.image[self.lines[self.after[level]]] + 1
            self.accepted[level] = 0

    cdef bint is_least(self, int level, int candidate) except -1:
        # The stabiliser is asked for only at a second choice, and never again below a level where it is trivial.
        cdef int k
        if self.accepted[level] == 1:
            for k in range(max(self.root, 2), level):
                if self.accepted[k] > 1 and self.masks[k] is None:
                    self.masks[level] = None
                    break
            else:
                self.masks[level] = self.least_lines([self.side(k) + self.image[self.lines[k]] for k in range(level)])
            self.accepted[level] = 2
        return self.masks[level] is None or (<bytes>self.masks[level])[self.side(level) + candidate] != 0

    def advance(self, long budget):
        cdef int n = self.n, level, x, side, k
        while not self.finished and budget > 0:
            level = self.depth
            if level == 2 * n:
                found = [self.image[k] + (n if k >= n else 0) for k in range(2 * n)]
                self.retreat()
                return found
            side, x = self.side(level), self.cursor[level]
            while x < n:
                if not self.used[side + x]:
                    self.image[self.lines[level]] = x
                    budget -= 1
                    if self.fits(level) and (self.least_lines is None or not self.accepted[level]
                                             or self.is_least(level, x)):
                        break
                x += 1
            if x == n:
                self.retreat()
                continue
            self.cursor[level], self.used[side + x] = x + 1, 1
            self.accepted[level] = max(self.accepted[level], 1)
            self.depth += 1
            self.enter()
        return None

    cdef inline void retreat(self) noexcept:
        if self.depth == self.root:
            self.finished = True
        else:
            self.depth -= 1
            self.used[self.side(self.depth) + self.image[self.lines[self.depth]]] = 0
