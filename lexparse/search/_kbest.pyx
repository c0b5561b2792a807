"""A forest's trees, best first and on demand (Huang and Chiang 2005, algorithm 3).

Each node ranks its derivations: an edge and a rank for each child. The next best is in a heap that holds
each edge's best, and the successors of those taken. (i, j + 1) follows (i, j), and (i + 1, 0) follows (i, 0).
With `distinct_arcs`, a node keeps only the best of its derivations that have the same arcs.
"""

cimport cython
from libc.math cimport INFINITY

from lexparse.util._keymap cimport scramble
from lexparse.search._forest cimport Edge


cdef extern from "<algorithm>" namespace "std" nogil:
    void push_heap[Iterator, Compare](Iterator first, Iterator last, Compare compare)
    void pop_heap[Iterator, Compare](Iterator first, Iterator last, Compare compare)


cdef bint is_worse(const Derivation& one, const Derivation& other) noexcept nogil:
    return one.weight < other.weight if one.weight != other.weight else one.edge > other.edge


@cython.final
cdef class BestTrees:
    """Yields the log weight and the edges of each tree."""

    def __init__(self, Forest forest, bint distinct_arcs=False):
        self.forest, self.distinct_arcs = forest, distinct_arcs
        self.start()

    def __iter__(self):
        return self

    def __next__(self):
        weight = self.read_next()
        if weight == -INFINITY:
            raise StopIteration
        return weight, self.tree

    cdef void start(self) noexcept nogil:
        """Begin, or begin again after the forest has changed."""
        cdef int nodes = self.forest.node_count, i
        cdef const Edge* edge
        self.next_rank = 0
        self.rankings.clear()
        self.rankings.resize(nodes)
        self.first_edges.assign(nodes + 2, 0)
        self.edges_by_node.resize(self.forest.edges.size())
        self.best.assign(nodes + 1, -INFINITY)
        cdef double* best = self.best.data() + 1
        self.best[0] = 0
        for i in range(<int>self.forest.edges.size()):
            edge = &self.forest.edges[i]
            best[edge.parent] = max(best[edge.parent], edge.weight + best[edge.left] + best[edge.right])
            self.first_edges[edge.parent + 2] += 1
        for i in range(nodes):
            self.first_edges[i + 2] += self.first_edges[i + 1]
        for i in range(<int>self.forest.edges.size()):
            self.edges_by_node[self.first_edges[self.forest.edges[i].parent + 1]] = i
            self.first_edges[self.forest.edges[i].parent + 1] += 1

    cdef double read_next(self) noexcept nogil:
        """Read the next best tree into `tree`, and return its weight; minus infinity if no tree is left."""
        if self.forest.root < 0 or not self.find(self.forest.root, self.next_rank):
            return -INFINITY
        self.tree.clear()
        self.read(self.forest.root, self.next_rank)
        self.next_rank += 1
        return self.rankings[self.forest.root].found[self.next_rank - 1].weight

    cdef bint find(self, int node, int rank) noexcept nogil:
        """Whether the node has a derivation of this rank. A missing child has one."""
        if node < 0:
            return rank == 0
        cdef Ranking* ranking = &self.rankings[node]
        cdef Derivation taken
        cdef const Edge* edge
        cdef int i
        if not ranking.has_started:
            ranking.has_started, ranking.last.edge = True, -1
            for i in range(self.first_edges[node], self.first_edges[node + 1]):
                self.offer(self.edges_by_node[i], 0, 0)
        while <int>ranking.found.size() <= rank:
            taken, ranking.last.edge = ranking.last, -1
            if taken.edge >= 0:
                edge = &self.forest.edges[taken.edge]
                if self.find(edge.right, taken.right + 1):
                    self.offer(taken.edge, taken.left, taken.right + 1)
                if taken.right == 0 and self.find(edge.left, taken.left + 1):
                    self.offer(taken.edge, taken.left + 1, 0)
            if ranking.waiting.empty():
                return False
            pop_heap(ranking.waiting.begin(), ranking.waiting.end(), is_worse)
            taken = ranking.last = ranking.waiting.back()
            ranking.waiting.pop_back()
            edge = &self.forest.edges[taken.edge]
            if edge.dependent >= 0:
                taken.arcs = scramble(scramble(<uint64_t>edge.dependent << 20 ^ edge.governor))
            if self.find(edge.left, taken.left) and edge.left >= 0:
                taken.arcs += self.rankings[edge.left].found[taken.left].arcs
            if self.find(edge.right, taken.right) and edge.right >= 0:
                taken.arcs += self.rankings[edge.right].found[taken.right].arcs
            for i in range(<int>ranking.found.size() if self.distinct_arcs else 0):
                if ranking.found[i].arcs == taken.arcs:
                    break
            else:
                ranking.found.push_back(taken)
        return True

    cdef void offer(self, int edge, int left, int right) noexcept nogil:
        cdef const Edge* at = &self.forest.edges[edge]
        cdef double weight = at.weight
        weight += self.rankings[at.left].found[left].weight if left else self.best[at.left + 1]
        weight += self.rankings[at.right].found[right].weight if right else self.best[at.right + 1]
        cdef vector[Derivation]* waiting = &self.rankings[at.parent].waiting
        waiting.push_back(Derivation(weight, edge, left, right, 0))
        push_heap(waiting.begin(), waiting.end(), is_worse)

    cdef void read(self, int node, int rank) noexcept nogil:
        if node < 0:
            return
        cdef Derivation derivation = self.rankings[node].found[rank]
        self.tree.push_back(derivation.edge)
        self.read(self.forest.edges[derivation.edge].left, derivation.left)
        self.read(self.forest.edges[derivation.edge].right, derivation.right)
