"""What a model knows of its language's words, and the ends of tokens and sentences that follow from that.

`mark` goes once over the marks of a text. It sets `is_bound`, `is_cut` and `verdict` where the evidence leaves no
doubt, and the segmenter's weights decide the rest. Users' abbreviations hold for every model. The other conventions hold
only for a model that was trained with them, so that older ones split as they always did.
"""

cimport cython
from libc.stdint cimport uint32_t, uint64_t
from libcpp.vector cimport vector

from lexparse.util._keymap cimport find
from lexparse.models.tokenizer._conventions cimport COMMON, FREQUENT, UNSEEN
from lexparse.models.tokenizer._pretokens cimport (
    ALWAYS, BLANK, CAPITALIZED, DIGITS, LOWERCASE, MARGIN, MARK, NEVER, NO_SPACE, SPACE, UPPERCASE, is_among, is_final,
    is_opener, is_solid, is_word, mix, split_pretokens,
)

cdef enum:
    LONGEST_LISTED = 11  # pretokens of an abbreviation such as S.D.N.Y
    BRACKET_REACH = 14  # pretokens from a stop to the brackets around it


def listed_key(str word):
    """Return the key of a word, without its final stop, in the lists of words."""
    cdef bytes text = word.encode()
    cdef vector[Pretoken] pretokens
    cdef uint64_t key = 0
    cdef int i
    split_pretokens(text, len(text), False, pretokens)
    for i in range(<int>pretokens.size() - MARGIN - 1, MARGIN - 1, -1):
        key = mix(key, pretokens[i].key)
    return key


cdef inline bint touches(const Pretoken* right) noexcept nogil:
    return right.space == NO_SPACE


cdef inline bint has_capital(const Pretoken* word) noexcept nogil:
    return word.kind in (CAPITALIZED, UPPERCASE)


cdef inline bint is_emoji(const Pretoken* mark) noexcept nogil:
    return mark.kind == MARK and (0x1F000 <= mark.initial < 0x1FB00 or 0x2600 <= mark.initial < 0x27C0)


cdef inline bint is_ruling(const Pretoken* mark) noexcept nogil:
    return mark.last in (c'-', c'=', c'_', c'~', c'*')


cdef inline bint is_consonant(uint32_t letter) noexcept nogil:
    return c'a' <= letter <= c'z' and letter not in (c'a', c'e', c'i', c'o', c'u', c'y')


cdef void make_token(Pretoken* first, int count) noexcept nogil:
    cdef int i
    first.is_cut = first[count].is_cut = True
    for i in range(1, count):
        first[i].is_bound = True


cdef bint is_in_brackets(const Pretoken* stop) noexcept nogil:
    """Do round brackets open shortly before it, and close some words after it?"""
    cdef int before = 1, after = 1
    while before < BRACKET_REACH and (stop - before).kind != BLANK and (stop - before).last not in (c'(', c')'):
        before += 1
    if (stop - before).last != c'(':
        return False
    while after < BRACKET_REACH and stop[after].kind != BLANK and stop[after].last not in (c'(', c')'):
        after += 1
    return after > 1 and stop[after].last == c')' and not is_final(stop[after - 1].last)


cdef bint looks_abbreviated(const Pretoken* word, int entry) noexcept nogil:
    """Judge a word before a full stop that no list has."""
    if word.size <= 5 and (word.size == 1 or entry & 3 < FREQUENT or word[2].kind == DIGITS) and is_in_brackets(word + 1):
        return True
    if touches(word) and not is_opener((word - 1).last):
        return False
    if entry & ABBREVIATES:
        return True
    # Such as Sgt or Fr, though the model never saw it.
    if not (entry & 3 == UNSEEN and word.kind == CAPITALIZED and 2 <= word.size <= 4):
        return False
    return is_consonant(word.initial) and is_consonant(word.second) and is_consonant(word.second_last) and is_consonant(word.last)


cdef int emoticon_length(const Pretoken* eyes) noexcept nogil:
    """Count the pretokens of a face such as :-) or ;D that begins here, or return 0."""
    cdef int length = 2 + (eyes[1].last in (c'-', c"'") and touches(eyes + 1))
    cdef const Pretoken* mouth = eyes + length - 1
    if not touches(mouth):
        return 0
    if mouth.last in (c')', c'('):
        while touches(eyes + length) and eyes[length].last == mouth.last:
            length += 1
    elif touches(eyes) or mouth.size > 1 or mouth.last not in (c'd', c'p', c'o', c'/', c'|', c']', c'*'):
        return 0
    return 0 if touches(eyes + length) and not is_final(eyes[length].last) else length


cdef void mark_symbol(Pretoken* mark) noexcept nogil:
    """Keep whole the tokens that are made of several marks, or of marks and a word."""
    cdef Pretoken* right = mark + 1
    cdef int length, i
    if is_emoji(mark):
        make_token(mark, 1)
        mark.verdict = NEVER
    elif not touches(right):
        return
    elif mark.last in (c':', c';', c'='):
        length = emoticon_length(mark)
        if length:
            make_token(mark, length)
    elif mark.last == c'+':  # +/-
        if right.last == c'/' and right[1].last == c'-' and touches(right + 1):
            make_token(mark, 3)
    elif mark.last in (c'<', c'[', c'{') and is_word(right) and right.size > 2:  # a placeholder, as <FIRST_NAME>
        length = 2
        while touches(mark + length) and (mark[length].last == c'_' or mark[length].kind in (right.kind, DIGITS)):
            length += 1
        if touches(mark + length) and mark[length].last == mark.last + 2 and (right.kind == UPPERCASE or mark.last == c'{'):
            make_token(mark, length + 1)
    elif mark.last == c'@' and touches(mark) and (mark - 1).last == c'.' and is_solid(right):  # an address cut short
        length = 0
        while length < LONGEST_LISTED and touches(mark - length) and ((mark - length - 1).last == c'.' or is_solid(mark - length - 1)):
            length += 1
        for i in range(-1, length):
            (mark - i).is_bound = True
    if is_ruling(mark) and is_ruling(right) and touches(right) and (is_ruling(right + 1) or is_ruling(mark - 1)):
        right.is_bound = True


@cython.final
cdef class Usage:
    def __init__(
        self, KeyMap vocabulary=None, KeyMap listed=None, bint lacks_capitals=False, bint lacks_stops=False,
        bint has_conventions=False, bint keeps_stops=True,
    ):
        """`vocabulary` has an `Entry` by a pretoken's key, and `listed` has `Listed` bits by `listed_key`.

        The first two flags say that the treebank's sentences often begin without a capital, and often end without a
        mark. `keeps_stops` says that an abbreviation and its stop are one token.
        """
        self.vocabulary, self.listed = vocabulary, listed
        self.lacks_capitals, self.lacks_stops = lacks_capitals, lacks_stops
        self.has_conventions, self.keeps_stops = has_conventions, keeps_stops

    cdef int entry(self, const Pretoken* word) noexcept nogil:
        return max(find(&self.vocabulary.table, word.key), 0) if self.vocabulary is not None and is_word(word) else 0

    def commonness(self, str word):
        """Tell how often the vocabulary's text had the word, from 0 for never to 3 for often."""
        cdef bytes text = word.encode()
        cdef vector[Pretoken] pretokens
        split_pretokens(text, len(text), False, pretokens)
        return self.entry(&pretokens[MARGIN]) & 3

    cdef void mark(self, Pretoken* pretokens, int count) noexcept nogil:
        cdef Pretoken* at
        cdef int i
        if not self.has_conventions and self.listed is None:
            return
        for i in range(MARGIN, count - MARGIN):
            at = pretokens + i
            if self.has_conventions and (at - 1).kind == BLANK and at.kind != BLANK:
                self.restore_case(at)
            if at.kind == DIGITS and self.has_conventions and at[1].kind == LOWERCASE and touches(at + 1):
                at[1].is_bound |= is_among(at + 1, b"st nd rd th d ")
            if at.kind != MARK or at.in_address:
                continue
            if at.last == c'.':
                if not self.mark_abbreviation(at) and self.has_conventions and not at.is_bound:
                    self.mark_stop(at)
            elif self.has_conventions and not at.is_bound:
                mark_symbol(at)
                if at.last in (c'"', c"'") and (at - 1).last in (c'!', c'?') and touches(at):
                    self.mark_speaker(at)
                elif is_emoji(at) and at[1].kind == CAPITALIZED and at[1].size > 1 and self.entry(at + 1) >> 2 & 3 >= COMMON:
                    at[1].verdict = ALWAYS

    cdef void restore_case(self, Pretoken* first) noexcept nogil:
        """Read a paragraph that is in Title Case or in capitals as if it had its usual case."""
        cdef Pretoken* at = first
        cdef int capitals = 0, ordinary = 0, small = 0
        while at.kind != BLANK:
            if at.is_lower and not (touches(at) or at.is_bound):
                small += 1
                if at.size > 4 or small > capitals:
                    return
            elif has_capital(at):
                capitals += 1
                ordinary += self.entry(at) >> 2 & 3 >= COMMON
            at += 1
        if capitals < 3 or 2 * small > capitals or 2 * ordinary <= capitals:
            return
        cdef bint begins = True
        at = first
        while at.kind != BLANK:
            if has_capital(at) and (at.size > 1 or touches(at) or (at.last == c'a' and at[1].last != c'.')):
                at.is_lower = not begins and (self.entry(at) >> 2 & 3 >= COMMON or (touches(at) and is_word(at - 2)))
                at.kind = LOWERCASE if at.is_lower else CAPITALIZED
            begins = (is_final(at.last) and not (touches(at + 1) and is_solid(at + 1))) or (begins and at.kind == MARK)
            at += 1

    cdef int listing(self, const Pretoken* last, int* length) noexcept nogil:
        """Return the `Listed` bits of the word that ends with `last`, and set `length` to its number of pretokens."""
        cdef const Pretoken* first = last
        cdef uint64_t key = 0
        cdef int found, bits = 0
        while self.listed is not None and last - first < LONGEST_LISTED and first.kind != BLANK:
            key = mix(key, first.key)
            if not (touches(first) and (is_solid(first - 1) or (first - 1).last in (c'.', c"'") and is_solid(first - 2))):
                found = find(&self.listed.table, key)
                if found > 0 and (found & ANY_CASE or has_capital(first)):
                    bits, length[0] = found, last - first + 1
            if not touches(first):
                break
            first -= 1
        return bits

    cdef bint opens_sentence(self, const Pretoken* word) noexcept nogil:
        if word.last == c'"' and touches(word + 1):
            word += 1
        return has_capital(word) and self.entry(word) & OPENS and not (word.size == 1 and word[1].last == c'.')

    cdef bint mark_abbreviation(self, Pretoken* stop) noexcept nogil:
        """If the stop is an abbreviation's, settle whether it also ends the sentence (Kiss and Strunk 2006)."""
        cdef Pretoken* word = stop - 1
        cdef Pretoken* right = stop + 1
        if not touches(stop) or not is_word(word) or right.kind == BLANK or (touches(right) and right.last == c'.'):
            return False
        cdef int length = 1, bits = self.listing(word, &length), i
        if not bits & (ABBREVIATION | TITLE):
            if not self.has_conventions or touches(right) or not looks_abbreviated(word, self.entry(word)):
                return False
            length = 1
        if not bits & TITLE and not touches(right) and self.opens_sentence(right):
            right.verdict = ALWAYS
        elif touches(right) and right.last == c'"':
            return False
        else:
            right.verdict = NEVER
            for i in range(length * self.keeps_stops):
                (stop - i).is_bound = True
        return True

    cdef void mark_stop(self, Pretoken* stop) noexcept nogil:
        """Settle a full stop that is spaced in an unusual way, or follows a single capital."""
        cdef Pretoken* word = stop - 1
        cdef Pretoken* right = stop + 1
        if right.kind == DIGITS and touches(right):
            if not touches(stop) or word.last in (c'<', c'>', c'=', c'(', c'$', c'-', c'+'):  # as in p<.05
                stop.is_cut = right.is_bound = True
        elif not is_word(right) or not is_solid(word) or self.lacks_stops or self.lacks_capitals:
            return
        elif not touches(stop):  # it boils . i use it
            if not touches(right) and is_word(word) and (word.size > 4 or (word.size > 1 and self.entry(word) & 3 >= COMMON)):
                right.verdict = ALWAYS
        elif not touches(right):  # vitamin D. Their bones
            if word.size == 1 and word.kind == CAPITALIZED and word.space == SPACE and self.opens_sentence(right):
                stop.is_cut, right.verdict = True, right.verdict or ALWAYS
        elif right.kind == CAPITALIZED and not (right[1].last in (c'.', c'(', c'_') and touches(right + 1)):
            if is_among(right, b"com org net edu gov "):
                stop.is_bound = right.is_bound = True
            elif word.size > 1 and not (touches(word) and (word - 1).last == c'.') and (  # in March.The owner
                self.opens_sentence(right)
                or (self.entry(right) >> 2 & 3 >= COMMON and right.size > 1 and (word.kind == DIGITS or self.entry(word) & 3))
                or (word.is_lower and self.entry(word) & 3 == FREQUENT and right.size > 2)
            ):
                make_token(stop, 1)
                right.verdict = ALWAYS

    cdef void mark_speaker(self, Pretoken* quote) noexcept nogil:
        """Keep the words that say who spoke with the quotation before them: "Stop!" Owen shouted."""
        cdef Pretoken* at = quote + 1
        cdef int length
        while has_capital(at) and at - quote <= 3:
            at += 1 + (at[1].last == c'.' and at.size <= 3)
        if at == quote + 1 or quote[1].space != SPACE or not at.is_lower or not self.listing(at, &length) & SPEECH_VERB:
            return
        # "She said that…" and "He said: …" begin something new.
        if at[1].last not in (c':', c'"') and not is_among(at + 1, b"that he she it they i we if whether nothing no "):
            quote[1].verdict = NEVER
