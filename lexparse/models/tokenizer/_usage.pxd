cimport cython

from lexparse.util._keymap cimport KeyMap
from lexparse.models.tokenizer._pretokens cimport Pretoken


cpdef enum Entry:
    # The bits of a word's entry in the vocabulary. Below them are two counts of two bits each, as `Evidence` has
    # them: how often the word stands without a full stop, and how often in lower case.
    HAS_ENDED = 16  # it ends sentences, and also stands without a stop
    KNOWN = 32  # the network has a row for it
    OPENS = 64  # with a capital, it nearly always begins a sentence
    ABBREVIATES = 128  # it nearly always has a stop, also within sentences
    LEADS_ON = 256  # it is frequent, and hardly ever ends a sentence
    ENTRIES = 512


cpdef enum Listed:
    # The bits of an entry in the lists of words.
    ABBREVIATION = 1
    TITLE = 2  # an abbreviation that never ends a sentence
    SPEECH_VERB = 4
    ANY_CASE = 8  # without this, the word must have a capital


@cython.final
cdef class Usage:
    cdef KeyMap vocabulary, listed
    cdef bint lacks_capitals, lacks_stops, has_conventions, keeps_stops

    cdef int entry(self, const Pretoken* word) noexcept nogil
    cdef void mark(self, Pretoken* pretokens, int count) noexcept nogil
    cdef void restore_case(self, Pretoken* first) noexcept nogil
    cdef int listing(self, const Pretoken* last, int* length) noexcept nogil
    cdef bint opens_sentence(self, const Pretoken* word) noexcept nogil
    cdef bint mark_abbreviation(self, Pretoken* stop) noexcept nogil
    cdef void mark_stop(self, Pretoken* stop) noexcept nogil
    cdef void mark_speaker(self, Pretoken* quote) noexcept nogil
