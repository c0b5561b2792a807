"""The probabilities of labels and tags: a softmax over the scorer's choices, with a temperature T for each kind.

    p(label | arc) = softmax(the arc's label scores / T)
    p(full tag)    = sum over the grammar's tags of softmax(their scores / T) * softmax(its score within that tag / T)
"""

cimport cython
from libc.math cimport expf

from lexparse.search._forest cimport copied
from lexparse.search._marginals cimport MarginalSearch
from lexparse.search._search cimport Tree

import numpy as np

cdef float NEGLIGIBLE = 6.5  # nats behind the best choice, after the temperature


cdef struct Row:
    int32_t word, value  # the former in the batch
    float probability


ROW = np.dtype([("word", np.int32), ("value", np.int32), ("probability", np.float32)])


cdef inline void normalize(vector[Choice]& choices, float temperature) noexcept nogil:
    """Turn the scores into probabilities."""
    cdef float total = 0
    cdef size_t i
    for i in range(choices.size()):
        choices[i].score = expf(choices[i].score / temperature) if choices[i].score else 1
        total += choices[i].score
    for i in range(choices.size()):
        choices[i].score /= total


@cython.final
cdef class Chances:
    """Lists in `found` what a word of the scorer's last sentence may have; nothing if the scorer has no scores for it."""

    def __init__(self, float label_temperature, float tag_temperature):
        self.label_temperature, self.tag_temperature = label_temperature, tag_temperature

    cdef void of_labels(self, Scorer scorer, int word, int head) noexcept nogil:
        cdef Choice choice
        self.found.clear()
        self.choices.clear()
        scorer.label_choices(word, head, NEGLIGIBLE * self.label_temperature, self.choices)
        normalize(self.choices, self.label_temperature)
        for choice in self.choices:
            self.found.push_back(Chance(choice.value, choice.score))

    cdef void of_tags(self, Scorer scorer, int word) noexcept nogil:
        """A full tag is listed once for each of the grammar's tags that has it."""
        cdef Choice tag, choice
        cdef float weight, total = 0
        cdef size_t i
        self.found.clear()
        self.tags.clear()
        scorer.tag_choices(word, 0, NEGLIGIBLE * self.tag_temperature, self.tags)
        for tag in self.tags:
            self.choices.clear()
            scorer.tag_choices(word, tag.value, max(NEGLIGIBLE * self.tag_temperature + tag.score, 0), self.choices)
            normalize(self.choices, self.tag_temperature)
            weight = expf(tag.score / self.tag_temperature) if tag.score else 1
            total += weight
            for choice in self.choices:
                self.found.push_back(Chance(choice.value, weight * choice.score))
        for i in range(self.found.size()):
            self.found[i].probability /= total


cdef class ChoiceSearch(MarginalSearch):
    """A MarginalSearch that also lists each word's labels, under the head that it gets, and its full tags."""

    cdef Chances chances
    cdef vector[Row] label_rows, tag_rows

    def __init__(self, rules, settings, temperature, label_temperature, tag_temperature, **wanted):
        super().__init__(rules, settings, temperature, **wanted)
        self.chances = Chances(label_temperature, tag_temperature)

    def labels(self):
        """An array of ROW."""
        return copied(self.label_rows.data(), self.label_rows.size(), ROW)

    def tags(self):
        return copied(self.tag_rows.data(), self.tag_rows.size(), ROW)

    cdef void parse(self, Tree tree) noexcept nogil:
        cdef Chance chance
        cdef int word
        MarginalSearch.parse(self, tree)
        for word in range(self.sentence.length):
            self.chances.of_labels(self.scorer, word + 1, tree.heads[word])
            for chance in self.chances.found:
                self.label_rows.push_back(Row(self.first + word, chance.value, chance.probability))
            self.chances.of_tags(self.scorer, word + 1)
            for chance in self.chances.found:
                self.tag_rows.push_back(Row(self.first + word, chance.value, chance.probability))
