"""Rewriting the offsets in a tokenizer's CoNLL-U, where the text that it saw is not the text that the user has.

`relocate` is for prose that was taken out of a file. `separate` is for many texts that were tokenized as one:
document d begins at the character `starts[d]` of the joined text. A sentence belongs to the last document that starts
at or before the offset in its `# sent_id = FILE-OFFSET`. That id becomes FILE-NUMBER-OFFSET, where the offset, like both
in each `TokenRange=START:END`, now counts from the document's start. A document's first sentence gets its comments.
"""

from libc.stdint cimport int32_t, int64_t
from libc.string cimport memchr, memcmp
from libcpp.string cimport string

import numpy as np


cdef inline const char* line_end(const char* line, const char* end) noexcept nogil:
    return <const char*>memchr(line, c'\n', end - line) + 1


cdef inline int64_t read_number(const char** at) noexcept nogil:
    cdef int64_t number = 0
    while c'0' <= at[0][0] <= c'9':
        number = 10 * number + at[0][0] - c'0'
        at[0] += 1
    return number


cdef inline void add_number(string& out, int64_t number) noexcept nogil:
    cdef char[20] digits
    cdef int at = 20
    while number > 0 or at == 20:
        at -= 1
        digits[at], number = c'0' + max(number, 0) % 10, number // 10
    out.append(&digits[at], 20 - at)


cdef const char* offset_in_id(const char* line, const char* end) noexcept nogil:
    """Find the offset in the id of the sentence that starts at `line`; NULL if it has no such id."""
    cdef const char* following
    while line < end and line[0] == c'#':
        following = line_end(line, end)
        if following - line > 12 and not memcmp(line, b"# sent_id = ", 12):
            line = <const char*>memchr(line, c'-', following - line)
            return line + 1 if line else NULL
        line = following
    return NULL


cdef inline const char* range_in_misc(const char* line, const char* end) noexcept nogil:
    cdef const char* at = end - 1
    while at > line and at[0] != c'\t':
        at -= 1
        if (at[0] == c'\t' or at[0] == c'|') and end - at > 12 and not memcmp(at + 1, b"TokenRange=", 11):
            return at + 12
    return NULL


def separate(bytes conllu, const int32_t[::1] bounds, const int64_t[::1] starts, const int64_t[::1] numbers, comments):
    """Return the new CoNLL-U, and each sentence's document. `bounds` has each sentence's first byte; `comments` are Strings."""
    cdef const int32_t[::1] comment_bounds = comments.bounds
    cdef bytes comment_text = comments.text
    cdef const char* comment = comment_text
    cdef const char* text = conllu
    cdef int count = bounds.shape[0] - 1, sentence, document = 0, previous = -1
    if not 0 < starts.shape[0] == numbers.shape[0] == comment_bounds.shape[0] - 1 or bounds[count] > len(conllu):
        raise ValueError("the documents do not fit the batch")
    owner_array = np.zeros(count, np.int32)
    cdef int32_t[::1] owners = owner_array
    cdef const char* line
    cdef const char* end
    cdef const char* copied
    cdef const char* at
    cdef int64_t offset
    cdef string out
    out.reserve(len(conllu) + len(comment_text) + 20 * count)
    with nogil:
        for sentence in range(count):
            line, end = text + bounds[sentence], text + bounds[sentence + 1]
            at = copied = offset_in_id(line, end)
            if not at:
                with gil:
                    raise ValueError("a sentence has no id")
            offset = read_number(&copied)
            while document + 1 < starts.shape[0] and starts[document + 1] <= offset:
                document += 1
            if document != previous:
                out.append(comment + comment_bounds[document], comment_bounds[document + 1] - comment_bounds[document])
            owners[sentence] = previous = document
            out.append(line, at - line)
            add_number(out, numbers[document])
            out.push_back(c'-')
            add_number(out, offset - starts[document])
            line = line_end(copied, end)
            while line < end:
                at = range_in_misc(line, line_end(line, end)) if line[0] != c'#' else NULL
                line = line_end(line, end)
                if at:
                    out.append(copied, at - copied)
                    add_number(out, read_number(&at) - starts[document])
                    out.push_back(c':')
                    at += at[0] == c':'
                    add_number(out, read_number(&at) - starts[document])
                    copied = at
            out.append(copied, end - copied)
    return <bytes>out, owner_array


cdef inline int stretch_at(const int64_t[:, ::1] spans, int stretch, int64_t offset) noexcept nogil:
    """The last stretch that starts at or before `offset`, or else the first. The search begins at `stretch`."""
    while stretch + 1 < spans.shape[1] and spans[0, stretch + 1] <= offset:
        stretch += 1
    while stretch > 0 and spans[0, stretch] > offset:
        stretch -= 1
    return stretch


def relocate(bytes conllu, const int32_t[::1] bounds, const int64_t[:, ::1] spans, const int64_t[::1] pages):
    """Move the offsets of a text that was taken out of a file back into that file.

    The text is made of stretches. The rows of `spans` are their starts and ends in the text, and then those in the
    file. A token's start keeps its distance from the start of its stretch, and its end that from the end of its own.
    With `pages`, which has one for each stretch, a token also gets `Page=`.
    Returns the new CoNLL-U, and the stretch that each sentence starts in.
    """
    cdef const char* text = conllu
    cdef int count = bounds.shape[0] - 1, sentence, stretch = 0, first
    cdef bint has_pages = pages is not None
    if spans.shape[0] != 4 or not spans.shape[1] or bounds[count] > len(conllu):
        raise ValueError("the stretches do not fit the batch")
    if has_pages and pages.shape[0] != spans.shape[1]:
        raise ValueError("the pages do not fit the stretches")
    first_array = np.zeros(count, np.int32)
    cdef int32_t[::1] firsts = first_array
    cdef const char* line
    cdef const char* end
    cdef const char* copied
    cdef const char* at
    cdef int64_t offset
    cdef string out
    out.reserve(len(conllu) + len(conllu) // 4)
    with nogil:
        for sentence in range(count):
            line, end = text + bounds[sentence], text + bounds[sentence + 1]
            at = copied = offset_in_id(line, end)
            if not at:
                with gil:
                    raise ValueError("a sentence has no id")
            offset = read_number(&copied)
            firsts[sentence] = stretch = stretch_at(spans, stretch, offset)
            out.append(line, at - line)
            add_number(out, offset - spans[0, stretch] + spans[2, stretch])
            line = line_end(copied, end)
            while line < end:
                at = range_in_misc(line, line_end(line, end)) if line[0] != c'#' else NULL
                line = line_end(line, end)
                if at:
                    out.append(copied, at - copied)
                    offset = read_number(&at)
                    first = stretch = stretch_at(spans, stretch, offset)
                    add_number(out, offset - spans[0, stretch] + spans[2, stretch])
                    out.push_back(c':')
                    at += at[0] == c':'
                    offset = read_number(&at)
                    stretch = stretch_at(spans, stretch, offset - 1)
                    add_number(out, offset - spans[1, stretch] + spans[3, stretch])
                    if has_pages:
                        out.append(b"|Page=")
                        add_number(out, pages[first])
                    copied = at
            out.append(copied, end - copied)
    return <bytes>out, first_array
