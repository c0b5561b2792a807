"""Samples of each sentence's forest, with their labels and tags, all drawn at once.

Sample s is bit s of a *mask*. The root of the forest has all samples. From the top down, each node deals its samples
out among its edges, in proportion to their flows, and an edge passes those it gets on to its children:

    mask[edge] = (what the parent has left) & coin(flow[edge] / the flow that the parent has left)
    mask[node] = the union over the edges that use it       mask[arc] = the union over the edges that attach it

An arc's samples are dealt out among its labels likewise, and a word's among its tags. So the work goes by the size of
the forest, and hardly by the number of samples. The forest is that of the expected governors, and crossing arcs get
their share as they do there (_marginals.pyx).

`coin(p)` is a mask with each bit set with probability p. It is cut from a table, at a random place. The random numbers
start anew for each sentence, from its words, so its samples do not depend on its batch.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, uint64_t
from libcpp.vector cimport vector

from lexparse.arcs._repair cimport can_cross
from lexparse.search._choices cimport Chance, Chances
from lexparse.search._forest cimport Edge
from lexparse.search._marginals cimport MarginalSearch
from lexparse.search._search cimport SearchSettings, Tree

import numpy as np


cpdef enum:
    SAMPLES = 1024


cdef enum:
    WIDTH = 16  # the 64-bit words of a mask
    LEVELS = 256  # of probability in the table. Each run of that many bits has exactly its level's share set.
    RUN = 4  # words
    RUNS = 32  # of a level
    NONE = -1

cdef float WIDENING = 2, LEAST_CROSSING = 0.03  # as for the governors
cdef float WEAK_GRAMMAR = 0.1  # its weight


cdef struct Mask:
    uint64_t[WIDTH] words


cdef struct Row:
    # A word of the batch has this head (as a position), label or full tag in these samples.
    int32_t word, value
    Mask mask


cdef struct Node:
    int32_t mask, edges_left  # the former is a place in the pool, or NONE
    double flow_left


cdef inline uint64_t next_random(uint64_t* state) noexcept nogil:
    """SplitMix64."""
    state[0] += 0x9E3779B97F4A7C15ULL
    cdef uint64_t mixed = (state[0] ^ state[0] >> 30) * 0xBF58476D1CE4E5B9ULL
    mixed = (mixed ^ mixed >> 27) * 0x94D049BB133111EBULL
    return mixed ^ mixed >> 31


cdef uint64_t[(LEVELS + 1) * RUNS * RUN] COINS


cdef void fill_coins() noexcept nogil:
    cdef uint64_t state = 0
    cdef int run, bit, wanted
    cdef bint is_set
    for run in range((LEVELS + 1) * RUNS):
        wanted = run // RUNS
        for bit in range(LEVELS):
            is_set = <int>((next_random(&state) >> 32) * (LEVELS - bit) >> 32) < wanted
            COINS[run * RUN + bit // 64] |= <uint64_t>is_set << bit % 64
            wanted -= is_set


cdef Mask EVERY, EMPTY
cdef int place
for place in range(WIDTH):
    EVERY.words[place], EMPTY.words[place] = ~0ULL, 0
fill_coins()


cdef inline bint has_any(const Mask* mask) noexcept nogil:
    cdef uint64_t any_bit = 0
    cdef int k
    for k in range(WIDTH):
        any_bit |= mask.words[k]
    return any_bit != 0


cdef inline void add(Mask* total, const Mask* mask) noexcept nogil:
    cdef int k
    for k in range(WIDTH):
        total.words[k] |= mask.words[k]


cdef inline void remove(Mask* total, const Mask* mask) noexcept nogil:
    cdef int k
    for k in range(WIDTH):
        total.words[k] &= ~mask.words[k]


cdef inline void add_row(vector[Row]& rows, size_t first, int word, int value, const Mask* mask) noexcept nogil:
    """Add samples to the word's row with this value. Its rows start at `first`."""
    cdef size_t i
    for i in range(first, rows.size()):
        if rows[i].value == value:
            add(&rows[i].mask, mask)
            return
    rows.push_back(Row(word, value, mask[0]))


@cython.final
cdef class Rows:
    """The values that the words of a batch take in its samples, for one of heads, labels and tags."""

    cdef vector[Row] rows

    def words_and_values(self):
        result = np.empty((2, self.rows.size()), np.int32)
        cdef int32_t[:, ::1] view = result
        cdef size_t i
        for i in range(self.rows.size()):
            view[0, i], view[1, i] = self.rows[i].word, self.rows[i].value
        return result

    def laid_out(self, const int32_t[::1] values, const int32_t[::1] best):
        """Sort the rows, with these values, by word. Sample 0 gets each word's `best` value, in a new row if need be.

        Returns where each word's rows start, their masks and their values. The first two end with the anchor's row.
        """
        cdef int count = best.shape[0], word, row, place
        if <size_t>values.shape[0] != self.rows.size():
            raise ValueError("expected a value for each row")
        start_array = np.zeros(count + 3, np.int32)
        cdef int32_t[::1] starts = start_array, best_rows = np.full(count, NONE, np.int32)
        for row in range(values.shape[0]):
            word = self.rows[row].word
            if word >= count:
                raise ValueError("expected a best value for each word")
            starts[word + 2] += 1
            best_rows[word] = row if values[row] == best[word] else best_rows[word]
        # A counting sort. Entry w + 1 is where the next row of word w goes, and ends as the first of w + 1.
        for word in range(count):
            starts[word + 2] += starts[word + 1] + (best_rows[word] == NONE)
        mask_array, value_array = np.empty((starts[count + 1] + 1, WIDTH), np.uint64), np.empty(starts[count + 1], np.int32)
        cdef uint64_t[:, ::1] mask_view = mask_array
        cdef Mask* masks = <Mask*>&mask_view[0, 0]
        cdef int32_t[::1] sorted_values = value_array
        with nogil:
            for row in range(values.shape[0]):
                word = self.rows[row].word
                place, starts[word + 1] = starts[word + 1], starts[word + 1] + 1
                masks[place], sorted_values[place] = self.rows[row].mask, values[row]
                masks[place].words[0] = masks[place].words[0] & ~1ULL | (row == best_rows[word])
            for word in range(count):
                if best_rows[word] == NONE:
                    place, starts[word + 1] = starts[word + 1], starts[word + 1] + 1
                    masks[place], sorted_values[place] = EMPTY, best[word]
                    masks[place].words[0] = 1
            masks[starts[count + 1]] = EVERY
            starts[count + 1] += 1
        return start_array[: count + 2], mask_array, value_array


@cython.final
cdef class SampleSearch(MarginalSearch):
    """Finds the best trees, and keeps the samples of the whole batch."""

    cdef Chances chances
    cdef uint64_t random
    cdef vector[Mask] pool
    cdef vector[Node] nodes
    cdef vector[int32_t] certain_heads
    cdef vector[vector[Row]] arcs  # of each position in the sentence under way
    cdef vector[Row] head_rows, label_rows, tag_rows

    def __init__(self, rules, settings, temperature, label_temperature, tag_temperature):
        super().__init__(rules, settings, temperature)
        self.chances = Chances(label_temperature, tag_temperature)

    def run(self, scorer, offsets, candidates, order):
        self.head_rows.reserve(2 * scorer.word_count)  # seldom too few
        self.label_rows.reserve(4 * scorer.word_count)
        self.tag_rows.reserve(4 * scorer.word_count)
        return super().run(scorer, offsets, candidates, order)

    def samples(self):
        """Hand over the rows of heads, labels and tags. A scorer without scores for the latter two gives none."""
        cdef Rows heads = Rows(), labels = Rows(), tags = Rows()
        heads.rows.swap(self.head_rows)
        labels.rows.swap(self.label_rows)
        tags.rows.swap(self.tag_rows)
        return heads, labels, tags

    cdef void parse(self, Tree tree) noexcept nogil:
        cdef int length = self.sentence.length, word
        cdef SearchSettings settings = self.widened(WIDENING)
        # Without supertags the chart skips the subtrees that are certain, which only a strong grammar would notice.
        settings.needs_supertags = self.settings.needs_supertags or settings.grammar_weight > WEAK_GRAMMAR
        self.decide(tree)
        self.read_forest(self.fill(settings))
        self.certain_heads.resize(length)
        self.pruner.best_tree(0, self.certain_heads.data())
        self.random = length
        self.arcs.resize(max(<int>self.arcs.size(), length + 1))
        for word in range(1, length + 1):
            self.random = next_random(&self.random) + self.sentence.words[word - 1]
            self.arcs[word].clear()
        self.shares.assign((length + 1) * (length + 1), 0)
        if self.forest.root >= 0:
            self.sample_forest()
        for word in range(1, length + 1):
            if self.arcs[word].empty():
                self.add_arc(word, self.certain_heads[word - 1], &EVERY)
                self.shares[word * (length + 1) + self.certain_heads[word - 1]] = 1
        self.conclude(tree)
        for word in range(1, length + 1 if self.settings.repair_margin < INFINITY else 0):
            self.sample_crossing_arcs(word, tree.heads)
        for word in range(1, length + 1):
            self.sample_labels_and_tags(word)

    cdef inline bint deal(self, Mask* source, double probability, Mask* dealt) noexcept nogil:
        """Move each sample from `source` to `dealt` with this probability. Returns whether any moved."""
        cdef uint64_t random = next_random(&self.random), coin, any_bit = 0
        # The level is rounded up or down at random, so that it is right on average.
        cdef int level = <int>min(probability * LEVELS + (random >> 40) / 16777216.0, <double>LEVELS), k
        if level <= 0:
            return False
        cdef const uint64_t* coins = &COINS[(level * RUNS + (random >> 8 & 0xFFFFFF) % (RUNS - WIDTH // RUN + 1)) * RUN]
        cdef int turn = random & 63, back = -turn & 63
        for k in range(WIDTH):
            coin = (coins[k] << turn | coins[k] >> back) & source.words[k]
            dealt.words[k] = coin
            source.words[k] ^= coin
            any_bit |= coin
        return any_bit != 0

    cdef inline void add_arc(self, int word, int head, const Mask* mask) noexcept nogil:
        add_row(self.arcs[word], 0, self.first + word - 1, head, mask)

    cdef inline void pass_down(self, int node, const Mask* mask) noexcept nogil:
        if node < 0:
            return
        if self.nodes[node].mask == NONE:
            self.nodes[node].mask = self.pool.size()
            self.pool.push_back(mask[0])
        else:
            add(&self.pool[self.nodes[node].mask], mask)

    cdef void sample_forest(self) noexcept nogil:
        cdef const Edge* edge
        cdef Node* parent
        cdef Mask dealt
        cdef double flow, probability
        cdef int i
        self.forest.fill_inside()
        self.forest.fill_flow()
        self.nodes.assign(self.forest.node_count, Node(NONE, 0, 0))
        for i in range(<int>self.forest.edges.size()):
            edge = &self.forest.edges[i]
            self.nodes[edge.parent].edges_left += 1
            self.nodes[edge.parent].flow_left += self.forest.flows[i]
            if edge.dependent >= 0:
                self.shares[edge.dependent * (self.sentence.length + 1) + edge.governor] += self.forest.flows[i]
        self.pool.clear()
        self.pass_down(self.forest.root, &EVERY)
        for i in reversed(range(<int>self.forest.edges.size())):
            edge, flow = &self.forest.edges[i], self.forest.flows[i]
            parent = &self.nodes[edge.parent]
            probability = flow / parent.flow_left if parent.flow_left > flow else 1
            parent.edges_left -= 1
            parent.flow_left -= flow
            if parent.mask == NONE:
                continue
            if parent.edges_left == 0:
                dealt = self.pool[parent.mask]
                if not has_any(&dealt):
                    continue
            elif not self.deal(&self.pool[parent.mask], probability, &dealt):
                continue
            self.pass_down(edge.left, &dealt)
            self.pass_down(edge.right, &dealt)
            if edge.dependent >= 0:
                self.add_arc(edge.dependent, edge.governor, &dealt)

    cdef void sample_crossing_arcs(self, int word, const int32_t* best_heads) noexcept nogil:
        """Move the word to each head that the chart cannot give it, in a share of the samples where that makes no cycle."""
        cdef int length = self.sentence.length, head
        cdef double added, left = 1
        cdef Mask unmoved = EVERY, dealt
        cdef size_t i
        self.fill_softmax(word)
        for head in range(length + 1):
            added = self.softmax[head] - self.shares[word * (length + 1) + head]
            if added > LEAST_CROSSING and can_cross(best_heads, length, head, word, self.settings.single_root):
                if self.deal(&unmoved, added / left, &dealt):
                    self.remove_cycles(word, head, dealt, &dealt)
                    for i in range(self.arcs[word].size()):
                        remove(&self.arcs[word][i].mask, &dealt)
                    self.add_arc(word, head, &dealt)
                left -= added

    cdef void remove_cycles(self, int word, int reached, Mask samples, Mask* kept) noexcept nogil:
        """Climb from `reached` in these samples, and remove from `kept` those in which that leads to `word`."""
        cdef Mask both
        cdef size_t i
        cdef int k
        if reached == word:
            remove(kept, &samples)
            return
        for i in range(self.arcs[reached].size() if reached else 0):
            for k in range(WIDTH):
                both.words[k] = samples.words[k] & self.arcs[reached][i].mask.words[k]
            if has_any(&both):
                self.remove_cycles(word, self.arcs[reached][i].value, both, kept)

    cdef void sample_labels_and_tags(self, int word) noexcept nogil:
        cdef size_t first_label = self.label_rows.size(), i
        cdef const Row* arc
        for i in range(self.arcs[word].size()):
            arc = &self.arcs[word][i]
            if has_any(&arc.mask):
                self.head_rows.push_back(arc[0])
                self.chances.of_labels(self.scorer, word, arc.value)
                self.deal_chances(arc.mask, arc.word, self.label_rows, first_label)
        self.chances.of_tags(self.scorer, word)
        self.deal_chances(EVERY, self.first + word - 1, self.tag_rows, self.tag_rows.size())

    cdef void deal_chances(self, Mask samples, int word, vector[Row]& rows, size_t first) noexcept nogil:
        """Deal the samples out among the values that `chances` has found. The likeliest gets what is left."""
        cdef const Chance* chances = self.chances.found.data()
        cdef int count = self.chances.found.size(), best = 0, i
        cdef double left = 1
        cdef Mask dealt
        for i in range(count):
            best = i if chances[i].probability > chances[best].probability else best
        for i in range(count):
            if i != best:
                if self.deal(&samples, chances[i].probability / left, &dealt):
                    add_row(rows, first, word, chances[i].value, &dealt)
                left -= chances[i].probability
        if count and has_any(&samples):
            add_row(rows, first, word, chances[best].value, &samples)
