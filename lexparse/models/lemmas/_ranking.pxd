cimport cython
from libc.stdint cimport int32_t, uint8_t, uint32_t, uint64_t
from libcpp.vector cimport vector

from lexparse.trees._spelling cimport Py_UNICODE_TOUPPER, lower
from lexparse.util._keymap cimport KeyMap
from lexparse.models._linear cimport Linear


cpdef enum Casing:
    LOWERED, KEPT, TITLED, RAISED


cdef struct Word:
    const uint32_t* letters
    int size
    uint64_t tag, main, form_class


cdef struct Candidate:
    int rule, casing, cut_back  # the last two replace the rule's own
    uint64_t ending, lemma  # the keys of what is cut behind, and of the result
    uint64_t tail  # the lemma's last letters, 16 bits each


cdef inline uint32_t cased(uint32_t letter, int casing, int place) noexcept nogil:
    if casing == KEPT:
        return letter
    return Py_UNICODE_TOUPPER(lower(letter)) if casing == RAISED or (casing == TITLED and not place) else lower(letter)


@cython.final
cdef class Ranker:
    cdef Linear model
    cdef KeyMap endings, lexicon
    cdef const int32_t[:, ::1] edits
    cdef const int32_t[::1] starts, rules, affix_bounds
    cdef const uint64_t[::1] fronts
    cdef bytes affix_text
    cdef const uint8_t* affixes
    cdef int longest_cut
    cdef bint tries_plain_cuts

    cdef void add_affix(self, int affix, Candidate* candidate) noexcept nogil
    cdef Candidate candidate(self, Word word, int rule, int casing, int cut_back, uint64_t ending) noexcept nogil
    cdef void gather(self, Word word, vector[Candidate]& candidates) noexcept nogil
    cdef void rows_of(self, Word word, Candidate candidate, bint is_own, uint32_t* rows) noexcept nogil
    cdef Candidate best(self, Word word, vector[Candidate]& candidates) noexcept nogil
