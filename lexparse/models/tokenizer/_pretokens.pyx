"""Cutting UTF-8 into pretokens, between which alone a token can end. Each character but white space is in one."""

from libc.string cimport memset

from lexparse.trees._spelling cimport Py_UNICODE_ISDIGIT, lower, read_letter

import unicodedata

import numpy as np


cdef extern from "Python.h":
    bint Py_UNICODE_ISALPHA(uint32_t) nogil
    bint Py_UNICODE_ISLOWER(uint32_t) nogil
    bint Py_UNICODE_ISSPACE(uint32_t) nogil

cdef enum:
    WHITE = MARK + 1
    COMBINING = MARK + 2
    JOINER = 0x200D  # the character after it combines too

# 0 until a character's kind is first asked for, since that may take the GIL.
cdef uint8_t[0x20000] kinds


cdef uint8_t find_kind(uint32_t letter) noexcept nogil:
    if Py_UNICODE_ISSPACE(letter):
        return WHITE
    if Py_UNICODE_ISDIGIT(letter):
        return DIGITS
    if letter in (0xAD, 0x200C, JOINER, 0x2060) or 0x1F3FB <= letter <= 0x1F3FF or 0xE0000 <= letter <= 0xE01EF:
        return COMBINING
    if letter in (0xE33, 0xEB3, 0xFF9E, 0xFF9F):  # letters by their category, but marks in a grapheme cluster
        return COMBINING
    if not Py_UNICODE_ISALPHA(letter):
        if 0x300 <= letter < sizeof(kinds):
            with gil:
                return COMBINING if unicodedata.category(chr(letter))[0] == "M" else MARK
        return MARK
    # Thai to Myanmar, Khmer, kana and Han.
    if 0xE00 <= letter < 0x10A0 or 0x1780 <= letter < 0x1800 or 0x3000 <= letter < 0xA000 or letter >= 0x20000:
        return UNSPACED
    return CAPITALIZED if lower(letter) != letter else LOWERCASE


cdef inline uint8_t kind_of(uint32_t letter) noexcept nogil:
    if letter >= sizeof(kinds):
        return find_kind(letter)
    if not kinds[letter]:
        kinds[letter] = find_kind(letter)
    return kinds[letter]


cdef inline uint32_t plain(uint32_t letter, uint8_t kind) noexcept nogil:
    if kind == MARK and letter > 0xA0:
        if 0x2018 <= letter <= 0x201B:
            return 0x27
        return 0x22 if 0x201C <= letter <= 0x201F or letter in (0xAB, 0xBB) else letter
    return c'0' if kind == DIGITS else lower(letter) if kind == CAPITALIZED else letter


cdef inline bint continues_cluster(uint32_t previous, uint32_t letter, const Pretoken* pretoken) noexcept nogil:
    """What Unicode's grapheme clusters hold together (UAX #29), besides a letter and its marks."""
    if previous < 0x600:
        return False
    if 0x1F1E6 <= letter <= 0x1F1FF:  # two of these make a flag
        return pretoken.size == 1 and 0x1F1E6 <= previous <= 0x1F1FF
    # Signs that stand before a number, and those that stack a consonant under another.
    return previous <= 0x605 or previous in (0x6DD, 0x70F, 0x890, 0x891, 0x8E2, 0xD4E, 0x1039, 0x17D2, JOINER)


cdef inline int32_t add_small_letters(Pretoken* word, const uint8_t* text, int32_t start) noexcept nogil:
    """Extend a word by a run of a to z, which is most of most texts, and return where the run ends."""
    cdef uint64_t key = word.key
    cdef int32_t at = start
    while c'a' <= text[at] <= c'z':
        key = mix(key, text[at])
        at += 1
    cdef int32_t added = at - start
    if word.size == 1:
        word.second = text[start]
    if word.size < 3 <= word.size + added:
        word.third = text[start + 2 - word.size]
    word.third_last = text[at - 3] if added > 2 else word.last if added == 2 else word.second_last
    word.second_last = text[at - 2] if added > 1 else word.last
    word.key, word.last, word.end, word.size = key, text[at - 1], at, word.size + added
    return at


cdef void split_pretokens(const uint8_t* text, int size, bint by_lines, vector[Pretoken]& pretokens) noexcept nogil:
    """MARGIN blank pretokens stand around each paragraph. With `by_lines`, every line is one. A NUL follows the text."""
    cdef Pretoken empty, blank
    memset(&empty, 0, sizeof(Pretoken))
    blank = empty
    blank.space, blank.begins_token = PARAGRAPH, True
    cdef Pretoken* pretoken
    cdef int32_t at = 0, start, character = 0, line = 0, breaks = 0
    cdef uint32_t letter, previous = 0
    cdef uint8_t kind, space = SPACE
    cdef bint goes_on
    pretokens.reserve(size // 4 + 2 * MARGIN)
    pretokens.assign(<size_t>MARGIN, blank)
    pretoken = &pretokens.back()
    while at < size:
        if text[at] == c' ' and space == NO_SPACE:
            at, character, space, previous = at + 1, character + 1, SPACE, c' '
            continue
        start = at
        letter = read_letter(text, size, &at)
        kind = kind_of(letter)
        if kind == WHITE:
            if letter == c'\r' or (letter == c'\n' and previous != c'\r'):
                line += 1
                breaks += 1
            breaks += 2 * (letter == 0x2029)
            space = PARAGRAPH if breaks > (not by_lines) else SPACE
        else:
            goes_on = not space and (
                (kind <= CAPITALIZED and pretoken.kind <= UPPERCASE) or kind == DIGITS == pretoken.kind
                or kind == COMBINING or continues_cluster(previous, letter, pretoken)
            )
            if not goes_on:
                kind = <uint8_t>MARK if kind == COMBINING else kind
                if space == PARAGRAPH and <int>pretokens.size() > MARGIN:
                    pretokens.resize(pretokens.size() + MARGIN, blank)
                pretokens.push_back(empty)
                pretoken = &pretokens.back()
                pretoken.start, pretoken.first, pretoken.line = start, character, line
                pretoken.kind, pretoken.space, pretoken.initial = kind, space, plain(letter, kind)
                pretoken.is_lower = kind == LOWERCASE and (letter < 128 or Py_UNICODE_ISLOWER(letter))
                space, breaks = NO_SPACE, 0
            elif kind == CAPITALIZED:
                pretoken.is_lower = False
                if pretoken.kind == CAPITALIZED and pretoken.size == 1:
                    pretoken.kind = UPPERCASE
            pretoken.third_last, pretoken.second_last = pretoken.second_last, pretoken.last
            pretoken.end, pretoken.last = at, plain(letter, kind)
            pretoken.key = mix(pretoken.key, pretoken.last)
            pretoken.size += 1
            if pretoken.size == 2:
                pretoken.second = pretoken.last
            elif pretoken.size == 3:
                pretoken.third = pretoken.last
            if pretoken.kind <= UPPERCASE and c'a' <= text[at] <= c'z':
                start, at = at, add_small_letters(pretoken, text, at)
                letter = text[at - 1]
                character += at - start
        previous = letter
        character += 1
    pretokens.resize(pretokens.size() + MARGIN, blank)


def letter_units(bytes text, const int32_t[:, ::1] spans):
    """The spans' letters as units for `_lattice.pyx`, with blanks around each span; and which letters are marks."""
    cdef const uint8_t* raw = text
    cdef int i, count = MARGIN, room = MARGIN
    cdef int32_t at
    cdef uint32_t letter
    cdef uint8_t kind
    for i in range(spans.shape[0]):
        room += spans[i, 1] - spans[i, 0] + MARGIN
    unit_array, mark_array = np.zeros((room, 3), np.uint64), np.zeros(room, np.uint8)
    cdef uint64_t[:, ::1] units = unit_array
    cdef uint8_t[::1] is_mark = mark_array
    with nogil:
        for i in range(spans.shape[0]):
            at = spans[i, 0]
            while at < spans[i, 1]:
                letter = read_letter(raw, spans[i, 1], &at)
                kind = kind_of(letter)
                units[count, 0], units[count, 1], units[count, 2] = plain(letter, kind), kind, kind
                is_mark[count] = kind == COMBINING
                count += 1
            count += MARGIN
    return unit_array[:count], mark_array[:count].view(bool)
