# Orbits on entries and on rows, by union-find. Entry (i, j) is point i * n + j, and row i is point n * n + i.

cdef class Orbits:
    cdef Py_ssize_t n, count
    cdef int *parent
    cdef int *image
    cdef char *visited

    def __cinit__(self, Py_ssize_t n, generators=()):
        cdef int k
        self.n, self.count = n, n * n + n
        self.parent = <int *>zeros(n * n + 3 * n, sizeof(int))
        self.image = self.parent + n * n + n
        self.visited = <char *>zeros(n * n + n, 1)
        for k in range(n * n + n):
            self.parent[k] = k
        for generator in generators:
            self.add(generator)

    def __dealloc__(self):
        PyMem_Free(self.parent)
        PyMem_Free(self.visited)

    cdef inline int root(self, int x) noexcept:
        cdef int *parent = self.parent
        while parent[x] != x:
            parent[x] = parent[parent[x]]
            x = parent[x]
        return x

    cdef inline void join(self, int x, int y) noexcept:
        if self.parent[x] == self.parent[y]:
            return
        x, y = self.root(x), self.root(y)
        if y < x:
            x, y = y, x
        self.count -= x != y
        self.parent[y] = x
        self.visited[x] |= self.visited[y]

    cdef bint mark(self, int x) noexcept:
        x = self.root(x)
        if self.visited[x]:
            return False
        self.visited[x] = 1
        return True

    def add(self, list permutation):
        cdef int n = self.n, i, j
        if len(permutation) != 2 * n:
            raise ValueError("a permutation must cover all rows and columns")
        for i in range(2 * n):
            self.image[i] = <int>permutation[i] - (n if i >= n else 0)
            if not 0 <= self.image[i] < n:
                raise ValueError("a permutation must keep rows and columns apart")
        # Two orbits are all the entries and all the rows.
        for i in range(n if self.count > 2 else 0):
            self.join(n * n + i, n * n + self.image[i])
            for j in range(n):
                self.join(i * n + j, self.image[i] * n + self.image[n + j])

    def visit(self, int row, int column):
        return self.mark(row * self.n + column)

    def visit_row(self, int row):
        return self.mark(self.n * self.n + row)

    def size(self, int row, int column):
        cdef int target = self.root(row * self.n + column), k, size = 0
        if self.count == 2:
            return self.n * self.n
        for k in range(target, self.n * self.n):
            size += self.root(k) == target
        return size

    def least_entries(self):
        cdef int k
        return [self.root(k) for k in range(self.n * self.n)]
