"""The guided system on one short sentence, with all its memory set up beforehand.

Preparing a batch's arrays takes several times as long as parsing a dozen words. Here the encoder, the scorer and the
search of a batch are made once, over arrays of LONGEST rows in which each word is a form of its own, and run again.
"""

cimport cython
from libc.stdint cimport int16_t, int32_t, uint8_t, uint64_t
from libc.string cimport memcpy

from lexparse.arcs._scorer cimport Scorer
from lexparse.models.guide._encoder cimport Encoder
from lexparse.search._search cimport Search, Tree
from lexparse.util._keymap cimport KeyMap, find, prefetch, scramble

import numpy as np

from lexparse.arcs.candidates import Candidates
from lexparse.models.guide._decisions import GuideScorer
from lexparse.trees._spelling import Part
from lexparse.trees.batch import Forms

cdef extern from "Python.h":
    const char* PyUnicode_AsUTF8AndSize(object text, Py_ssize_t* size) except NULL

cpdef enum:
    LONGEST = 128  # words; beside more, a batch's preparation is small

cdef enum:
    LONGEST_WORD = 1000  # bytes

cdef int WORD = Part.WORD, PART_COUNT = Part.PART_COUNT


def packed(list words):
    """Pack the words into a text with spans. Returns None if they need a batch, be it only for its error message."""
    cdef Py_ssize_t size, at
    cdef const char* letters
    cdef int32_t end = 0, place
    if not 0 < len(words) <= LONGEST:
        return None
    span_array = np.empty((len(words), 2), np.int32)
    cdef int32_t[:, ::1] spans = span_array
    for place, word in enumerate(words):
        try:
            letters = PyUnicode_AsUTF8AndSize(word, &size)
        except (TypeError, UnicodeError):
            return None
        if not 0 < size <= LONGEST_WORD:
            return None
        for at in range(size):
            if <uint8_t>letters[at] < 32:
                return None
        spans[place, 0], spans[place, 1] = end, end + size
        end += size
    return "".join(words).encode(), span_array


@cython.final
cdef class SingleParser:
    """The encoder, scorer and search for single sentences. One thread at a time may use it."""

    cdef readonly object settings
    cdef KeyMap vocabulary
    cdef Encoder encoder
    cdef Scorer scorer
    cdef Search search
    cdef int32_t[::1] offsets, words
    cdef uint8_t[::1] form_classes
    cdef int32_t[:, ::1] features, tags, decisions
    cdef uint64_t[:, ::1] supertags
    cdef float[:, ::1] tag_scores

    def __init__(self, network, table, rules, KeyMap vocabulary, settings, int width):
        self.settings, self.vocabulary = settings, vocabulary
        shape = (LONGEST, width)
        candidates = Candidates(
            np.zeros(LONGEST, np.int32), np.zeros(LONGEST, np.uint8), np.zeros(shape, np.int32),
            np.zeros(shape, np.uint64), np.zeros(shape, np.float32),
        )
        self.words, self.form_classes, self.tags, self.supertags, self.tag_scores = candidates
        self.offsets, self.features = np.array([0, LONGEST], np.int32), np.empty((LONGEST, PART_COUNT), np.int32)
        placeholders = Forms.of_strings(np.arange(LONGEST, dtype=np.int32), ["_"] * LONGEST)
        self.encoder = Encoder(network, placeholders, np.asarray(self.offsets))
        self.scorer = GuideScorer(
            self.encoder, table, candidates, settings.tag_beam, settings.supertag_beam, settings.supertag_weight
        )
        self.decisions = np.asarray(self.scorer.results)
        self.search = Search(rules, settings)
        self.search.attach(self.scorer, candidates)

    def parse(self, const uint64_t[:, ::1] keys, const uint8_t[::1] form_classes, const int16_t[:, ::1] additions):
        """Parse one sentence into the rows of `ChartTrees` and then those of `Decisions`. `additions` may be None."""
        cdef int length = keys.shape[0], width = self.encoder.form_sums.shape[1], word, i
        cdef bint has_additions = additions is not None
        if not (0 < length <= LONGEST and keys.shape[1] == PART_COUNT and form_classes.shape[0] == length) or (
            has_additions and (additions.shape[0] != length or additions.shape[1] != width)
        ):
            raise ValueError("the keys, form classes and additions do not fit together")
        result = np.zeros((6, length), np.int32)
        cdef int32_t[:, ::1] rows = result
        cdef KeyMap features = self.encoder.network.features
        with nogil:
            for word in range(length):
                for i in range(PART_COUNT):
                    prefetch(&features.table.slots[scramble(keys[word, i]) >> features.table.shift], 1)
            for word in range(length):
                self.words[word] = find(&self.vocabulary.table, keys[word, WORD]) + 1
                self.form_classes[word], rows[1, word] = form_classes[word], -1
                for i in range(PART_COUNT):
                    self.features[word, i] = find(&features.table, keys[word, i])
                for i in range(self.tags.shape[1]):
                    self.tags[word, i], self.supertags[word, i], self.tag_scores[word, i] = -1, 0, 0
            if has_additions:
                memcpy(&self.encoder.form_sums[0, 0], &additions[0, 0], length * width * sizeof(int16_t))
            self.offsets[1] = length
            self.encoder.run_again(&self.features[0, 0], length, not has_additions)
            self.search.parse_sentence(0, length, Tree(&rows[0, 0], &rows[1, 0], &rows[2, 0]))
            for i in range(3):
                memcpy(&rows[3 + i, 0], &self.decisions[i, 0], length * sizeof(int32_t))
        return result
