"""Reading a batch's columns for a search, and writing concordance lines, without an object for any word.

`cells[w, c]` is where column c of word w starts in the CoNLL-U `text`, and `cells[w, 10]` is where the next line does.
"""

from cpython.unicode cimport PyUnicode_DecodeUTF8
from libc.stdint cimport int32_t, uint8_t
from libc.string cimport memchr, memcmp
from libcpp.string cimport string
from libcpp.vector cimport vector

import numpy as np

cdef enum:
    FORM = 1
    HEAD = 6
    MISC = 9
    LINE_END = 10


def decoded(bytes text, const int32_t[:, ::1] spans):
    """The string of each span (start, end), or None for a span that starts at -1."""
    cdef const char* start = text
    if np.asarray(spans).max(initial=0) > len(text):
        raise ValueError("the spans do not fit")
    return [
        PyUnicode_DecodeUTF8(start + spans[i, 0], spans[i, 1] - spans[i, 0], NULL) if spans[i, 0] >= 0 else None
        for i in range(spans.shape[0])
    ]


def are_among(
    bytes text, const int32_t[:] starts, const int32_t[:] ends, int gap, vector[string] literals, bint takes_subtypes
):
    """For each value, and the anchor's after them: is it one of the literals, or a subtype such as `obl:agent`?

    Value i lies from `starts[i]` to `gap` bytes before `ends[i]`.
    """
    result = np.zeros(starts.shape[0] + 1, bool)
    cdef uint8_t[::1] is_among = result.view(np.uint8)
    cdef const char* start = text
    cdef const char* value
    cdef const char* literal
    cdef int i, size, own_size
    cdef size_t number
    with nogil:
        for number in range(literals.size()):
            literal, size = literals[number].c_str(), literals[number].size()
            for i in range(starts.shape[0]):
                value, own_size = start + starts[i], ends[i] - starts[i] - gap
                if (value[0] == literal[0]) & ((own_size == size) | (takes_subtypes & (own_size > size))):
                    is_among[i] |= not memcmp(value, literal, size) and (own_size == size or value[size] in b":@")
    return result


def having(bytes text, const int32_t[::1] starts, const int32_t[::1] ends, bytes part):
    """For each stretch of the text: is `part` in it? The last byte of `part` should be a rare one."""
    result = np.zeros(starts.shape[0], bool)
    cdef uint8_t[::1] has_part = result.view(np.uint8)
    cdef const char* start = text
    cdef const char* wanted = part
    cdef const char* at
    cdef int last = len(part) - 1, i
    with nogil:
        for i in range(starts.shape[0]):
            at = start + starts[i] + last
            while at and at < start + ends[i] and not has_part[i]:
                at = <const char*>memchr(at, wanted[last], start + ends[i] - at)
                if at:
                    has_part[i] = not memcmp(at - last, wanted, last)
                    at += 1
    return result


cdef inline int read_number(const uint8_t* digits, int size) noexcept nogil:
    """-1 for anything but a number."""
    cdef int number = 0, i
    for i in range(size):
        if not c'0' <= digits[i] <= c'9' or i == 9:
            return -1
        number = 10 * number + digits[i] - c'0'
    return number


cdef bint is_tree(const int32_t* heads, int length, vector[int32_t]& climbers) noexcept nogil:
    """Each word climbs until it meets the trail of an earlier one, or in a cycle its own."""
    cdef int word, at
    climbers.assign(length + 1, 0)
    climbers[0] = -1
    for word in range(1, length + 1):
        at = word
        while not climbers[at]:
            climbers[at] = word
            at = heads[at - 1]
            if not 0 <= at <= length:
                return False
        if climbers[at] == word:
            return False
    return True


def read_heads(const uint8_t[::1] text, const int32_t[:, ::1] cells, const int32_t[::1] offsets):
    """The HEAD column as numbers, or None unless those of every sentence make a tree."""
    head_array = np.empty(cells.shape[0], np.int32)
    cdef int32_t[::1] heads = head_array
    cdef vector[int32_t] climbers
    cdef int word, sentence
    cdef bint are_trees = True
    with nogil:
        for word in range(cells.shape[0]):
            heads[word] = read_number(&text[cells[word, <int>HEAD]], cells[word, HEAD + 1] - cells[word, <int>HEAD] - 1)
        for sentence in range(offsets.shape[0] - 1):
            are_trees &= is_tree(&heads[offsets[sentence]], offsets[sentence + 1] - offsets[sentence], climbers)
    return head_array if are_trees else None


cdef struct Stretch:
    const char* start
    int size


cdef struct Spelling:
    # How a word is written, and whether the next follows it without a space.
    Stretch form
    bint is_glued
    # For the first word of a multiword token that is not just its words joined: that token, and its last word.
    Stretch token
    int last


cdef inline bint has_no_space_after(const char* misc, int size) noexcept nogil:
    cdef int at
    for at in range(size - 12):
        if misc[at] == c'S' and not memcmp(misc + at, b"SpaceAfter=No", 13):
            return True
    return False


cdef void read_spellings(
    const char* text, const int32_t* cells, int start, int length, vector[Spelling]& spellings
) noexcept nogil:
    """Fill entry p for the word at position p. `cells` are those of the sentence, whose text begins at `start`."""
    cdef const int32_t* own
    cdef const char* line
    cdef int position, size
    spellings.resize(length + 1)
    for position in range(length, 0, -1):
        own = cells + (position - 1) * (LINE_END + 1)
        spellings[position] = Spelling(
            Stretch(text + own[<int>FORM], own[FORM + 1] - own[<int>FORM] - 1),
            has_no_space_after(text + own[<int>MISC], own[<int>LINE_END] - own[<int>MISC] - 1), Stretch(NULL, 0), position,
        )
        line = text + ((own - 1)[0] if position > 1 else start)
        while line < text + own[0]:
            size = <const char*>memchr(line, c'\n', text + own[0] - line) - line
            if line[0] != c'#':
                read_token(line, size, position, length, spellings.data())
            line += size + 1


cdef void read_token(const char* line, int size, int first, int length, Spelling* spellings) noexcept nogil:
    """Note a line that stands before the word `first`, if it is a multiword token's. It has ten columns."""
    cdef const char* form = <const char*>memchr(line, c'\t', size) + 1
    cdef const char* dash = <const char*>memchr(line, c'-', form - line)
    if not dash:
        return
    cdef int last = min(read_number(<const uint8_t*>dash + 1, form - dash - 2), length), joined_size = 0, position
    cdef Stretch token = Stretch(form, <const char*>memchr(form, c'\t', line + size - form) - form)
    for position in range(first, last + 1):
        joined_size += spellings[position].form.size
    for position in range(first, last + 1):
        spellings[position].is_glued = joined_size == token.size if position < last else has_no_space_after(line, size)
    if last > first and joined_size != token.size:
        spellings[first].token, spellings[first].last = token, last


cdef inline void add_shown(string& out, Stretch text) noexcept nogil:
    """Control characters, which would command a terminal or turn the line around, become U+FFFD."""
    cdef const uint8_t* at = <const uint8_t*>text.start
    cdef const uint8_t* end = at + text.size
    cdef int skipped
    while at < end:
        skipped = at[0] < 0x20 or at[0] == 0x7F
        if at[0] == 0xC2 and at[1] < 0xA0:
            skipped = 2
        elif at[0] == 0xE2 and (at[1] == 0x80 and 0xA8 <= at[2] <= 0xAE or at[1] == 0x81 and 0xA6 <= at[2] <= 0xA9):
            skipped = 3
        if skipped:
            out.append(b"\xef\xbf\xbd")
        else:
            out.push_back(at[0])
        at += max(skipped, 1)


def concordance(
    bytes text, const int32_t[:, ::1] cells, const int32_t[::1] offsets, const int32_t[::1] bounds,
    const int32_t[::1] sentences, const int32_t[:, ::1] positions, vector[string] names, int context,
):
    """Each match in its sentence, as in `… the [S dog] [V sleeps].`, with `context` words on each side.

    Returns the lines joined, without line breaks, and where each starts.
    """
    if positions.shape[0] != sentences.shape[0] or <size_t>positions.shape[1] != names.size():
        raise ValueError("expected a position for each match and name")
    bound_array = np.zeros(sentences.shape[0] + 1, np.int32)
    cdef int32_t[::1] line_bounds = bound_array
    cdef const char* start = text
    cdef vector[Spelling] spellings
    cdef string out
    cdef int row, sentence, length
    with nogil:
        for row in range(sentences.shape[0]):
            sentence = sentences[row]
            length = offsets[sentence + 1] - offsets[sentence]
            if row == 0 or sentence != sentences[row - 1]:
                read_spellings(start, &cells[offsets[sentence], 0], bounds[sentence], length, spellings)
            add_line(out, spellings.data(), length, &positions[row, 0], names, context)
            if out.size() >> 31:
                with gil:
                    raise MemoryError
            line_bounds[row + 1] = out.size()
    return <bytes>out, bound_array


cdef void add_line(
    string& out, const Spelling* spellings, int length, const int32_t* marked, vector[string]& names, int context
) noexcept nogil:
    cdef int low = length + 1, high = 0, count = names.size(), position, last, marks, node
    for node in range(count):
        if marked[node] > 0:
            low, high = min(low, marked[node]), max(high, marked[node])
    low, high = (max(low - context, 1), min(high + context, length)) if high else (1, length)
    if low > 1:
        out.append(b"\xe2\x80\xa6 ")
    position = low
    while position <= high:
        last, marks = spellings[position].last, 0
        for node in range(count):
            last = position if position <= marked[node] <= last else last  # a marked word stands for itself
            if marked[node] == position:
                out.push_back(c',' if marks else c'[')
                out.append(names[node])
                marks += 1
        if marks:
            out.push_back(c' ')
        add_shown(out, spellings[position].token if last > position else spellings[position].form)
        if marks:
            out.push_back(c']')
        if last < high and not spellings[last].is_glued:
            out.push_back(c' ')
        position = last + 1
    if position <= length:
        out.append(b" \xe2\x80\xa6")
