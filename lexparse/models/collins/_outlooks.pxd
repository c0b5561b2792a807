# Estimates of what half a constituent has yet to pay, so that a beam can compare halves with different supertags.
#
# The model generates from the top down, so a half's own score lacks the cost of its label, tag and word, and a rare
# spine looks as good as a common one. Collins (1999) multiplies by a prior for that reason. For a supertag s of a word,
#
#     left outlook  = log p(top label and tag of s) + log p(word | tag) + the sum of log p(head child) along s
#     right outlook = log p(top label and tag of s) - how far the best left half with s was behind its cell's best
#
# An open half has the best outlook among the supertags that it can still reach, less the head children that it has paid.
# Outlooks steer the beam, and are no part of any tree's score.

from libc.math cimport INFINITY
from libc.stdint cimport uint64_t

from lexparse.models.collins._backoff cimport log_probability, narrowest
from lexparse.models.collins._memo cimport Memo, cached_head_score
from lexparse.models.collins._rules cimport Model
from lexparse.util._bytes cimport lowest_bit


cdef inline float best_outlook(const float* by_rank, uint64_t supertags) noexcept nogil:
    cdef float best = -INFINITY
    while supertags:
        best = max(best, by_rank[lowest_bit(supertags)])
        supertags &= supertags - 1
    return best


cdef inline float word_prior(const Model* model, int tag, int word) noexcept nogil:
    """log p(word | tag)"""
    cdef uint64_t feature = tag
    return log_probability(&model.words, narrowest(&model.words, &feature, 1), word)


cdef inline void fill_left_outlooks(
    Memo* memos, const Model* model, int node, int word, uint64_t supertags, float below, float* by_rank
) noexcept nogil:
    """Write the outlook of each of the `supertags` at or above `node`. `below` is the score of getting there."""
    cdef int upper = model.nodes[node].first_upper
    if model.nodes[node].rank >= 0:
        by_rank[model.nodes[node].rank] = below + model.priors[node]
    while upper >= 0:
        if model.nodes[upper].reach & supertags:
            fill_left_outlooks(memos, model, upper, word, supertags, below + cached_head_score(memos, model, upper, word), by_rank)
        upper = model.nodes[upper].next_sibling
