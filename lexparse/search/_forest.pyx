"""A packed forest, and the passes of Schmid and Rooth (2001) over it.

A forest is an array of edges with up to two children. All edges of a node come before any edge that uses it.

    inside[edge] = exp(weight) * inside[left] * inside[right]      inside[node] = sum over its edges
    flow[edge]   = flow[parent] * inside[edge] / inside[parent]    flow[node]   = sum over the edges that use it

Nodes are split by head, so the edge that attaches a phrase knows its head word. A governor's expectation
is then the total flow of the edges that carry it. Inside sums are kept as ratios to a scale near the
node's best tree, so they neither underflow nor need a logarithm an edge.
"""

cimport cython
from libc.math cimport INFINITY, exp, log
from libc.stdint cimport uint64_t
from libcpp.algorithm cimport sort

import numpy as np

_LABEL = [("dependent", np.int32), ("governor", np.int32), ("step", np.int32)]
EDGE = np.dtype([("parent", np.int32), ("left", np.int32), ("right", np.int32), *_LABEL, ("weight", float)])
EXPECTATION = np.dtype([*_LABEL, ("value", float)], align=True)


cdef bint precedes(const Expectation& one, const Expectation& other) noexcept nogil:
    if one.dependent != other.dependent:
        return one.dependent < other.dependent
    return one.governor < other.governor if one.governor != other.governor else one.step < other.step


cdef object copied(const void* data, Py_ssize_t count, dtype):
    return np.frombuffer(bytearray((<const char*>data)[: count * dtype.itemsize]), dtype)


@cython.final
cdef class Forest:
    """All the trees of one sentence, packed. It is empty if there are none; then `root` is -1."""

    def __init__(self, edges=(), int root=-1):
        cdef Edge edge
        finished = set()
        for edge.parent, edge.left, edge.right, edge.dependent, edge.governor, edge.step, edge.weight in edges:
            finished |= {edge.left, edge.right}
            if edge.parent < 0 or edge.parent in finished:
                raise ValueError("the edges are not in topological order")
            self.node_count = max(self.node_count, edge.parent + 1, edge.left + 1, edge.right + 1)
            self.edges.push_back(edge)
        self.trim(root if root < self.node_count else -1)

    cdef void trim(self, int root) noexcept nogil:
        """Keep what `root` reaches, and number its nodes densely."""
        cdef int count = 0, kept = self.edges.size(), i
        cdef Edge edge
        self.numbers.assign(self.node_count + 1, -1)
        cdef int32_t* numbers = self.numbers.data() + 1  # so that -1 maps to itself
        if root >= 0:
            numbers[root], count = 0, 1
        for i in reversed(range(<int>self.edges.size())):
            if numbers[self.edges[i].parent] < 0:
                continue
            edge = self.edges[i]
            if edge.left >= 0 and numbers[edge.left] < 0:
                numbers[edge.left], count = count, count + 1
            if edge.right >= 0 and numbers[edge.right] < 0:
                numbers[edge.right], count = count, count + 1
            edge.parent, edge.left, edge.right = numbers[edge.parent], numbers[edge.left], numbers[edge.right]
            kept -= 1
            self.edges[kept] = edge
        self.edges.erase(self.edges.begin(), self.edges.begin() + kept)
        self.node_count, self.root = count, 0 if count else -1

    cdef double fill_inside(self) noexcept nogil:
        """Run the inside pass, and return the root's log sum. The scale of each edge's own is left in `flows`."""
        # Entry 0 stands for a missing child.
        self.sums.assign(self.node_count + 1, Sums(0, 0, 0))
        self.sums[0].ratio = 1
        self.flows.resize(self.edges.size())
        cdef Sums* sums = self.sums.data() + 1
        cdef Sums* parent
        cdef const Edge* edge
        cdef double scale, ratio
        cdef size_t i
        for i in range(self.edges.size()):
            edge = &self.edges[i]
            parent, scale = &sums[edge.parent], edge.weight + sums[edge.left].scale + sums[edge.right].scale
            ratio = sums[edge.left].ratio * sums[edge.right].ratio
            if ratio > 1e100:
                scale, ratio = scale + log(ratio), 1
            self.flows[i] = scale
            if parent.ratio == 0:
                parent.scale, parent.ratio = scale, ratio
            elif scale > parent.scale:
                parent.scale, parent.ratio = scale, ratio + parent.ratio * exp(parent.scale - scale)
            else:
                parent.ratio += ratio * exp(scale - parent.scale)
        return sums[self.root].scale + log(sums[self.root].ratio) if self.root >= 0 else -INFINITY

    cdef void fill_flow(self) noexcept nogil:
        """Work out the flow of each node and edge, after `fill_inside`."""
        cdef Sums* sums = self.sums.data() + 1
        cdef const Edge* edge
        cdef const Sums* parent
        cdef double flow, ratio
        cdef int i
        sums[self.root].flow = 1
        for i in reversed(range(<int>self.edges.size())):
            edge = &self.edges[i]
            parent, ratio = &sums[edge.parent], sums[edge.left].ratio * sums[edge.right].ratio
            flow = parent.flow * (ratio if ratio <= 1e100 else 1) / parent.ratio
            if self.flows[i] != parent.scale:
                flow *= exp(self.flows[i] - parent.scale)
            self.flows[i] = flow
            sums[edge.left].flow += flow
            sums[edge.right].flow += flow

    cdef void fill_expectations(self) noexcept nogil:
        """Sum the flows into one entry for each dependent, governor and step, in that order, after `fill_flow`."""
        cdef const Edge* edge
        cdef size_t i, count = 0
        self.expectations.clear()
        for i in range(self.edges.size()):
            edge = &self.edges[i]
            if edge.dependent >= 0:
                self.expectations.push_back(Expectation(edge.dependent, edge.governor, edge.step, self.flows[i]))
        sort(self.expectations.begin(), self.expectations.end(), precedes)
        for i in range(self.expectations.size()):
            if count and not precedes(self.expectations[count - 1], self.expectations[i]):
                self.expectations[count - 1].value += self.expectations[i].value
            else:
                self.expectations[count] = self.expectations[i]
                count += 1
        self.expectations.resize(count)

    def edge_array(self):
        return copied(self.edges.data(), self.edges.size(), EDGE)

    def reweigh(self, const double[::1] weights):
        if <size_t>weights.shape[0] != self.edges.size():
            raise ValueError("expected a weight for each edge")
        for i in range(weights.shape[0]):
            self.edges[i].weight = weights[i]

    def inside(self):
        """Return the log inside sum of each node."""
        self.fill_inside()
        return np.array([self.sums[node].scale + log(self.sums[node].ratio) for node in range(1, self.node_count + 1)])

    def log_total(self):
        return self.fill_inside()

    def flow(self):
        """Return the flow of each edge: the share of all trees' weight that passes through it."""
        with nogil:
            self.fill_inside()
            self.fill_flow()
        return copied(self.flows.data(), self.flows.size(), np.dtype(float))

    def governors(self):
        """Return the expected governors, as an array of EXPECTATION."""
        with nogil:
            self.fill_inside()
            self.fill_flow()
            self.fill_expectations()
        return copied(self.expectations.data(), self.expectations.size(), EXPECTATION)

    def count(self):
        """Count the trees exactly: in machine words where they suffice, else in Python's integers."""
        cdef vector[uint64_t] small = vector[uint64_t](self.node_count + 1, 0)
        cdef const Edge* edge
        cdef size_t i
        small[0] = 1
        for i in range(self.edges.size()):
            edge = &self.edges[i]
            if <double>small[edge.left + 1] * small[edge.right + 1] + small[edge.parent + 1] > 1e19:
                break
            small[edge.parent + 1] += small[edge.left + 1] * small[edge.right + 1]
        else:
            return small[self.root + 1] if self.root >= 0 else 0
        cdef list large = [1] + [0] * self.node_count
        for i in range(self.edges.size()):
            edge = &self.edges[i]
            large[edge.parent + 1] += large[edge.left + 1] * large[edge.right + 1]
        return large[self.root + 1]
