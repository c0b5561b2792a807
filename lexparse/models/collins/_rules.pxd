# Collins's Model 1 as the chart reads it. `events.py` packs the same features when it counts.

from libc.stdint cimport int32_t, uint64_t

from lexparse.models.collins._backoff cimport Distribution, log_probability, narrowest


cpdef enum:
    LEFT = 0
    RIGHT = 1
    STOP = 0  # the outcome that ends a side, and the previous modifier of the first one
    SYMBOL_BITS = 10
    NEEDS = 1  # NEEDS << side: the level must have a dependent on that side
    BARS = 4  # BARS << side: it must not
    ROLE_BITS = 3
    MANY = 3  # dependents on one side, enough for any supertag


cdef struct Node:
    # A tag with the lowest levels of a spine. The first nodes are the bare tags.
    uint64_t reach  # the supertags at or above this node, a bit for each rank
    int32_t tag, level, symbol, lower_symbol
    int32_t rank  # among its tag's supertags, or -1 if no spine ends here
    int32_t filled  # bit l: level l of this supertag must have a dependent
    int32_t limits
    int32_t first_upper, next_sibling  # or -1
    int32_t is_verb


cdef struct FieldStep:
    int32_t own, first, count, value  # as in tagsets/fields.py


cdef struct Factors:
    # See _factors.pyx, and `Factors` in factors.py.
    bint has_frames, has_fields
    Distribution roles, frames, fields
    const int32_t* frame_starts
    const int32_t* frame_choices
    const FieldStep* field_steps  # [tag, field]
    int field_count


cdef struct Model:
    const Node* nodes
    int node_count
    const uint64_t* feasible  # [tag, left, right] -> the supertags that so many dependents, up to MANY, can fill
    const uint64_t* flat  # [tag] -> the supertags of one level, which take any dependents
    const float* priors  # [node] -> log p(its label and tag) among all modifiers
    Distribution heads, modifiers, words
    bint adjacency, bigram, punctuation_cost
    const Factors* factors  # NULL in Model 1


cdef inline uint64_t joined(uint64_t high, uint64_t low) noexcept nogil:
    return high << SYMBOL_BITS | low


cdef inline int node_of(const Node* nodes, int tag, uint64_t supertag) noexcept nogil:
    """Where the tag's supertag with this bit ends."""
    cdef int node = tag, upper = nodes[tag].first_upper
    while upper >= 0:
        if nodes[upper].reach & supertag:
            node, upper = upper, nodes[upper].first_upper
        else:
            upper = nodes[upper].next_sibling
    return node


cdef inline float head_score(const Model* model, const Node* node, int word) noexcept nogil:
    """log p(head child | parent, tag, word)"""
    cdef uint64_t[3] features = [node.symbol, node.tag, word]
    return log_probability(&model.heads, narrowest(&model.heads, features, 3), node.lower_symbol)


cdef inline int distance_of(const Model* model, int side, bint adjacent, bint verb) noexcept nogil:
    return side + 2 * (adjacent and model.adjacency) + 4 * verb


cdef inline int modifier_context(
    const Model* model, const Node* node, int word, int side, bint adjacent, bint verb, int previous
) noexcept nogil:
    cdef int distance = distance_of(model, side, adjacent, verb)
    cdef uint64_t[4] features = [
        joined(joined(node.symbol, node.lower_symbol), distance), node.tag, previous if model.bigram else word, word
    ]
    return narrowest(&model.modifiers, features, 3 + model.bigram)


cdef inline uint64_t modifier_outcome(const Node* modifier) noexcept nogil:
    return joined(modifier.symbol, modifier.tag)


cdef inline float word_score(
    const Model* model, const Node* node, int head_word, const Node* modifier, int word
) noexcept nogil:
    """log p(modifier's word | its tag and label, parent, head child, head's tag and word)"""
    cdef uint64_t[3] features = [
        modifier.tag, joined(joined(joined(modifier.symbol, node.symbol), node.lower_symbol), node.tag), head_word
    ]
    return log_probability(&model.words, narrowest(&model.words, features, 3), word)


cdef class Rules:
    cdef object storage, parts, priors
    cdef Model model
    cdef Factors factors
    cdef readonly int tag_count

    cdef lay_out(self)
    cdef add_factors(self, factors)
