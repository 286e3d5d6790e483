# A matrix dephased at one pivot: its colours, the refined partition of its rows and columns, and its graphs.
# Row i is vertex i and column j is vertex n + j.

cdef void sort_by_hash(int *order, int size, const uint64_t *hashes, int first) noexcept:
    # The vertices from ``first`` on. Hashes are spread evenly, so their leading bits leave little to do.
    cdef int starts[1025]
    cdef int shift = 58, i, j, v
    while shift > 54 and (1 << (64 - shift)) < 2 * size:
        shift -= 1
    memset(starts, 0, ((1 << (64 - shift)) + 1) * sizeof(int))
    for v in range(first, first + size):
        starts[(hashes[v] >> shift) + 1] += 1
    for i in range(1 << (64 - shift)):
        starts[i + 1] += starts[i]
    for v in range(first, first + size):
        order[starts[hashes[v] >> shift]] = v
        starts[hashes[v] >> shift] += 1
    for i in range(1, size):
        v, j = order[i], i
        while j and hashes[order[j - 1]] > hashes[v]:
            order[j] = order[j - 1]
            j -= 1
        order[j] = v


cdef int by_value(const void *left, const void *right) noexcept nogil:
    return (<const int *>left)[0] - (<const int *>right)[0]


cdef class Dephased:
    cdef readonly int n, row, column, cells
    cdef readonly uint64_t trace
    cdef readonly object palette
    cdef int colour_count
    cdef int *colours
    cdef int *order
    cdef int *scratch
    cdef uint64_t *hashes
    cdef uint64_t *phases
    cdef uint8_t *packed

    def __cinit__(self, int n, int row, int column):
        # Vector loads may run up to eight places past the end.
        self.n, self.row, self.column = n, row, column
        self.colours = <int *>zeros(<size_t>n * n + 6 * n + 8, sizeof(int))
        self.order = self.colours + <size_t>n * n
        self.scratch = self.order + 2 * n
        self.hashes = <uint64_t *>zeros(3 * n + 8, sizeof(uint64_t))

    def __dealloc__(self):
        PyMem_Free(self.colours)
        PyMem_Free(self.hashes)
        PyMem_Free(self.phases)
        PyMem_Free(self.packed)

    @staticmethod
    def from_colours(const int[:, ::1] colours, int row, int column, palette):
        cdef Dephased self = Dephased(colours.shape[0], row, column)
        memcpy(self.colours, &colours[0, 0], <size_t>self.n * self.n * sizeof(int))
        self.colour_count, self.palette = len(palette), palette
        self.refine(NULL)
        return self

    cdef int refine(self, const uint64_t *row_signatures) except -1:
        cdef int n = self.n, i
        for i in range(2 * n):
            self.hashes[i] = mix(row_signatures[i] if row_signatures != NULL and i < n else 1) | 1
        self.trace = 0
        PyMem_Free(self.packed)
        self.packed = NULL
        return self.stabilise()

    def sharpen(self, const uint64_t[::1] signatures, int first):
        cdef int i
        for i in range(self.n):
            self.hashes[first + i] = mix(self.hashes[first + i] + signatures[i]) | 1
        self.stabilise()

    def fix(self, int vertex):
        if not 0 <= vertex < 2 * self.n:
            raise ValueError("a vertex must be a row or a column")
        # A descent makes many passes, which on a large real matrix repay packing it.
        if self.packed == NULL and self.colour_count == 2 and self.n >= 128:
            self.packed = <uint8_t *>zeros(<size_t>(self.n + 7) // 8 * self.n, 2)
            pack_colours(self.colours, self.n, self.packed)
        self.hashes[vertex] = mix(self.hashes[vertex] + 2) | 1
        self.stabilise()

    def largest_cell(self):
        cdef int start = 0, first = 0, last = 1, k
        for k in range(1, 2 * self.n + 1):
            if k == 2 * self.n or self.starts_cell(k):
                if k - start > last - first:
                    first, last = start, k
                start = k
        return [self.order[k] for k in range(first, last)] if last - first > 1 else []

    def partition(self):
        hashes, order = (<char *>self.hashes)[:16 * self.n], (<char *>self.order)[:2 * self.n * sizeof(int)]
        return hashes, order, self.cells, self.trace

    def restore(self, tuple partition):
        cdef bytes hashes, order
        if len(partition[0]) != 16 * self.n:
            raise ValueError("a partition must cover all rows and columns")
        hashes, order, self.cells, self.trace = partition
        memcpy(self.hashes, <char *>hashes, len(hashes))
        memcpy(self.order, <char *>order, len(order))

    cdef int stabilise(self) except -1:
        # Colour refinement by hashing. A collision leaves a coarser partition, which is still an invariant.
        cdef int n = self.n, i, cells = 0, before = -1
        cdef uint64_t *h = self.hashes
        cdef uint64_t few[32]
        cdef uint64_t *weight = few
        if self.colour_count > 32:
            weight = <uint64_t *>zeros(self.colour_count, sizeof(uint64_t))
        for i in range(self.colour_count):
            weight[i] = mix(i)
        h[self.row] = h[n + self.column] = 0
        while before < cells < 2 * n:
            if self.packed != NULL:
                packed_pass(self.packed, n, weight, self.row, self.column, h)
            else:
                refine_pass(self.colour_count, self.colours, n, weight, self.row, self.column, h)
            sort_by_hash(self.order, n, h, 0)
            sort_by_hash(self.order + n, n, h, n)
            before, cells = max(cells, 4), 0
            for i in range(2 * n):
                cells += self.starts_cell(i)
        if weight != few:
            PyMem_Free(weight)
        self.cells = cells
        for i in range(2 * n):
            self.trace = mix(self.trace + h[self.order[i]])
        return 0

    cdef inline bint starts_cell(self, int k) noexcept:
        return k == 0 or k == self.n or self.hashes[self.order[k]] != self.hashes[self.order[k - 1]]

    def refined_order(self):
        cdef int k
        return [self.order[k] for k in range(2 * self.n)]

    cdef int rank_block(self, int top, int bottom, int left, int right, int *ranks, int *present) noexcept:
        # Number the colours between a cell of rows and a cell of columns from 1, and list them in ``present``.
        cdef int n = self.n, count = 0, i, j, colour
        cdef const int *line
        for i in range(top, bottom):
            line = self.colours + <size_t>self.order[i] * n - n
            for j in range(left, right):
                colour = line[self.order[j]]
                if not ranks[colour]:
                    ranks[colour] = 1
                    present[count] = colour
                    count += 1
        qsort(present, count, sizeof(int), by_value)
        for i in range(count):
            ranks[present[i]] = i + 1
        return count

    def graph(self, int layers):
        cdef int n = self.n, size = 2 * n, cell_count = 0, row_cells = 0
        cdef int r, c, i, j, k, layer, count, height, code, used, first
        cdef int *starts = self.scratch
        cdef const int *line
        cdef bint faithful = True
        cdef list cells = [], cell = [], lists
        cdef dict adjacency = {}
        # One object for each vertex, since one for each edge would be several times the size of the matrix.
        cdef list vertices = [self.order[k] for k in range(2 * n)]
        for k in range(2 * n):
            if self.starts_cell(k):
                starts[cell_count] = k
                cell_count += 1
                row_cells += k < n
                cell = []
                cells.append(cell)
            cell.append(vertices[k])
        starts[cell_count] = 2 * n
        cdef int *ranks = <int *>zeros(2 * self.colour_count, sizeof(int))
        cdef int *present = ranks + self.colour_count
        try:
            for r in range(row_cells):
                height, lists = starts[r + 1] - starts[r], []
                for c in range(row_cells, cell_count):
                    if height == 1 == starts[c + 1] - starts[c]:
                        continue
                    count = self.rank_block(starts[r], starts[r + 1], starts[c], starts[c + 1], ranks, present)
                    used = 0
                    while used < layers and (1 << used) < count:
                        used += 1
                    while len(lists) < used * height:
                        lists.append([])
                    # Colours beyond what the layers can spell share codes, in an irregular way: any regular choice
                    # would be a subgroup of the roots of unity, and say too little.
                    faithful = faithful and count <= 1 << used
                    for k in range(count):
                        ranks[present[k]] = k if k < 1 << used else 0 if k == 2 else mix(k) % (1 << used)
                    for i in range(height if used else 0):
                        line = self.colours + <size_t>self.order[starts[r] + i] * n - n
                        for j in range(starts[c], starts[c + 1]):
                            code = ranks[line[self.order[j]]]
                            for layer in range(used):
                                if code >> layer & 1:
                                    (<list>lists[layer * height + i]).append(vertices[j])
                    for k in range(count):
                        ranks[present[k]] = 0
                # The rows themselves carry the first bit, and a copy tied to each row carries each further one.
                first = size - height
                for k in range(len(lists)):
                    if k < height:
                        adjacency[self.order[starts[r] + k]] = lists[k]
                    else:
                        (<list>lists[k]).append(self.order[starts[r] + k % height])
                        adjacency[first + k] = lists[k]
                        size += 1
                        if k % height == 0:
                            cells.append(list(range(first + k, first + k + height)))
        finally:
            PyMem_Free(ranks)
        return (size, adjacency, cells), faithful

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

    def map_to(self, list labelling, Dephased other, list other_labelling):
        if self.compare(labelling, other, other_labelling):
            return None
        cdef list permutation = [0] * (2 * self.n)
        cdef int k
        for k in range(2 * self.n):
            permutation[<int>labelling[k]] = other_labelling[k]
        return permutation

    cpdef int compare(self, list labelling, Dephased other, list other_labelling) except -2:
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
        cdef const uint64_t *mine
        cdef const uint64_t *theirs
        cdef uint64_t worst = 0
        for i in range(n):
            mine, theirs = self.phases + <size_t>i * n, other.phases + <size_t>image[i] * n
            for j in range(n):
                worst = max(worst, arc(mine[j] - theirs[image[n + j]]))
        return worst * RADIANS_PER_UNIT
