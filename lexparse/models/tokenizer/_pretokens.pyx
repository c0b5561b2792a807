"""Cutting UTF-8 into pretokens, between which alone a token can end. Each character but white space is in one."""

from lexparse.trees._spelling cimport Py_UNICODE_ISDIGIT, lower, read_letter

import unicodedata


cdef extern from "Python.h":
    bint Py_UNICODE_ISALPHA(uint32_t) nogil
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


cdef void mark_address(Pretoken* run, int count) noexcept nogil:
    """Find a URL or an e-mail address among pretokens that touch."""
    cdef int start = 0, end = count, i, depth = 0
    cdef bint is_foreign
    cdef uint64_t www = mix(mix(mix(0, c'w'), c'w'), c'w')
    for i in range(1, count - 2):
        if (run[i].last == c':' and run[i + 1].last == c'/' == run[i + 2].last) or run[i - 1].key == www:
            start = i - 1
            break
        if run[i].last == c'@' and run[i - 1].kind != MARK:
            break
        if run[i - 1].kind == MARK and run[i - 1].last not in (c'.', c'-', c'_', c'+') or run[start].kind == MARK:
            start = i
    else:
        return
    for i in range(start, count):
        depth += is_opener(run[i].last) - (run[i].last in (c')', c']'))
        is_foreign = run[i].kind == UNSPACED or (is_final(run[i].last) and run[i].last > 127)
        if depth < 0 or is_foreign or run[i].last in (c'<', c'>', c'"'):
            end = i
            break
    while end > start and run[end - 1].kind == MARK and run[end - 1].last not in (c'/', c')', c'=', c'_'):
        end -= 1
    for i in range(start, end):
        run[i].in_address = True


cdef void split_pretokens(const uint8_t* text, int size, int margin, bint by_lines, vector[Pretoken]& pretokens) noexcept nogil:
    """`margin` blank pretokens stand around each paragraph. With `by_lines`, every line is one."""
    cdef Pretoken blank = Pretoken(0, 0, 0, 0, 0, 0, 0, BLANK, PARAGRAPH, False, True)
    cdef Pretoken* pretoken
    cdef int32_t at = 0, start, character = 0, line = 0, breaks = 0, run = margin, i
    cdef uint32_t letter, previous = 0
    cdef uint8_t kind, space = SPACE
    cdef bint goes_on
    pretokens.reserve(size // 4 + 2 * margin)
    pretokens.assign(margin, blank)
    pretoken = &pretokens.back()
    while at < size:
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
                or kind == COMBINING or previous == JOINER
            )
            if not goes_on:
                kind = <uint8_t>MARK if kind == COMBINING else kind
                if space == PARAGRAPH and <int>pretokens.size() > margin:
                    pretokens.resize(pretokens.size() + margin, blank)
                pretokens.push_back(Pretoken(0, start, at, character, 0, line, 0, kind, space, False, False))
                pretoken, space, breaks = &pretokens.back(), NO_SPACE, 0
            elif kind == CAPITALIZED == pretoken.kind and pretoken.size == 1:
                pretoken.kind = UPPERCASE
            pretoken.end, pretoken.last = at, plain(letter, kind)
            pretoken.key = mix(pretoken.key, pretoken.last)
            pretoken.size += 1
        previous = letter
        character += 1
    pretokens.resize(pretokens.size() + margin, blank)
    for i in range(margin + 1, <int>pretokens.size() - margin + 1):
        if pretokens[i].space:
            if i - run > 3:
                mark_address(&pretokens[run], i - run)
            run = i
