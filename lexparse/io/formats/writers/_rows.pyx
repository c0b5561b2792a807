"""Writing rows of text from spans of a batch's CoNLL-U, without making an object for any word.

A span is a row (start, end) into a text, and (-1, -1) is a missing value. Row r of the output is, for each column, its
prefix and then its span r, escaped as the column's Kind says.
"""

from libc.stdint cimport int32_t, uint8_t
from libc.string cimport memcmp
from libcpp.string cimport string
from libcpp.vector cimport vector

import numpy as np


cpdef enum Kind:
    # A missing JSON value is null, but for the EXTRA kinds, which then leave out their prefix too.
    # A number is missing unless it is digits with at most one point among them.
    RAW, XML, CSV, JSON_STRING, JSON_NUMBER, EXTRA_STRING, EXTRA_NUMBER


cdef struct Source:
    const char* prefix
    int prefix_size
    const uint8_t* text
    const int32_t* spans
    Kind kind


cdef inline bint is_number(const uint8_t* text, int size) noexcept nogil:
    cdef int at, points = 0
    for at in range(size):
        if text[at] == c'.' and 0 < at < size - 1:
            points += 1
        elif not c'0' <= text[at] <= c'9':
            return False
    return size > 0 and points < 2 and not (size > 1 and text[0] == c'0' and text[1] != c'.')


cdef inline bint needs_guard(const uint8_t* text, int size) noexcept nogil:
    """Would a spreadsheet take it for a formula, or is it what a guarded cell looks like?"""
    cdef int at = 0
    while at < size and text[at] == c"'":
        at += 1
    if at == size or text[at] not in b"=+-@\t\r":
        return False
    return at > 0 or (size > 1 and not (text[0] == c'-' and is_number(text + 1, size - 1)))


cdef void add_csv(string& out, const uint8_t* text, int size) noexcept nogil:
    cdef int at
    cdef bint is_quoted = False
    for at in range(size):
        is_quoted |= text[at] in b',"\r\n'
    if is_quoted:
        out.push_back(c'"')
    if needs_guard(text, size):
        out.push_back(c"'")
    for at in range(size):
        out.push_back(text[at])
        if text[at] == c'"':
            out.push_back(c'"')
    if is_quoted:
        out.push_back(c'"')


cdef void add_json(string& out, const uint8_t* text, int size) noexcept nogil:
    cdef const char* digits = b"0123456789abcdef"
    cdef int at
    out.push_back(c'"')
    for at in range(size):
        if text[at] < 0x20:
            out.append(b"\\u00")
            out.push_back(digits[text[at] >> 4])
            out.push_back(digits[text[at] & 15])
            continue
        if text[at] == c'"' or text[at] == c'\\':
            out.push_back(c'\\')
        out.push_back(text[at])
    out.push_back(c'"')


cdef void add_xml(string& out, const uint8_t* text, int size) noexcept nogil:
    cdef int at
    for at in range(size):
        if text[at] == c'&':
            out.append(b"&amp;")
        elif text[at] == c'<':
            out.append(b"&lt;")
        elif text[at] == c'>':
            out.append(b"&gt;")
        else:
            out.push_back(text[at])


def render_rows(list columns, int count, bytes ending):
    """Each column is (prefix, text, spans, Kind). Returns the rows, and where each starts and the last one ends."""
    cdef vector[Source] sources
    cdef const int32_t[:, ::1] spans
    cdef bytes prefix, whole
    cdef Source source
    if count == 0:
        return b"", np.zeros(1, np.int32)
    for prefix, whole, array, kind in columns:
        spans = array
        if array.shape != (count, 2) or array.max(initial=0) > len(whole) or (array[:, 1] < array[:, 0]).any():
            raise ValueError("a column's spans do not fit")
        source.prefix, source.prefix_size, source.text, source.kind = prefix, len(prefix), whole, kind
        source.spans = &spans[0, 0]
        sources.push_back(source)
    bound_array = np.zeros(count + 1, np.int32)
    cdef int32_t[::1] bounds = bound_array
    cdef string out, row_end = ending
    cdef const uint8_t* text
    cdef int row, size
    cdef bint is_missing
    with nogil:
        for row in range(count):
            for source in sources:
                is_missing = source.spans[2 * row] < 0
                text = source.text + max(source.spans[2 * row], 0)
                size = 0 if is_missing else source.spans[2 * row + 1] - source.spans[2 * row]
                if source.kind == JSON_NUMBER or source.kind == EXTRA_NUMBER:
                    is_missing = not is_number(text, size)
                if is_missing and source.kind >= EXTRA_STRING:
                    continue
                out.append(source.prefix, source.prefix_size)
                if is_missing and source.kind >= JSON_STRING:
                    out.append(b"null")
                elif source.kind == JSON_STRING or source.kind == EXTRA_STRING:
                    add_json(out, text, size)
                elif source.kind == CSV:
                    add_csv(out, text, size)
                elif source.kind == XML:
                    add_xml(out, text, size)
                else:
                    out.append(<const char*>text, size)
            out.append(row_end)
            bounds[row + 1] = out.size()
    if out.size() >> 31:
        raise MemoryError
    return <bytes>out, bound_array


def find_values(const uint8_t[::1] text, const int32_t[:, ::1] spans, bytes start, uint8_t separator):
    """In each span, of the parts between separators, the first that begins with `start`: the span of its rest."""
    found_array = np.full((spans.shape[0], 2), -1, np.int32)
    cdef int32_t[:, ::1] found = found_array
    cdef const char* wanted = start
    cdef int size = len(start), row, at, end
    if np.asarray(spans).max(initial=0) > text.shape[0]:
        raise ValueError("the spans do not fit")
    with nogil:
        for row in range(spans.shape[0]):
            at = spans[row, 0]
            while 0 <= at < spans[row, 1]:
                end = at
                while end < spans[row, 1] and text[end] != separator:
                    end += 1
                if end - at >= size and not memcmp(&text[at], wanted, size):
                    found[row, 0], found[row, 1] = at + size, end
                    break
                at = end + 1
    return found_array
