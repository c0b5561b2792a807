"""What holds for print in most languages. A treebank can overturn a `Rule`, but not a `Verdict`.

Each function is about the place before the pretoken `right`. Rules are features, so model files depend on them.
"""

from libc.stdint cimport uint32_t

from lexparse.models.tokenizer._pretokens cimport (
    CAPITALIZED, DIGITS, LEARNED, LOWERCASE, MARK, NEVER, NO_SPACE, PARAGRAPH, SPACE, UPPERCASE, is_among,
    is_closer, is_final, is_opener, is_solid, is_word,
)

cdef enum:
    LONGEST_ABBREVIATION = 6


cdef inline bint is_title(const Pretoken* pretoken) noexcept nogil:
    return is_among(pretoken, b"mr mrs ms dr prof st vs jr sr mt ing mgr ")


cdef Rule token_rule(const Pretoken* right) noexcept nogil:
    cdef const Pretoken* left = right - 1
    if right.in_address and left.in_address:
        return IN_ADDRESS
    if is_solid(left) and is_solid(right):
        return IN_WORD
    if left.kind == MARK and left.last == right.last and not (is_opener(left.last) or is_closer(left.last)):
        return REPEATED
    if is_final(left.last) and is_final(right.last):
        return REPEATED
    cdef const Pretoken* mark = left if is_solid(right) else right
    if is_solid(mark - 1) and is_solid(mark + 1) and mark.space == NO_SPACE == mark[1].space:
        if mark.last in (c'.', c',', c':', c'/') and (mark - 1).kind == DIGITS == mark[1].kind:
            return IN_NUMBER
        if mark.last in (c'-', c'_', c'&', 0x2010, 0x2011):
            return HYPHEN
        if mark.last == c"'":
            return APOSTROPHE
        if mark.last == c'.' and (mark[1].kind == LOWERCASE or (mark - 1).size == 1):
            return INNER_STOP
    if right.last == c'.' and is_word(left) and right[1].space != PARAGRAPH and right[1].last != c'.':
        if is_title(left) or (
            left.size < 3 and left.space == NO_SPACE and (left - 1).last == c'.' and (left - 2).size < 3
        ):
            return ABBREVIATION
    return APART


cdef Rule sentence_rule(const Pretoken* right) noexcept nogil:
    """`right` is the first pretoken of a token."""
    cdef const Pretoken* stop = right - 1
    while is_closer(stop.last) and stop.space == NO_SPACE and right - stop < 4:
        stop -= 1
    if not (is_final(stop.last) and stop.begins_token) or right.kind == LOWERCASE:
        # A run of stops is one token.
        return AFTER_STOP if is_final(stop.last) and is_final((stop - 1).last) and right.space and right.kind in (
            CAPITALIZED, UPPERCASE
        ) else GOES_ON
    if right.space == NO_SPACE and (stop.last < 0x3000 or is_closer(right.last)):
        return GOES_ON
    if is_final(right.last) or right.last in (c',', c';', c':', c')'):
        return GOES_ON
    if stop.last == c'.' and (((stop - 1).size == 1 and (stop - 1).kind == CAPITALIZED) or is_title(stop - 1)):
        return AFTER_INITIAL
    return AFTER_STOP


cdef inline bint is_initial(const Pretoken* pretoken) noexcept nogil:
    return pretoken.size == 1 and pretoken.kind == CAPITALIZED and pretoken[1].last == c'.'


cdef inline bint is_consonant(uint32_t letter) noexcept nogil:
    return c'a' <= letter <= c'z' and letter not in (c'a', c'e', c'i', c'o', c'u', c'y')


cdef inline bint lacks_vowels(const Pretoken* word) noexcept nogil:
    return word.size == 3 and is_consonant(word.third_last) and is_consonant(word.second_last) and is_consonant(word.last)


cdef bint may_be_abbreviation(const Pretoken* word, Evidence evidence) noexcept nogil:
    if word.size <= 3:
        return word.size == 1 or not evidence.has_ended
    # Words are cut short after a consonant.
    if word.size > LONGEST_ABBREVIATION or word.last in (c'a', c'e', c'i', c'o', c'u', c'y'):
        return False
    return not evidence.has_ended and evidence.free_before != FREQUENT


cdef bint numbers_item(const Pretoken* number) noexcept nogil:
    """As in `3) Next`, `3 - Next` and `1561 Next`."""
    return number[1].last == c')' or number[1].kind == CAPITALIZED or (number[1].last == c'-' and number[1].space == SPACE)


cdef bint is_in_name(const Pretoken* word, const Pretoken* right, Evidence evidence) noexcept nogil:
    """A full stop stands between the two, and `right` has a capital."""
    if word.is_lower:
        return evidence.free_before == UNSEEN and evidence.lower_after <= RARE and (word.size <= 2 or lacks_vowels(word))
    if word.size > 1:
        return word.kind == CAPITALIZED and evidence.lower_after != FREQUENT and is_among(word, b"mr mrs ms dr prof ")
    if not is_initial(word) or not (word.space != NO_SPACE or is_opener((word - 1).last)):
        return False
    if is_initial(right):
        return True
    if word == evidence.opening or is_initial(word - 2):
        return evidence.lower_after != FREQUENT
    if evidence.lower_after == NO_VOCABULARY:
        return (word - 1).kind == CAPITALIZED and right.size > 3
    return evidence.lower_after <= RARE and right.size > 1


cdef Verdict sentence_verdict(const Pretoken* right, Evidence evidence) noexcept nogil:
    cdef const Pretoken* left = right - 1
    cdef const Pretoken* word = right - 2
    if right.verdict != LEARNED:
        return <Verdict>right.verdict
    if right.last in (c',', c';') and right[1].space:
        return NEVER
    if left.kind == DIGITS and is_word(right) and right.line == left.line:
        # A number in the midst of a sentence counts what follows, as in `cost 500 Kč`.
        while left.space == NO_SPACE and word.last in (c'.', c',') and (word - 1).kind == DIGITS:
            left, word = left - 2, word - 2
        return NEVER if left.space and (word.is_lower or (word.kind == DIGITS and left.size == 3)) else LEARNED
    if right.kind == DIGITS and is_word(left) and right.size < 4 and right.line == left.line:
        return NEVER if right[1].is_lower or (right[1].last == c'.' and right[2].is_lower) else LEARNED
    if left.last != c'.' or left.space or not is_solid(word):
        return LEARNED
    cdef bint is_lower = right.is_lower and not (evidence.lacks_capitals or right[1].is_bound)
    if word.kind == DIGITS:
        # An ordinal, a date, or the number of a heading.
        if is_lower or (word == evidence.opening and word.size <= 2):
            return NEVER
        if right.kind == DIGITS and word.space and (word.size <= 2 or (right.size <= 2 and right[1].last == c'.')):
            return NEVER
    elif is_lower:
        if may_be_abbreviation(word, evidence):
            return NEVER
    elif right.kind == DIGITS:
        if evidence.lacks_capitals or not (word.is_lower or word.kind != LOWERCASE) or numbers_item(right):
            return LEARNED
        if word.size <= 2 or (may_be_abbreviation(word, evidence) and (word.size <= 4 or evidence.free_before == UNSEEN)):
            return NEVER
    elif right.kind in (CAPITALIZED, UPPERCASE) and is_in_name(word, right, evidence):
        return NEVER
    return LEARNED
