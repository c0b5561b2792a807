# Looking up an interpolated distribution.
#
# Contexts form a trie: the empty one is 0, and `contexts` maps (context, feature) to a narrower one.
# `costs` maps (context, outcome) to -log p, already interpolated, for outcomes seen there. Otherwise
#     log p(outcome | context) = log(1 - weight of context) + log p(outcome | wider context),
# and beyond the empty context all outcomes are equally likely.

from libc.stdint cimport int32_t, uint64_t
from libc.string cimport memcpy

from lexparse.util._keymap cimport Table, find


cpdef enum:
    FEATURE_BITS = 40


cdef struct Fallback:
    int32_t wider
    float log_rest


cdef struct Distribution:
    Table contexts
    Table costs  # the values are the bits of a float
    const Fallback* fallbacks
    float log_uniform


cdef inline int narrowest(const Distribution* model, const uint64_t* features, int count) noexcept nogil:
    """The context of as many of `features`, from the first on, as training saw together."""
    cdef int context = 0, narrower, i
    for i in range(count):
        narrower = find(&model.contexts, <uint64_t>context << FEATURE_BITS | features[i])
        if narrower < 0:
            break
        context = narrower
    return context


cdef inline float log_probability(const Distribution* model, int context, uint64_t outcome) noexcept nogil:
    cdef float total = 0, cost
    cdef int32_t bits
    while context >= 0:
        bits = find(&model.costs, <uint64_t>context << FEATURE_BITS | outcome)
        if bits >= 0:
            memcpy(&cost, &bits, sizeof(float))
            return total - cost
        total += model.fallbacks[context].log_rest
        context = model.fallbacks[context].wider
    return total + model.log_uniform


cdef class Backoff:
    cdef object storage
    cdef Distribution distribution
