"""Forward-backward over each word's candidate tags, to drop the hopeless ones before the chart.

    forward[i, t] = emission[i, t] * sum over s of forward[i - 1, s] * transition[s, t]

Row i of `tags` has word i's candidates, -1 after the last. Tag 0 stands before and after a sentence.
Each row of sums is scaled to 1, so long sentences do not underflow.
"""

from libc.stdint cimport int32_t

import numpy as np


def tag_posteriors(
    const int32_t[::1] offsets, const int32_t[:, ::1] tags, const float[:, ::1] emissions,
    const float[:, ::1] transitions,
):
    result = np.zeros((tags.shape[0], tags.shape[1]))
    cdef double[:, ::1] forward = result, backward = np.zeros_like(result)
    cdef const int32_t[::1] counts = (np.asarray(tags) >= 0).sum(axis=1, dtype=np.int32)
    cdef int sentence, first, last, i, s, t
    cdef double mass, total
    with nogil:
        for sentence in range(offsets.shape[0] - 1):
            first, last = offsets[sentence], offsets[sentence + 1] - 1
            for i in range(first, last + 1):
                total = 1e-300
                for t in range(counts[i]):
                    mass = transitions[0, tags[i, t]] if i == first else 0
                    for s in range(counts[i - 1] if i > first else 0):
                        mass += forward[i - 1, s] * transitions[tags[i - 1, s], tags[i, t]]
                    forward[i, t] = mass * emissions[i, t]
                    total += forward[i, t]
                for t in range(counts[i]):
                    forward[i, t] /= total
            for i in reversed(range(first, last + 1)):
                total = 1e-300
                for s in range(counts[i]):
                    mass = transitions[tags[i, s], 0] if i == last else 0
                    for t in range(counts[i + 1] if i < last else 0):
                        mass += transitions[tags[i, s], tags[i + 1, t]] * emissions[i + 1, t] * backward[i + 1, t]
                    backward[i, s] = mass
                    total += mass * forward[i, s]
                for s in range(counts[i]):
                    backward[i, s] /= total
                    forward[i, s] *= backward[i, s]
    return result
