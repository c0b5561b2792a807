"""Dividing UTF-8 text into sections, and screening each for signs of layout.

A *gap* is white space with a blank line in it. A *section* is the text between two gaps, except that it runs on over a
gap that may be a page break within a sentence. U+2029 always ends one. Layout never looks beyond a section, so a
file may be cut between any two and still reads alike.
"""

from libc.stdint cimport uint8_t
from libc.string cimport memchr, memcmp, strchr


cpdef enum Sign:
    LINES = 1  # several lines, or one that begins with a mark of layout
    MARKUP = 2
    FOOTNOTE = 4

cdef enum:
    LONGEST_PAGE_NUMBER = 20  # bytes, as in "Page 120 of 480"
    LEAST_BROKEN_LINE = 30  # bytes of a line that a page's end may have cut off
    LEAST_BROKEN_WORDS = 8
    UNKNOWN = -1

# The bytes at which the screen looks more closely.
cdef uint8_t[256] is_special
for byte in bytearray(b"\n\r<*_`~[]0123456789\xc2\xe2"):
    is_special[byte] = True


cdef inline bint is_space(uint8_t byte) noexcept nogil:
    return byte == c' ' or 9 <= byte <= 13


cdef inline bint is_digit(uint8_t byte) noexcept nogil:
    return c'0' <= byte <= c'9'


cdef inline bint is_letter(uint8_t byte) noexcept nogil:
    return c'a' <= byte | 32 <= c'z' or byte >= 0x80


cdef int gap_end(const uint8_t* text, int line_break, int size) noexcept nogil:
    """Return where the text goes on, if a blank line follows the line break; else 0."""
    cdef int at = line_break + 1
    cdef bint is_gap = False
    while at < size and is_space(text[at]):
        is_gap |= text[at] == c'\n'
        at += 1
    return at if is_gap else 0


cdef bint may_be_page_number(const uint8_t* line, int length) noexcept nogil:
    cdef int at, digits = 0
    if length > LONGEST_PAGE_NUMBER:
        return False
    for at in range(length):
        digits += is_digit(line[at])
        if not (is_digit(line[at]) or is_space(line[at]) or line[at] >= 0x80 or strchr(b"Ppageof-/[]", line[at])):
            return False
    return digits > 0


cdef inline bint is_final(uint8_t byte) noexcept nogil:
    return byte in (c'.', c'!', c'?')


cdef inline bint may_be_lower(uint8_t byte) noexcept nogil:
    return c'a' <= byte <= c'z' or 0xC3 <= byte <= 0xD6


cdef bint ends_in_mid_sentence(const uint8_t* line, int length) noexcept nogil:
    """Does the line end in several words of a sentence that did not begin in lower case?"""
    cdef int start = length, words = 1
    while start > 1 and not (line[start - 1] == c' ' and is_final(line[start - 2])):
        start -= 1
        words += line[start] == c' '
    return words >= LEAST_BROKEN_WORDS and not c'a' <= line[start if start > 1 else 0] <= c'z'


cdef int runs_on(const uint8_t* text, int line_break, int after, int size) noexcept nogil:
    """May a sentence go on over this gap? UNKNOWN if the text ends too soon to tell."""
    cdef int end = line_break, start, at
    while end > 0 and is_space(text[end - 1]):
        end -= 1
    if end == 0 or is_final(text[end - 1]) or (end >= 3 and not memcmp(text + end - 3, b"\xe2\x80\xa9", 3)):
        return False
    if after == size:
        return UNKNOWN
    if memchr(text + end, c'\f', after - end):
        return True
    start = end
    while start > 0 and text[start - 1] != c'\n':
        start -= 1
    at = start - 1
    while at > 0 and text[at - 1] != c'\n' and is_space(text[at - 1]):
        at -= 1
    cdef bint is_only_line = at <= 0 or text[at - 1] == c'\n'
    while is_space(text[start]):
        start += 1
    if may_be_page_number(text + start, end - start):
        return may_be_lower(text[after])
    if text[end - 1] == c':' or end - start < LEAST_BROKEN_LINE:
        return False
    cdef const uint8_t* next_end = <const uint8_t*>memchr(text + after, c'\n', size - after)
    if next_end == NULL:
        return <int>UNKNOWN if size - after <= LONGEST_PAGE_NUMBER or may_be_lower(text[after]) else 0
    if may_be_page_number(text + after, next_end - text - after):
        return True
    if not may_be_lower(text[after]):
        return False
    if not is_only_line:
        return True
    if not ends_in_mid_sentence(text + start, end - start):
        return False
    for at in range(after, next_end - text):
        if is_final(text[at]):
            return True
    return <int>UNKNOWN if next_end + 1 == text + size else <int>(next_end[1] not in (c'\n', c'\r'))


def last_section_end(bytes text, int start, int end):
    """Return the place after the last line of the last section that ends in text[start:end], or 0."""
    cdef const uint8_t* raw = text
    cdef int at, after, line_break
    end = min(end, len(text))
    at = end
    while at > start:
        while at > start and raw[at - 1] != c'\n':
            at -= 1
        line_break = -1
        while at > start and is_space(raw[at - 1]):
            at -= 1
            line_break = at if raw[at] == c'\n' else line_break
        after = gap_end(raw, line_break, end) if at > start and line_break >= 0 else 0
        if after and runs_on(raw, line_break, after, end) == False:
            return line_break + 1
    return 0


cdef inline bint begins_with_mark(const uint8_t* line) noexcept nogil:
    return line[0] in (c'>', c'#', c'|')


cdef inline bint follows_stop(const uint8_t* text, int at) noexcept nogil:
    """Does the place follow the end of a word and a mark that may end a sentence?"""
    if at < 3:
        return False
    if text[at - 1] in (c'.', c'!', c'?'):
        return not is_digit(text[at - 2]) and text[at - 2] != c' '
    return text[at - 1] in (c'"', c"'", c')', 0x99, 0x9D)


def suspect_sections(bytes source):
    """List the sections that show a sign of layout, each as (first byte, end, its signs)."""
    cdef const uint8_t* text = source  # it ends in a NUL, so one byte past the end may be read
    cdef int size = len(source), at = 0, start, signs, end, after
    cdef uint8_t byte
    sections = []
    while True:
        start = -1  # a form feed before a section is part of it, since a page's number may follow
        while at < size and is_space(text[at]):
            start = at if text[at] == c'\f' else start
            at += 1
        if at >= size:
            return sections
        start, end, signs = at if start < 0 else start, size, LINES if begins_with_mark(text + at) else 0
        while at < size:
            byte = text[at]
            at += 1
            if not is_special[byte]:
                continue
            if byte == c'\n' or (byte == c'\r' and text[at] != c'\n'):
                after = gap_end(text, at - 1, size)
                if after == size and memchr(text + at, c'\f', size - at):  # the last page's end
                    at, signs = size, signs | LINES
                    break
                if after and (after == size or runs_on(text, at - 1, after, size) == False):
                    end = at - 1
                    break
                while at < size and is_space(text[at]):
                    at += 1
                if at < size and not (text[at] == 0xE2 and text[at + 1] == 0x80 and text[at + 2] == 0xA9):
                    signs |= LINES
            elif is_digit(byte):
                signs |= FOOTNOTE * follows_stop(text, at - 1)
            elif byte == c'[':
                signs |= FOOTNOTE * (is_digit(text[at]) or text[at] == c'^')
            elif byte == 0xC2:
                signs |= FOOTNOTE * (text[at] in (0xB2, 0xB3, 0xB9))
            elif byte == 0xE2:
                if text[at] == 0x80 and text[at + 1] == 0xA9:
                    end, at = at - 1, at + 2
                    break
                signs |= FOOTNOTE * (text[at] == 0x81)
            elif byte == c']':
                signs |= MARKUP * (text[at] == c'(')
            elif byte == c'<':
                signs |= MARKUP * (is_letter(text[at]) or text[at] in (c'/', c'!'))
            elif byte != c'\r' and not is_space(text[at]) and (at == 1 or not c'a' <= text[at - 2] | 32 <= c'z'):
                signs |= MARKUP
        if start + 1 < end and text[start] == c'\f' and may_be_page_number(text + start, end - start):
            signs |= LINES
        if signs:
            sections.append((start, end, signs))
