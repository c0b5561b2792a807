"""Gathers a grammar's supertags and distributions into the one struct that the chart reads."""

from lexparse.models.collins._backoff cimport Backoff, log_probability

import numpy as np


cdef void mark_feasible(const Node* nodes, const int32_t* lowers, int supertag, uint64_t* feasible) noexcept:
    cdef int on_left = 0, on_right = 0, anywhere = 0, node = supertag, left, right
    while nodes[node].level:
        on_left += nodes[node].limits >> LEFT & NEEDS
        on_right += nodes[node].limits >> RIGHT & NEEDS
        if not nodes[node].limits & (NEEDS << LEFT | NEEDS << RIGHT):
            anywhere += nodes[supertag].filled >> nodes[node].level & 1
        node = lowers[node]
    for left in range(min(on_left, <int>MANY), MANY + 1):
        for right in range(min(on_right, <int>MANY), MANY + 1):
            if left == MANY or right == MANY or left + right >= on_left + on_right + anywhere:
                feasible[left * (MANY + 1) + right] |= 1ULL << nodes[supertag].rank


cdef class Rules:
    def __init__(self, supertags, is_verb, switches, Backoff heads, Backoff modifiers, Backoff words, factors=None):
        cdef const int32_t[::1] lowers = supertags.lowers, symbols = supertags.symbols, ranks = supertags.ranks
        cdef const int32_t[::1] tags = supertags.tags, levels = supertags.levels
        cdef const int32_t[::1] filled = supertags.filled, limits = supertags.limits
        cdef const unsigned char[::1] verbs = is_verb * np.uint8(switches.verb_crossing)
        cdef uint64_t[::1] storage = np.zeros(lowers.shape[0] * sizeof(Node) // sizeof(uint64_t), np.uint64)
        cdef Node* nodes = <Node*>&storage[0]
        cdef int i
        for i in range(lowers.shape[0]):
            nodes[i] = Node(
                1ULL << ranks[i] if ranks[i] >= 0 else 0, tags[i], levels[i], symbols[i],
                symbols[lowers[i]] if lowers[i] >= 0 else 0, ranks[i], filled[i], limits[i], -1, -1, verbs[tags[i]],
            )
        for i in reversed(range(lowers.shape[0])):
            if lowers[i] >= 0:
                nodes[lowers[i]].reach |= nodes[i].reach
                nodes[i].next_sibling = nodes[lowers[i]].first_upper
                nodes[lowers[i]].first_upper = i
        cdef uint64_t[::1] flat = np.zeros(verbs.shape[0], np.uint64)
        cdef uint64_t[:, :, ::1] feasible = np.zeros((verbs.shape[0], MANY + 1, MANY + 1), np.uint64)
        for i in range(lowers.shape[0]):
            if ranks[i] >= 0:
                mark_feasible(nodes, &lowers[0], i, &feasible[tags[i], 0, 0])
                flat[tags[i]] |= <uint64_t>(levels[i] == 1) << ranks[i]
        self.storage, self.parts = (storage, feasible, flat), (heads, modifiers, words, factors)
        self.tag_count = verbs.shape[0]
        self.model.nodes, self.model.node_count = nodes, lowers.shape[0]
        self.model.feasible, self.model.flat = &feasible[0, 0, 0], &flat[0]
        self.model.adjacency, self.model.bigram = switches.adjacency, switches.bigram
        self.model.punctuation_cost = switches.punctuation_cost

    cdef lay_out(self):
        """Build the distributions' tables, unless that was done. A search that may fill a chart must call this first."""
        if self.priors is not None:
            return
        cdef Backoff heads, modifiers, words
        heads, modifiers, words, factors = self.parts
        heads.lay_out(), modifiers.lay_out(), words.lay_out()
        self.model.heads, self.model.modifiers, self.model.words = heads.distribution, modifiers.distribution, words.distribution
        if factors is not None:
            self.add_factors(factors)
        cdef float[::1] priors = np.empty(self.model.node_count, np.float32)
        cdef int i
        for i in range(self.model.node_count):
            priors[i] = log_probability(&self.model.modifiers, 0, modifier_outcome(&self.model.nodes[i]))
        if self.priors is None:  # else another thread was quicker
            self.priors, self.model.priors = priors, &priors[0]

    cdef add_factors(self, factors):
        cdef const int32_t[::1] starts = factors.frame_starts, choices = factors.frame_choices
        cdef const int32_t[:, :, ::1] steps = factors.field_table
        cdef Backoff roles = factors.roles, frames = factors.frames, fields = factors.fields
        self.factors.has_frames, self.factors.has_fields = frames is not None, fields is not None
        if frames is not None:
            roles.lay_out(), frames.lay_out()
            self.factors.roles, self.factors.frames = roles.distribution, frames.distribution
        if fields is not None:
            fields.lay_out()
            self.factors.fields = fields.distribution
        self.factors.frame_starts, self.factors.frame_choices = &starts[0], &choices[0]
        self.factors.field_steps, self.factors.field_count = <const FieldStep*>&steps[0, 0, 0], steps.shape[1]
        self.model.factors = &self.factors
