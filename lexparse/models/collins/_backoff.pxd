# Looking up an interpolated distribution.
#
# Contexts form a trie: the empty one is 0, and `contexts` maps (context, feature) to a narrower one.
# `costs` maps (context, outcome) to -log p, already interpolated, for outcomes seen there. Otherwise
#     log p(outcome | context) = log(1 - weight of context) + log p(outcome | wider context),
# and beyond the empty context all outcomes are equally likely.
#
# A probe of either table mostly misses the cache, and most probes of a narrow context find nothing. So a context has
# two Bloom filters of one word each: a key can be in a table only if its `filter_bit` is set there.

from libc.stdint cimport int32_t, uint64_t
from libc.string cimport memcpy

from lexparse.util._keymap cimport Table, find, scramble


cpdef enum:
    FEATURE_BITS = 40


cdef struct Fallback:
    int32_t wider
    float log_rest
    uint64_t features, outcomes  # the filters


cdef struct Distribution:
    Table contexts
    Table costs  # the values are the bits of a float
    const Fallback* fallbacks
    float log_uniform


cdef inline uint64_t filter_bit(uint64_t key) noexcept nogil:
    return 1ULL << (scramble(key) >> 58)


cdef inline int narrowest(const Distribution* model, const uint64_t* features, int count) noexcept nogil:
    """The context of as many of `features`, from the first on, as training saw together."""
    cdef int context = 0, narrower, i
    cdef uint64_t key
    for i in range(count):
        key = <uint64_t>context << FEATURE_BITS | features[i]
        narrower = find(&model.contexts, key) if model.fallbacks[context].features & filter_bit(key) else -1
        if narrower < 0:
            break
        context = narrower
    return context


cdef inline float log_probability(const Distribution* model, int context, uint64_t outcome) noexcept nogil:
    cdef float total = 0, cost
    cdef int32_t bits
    cdef uint64_t key
    while context >= 0:
        key = <uint64_t>context << FEATURE_BITS | outcome
        bits = find(&model.costs, key) if model.fallbacks[context].outcomes & filter_bit(key) else -1
        if bits >= 0:
            memcpy(&cost, &bits, sizeof(float))
            return total - cost
        total += model.fallbacks[context].log_rest
        context = model.fallbacks[context].wider
    return total + model.log_uniform


cdef class Backoff:
    cdef object arrays, storage
    cdef Distribution distribution

    cdef lay_out(self)
