"""Scanning and rewriting CoNLL text without making an object for any word.

`cells[w, c]` is where column c of word w starts; `cells[w, 10]` is where the next line does.
Comments, multiword tokens and empty nodes get no row: they are bytes between words, and are copied.
"""

from cpython.bytes cimport PyBytes_AS_STRING, PyBytes_FromStringAndSize
from libc.stdint cimport int32_t, uint8_t, uint64_t
from libc.string cimport memchr, memcpy

from lexparse.util._bytes cimport append, lowest_bit, places_of

import numpy as np

cdef enum:
    COLUMNS = 10


cpdef enum Fault:
    NONE, COLUMN_COUNT, EMPTY_COLUMN, BAD_ID, UNEXPECTED_ID, NO_WORDS


cdef inline bint is_digit(uint8_t byte) noexcept nogil:
    return c'0' <= byte <= c'9'


cdef inline bint is_blank(const uint8_t* line, int size) noexcept nogil:
    cdef int i
    for i in range(size):
        if line[i] != c' ' and line[i] != c'\t':
            return False
    return True


cdef inline int read_id(const uint8_t* line) noexcept nogil:
    """Read a line's ID: a word's number; 0 for a multiword token or an empty node; -1 for anything else."""
    cdef int number = 0, at = 0
    while is_digit(line[at]) and at < 9:
        number = number * 10 + line[at] - c'0'
        at += 1
    if at and line[at] == c'\t':
        return number if number else -1
    if at == 0 or (line[at] != c'-' and line[at] != c'.') or not is_digit(line[at + 1]):
        return -1
    at += 1
    while is_digit(line[at]):
        at += 1
    return 0 if line[at] == c'\t' else -1


cdef inline Fault split_columns(const uint8_t* line, int size, int readable, int base, int32_t* cells) noexcept nogil:
    """Fill a row of `cells` for a line that will lie at `base`. So many bytes from the line's start on are `readable`."""
    cdef int column = 1, at = 0
    cdef uint64_t tabs
    cells[0] = base
    while at < size and at + 64 <= readable:
        tabs = places_of(line + at, c'\t') & ~0ULL >> max(at + 64 - size, 0)
        while tabs:
            cells[min(column, <int>COLUMNS)] = base + at + lowest_bit(tabs) + 1
            column += 1
            tabs &= tabs - 1
        at += 64
    for at in range(at, size):
        cells[min(column, <int>COLUMNS)] = base + at + 1
        column += line[at] == c'\t'
    if column != COLUMNS:
        return COLUMN_COUNT
    cells[<int>COLUMNS] = base + size + 1
    for column in range(COLUMNS):
        if cells[column + 1] - cells[column] == 1:
            return EMPTY_COLUMN
    return NONE


cdef int count_lines(const uint8_t* text, int size) noexcept nogil:
    cdef Py_ssize_t block, at
    cdef int count = 0
    cdef uint8_t in_block  # narrow, so that a vector counts 16 bytes at once
    for block in range(size // 128):
        in_block = 0
        for at in range(128):
            in_block += text[128 * block + at] == c'\n'
        count += in_block
    for at in range(size // 128 * 128, size):
        count += text[at] == c'\n'
    return count


def scan(bytes source, int first_line):
    """Index `source`, which ends in a newline, leaving exactly one blank line after each sentence.

    Returns (fault, its line, the id expected there) and (text, cells, offsets, bounds, lines).
    """
    cdef const uint8_t* raw = source
    cdef int size = len(source), capacity
    if size and raw[size - 1] != c'\n':
        raise ValueError("the text must end in a newline")
    with nogil:
        capacity = count_lines(raw, size) + 2
    arrays = (
        np.empty(size + 1, np.uint8), np.empty((capacity, COLUMNS + 1), np.int32),
        np.zeros(capacity, np.int32), np.zeros(capacity, np.int32), np.empty(capacity, np.int32),
    )
    cdef uint8_t[::1] text = arrays[0]
    cdef int32_t[:, ::1] cells = arrays[1]
    cdef int32_t[::1] offsets = arrays[2], bounds = arrays[3], lines = arrays[4]
    cdef int read = 0, written = 0, words = 0, sentences = 0, line = first_line, length, number
    cdef bint has_tokens = False, is_copy = False  # well-formed text stays where it is
    cdef Fault fault = NONE
    with nogil:
        while read <= size:
            length = <const uint8_t*>memchr(raw + read, c'\n', size - read) - raw - read if read < size else 0
            if is_blank(raw + read, length):
                if not is_copy and (length or (words > offsets[sentences]) != (read < size)):
                    is_copy = True
                    memcpy(&text[0], raw, written)
                if words > offsets[sentences]:
                    if is_copy:
                        text[written] = c'\n'
                    written += 1
                    sentences += 1
                    offsets[sentences], bounds[sentences] = words, written
                elif has_tokens:
                    fault = NO_WORDS
                    line -= 1
                    break
                has_tokens = False
            else:
                if raw[read] != c'#':
                    fault = split_columns(raw + read, length, size - read, written, &cells[words, 0])
                    number = read_id(raw + read)
                    if fault == NONE and number < 0:
                        fault = BAD_ID
                    elif fault == NONE and number and number != words - offsets[sentences] + 1:
                        fault = UNEXPECTED_ID
                    if fault != NONE:
                        break
                    lines[words] = line
                    words += number > 0
                    has_tokens = True
                if is_copy:
                    memcpy(&text[written], raw + read, length + 1)
                written += length + 1
            read += length + 1
            line += 1
    return (fault, line, words - offsets[sentences] + 1), (
        arrays[0][:written].tobytes() if is_copy else source[:written], arrays[1][:words], arrays[2][:sentences + 1],
        arrays[3][:sentences + 1], arrays[4][:words],
    )


cdef struct Source:
    const char* text
    const char* end
    const int32_t* bounds
    const int32_t* ids
    int column


def rewrite(bytes original, const int32_t[:, ::1] cells, dict fillings):
    """Return `original` with the columns in `fillings` replaced."""
    cdef Source[COLUMNS] sources
    cdef const int32_t[::1] bounds, ids
    cdef const char* text
    cdef int count = 0, column, string
    if cells.shape[0] == 0:
        return original
    for column in sorted(fillings):
        (strings, bounds), ids = fillings[column]
        if not 0 <= column < COLUMNS or ids.shape[0] != cells.shape[0] or np.asarray(ids).max() >= bounds.shape[0] - 1:
            raise ValueError(f"the filling of column {column} does not fit the batch")
        text = PyBytes_AS_STRING(strings)
        sources[count] = Source(text, text + <Py_ssize_t>len(strings), &bounds[0], &ids[0], column)
        count += 1

    cdef const Source* source
    cdef const int32_t* cell
    cdef Py_ssize_t word, i, copied = 0, end = len(original), size = end
    with nogil:
        for word in range(cells.shape[0]):
            for i in range(count):
                source, string, cell = &sources[i], sources[i].ids[word], &cells[word, sources[i].column]
                if string >= 0:
                    size += source.bounds[string + 1] - source.bounds[string] - (cell[1] - 1 - cell[0])
    result, text = PyBytes_FromStringAndSize(NULL, size), original
    cdef char* out = PyBytes_AS_STRING(result)
    cdef const char* limit = out + size
    with nogil:
        for word in range(cells.shape[0]):
            for i in range(count):
                source, string, cell = &sources[i], sources[i].ids[word], &cells[word, sources[i].column]
                if string >= 0:
                    out = append(out, limit, text + copied, text + end, cell[0] - copied)
                    out = append(
                        out, limit, source.text + source.bounds[string], source.end,
                        source.bounds[string + 1] - source.bounds[string],
                    )
                    copied = cell[1] - 1
        memcpy(out, text + copied, end - copied)
    return result


def render_words(bytes forms, const int32_t[::1] offsets):
    """Write CoNLL-U for bare words. `forms` has one a line, and `offsets` each sentence's first."""
    cdef const char* form = forms
    cdef const char* end = form + len(forms)
    cdef const char* rest = b"\t_\t_\t_\t_\t_\t_\t_\t_\n"
    cdef int sentence, number, length, power
    cdef uint8_t[::1] text = np.empty(len(forms) + 28 * offsets[offsets.shape[0] - 1] + offsets.shape[0], np.uint8)
    cdef uint8_t* out = &text[0]
    with nogil:
        for sentence in range(offsets.shape[0] - 1):
            for number in range(1, offsets[sentence + 1] - offsets[sentence] + 1):
                power = 1
                while power <= number // 10:
                    power *= 10
                while power:
                    out[0] = c'0' + number // power % 10
                    out += 1
                    power //= 10
                length = <const char*>memchr(form, c'\n', end - form) - form
                out[0] = c'\t'
                memcpy(out + 1, form, length)
                memcpy(out + 1 + length, rest, 17)
                out += length + 18
                form += length + 1
            out[0] = c'\n'
            out += 1
    return PyBytes_FromStringAndSize(<char*>&text[0], out - &text[0])
