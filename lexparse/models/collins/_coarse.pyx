"""The arc scores that prune the chart of the `collins` systems: a log-linear model over tags.

    p(head | modifier) is proportional to exp(sum of weights[hash of feature])

The features look at the two ends, their neighbours and what lies between. Their hashes address a table
whose size is a power of two, and model files depend on them. Training is AdaGrad, a word at a time.
"""

from libc.math cimport expf, sqrtf
from libc.stdint cimport int32_t, uint8_t, uint32_t, uint64_t
from libcpp.vector cimport vector

from lexparse.arcs._scorer cimport Scorer
from lexparse.trees._spelling cimport COMMA

import numpy as np

cdef enum:
    MOST_FEATURES = 24
    NOTHING = 1023  # the tag beyond either end


cdef struct Token:
    uint64_t word, tag, main, tag_before, main_before, main_after
    int32_t is_verb, is_comma


cdef struct Between:
    int verbs, commas
    uint64_t mains  # a bit for each main class, modulo 64


cdef inline void pass_over(Between* between, const Token* token) noexcept nogil:
    between.verbs = min(between.verbs + token.is_verb, 2)
    between.commas = min(between.commas + token.is_comma, 2)
    between.mains |= 1ULL << (token.main & 63)


cdef inline int arc_features(
    const Token* head, const Token* modifier, int offset, Between between, int shift, uint32_t* features
) noexcept nogil:
    cdef int gap = max(offset, -offset), count = 13, i
    cdef uint64_t side = offset > 0
    cdef uint64_t distance = 2 * (gap if gap < 6 else 6 if gap < 8 else 7 if gap < 12 else 8 if gap < 20 else 9) + side
    cdef uint64_t tags = (head.tag << 10 | modifier.tag) << 1 | side
    cdef uint64_t mains = (head.main << 10 | modifier.main) << 1 | side
    cdef uint64_t likes = (between.mains >> (head.main & 63) & 1) << 1 | between.mains >> (modifier.main & 63) & 1
    cdef uint64_t barriers = between.verbs << 2 | between.commas
    cdef uint64_t[MOST_FEATURES] keys
    keys[0] = tags << 5 | distance
    keys[1] = (mains << 5 | distance) << 4 | barriers
    keys[2] = (tags << 4 | barriers) << 2 | likes
    keys[3] = (mains << 10 | head.main_after) << 10 | modifier.main_before
    keys[4] = (mains << 10 | head.main_before) << 10 | modifier.main_after
    keys[5] = (mains << 10 | head.main_after) << 10 | modifier.main_after
    keys[6] = (mains << 10 | head.main_before) << 10 | modifier.main_before
    keys[7] = tags << 10 | head.tag_before
    keys[8] = tags << 10 | modifier.tag_before
    keys[9] = tags << 24 | head.word
    keys[10] = (mains << 24 | modifier.word) << 1 | (gap == 1)
    keys[11] = (head.word << 24 | modifier.word) << 1 | side
    keys[12] = (distance << 4 | barriers) << 2 | likes
    # Main classes are numbered by frequency.
    for i in range(1, MOST_FEATURES - 13 + 1):
        keys[count] = mains << 4 | i
        count += between.mains >> i & 1
    for i in range(count):
        features[i] = ((keys[i] << 4 | min(i, 13)) * 0x9E3779B97F4A7C15ULL) >> shift
    return count


cdef class CoarseScorer(Scorer):
    cdef const float[::1] weights
    cdef int shift
    cdef vector[Token] batch, sentence
    cdef vector[uint32_t] features
    cdef vector[int] feature_counts

    def __init__(self, weights, tagset, const int32_t[::1] words, const int32_t[::1] tags, const uint8_t[::1] form_classes):
        cdef const int32_t[::1] mains = tagset.main_classes[np.asarray(tags)]
        cdef const uint8_t[::1] verbs = tagset.is_verb[np.asarray(tags)]
        cdef int i
        self.weights, self.word_count = weights, words.shape[0]
        self.shift = 65 - len(weights).bit_length()
        for i in range(self.word_count):
            self.batch.push_back(Token(words[i], tags[i], mains[i], 0, 0, 0, verbs[i], form_classes[i] == COMMA))

    cdef void load(self, int first, int length) noexcept nogil:
        cdef int i
        self.sentence.assign(length + 1, Token(0, 0, 0, NOTHING, NOTHING, NOTHING, 0, 0))
        cdef Token* tokens = self.sentence.data()
        for i in range(1, length + 1):
            tokens[i] = self.batch[first + i - 1]
            tokens[i].tag_before, tokens[i].main_before = tokens[i - 1].tag, tokens[i - 1].main
            tokens[i - 1].main_after, tokens[i].main_after = tokens[i].main, NOTHING
        self.features.resize((length + 1) * MOST_FEATURES)
        self.feature_counts.resize(length + 1)

    cdef void score_heads(self, int modifier, float* scores) noexcept nogil:
        cdef const Token* tokens = self.sentence.data()
        cdef int size = self.sentence.size(), side, step, head, i, count
        cdef uint32_t* features
        cdef Between between
        cdef float total
        for side in range(2):
            step, between = 2 * side - 1, Between(0, 0, 0)
            head = modifier + step
            while 0 <= head < size:
                features = &self.features[head * MOST_FEATURES]
                count = arc_features(&tokens[head], &tokens[modifier], modifier - head, between, self.shift, features)
                total = 0
                for i in range(count):
                    total += self.weights[features[i]]
                scores[head], self.feature_counts[head] = total, count
                pass_over(&between, &tokens[head])
                head += step

    cdef void score(self, int first, int length, float* scores) noexcept nogil:
        cdef int modifier
        self.load(first, length)
        for modifier in range(1, length + 1):
            self.score_heads(modifier, scores + modifier * (length + 1))

    def learn(self, const int32_t[::1] offsets, const int32_t[::1] heads, float[::1] squares, float rate):
        """One pass over the batch that updates the weights, and `squares`, their sums of squared gradients."""
        cdef float* weights = <float*>&self.weights[0]
        cdef vector[float] scores
        cdef int sentence, length, modifier, head, i, feature
        cdef float best, total, gradient
        with nogil:
            for sentence in range(offsets.shape[0] - 1):
                length = offsets[sentence + 1] - offsets[sentence]
                self.load(offsets[sentence], length)
                scores.resize(length + 1)
                for modifier in range(1, length + 1):
                    self.score_heads(modifier, scores.data())
                    best, total, scores[modifier] = -1e30, 0, -1e30
                    for head in range(length + 1):
                        best = max(best, scores[head])
                    for head in range(length + 1):
                        scores[head] = expf(scores[head] - best)
                        total += scores[head]
                    for head in range(length + 1):
                        gradient = scores[head] / total - (head == heads[offsets[sentence] + modifier - 1])
                        if gradient * gradient > 1e-5:
                            for i in range(self.feature_counts[head]):
                                feature = self.features[head * MOST_FEATURES + i]
                                squares[feature] += gradient * gradient
                                weights[feature] -= rate * gradient / sqrtf(squares[feature])
