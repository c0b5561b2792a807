"""What the search needs from an arc model: a matrix of scores for each sentence of one batch.

The other methods are about the sentence that was scored last, and may be left as they are.
"""

import numpy as np


cdef class Scorer:
    cdef void score(self, int first, int length, float* scores) noexcept nogil:
        """For the `length` words from `first` on, write `scores[modifier * (length + 1) + head]`.

        Position 0 is the root. Row 0 and the diagonal are never read.
        """

    cdef const float* rank_supertags(self, int first, int length) noexcept nogil:
        """Narrow the candidates' supertags, since the chart is going to run. May return scores for them."""
        return NULL

    cdef int label(self, int modifier, int head) noexcept nogil:
        """The label of an arc, or -1."""
        return -1

    cdef float label_score(self, int modifier, int head, int label) noexcept nogil:
        """The log probability of a label, given the arc; 0 where the model has none."""
        return 0

    cdef bint enforce(self, int32_t* heads) noexcept nogil:
        """Change a finished tree so that it has the arcs that it must have. Returns whether any word moved."""
        return False

    cdef void finish(self, int first, int length, const int32_t* heads, const int32_t* supertags) noexcept nogil:
        """Take note of the tree. The supertags are -1 where the chart has none."""

    cdef void label_choices(self, int modifier, int head, float beam, vector[Choice]& found) noexcept nogil:
        """Append the labels of an arc that are within `beam` nats of its best; none if labels have no scores."""

    cdef void tag_choices(self, int word, int tag, float beam, vector[Choice]& found) noexcept nogil:
        """Append likewise the full tags of a word within one of the grammar's tags, or for `tag` 0 those tags."""

    def matrix(self, int first, int length):
        if first < 0 or length < 1 or first + length > self.word_count:
            raise IndexError("the sentence is outside the batch")
        result = np.zeros((length + 1, length + 1), np.float32)
        cdef float[:, ::1] scores = result
        self.score(first, length, &scores[0, 0])
        return result


cdef class GivenScores(Scorer):
    """Scores computed elsewhere: `rows[word, head]`, with heads as positions in the word's sentence."""

    cdef const float[:, ::1] rows

    def __init__(self, const float[:, ::1] rows):
        self.rows, self.word_count = rows, rows.shape[0]

    cdef void score(self, int first, int length, float* scores) noexcept nogil:
        cdef int word, head
        for word in range(length):
            for head in range(length + 1):
                scores[(word + 1) * (length + 1) + head] = self.rows[first + word, min(head, self.rows.shape[1] - 1)]
