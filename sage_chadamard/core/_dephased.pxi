# A matrix dephased at one pivot: its colours, the refined partition of its rows and columns, and its graphs.
# Row i is vertex i and column j is vertex n + j.

cdef void sort_by_hash(int *order, int size, const uint64_t *hashes) noexcept:
    cdef int gap = 1, i, j, v
    while 9 * gap < size:
        gap = 3 * gap + 1
    while gap:
        for i in range(gap, size):
            v, j = order[i], i
            while j >= gap and hashes[order[j - gap]] > hashes[v]:
                order[j] = order[j - gap]
                j -= gap
            order[j] = v
        gap //= 3


cdef class Dephased:
    cdef readonly int n, row, column
    cdef readonly uint64_t trace
    cdef readonly object palette
    cdef int colour_count
    cdef int *colours
    cdef int *order
    cdef int *scratch
    cdef uint64_t *hashes
    cdef uint64_t *phases

    def __cinit__(self, int n, int row, int column):
        self.n, self.row, self.column = n, row, column
        self.colours = <int *>zeros(<size_t>n * n + 6 * n, sizeof(int))
        self.order = self.colours + <size_t>n * n
        self.scratch = self.order + 2 * n
        self.hashes = <uint64_t *>zeros(4 * n, sizeof(uint64_t))

    def __dealloc__(self):
        PyMem_Free(self.colours)
        PyMem_Free(self.hashes)
        PyMem_Free(self.phases)

    @staticmethod
    def from_colours(const int[:, ::1] colours, int row, int column, palette):
        cdef Dephased self = Dephased(colours.shape[0], row, column)
        memcpy(self.colours, &colours[0, 0], <size_t>self.n * self.n * sizeof(int))
        self.colour_count, self.palette = len(palette), palette
        self.refine(NULL)
        return self

    cdef int refine(self, const uint64_t *row_seeds) except -1:
        # Colour refinement by hashing. A collision leaves a coarser partition, which is still an invariant.
        cdef int n = self.n, i, j, cells = 0, before = -1
        cdef uint64_t *h = self.hashes
        cdef uint64_t *sums = h + 2 * n
        cdef uint64_t *weight = <uint64_t *>zeros(self.colour_count, sizeof(uint64_t))
        cdef uint64_t total, own
        cdef const int *line
        for i in range(self.colour_count):
            weight[i] = mix(i)
        for i in range(2 * n):
            self.order[i] = i
            h[i] = mix(row_seeds[i] if row_seeds != NULL and i < n else 1) | 1
        h[self.row] = h[n + self.column] = 0
        while before < cells < 2 * n:
            memset(sums, 0, n * sizeof(uint64_t))
            for i in range(n):
                line, total = self.colours + <size_t>i * n, 0
                for j in range(n):
                    total += weight[line[j]] * h[n + j]
                own = h[i] = 0 if i == self.row else mix(mix(h[i]) + total) | 1
                for j in range(n):
                    sums[j] += weight[line[j]] * own
            for j in range(n):
                h[n + j] = 0 if j == self.column else mix(mix(h[n + j]) + sums[j]) | 1
            sort_by_hash(self.order, n, h)
            sort_by_hash(self.order + n, n, h)
            before, cells = max(cells, 4), 0
            for i in range(2 * n):
                cells += self.starts_cell(i)
        PyMem_Free(weight)
        for i in range(2 * n):
            self.trace = mix(self.trace + h[self.order[i]])
        return 0

    cdef inline bint starts_cell(self, int k) noexcept:
        return k % self.n == 0 or self.hashes[self.order[k]] != self.hashes[self.order[k - 1]]

    cdef list cells(self, int offset):
        cdef list cells = [], cell = []
        cdef int k
        for k in range(2 * self.n):
            if self.starts_cell(k):
                cell = []
                cells.append(cell)
            cell.append(offset + self.order[k])
        return cells

    def sketch(self):
        cdef int n = self.n, k, rows = 0, size = 0, i, j, rank = 0
        cdef int *loose = self.scratch
        cdef const int *line
        cdef dict adjacency = {}
        cdef list neighbours
        # A vertex alone in its cell has said all it can during refinement, so its edges are left out.
        for k in range(2 * n):
            if not (self.starts_cell(k) and self.starts_cell(k + 1)):
                loose[size] = self.order[k]
                size += 1
                rows += k < n
        cdef char *drawn = <char *>zeros(self.colour_count, 1)
        try:
            for i in range(rows):
                line = self.colours + <size_t>loose[i] * n - n
                for j in range(rows, size):
                    drawn[line[loose[j]]] = 1
            # An irregular choice: every other colour would be a subgroup of the roots of unity, and say too little.
            for k in range(self.colour_count):
                if drawn[k]:
                    drawn[k] = rank == 1 or (rank > 3 and mix(rank) % 3 == 0)
                    rank += 1
            for i in range(rows):
                line, neighbours = self.colours + <size_t>loose[i] * n - n, []
                for j in range(rows, size):
                    if drawn[line[loose[j]]]:
                        neighbours.append(loose[j])
                adjacency[loose[i]] = neighbours
        finally:
            PyMem_Free(drawn)
        return 2 * n, adjacency, self.cells(0)

    def layered(self):
        cdef int n = self.n, layers = 1, layer, i, j, offset
        cdef dict adjacency = {}
        cdef list cells = [], neighbours
        while (1 << layers) < self.colour_count:
            layers += 1
        for layer in range(layers):
            offset = 2 * n * layer
            cells += self.cells(offset)
            for i in range(2 * n):
                neighbours = [offset + i - 2 * n] if layer else []
                if i < n:
                    for j in range(n):
                        if self.colours[<size_t>i * n + j] >> layer & 1:
                            neighbours.append(offset + n + j)
                adjacency[offset + i] = neighbours
        return 2 * n * layers, adjacency, cells

    cdef int *load(self, list vertices, int slot) except NULL:
        cdef int n = self.n, k, v
        cdef int *target = self.scratch + 2 * n * slot
        if len(vertices) < 2 * n:
            raise ValueError("a labelling must cover all rows and columns")
        for k in range(2 * n):
            v = <int>vertices[k] - (n if k >= n else 0)
            if not 0 <= v < n:
                raise ValueError("a labelling must keep rows and columns apart")
            target[k] = v
        return target

    def compare(self, list labelling, Dephased other, list other_labelling):
        cdef int n = self.n, i, j
        cdef int *mine = self.load(labelling, 0)
        cdef int *theirs = self.load(other_labelling, 1)
        cdef const int *left
        cdef const int *right
        for i in range(n):
            left, right = self.colours + <size_t>mine[i] * n, other.colours + <size_t>theirs[i] * n
            for j in range(n, 2 * n):
                if left[mine[j]] != right[theirs[j]]:
                    return -1 if left[mine[j]] < right[theirs[j]] else 1
        return 0

    def deviation(self, Dephased other, list permutation):
        if self.phases == NULL:
            return 0.0
        cdef int n = self.n, i, j
        cdef int *image = self.load(permutation, 0)
        cdef uint64_t worst = 0
        for i in range(n):
            for j in range(n):
                worst = max(worst, arc(self.phases[<size_t>i * n + j]
                                       - other.phases[<size_t>image[i] * n + image[n + j]]))
        return worst * RADIANS_PER_UNIT
