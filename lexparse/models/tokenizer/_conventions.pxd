from lexparse.models.tokenizer._pretokens cimport Pretoken, Verdict


cdef enum Rule:
    # Those before APART say that nothing ends here.
    IN_ADDRESS, IN_NUMBER, IN_WORD, HYPHEN, APOSTROPHE, REPEATED, INNER_STOP, ABBREVIATION, GOES_ON, AFTER_INITIAL
    APART, AFTER_STOP

cdef enum:
    # How often a treebank has a word: without a full stop after it, and in lower case.
    UNSEEN, RARE, COMMON, FREQUENT, NO_VOCABULARY


cdef struct Evidence:
    const Pretoken* opening  # of the sentence so far
    bint lacks_capitals
    int free_before  # of the word before the stop
    bint has_ended  # that word ends sentences in the treebank, and also stands without a stop
    int lower_after  # of the word after it


cdef Rule token_rule(const Pretoken* right) noexcept nogil
cdef Rule sentence_rule(const Pretoken* right) noexcept nogil
cdef Verdict sentence_verdict(const Pretoken* right, Evidence evidence) noexcept nogil
