"""CKY over a binarized grammar, giving a forest whose edges are its steps (see binarize.py).

    node(parent, i, k) <- step(parent, left, right), node(left, i, j), node(right, j, k)

A symbol that can be empty has one node for that, shared by all positions. A step with such a child then
acts as a unary one. Symbols are numbered so that unary steps lead upwards, and a cell applies them in
that order. A word's own edge has the step -1 and its position, from 1, as its governor.
"""

cimport cython
from libc.stdint cimport int32_t
from libcpp.queue cimport priority_queue
from libcpp.vector cimport vector

from lexparse.search._forest cimport Edge, Forest


cpdef enum:
    MOST_EDGES = 20_000_000


cdef struct Entry:
    int32_t symbol, node


@cython.final
cdef class Cky:
    """The chart parser for one binarized grammar. It holds scratch memory, so each thread needs its own."""

    cdef const int32_t[:, ::1] steps  # parent, left, right
    cdef const double[::1] weights
    cdef const int32_t[::1] empty_steps
    # For each symbol, a run of steps: those to try when it is a cell's only child, the left one or the right one.
    cdef const int32_t[:, ::1] firsts
    cdef const int32_t[:, ::1] triggered  # step, and the symbol of the other child or -1
    cdef int goal
    cdef Forest forest
    cdef vector[Entry] entries
    cdef vector[int32_t] cell_starts, cell_ends, nodes, empty_nodes, neighbours
    cdef priority_queue[int32_t] agenda

    def __init__(self, binarized, weights):
        self.steps, self.weights, self.empty_steps = binarized.steps, weights, binarized.empty_steps
        self.firsts, self.triggered, self.goal = binarized.firsts, binarized.triggered, binarized.goal

    def parse(self, const int32_t[::1] words):
        """Return the forest of a sentence, given as its words' symbols, or None if it would exceed MOST_EDGES."""
        cdef int length = words.shape[0], symbols = self.firsts.shape[1] - 1, i, start, end, split, step, root
        self.forest = Forest()
        with nogil:
            self.entries.clear()
            self.cell_starts.assign((length + 1) * (length + 1), 0)
            self.cell_ends.assign((length + 1) * (length + 1), 0)
            # Entry 0 of these stands for a missing child.
            self.nodes.assign(symbols + 1, -1)
            self.neighbours.assign(symbols + 1, -1)
            for i in range(self.empty_steps.shape[0]):
                step = self.empty_steps[i]
                self.add(step, self.nodes[self.steps[step, 1] + 1], self.nodes[self.steps[step, 2] + 1])
            self.empty_nodes = self.nodes
            while not self.agenda.empty():
                self.nodes[1 - self.agenda.top()] = -1
                self.agenda.pop()
            for end in range(1, length + 1):
                for start in reversed(range(end)):
                    if self.forest.edges.size() > MOST_EDGES:
                        break
                    if start == end - 1:
                        self.forest.edges.push_back(Edge(self.node_of(words[start]), -1, -1, -1, end, -1, 0))
                    for split in range(start + 1, end):
                        self.join(start * (length + 1) + split, split * (length + 1) + end, 1)
                        self.join(split * (length + 1) + end, start * (length + 1) + split, 2)
                    self.close(start * (length + 1) + end)
            root = self.empty_nodes[self.goal + 1] if length == 0 else -1
            for i in range(self.cell_starts[length], self.cell_ends[length]):
                if self.entries[i].symbol == self.goal:
                    root = self.entries[i].node
        if self.forest.edges.size() > MOST_EDGES:
            return None
        self.forest.trim(root)
        return self.forest

    cdef inline int node_of(self, int symbol) noexcept nogil:
        if self.nodes[symbol + 1] < 0:
            self.nodes[symbol + 1] = self.forest.node_count
            self.forest.node_count += 1
            self.agenda.push(-symbol)
        return self.nodes[symbol + 1]

    cdef inline void add(self, int step, int left, int right) noexcept nogil:
        cdef int parent = self.node_of(self.steps[step, 0])
        self.forest.edges.push_back(Edge(parent, left, right, -1, -1, step, self.weights[step]))

    cdef void join(self, int cell, int other_cell, int side) noexcept nogil:
        """Apply the steps that `cell` triggers as the left (1) or right (2) child."""
        if self.firsts[side, 0] == self.firsts[side, self.firsts.shape[1] - 1]:
            return
        if self.cell_starts[cell] == self.cell_ends[cell] or self.cell_starts[other_cell] == self.cell_ends[other_cell]:
            return
        cdef int32_t* neighbours = self.neighbours.data() + 1
        cdef Entry entry
        cdef int i, at, other
        for i in range(self.cell_starts[other_cell], self.cell_ends[other_cell]):
            neighbours[self.entries[i].symbol] = self.entries[i].node
        for i in range(self.cell_starts[cell], self.cell_ends[cell]):
            entry = self.entries[i]
            for at in range(self.firsts[side, entry.symbol], self.firsts[side, entry.symbol + 1]):
                other = neighbours[self.triggered[at, 1]]
                if other >= 0 and side == 1:
                    self.add(self.triggered[at, 0], entry.node, other)
                elif other >= 0:
                    self.add(self.triggered[at, 0], other, entry.node)
        for i in range(self.cell_starts[other_cell], self.cell_ends[other_cell]):
            neighbours[self.entries[i].symbol] = -1

    cdef void close(self, int cell) noexcept nogil:
        """Apply the unary steps. A negative entry in `triggered` is ~step, whose empty child is the left one."""
        cdef int symbol, node, at, step, empty
        self.cell_starts[cell] = self.entries.size()
        while not self.agenda.empty():
            symbol = -self.agenda.top()
            self.agenda.pop()
            node, self.nodes[symbol + 1] = self.nodes[symbol + 1], -1
            self.entries.push_back(Entry(symbol, node))
            for at in range(self.firsts[0, symbol], self.firsts[0, symbol + 1]):
                step, empty = self.triggered[at, 0], self.empty_nodes[self.triggered[at, 1] + 1]
                if step >= 0:
                    self.add(step, node, empty)
                else:
                    self.add(~step, empty, node)
        self.cell_ends[cell] = self.entries.size()
