"""Writing rows of text from spans of a batch's CoNLL-U, without making an object for any word.

A span is a row (start, end) into a text, and (-1, -1) is a missing value. Row r of the output is, for each column, its
prefix and then its span r, escaped as the column's Kind says.
"""

from cpython.bytes cimport PyBytes_AS_STRING
from cpython.ref cimport Py_XDECREF, PyObject
from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.string cimport memchr, memcmp, memcpy, strlen
from libcpp.vector cimport vector

from lexparse.util._bytes cimport SHORT, append

import numpy as np


cdef extern from "Python.h":
    PyObject* new_bytes "PyBytes_FromStringAndSize"(const char* text, Py_ssize_t size) except NULL
    int _PyBytes_Resize(PyObject** bytes, Py_ssize_t size) except -1


cpdef enum Kind:
    # A missing JSON value is null, but for the EXTRA kinds, which then leave out their prefix too.
    # A number is missing unless it is digits with at most one point among them.
    RAW, XML, CSV, TSV, JSON_STRING, JSON_NUMBER, EXTRA_STRING, EXTRA_NUMBER


cdef enum:
    FORM = 1
    LEMMA = 2
    LONGEST_ESCAPE = 6  # bytes for one
    USUAL_ROW = 4096  # bytes of room for each row at first, up to FIRST_ROOM; what is not used is never touched
    FIRST_ROOM = 1 << 22


cdef enum Outcome:
    WRITTEN, BAD_SPAN, NEEDS_ROOM


cdef struct Output:
    char* start
    Py_ssize_t size
    Py_ssize_t row  # the next to be written


cdef struct Source:
    const char* prefix
    int prefix_size
    const uint8_t* text
    Py_ssize_t size
    const int32_t* spans
    Kind kind


cdef uint8_t[256] ESCAPED  # [byte] -> a bit for each Kind that does not write it as it is
for _kinds, _bytes in (
    (1 << <int>XML, b"&<>"),
    (1 << <int>CSV, b',"\r\n'),
    (1 << <int>TSV, b'\t"\r\n'),
    (1 << <int>JSON_STRING | 1 << <int>EXTRA_STRING, b'"\\' + bytes(range(0x20))),
):
    for _byte in _bytes:
        ESCAPED[_byte] |= _kinds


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


cdef inline bint needs_escape(const uint8_t* text, int size, Kind kind) noexcept nogil:
    cdef int at, seen = 0
    for at in range(size):
        seen |= ESCAPED[text[at]]
    return seen >> <int>kind & 1 or ((kind == CSV or kind == TSV) and size and needs_guard(text, size))


cdef char* add_csv(char* out, const uint8_t* text, int size, Kind kind) noexcept nogil:
    cdef int at
    cdef bint is_quoted = False
    for at in range(size):
        is_quoted |= ESCAPED[text[at]] >> <int>kind & 1
    out[0] = c'"'
    out += is_quoted
    out[0] = c"'"
    out += needs_guard(text, size)
    for at in range(size):
        out[0], out[1] = text[at], c'"'
        out += 1 + (text[at] == c'"')
    out[0] = c'"'
    return out + is_quoted


cdef char* add_json(char* out, const uint8_t* text, int size) noexcept nogil:
    cdef const char* digits = b"0123456789abcdef"
    cdef int at
    for at in range(size):
        if text[at] < 0x20:
            out = add_literal(out, b"\\u00")
            out[0], out[1] = digits[text[at] >> 4], digits[text[at] & 15]
            out += 2
        else:
            out[0] = c'\\'
            out += text[at] == c'"' or text[at] == c'\\'
            out[0] = text[at]
            out += 1
    return out


cdef char* add_xml(char* out, const uint8_t* text, int size) noexcept nogil:
    cdef int at
    for at in range(size):
        if text[at] == c'&':
            out = add_literal(out, b"&amp;")
        elif text[at] == c'<':
            out = add_literal(out, b"&lt;")
        elif text[at] == c'>':
            out = add_literal(out, b"&gt;")
        else:
            out[0] = text[at]
            out += 1
    return out


cdef inline char* add_literal(char* out, const char* literal) noexcept nogil:
    memcpy(out, literal, strlen(literal))
    return out + strlen(literal)


cdef inline char* add_cell(char* out, const char* limit, const Source* source, int start, int size) noexcept nogil:
    """Write a column's prefix and its value, which is missing if `start` is negative."""
    cdef const uint8_t* text = source.text + max(start, 0)
    cdef Kind kind = source.kind
    cdef bint is_string = kind == JSON_STRING or kind == EXTRA_STRING, is_missing = start < 0
    if kind == JSON_NUMBER or kind == EXTRA_NUMBER:
        is_missing = not is_number(text, size)
    if is_missing and kind >= EXTRA_STRING:
        return out
    out = append(out, limit, source.prefix, source.prefix + source.prefix_size + SHORT, source.prefix_size)
    if is_missing:
        return add_literal(out, b"null") if kind >= JSON_STRING else out
    out[0] = c'"'
    out += is_string
    if (is_string or XML <= kind <= TSV) and needs_escape(text, size, kind):
        out = add_json(out, text, size) if is_string else add_xml(out, text, size) if kind == XML else add_csv(out, text, size, kind)
    else:
        out = append(out, limit, <const char*>text, <const char*>source.text + source.size, size)
    out[0] = c'"'
    return out + is_string


cdef Outcome write_rows(const Source* sources, int width, Py_ssize_t count, Output* output, int32_t* bounds) noexcept nogil:
    """Write from `output.row` on, until all rows are written or the next may need more room than there is."""
    cdef const Source* source
    cdef char* out = output.start + bounds[output.row]
    cdef char* limit = output.start + output.size
    cdef Py_ssize_t row, column, start, size, room, fixed_room = SHORT
    for column in range(width):
        fixed_room += sources[column].prefix_size + 4  # for `null`, or quotes and a guard
    for row in range(output.row, count):
        room = fixed_room
        for column in range(width - 1):
            source = &sources[column]
            start, size = source.spans[2 * row], <Py_ssize_t>source.spans[2 * row + 1] - source.spans[2 * row]
            if size < 0 or start + size > source.size or (start < 0) & (size > 0):
                return BAD_SPAN
            room += size if source.kind == RAW else LONGEST_ESCAPE * size
        if limit - out < room:
            output.row, output.size = row, max(2 * output.size, out - output.start + room)
            return NEEDS_ROOM
        for column in range(width - 1):
            source = &sources[column]
            start = source.spans[2 * row]
            out = add_cell(out, limit, source, start, source.spans[2 * row + 1] - start)
        out = add_cell(out, limit, &sources[width - 1], -1, 0)  # the row's ending
        bounds[row + 1] = out - output.start
    return WRITTEN


cdef inline bint is_blank(const uint8_t* text, const int32_t* cell) noexcept nogil:
    return (cell[1] - cell[0] == 2) & (text[cell[0]] == c'_')


cdef void add_multiword(const uint8_t* text, int at, int end, int word, vector[int32_t]& found) noexcept nogil:
    """If the line from `at` to `end` is a multiword token, append its row. The line has been checked by `scan`."""
    cdef int64_t[2] ids = [0, 0]
    cdef int side, form_end, misc = end
    for side in range(2):
        while c'0' <= text[at] <= c'9':
            ids[side] = min(10 * ids[side] + text[at] - c'0', <int64_t>1 << 30)
            at += 1
        if text[at] != (c'\t' if side else c'-'):
            return
        at += 1
    form_end = <const uint8_t*>memchr(text + at, c'\t', end - at) - text
    while text[misc - 1] != c'\t':
        misc -= 1
    cdef int32_t[6] row = [word, ids[1] - ids[0] + 1, at, form_end, misc, end]
    if ids[1] > ids[0]:
        found.insert(found.end(), &row[0], &row[0] + 6)


def render_rows(list columns, int count, bytes ending):
    """Write `count` rows, each followed by `ending`. A column is (prefix, text, spans, Kind).

    Returns the rows' text, and where each row starts and the last one ends.
    """
    if count == 0:
        return b"", np.zeros(1, np.int32)
    cdef vector[Source] sources
    cdef const int32_t[:, ::1] spans
    cdef bytes prefix, whole
    cdef Source source
    padded_prefixes = []  # so that `append` can move them at once
    for prefix, whole, array, kind in [*columns, (ending, b"", None, RAW)]:
        if array is not None and array.shape != (count, 2):
            raise ValueError("a column's spans do not fit")
        spans = array
        source.prefix_size, prefix = len(prefix), prefix + bytes(<int>SHORT)
        padded_prefixes.append(prefix)
        source.prefix, source.text, source.size, source.kind = prefix, whole, len(whole), kind
        source.spans = &spans[0, 0] if array is not None else NULL
        sources.push_back(source)
    bound_array = np.zeros(count + 1, np.int32)
    cdef int32_t[::1] bounds = bound_array
    cdef Output output = Output(NULL, min(<Py_ssize_t>count * USUAL_ROW, <Py_ssize_t>FIRST_ROOM), 0)
    cdef Outcome outcome = NEEDS_ROOM
    # The rows are written straight into the bytes object, which nothing else sees before it is returned.
    cdef PyObject* result = new_bytes(NULL, output.size)
    try:
        while outcome == NEEDS_ROOM:
            if output.size >> 31:
                raise MemoryError  # spans could not address it
            _PyBytes_Resize(&result, output.size)
            output.start = PyBytes_AS_STRING(<object>result)
            with nogil:
                outcome = write_rows(sources.data(), sources.size(), count, &output, &bounds[0])
        if outcome == BAD_SPAN:
            raise ValueError("a column's spans do not fit")
        _PyBytes_Resize(&result, bounds[count])
        return <object>result, bound_array
    finally:
        Py_XDECREF(result)


def value_spans(const uint8_t[::1] text, const int32_t[:, ::1] cells, int column):
    """Return the span of one column for each word. `_` is missing, except as a word and as that word's lemma."""
    if not 0 <= column < cells.shape[1] - 1:
        raise ValueError("there is no such column")
    span_array = np.empty((cells.shape[0], 2), np.int32)
    cdef int32_t[:, ::1] spans = span_array
    cdef Py_ssize_t word
    cdef int32_t missing  # all ones, or none
    with nogil:
        for word in range(cells.shape[0]):
            missing = -is_blank(&text[0], &cells[word, column])
            if column <= LEMMA and is_blank(&text[0], &cells[word, FORM]):
                missing = 0
            spans[word, 0], spans[word, 1] = cells[word, column] | missing, cells[word, column + 1] - 1 | missing
    return span_array


def multiword_tokens(const uint8_t[::1] text, const int32_t[:, ::1] cells):
    """Find the multiword tokens, which lie on the lines between words.

    Returns a row for each: its first word, its number of words, and the spans of its form and its MISC.
    """
    cdef vector[int32_t] found
    cdef Py_ssize_t word
    cdef int at = 0, end
    with nogil:
        for word in range(cells.shape[0]):
            while at < cells[word, 0]:
                end = <const uint8_t*>memchr(&text[at], c'\n', cells[word, 0] - at) - &text[0]
                add_multiword(&text[0], at, end, word, found)
                at = end + 1
            at = cells[word, cells.shape[1] - 1]
    return np.frombuffer((<const char*>found.data())[: 4 * found.size()] if found.size() else b"", np.int32).reshape(-1, 6)


def find_values(const uint8_t[::1] text, const int32_t[:, ::1] spans, bytes start, uint8_t separator):
    """Cut each span at the separators, find the first part that begins with `start`, and return the span of its rest."""
    found_array = np.full((spans.shape[0], 2), -1, np.int32)
    cdef int32_t[:, ::1] found = found_array
    cdef const char* wanted = start
    cdef int size = len(start), row, at, end
    cdef const uint8_t* cut
    if np.asarray(spans).max(initial=0) > text.shape[0]:
        raise ValueError("the spans do not fit")
    with nogil:
        for row in range(spans.shape[0]):
            at = spans[row, 0]
            while 0 <= at < spans[row, 1]:
                cut = <const uint8_t*>memchr(&text[at], separator, spans[row, 1] - at)
                end = cut - &text[0] if cut else spans[row, 1]
                if end - at >= size and (not size or (text[at] == <uint8_t>wanted[0] and not memcmp(&text[at], wanted, size))):
                    found[row, 0], found[row, 1] = at + size, end
                    break
                at = end + 1
    return found_array
