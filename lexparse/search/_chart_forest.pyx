"""The chart as a forest. Its items are the nodes, and words are numbered by position, the root as 0.

An edge that attaches a word has as its step the modifier's supertag << 16 | the node of the head's spine.
"""

from lexparse._chart cimport Edge as ChartEdge, Item
from lexparse.arcs._prune cimport Cell
from lexparse.search._search cimport Tree
from lexparse.search._forest cimport Edge

cdef float NARROWEST = 2.5  # nats; a forest is widened from at least this


cdef class ForestSearch(Search):
    """A search that leaves the last sentence's forest in `forest`. Weights are divided by `temperature`."""

    def __init__(self, rules, settings, double temperature=1):
        super().__init__(rules, settings)
        self.rules.lay_out()
        self.forest, self.temperature, self.chart.keeps_edges = Forest(), temperature, True

    cdef void parse(self, Tree tree) noexcept nogil:
        self.read_forest(self.decide(tree))
        self.conclude(tree)

    cdef SearchSettings widened(self, float nats) noexcept nogil:
        cdef SearchSettings settings = self.settings
        settings.threshold = max(settings.threshold, NARROWEST) + nats
        settings.floor = max(settings.floor, 2 * NARROWEST) + nats
        settings.beam += nats / 2
        settings.needs_supertags, settings.looks_ahead = True, False
        return settings

    cdef void read_forest(self, int goal) noexcept nogil:
        cdef const ChartEdge* source
        cdef const Item* item
        cdef const Cell* cell
        cdef Edge* edge
        cdef size_t i
        self.forest.node_count = self.chart.items.size()
        self.forest.edges.resize(self.chart.edges.size() if goal >= 0 else 0)
        for i in range(self.forest.edges.size()):
            source, edge = &self.chart.edges[i], &self.forest.edges[i]
            edge[0] = Edge(source.item, source.inner, source.outer, -1, -1, source.item, source.weight)
        self.forest.trim(goal)
        for i in range(self.forest.edges.size()):
            edge = &self.forest.edges[i]
            item = &self.chart.items[edge.step]
            cell = &self.pruner.cells[item.cell]
            edge.weight /= self.temperature
            edge.step = -1
            if cell.is_arc:
                edge.dependent, edge.governor, edge.step = cell.end, cell.head, item.state.other << 16 | item.state.node
