"""Rewriting the tokenizer's CoNLL-U with the comments and MISC values that UDPipe's tokenizer gives.

Each token's line has `TokenRange=START:END` in MISC, in characters of the raw text. Whatever lies between one token's
END and the next one's START becomes the first token's `SpacesAfter`, unless it is a single space. What precedes the
first token is its `SpacesBefore`, and a token that was not typed as its form has `SpacesInToken`. So the text can be
rebuilt exactly. Sentences are numbered from 1, and the first begins a document.
"""

from libc.stdint cimport int32_t, uint8_t
from libc.stdio cimport snprintf
from libc.string cimport memchr, memcmp, strlen
from libcpp.string cimport string

from lexparse.trees._spelling cimport read_letter


cdef extern from "Python.h":
    bint Py_UNICODE_ISSPACE(unsigned int) nogil


cdef enum:
    TEXT_END = 0x7FFFFFFF


cdef inline const char* after(char mark, const char* at, const char* end) noexcept nogil:
    """The place after the next `mark`, or `end` if there is none."""
    at = <const char*>memchr(at, mark, end - at)
    return at + 1 if at else end


cdef inline bint starts_with(const char* at, const char* end, const char* start) noexcept nogil:
    return end - at >= <Py_ssize_t>strlen(start) and not memcmp(at, start, strlen(start))


cdef inline int32_t read_number(const char* at) noexcept nogil:
    cdef int32_t number = 0, digits = 0
    while c'0' <= at[digits] <= c'9' and digits < 9:
        number = 10 * number + at[digits] - c'0'
        digits += 1
    return number


cdef inline const char* last_column(const char* line, const char* end) noexcept nogil:
    while end > line and (end - 1)[0] != c'\t':
        end -= 1
    return end


cdef inline const char* token_range(const char* line, const char* end) noexcept nogil:
    """Where the value of the line's TokenRange starts, or NULL if it has none."""
    cdef const char* item = last_column(line, end) if line[0] != c'#' else end
    while item < end and not starts_with(item, end, b"TokenRange="):
        item = after(c'|', item, end)
    return item + 11 if item < end else NULL


cdef int32_t next_start(const char* line, const char* end, int32_t otherwise) noexcept nogil:
    """The START of the first token from this line on."""
    cdef const char* line_end
    cdef const char* found
    while line < end:
        line_end = after(c'\n', line, end)
        found = token_range(line, line_end)
        if found:
            return read_number(found)
        line = line_end
    return otherwise


cdef class Spacer:
    """Rewrites the sentences of one raw text, which may come in several stretches, in order.

    With `finds_paragraphs` it also writes `# newpar` after blank lines, for a tokenizer that was given a sentence a line.
    """

    cdef bytes owner
    cdef const uint8_t* text
    cdef int32_t size, byte, character  # the last two say how far the text has been read
    cdef int32_t sentences, line_breaks  # the latter after the last token
    cdef bint writes_spaces, writes_ranges, finds_paragraphs
    cdef string out

    def __init__(self, bytes text, bint writes_spaces, bint writes_ranges, bint finds_paragraphs):
        self.owner, self.text, self.size = text, text, len(text)
        self.writes_spaces, self.writes_ranges, self.finds_paragraphs = writes_spaces, writes_ranges, finds_paragraphs

    def rewrite(self, bytes conllu, bytes following):
        """Return the new CoNLL-U of a stretch. `following` is the next stretch, or empty at the text's end."""
        cdef const char* start = conllu
        cdef const char* later = following
        cdef Py_ssize_t size = len(conllu)
        cdef int32_t following_start = next_start(later, later + len(following), TEXT_END)
        if size < 8192:  # taking the GIL back would cost more than the work
            self.add_lines(start, start + size, following_start)
        else:
            with nogil:
                self.add_lines(start, start + size, following_start)
        return <bytes>self.out

    cdef void add_lines(self, const char* line, const char* end, int32_t following_start) noexcept nogil:
        cdef const char* line_end
        cdef const char* found
        self.out.clear()
        if not self.sentences:
            self.out.append(b"# newdoc\n")
        while line < end:
            line_end = after(c'\n', line, end)
            found = token_range(line, line_end)
            if found:
                self.add_token(line, line_end, found, next_start(line_end, end, following_start))
            elif starts_with(line, line_end, b"# sent_id = "):
                self.add_sentence_id()
            elif not starts_with(line, line_end, b"# newdoc"):
                self.out.append(line, line_end - line)
            line = line_end

    cdef void add_sentence_id(self) noexcept nogil:
        cdef char[32] comment
        if self.finds_paragraphs and (self.line_breaks > 1 or not self.sentences):
            self.out.append(b"# newpar\n")
        self.sentences += 1
        self.out.append(comment, snprintf(comment, 32, b"# sent_id = %d\n", self.sentences))

    cdef inline int32_t read_to(self, int32_t character) noexcept nogil:
        """Move on to that character of the text, and return its first byte."""
        while self.character < character and self.byte < self.size:
            self.character += 1
            self.byte += 1
            while self.text[self.byte] & 0xC0 == 0x80:
                self.byte += 1
        return self.byte

    cdef void add_token(self, const char* line, const char* end, const char* numbers, int32_t following) noexcept nogil:
        cdef const char* form = after(c'\t', line, end)
        cdef const char* item = last_column(line, end)
        cdef const char* item_end
        cdef int32_t form_size = after(c'\t', form, end) - 1 - form, before = self.byte, at
        cdef int32_t first = self.read_to(read_number(numbers))
        cdef int32_t last = self.read_to(read_number(after(c':', numbers, end)))
        cdef int32_t gap_end = self.read_to(following)
        cdef bint is_glued = starts_with(item, end, b"SpaceAfter=No")
        self.line_breaks = 0
        for at in range(last, gap_end):
            self.line_breaks += self.text[at] == c'\n'

        # Each item is followed by a bar, and the last bar becomes the line's end.
        self.out.append(line, item - line)
        if last == self.size and not is_glued:
            self.out.append(b"SpaceAfter=No|")
        if self.writes_spaces:
            if first > before:
                self.add_escaped(b"SpacesBefore=", before, first)
            if gap_end > last and (is_glued or gap_end > last + 1 or self.text[last] != c' '):
                self.add_escaped(b"SpacesAfter=", last, gap_end)
            if last > first and (last - first != form_size or memcmp(form, self.text + first, form_size)):
                self.add_escaped(b"SpacesInToken=", first, last)
        while item < end:
            item_end = after(c'|', item, end)
            if self.writes_ranges or item + 11 != numbers:
                self.out.append(item, item_end - 1 - item)
                self.out.push_back(c'|')
            item = item_end
        if self.out.back() == c'|':
            self.out.pop_back()
        else:
            self.out.push_back(c'_')
        self.out.push_back(c'\n')

    cdef void add_escaped(self, const char* name, int32_t at, int32_t end) noexcept nogil:
        """Add an item whose value is those bytes of the text, in the escapes of Universal Dependencies."""
        cdef const char* special = b" \t\r\n|\\"
        cdef const char* escapes = b"strnp\\"
        cdef const char* found
        cdef char[8] code
        cdef unsigned int letter
        cdef int32_t start
        self.out.append(name)
        while at < end:
            start = at
            letter = read_letter(self.text, end, &at)
            found = <const char*>memchr(special, letter, 6) if letter < 0x80 else NULL
            if found:
                self.out.push_back(c'\\')
                self.out.push_back(escapes[found - special])
            elif letter < 0x20 or Py_UNICODE_ISSPACE(letter):
                self.out.append(code, snprintf(code, 8, b"\\u%04X", letter))
            else:
                self.out.append(<const char*>self.text + start, at - start)
        self.out.push_back(c'|')
