"""A smoothed conditional distribution, checked and laid out for the lookup in _backoff.pxd."""

from lexparse.util._keymap cimport KeyMap

import numpy as np

from lexparse.modelfile import require


cdef fill_filters(Fallback* fallbacks, uint64_t count, const uint64_t[::1] context_keys, const uint64_t[::1] outcome_keys):
    cdef Py_ssize_t i
    for i in range(context_keys.shape[0]):
        if context_keys[i] >> FEATURE_BITS < count:
            fallbacks[context_keys[i] >> FEATURE_BITS].features |= filter_bit(context_keys[i])
    for i in range(outcome_keys.shape[0]):
        if outcome_keys[i] >> FEATURE_BITS < count:
            fallbacks[outcome_keys[i] >> FEATURE_BITS].outcomes |= filter_bit(outcome_keys[i])


cdef class Backoff:
    """A smoothed distribution. Its arrays are checked at once, and its hash tables are built by `lay_out`."""

    def __init__(self, section):
        context_keys = section.array("context_keys", np.uint64, (None,))
        wider = context_keys >> np.uint64(FEATURE_BITS)
        require((wider <= np.arange(len(wider), dtype=np.uint64)).all(), "a context does not follow its wider context")
        keys = section.array("outcome_keys", np.uint64, (None,))
        log_rests, costs = section.array("log_rests", np.float32, (len(wider) + 1,)), section.array("costs", np.float32, keys.shape)
        self.arrays = context_keys, log_rests, keys, costs
        self.distribution.log_uniform = -np.log(section.number("outcome_count", 1, 1e12))

    cdef lay_out(self):
        """Fill `distribution`, unless that was done."""
        if self.storage is not None:
            return
        context_keys, log_rests, keys, cost_array = self.arrays
        fallbacks = np.zeros((len(log_rests), sizeof(Fallback) // 4), np.int32)
        fallbacks[0, 0], fallbacks[1:, 0] = -1, context_keys >> np.uint64(FEATURE_BITS)
        fallbacks[:, 1] = log_rests.view(np.int32)
        cdef KeyMap contexts = KeyMap(context_keys, np.arange(1, len(log_rests), dtype=np.int32))
        cdef KeyMap costs = KeyMap(keys, np.abs(cost_array).view(np.int32))
        cdef int32_t[:, ::1] rows = fallbacks
        fill_filters(<Fallback*>&rows[0, 0], len(fallbacks), context_keys, keys)
        # Another thread may have got here first, and be reading its own tables.
        if self.storage is None:
            self.distribution = Distribution(
                contexts.table, costs.table, <const Fallback*>&rows[0, 0], self.distribution.log_uniform
            )
            self.storage = (contexts, costs, fallbacks)

    def log_probability(self, features, uint64_t outcome):
        """log p(outcome | features), with the features from the least specific on."""
        cdef const uint64_t[::1] chain = np.array([*features, 0], np.uint64)
        self.lay_out()
        return log_probability(
            &self.distribution, narrowest(&self.distribution, &chain[0], len(features)), outcome
        )

    def log_probabilities(self, const uint64_t[:, ::1] events):
        """Return the log probability of each row, which has the features and then the outcome."""
        cdef int count = events.shape[1] - 1, i
        if count < 0:
            raise ValueError("an event has no outcome")
        self.lay_out()
        result = np.empty(events.shape[0], np.float32)
        cdef float[::1] scores = result
        with nogil:
            for i in range(events.shape[0]):
                scores[i] = log_probability(
                    &self.distribution, narrowest(&self.distribution, &events[i, 0], count), events[i, count]
                )
        return result
