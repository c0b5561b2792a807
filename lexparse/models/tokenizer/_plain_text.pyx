"""The quick way to a text's plain spelling; `plain_text.py` has the slow and general one.

A *run* goes from one ASCII white space up to and including the next. Most runs have only usual characters and curly
quotes, and are copied with straight ones. The others are listed, spelled the slow way, and merged back in.
"""

from libc.stdint cimport int32_t, uint8_t, uint32_t
from libcpp.string cimport string
from libcpp.vector cimport vector

from lexparse.trees._spelling cimport is_usual, read_letter

import numpy as np

cdef uint8_t[256] is_doubtful
for byte in range(256):
    is_doubtful[byte] = byte > 126 or chr(byte) in "&-" or (byte < 32 and not 9 <= byte <= 13)


cdef inline bint is_space(uint8_t byte) noexcept nogil:
    return byte == c' ' or 9 <= byte <= 13


cdef inline bint is_curly(uint32_t letter) noexcept nogil:
    return 0x2018 <= letter <= 0x201F


def unusual_runs(bytes source):
    """Return the first byte and the end of each unusual run, in one flat list, and those runs joined."""
    cdef const uint8_t* text = source
    cdef int32_t size = len(source), at = 0, start
    cdef uint32_t letter
    cdef vector[int32_t] runs
    cdef string joined
    with nogil:
        while at < size:
            if not is_doubtful[text[at]]:
                at += 1
                continue
            start = at
            letter = read_letter(text, size, &at)
            if letter == c'-':
                if not (at + 3 < size and text[at + 2] == c'B' and text[at + 3] == c'-'):  # as in -LRB-
                    continue
            elif is_usual(letter) or is_curly(letter) or letter in (0xA0, 0x2022, 0x2029) or (letter == c'&' and text[at] == c' '):
                continue
            while start > 0 and not is_space(text[start - 1]):
                start -= 1
            while at < size and not is_space(text[at - 1]):
                at += 1
            runs.push_back(start)
            runs.push_back(at)
            joined.append(<const char*>text + start, at - start)
    return runs, <bytes>joined


def merged(bytes source, vector[int32_t] runs, bytes spelled, const int32_t[::1] run_origins):
    """Return the plain text and its origins, given the plain text and origins of the joined runs."""
    cdef const uint8_t* text = source
    cdef const uint8_t* slow = spelled
    cdef int32_t size = len(source), room = size + len(spelled) + 1
    origin_array = np.empty(room, np.int32)
    cdef int32_t[::1] origin_view = origin_array
    cdef uint8_t[::1] plain = np.empty(room, np.uint8)
    cdef int32_t* origins = &origin_view[0]
    cdef uint8_t* out = &plain[0]
    cdef int32_t at = 0, character = 0, end, length, joined = 0, slow_character = 0
    cdef size_t run = 0
    runs.push_back(size)
    with nogil:
        while True:
            end = runs[run]
            while at < end:
                out[0], origins[0] = text[at], character
                if text[at] == 0xE2 and text[at + 1] == 0x80 and 0x98 <= text[at + 2] <= 0x9F:
                    out[0] = c"'" if text[at + 2] <= 0x9B else c'"'
                    at += 2
                    length = 1
                else:
                    length = text[at] & 0xC0 != 0x80
                at, out, origins, character = at + 1, out + 1, origins + length, character + length
            origins[0] = character
            if run + 1 == runs.size():
                break
            end, length = runs[run + 1], 0
            while at < end:
                length += text[at] & 0xC0 != 0x80
                at += 1
            while slow[0] and (end == size or run_origins[slow_character] < joined + length):
                origins[0] = character + run_origins[slow_character] - joined
                origins, slow_character = origins + 1, slow_character + 1
                while True:
                    out[0] = slow[0]
                    out, slow = out + 1, slow + 1
                    if slow[0] & 0xC0 != 0x80:
                        break
            if end == size:
                origins[0] = character + run_origins[slow_character] - joined
                break
            character, joined, run = character + length, joined + length, run + 2
    return (<char*>&plain[0])[: out - &plain[0]], origin_array[: origins - &origin_view[0] + 1]
