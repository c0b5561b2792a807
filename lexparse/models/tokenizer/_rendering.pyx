"""Tokens as CoNLL-U: comments, multiword tokens, spacing and offsets.

Token t is split into words by the rule `rules[t]`, if that is not negative. A rule's words are
`parts[starts[rule]:starts[rule + 1]]`. Either all are lengths in characters, where the first word takes what
the others leave, or all are negative, and then ~part is one of the `literals`.

The tokens' characters are those of the plain text. `origins` has the place of each in the prose, whose spelling is
written, and `places`, if given, has the place of each character of the prose in the text as it was typed.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.string cimport memcpy, strlen
from libcpp.vector cimport vector

from lexparse.trees._spelling cimport Py_UNICODE_ISALNUM, Py_UNICODE_TOUPPER, lower, read_letter, write_letter

import numpy as np


cdef struct Token:
    int32_t start, end, first_character, end_character, line, space_before, begins_sentence, is_one_word


cdef extern from "Python.h":
    bint Py_UNICODE_ISSPACE(unsigned int) nogil

cdef enum:
    CELLS = 11
    LINE_ROOM = 112  # bytes of a word's line without its form, or of a sentence's comments without its text
    SHORT_FORM = 16  # bytes that are copied at once

cdef char[200] DIGIT_PAIRS
for pair in range(100):
    DIGIT_PAIRS[2 * pair], DIGIT_PAIRS[2 * pair + 1] = 48 + pair // 10, 48 + pair % 10


cdef inline char* put(char* out, const char* literal) noexcept nogil:
    memcpy(out, literal, strlen(literal))
    return out + strlen(literal)


cdef inline char* put_number(char* out, size_t number) noexcept nogil:
    cdef size_t power = 10
    cdef char* end = out + 1
    while number >= power:
        power, end = 10 * power, end + 1
    out = end
    while number >= 10:
        out -= 2
        memcpy(out, &DIGIT_PAIRS[2 * (number % 100)], 2)
        number //= 100
    if number or out == end:
        out[-1] = c'0' + number
    return end


@cython.final
cdef class Renderer:
    cdef const int32_t[::1] starts, parts, literal_bounds, origins, places
    cdef const uint8_t[::1] is_multiword
    cdef bytes literal_text
    cdef const char* literals
    cdef const char* text
    cdef char* first  # of the output
    cdef char* out
    cdef int32_t* cells  # of the next word
    cdef int32_t* lines
    cdef vector[int32_t] bytes_before  # each character; empty if the text is ASCII
    cdef int64_t offset
    cdef int word, size
    cdef bint has_places

    def __init__(self, expansions):
        self.starts, self.parts, self.is_multiword, (self.literal_text, self.literal_bounds) = expansions
        self.literals = self.literal_text

    def render(
        self, bytes text, origins, places, const int32_t[:, ::1] table, const int32_t[::1] rules, int64_t offset,
        int file_number,
    ):
        """Return a batch's text, cells, offsets, bounds and lines. `offset` is that of the text in its file."""
        cdef const Token* tokens = <const Token*>&table[0, 0]
        cdef int count = table.shape[0], sentences = 0, words = 0, i, k
        cdef size_t room = 3 * <size_t>len(text) + SHORT_FORM
        cdef bint has_space_after, is_ascii = text.isascii()
        self.text, self.size, self.origins, self.offset = text, len(text), origins, offset
        self.places, self.has_places = origins if places is None else places, places is not None
        for i in range(count):
            sentences += tokens[i].begins_sentence
            words += 1
            if rules[i] >= 0:
                for k in range(self.starts[rules[i]], self.starts[rules[i] + 1]):
                    words += 1
                    if self.parts[k] < 0:
                        room += self.literal_bounds[~self.parts[k] + 1] - self.literal_bounds[~self.parts[k]]
        cdef char[::1] out = np.empty(room + LINE_ROOM * <size_t>(words + sentences), np.int8)
        arrays = np.empty((words, CELLS), np.int32), np.empty((2, sentences + 1), np.int32), np.empty(words, np.int32)
        cdef int32_t[:, ::1] cells = arrays[0], starts = arrays[1]
        cdef int32_t[::1] lines = arrays[2]
        self.first = self.out = &out[0]
        self.cells, self.lines, sentences = &cells[0, 0], &lines[0], 0
        with nogil:
            if not is_ascii:
                self.find_characters()
            for i in range(count + 1):
                if i == count or tokens[i].begins_sentence:
                    if i:
                        self.out = put(self.out, b"\n")
                    starts[0, sentences], starts[1, sentences] = self.lines - &lines[0], self.out - self.first
                    if i == count:
                        break
                    sentences += 1
                    self.begin_sentence(tokens + i, count - i, file_number)
                has_space_after = tokens[i + 1].space_before if i + 1 < count else self.byte(tokens[i].end_character) < self.size
                self.add_token(tokens[i], rules[i], has_space_after)
        words = starts[0, sentences]
        return self.first[: self.out - self.first], arrays[0][:words], arrays[1][0], arrays[1][1], arrays[2][:words]

    cdef void find_characters(self) noexcept nogil:
        cdef int i, count = 0, size = self.size
        cdef const char* text = self.text
        self.bytes_before.resize(size + 2)
        cdef int32_t* firsts = self.bytes_before.data()
        for i in range(size + 1):
            firsts[count] = i
            count += text[i] & 0xC0 != 0x80

    cdef inline int32_t byte(self, int32_t character) noexcept nogil:
        return self.origins[character] if self.bytes_before.empty() else self.bytes_before[self.origins[character]]

    cdef inline int64_t place(self, int32_t character) noexcept nogil:
        """Find a character of the prose in its file."""
        return self.offset + (self.places[character] if self.has_places else character)

    cdef inline void add_form(self, const Token* token) noexcept nogil:
        cdef int32_t start = self.byte(token.first_character), end = self.byte(token.end_character)
        if token.is_one_word:
            self.add_spaced_form(start, end)
            return
        if end - start <= SHORT_FORM <= self.size - start:
            memcpy(self.out, self.text + start, SHORT_FORM)
        else:
            memcpy(self.out, self.text + start, end - start)
        self.out += end - start

    cdef void add_spaced_form(self, int32_t at, int32_t end) noexcept nogil:
        """One space within it stays as it is. Any other white space there would break the format."""
        cdef int32_t start
        cdef unsigned int letter
        cdef char* space = NULL  # where the white space at hand began
        while at < end:
            start = at
            letter = read_letter(<const uint8_t*>self.text, end, &at)
            if not Py_UNICODE_ISSPACE(letter):
                space = NULL
            elif space != NULL or letter < 0xA0 or letter in (0x2028, 0x2029):
                space = self.out if space == NULL else space
                self.out = put(space, b" ")
                continue
            else:
                space = self.out
            memcpy(self.out, self.text + start, at - start)
            self.out += at - start

    cdef void begin_sentence(self, const Token* tokens, int count, int file_number) noexcept nogil:
        cdef int i = 0
        if tokens.space_before == 2:
            self.out = put(self.out, b"# newpar\n")
        self.out = put(put_number(put(self.out, b"# sent_id = "), file_number), b"-")
        self.out = put(put_number(self.out, self.place(self.origins[tokens.first_character])), b"\n# text =")
        while i == 0 or (i < count and not tokens[i].begins_sentence):
            self.out[0] = c' '
            self.out += i == 0 or tokens[i].space_before != 0
            self.add_form(tokens + i)
            i += 1
        self.out = put(self.out, b"\n")
        self.word = 0

    cdef inline void begin_word(self, int line) noexcept nogil:
        self.word += 1
        self.lines[0], self.cells[0] = line, self.out - self.first
        self.out = put(put_number(self.out, self.word), b"\t")
        self.cells[1] = self.out - self.first

    cdef inline void end_word(self, const char* form_end) noexcept nogil:
        """Note the cells of the word whose line was just written."""
        cdef int column
        cdef int32_t lemma = form_end - self.first + 1
        cdef int32_t* cells = self.cells
        for column in range(2, CELLS - 1):
            cells[column] = lemma + 2 * (column - 2)
        cells[CELLS - 1] = self.out - self.first
        self.cells += CELLS
        self.lines += 1

    cdef inline void end_inner_word(self) noexcept nogil:
        """End the line of a word of a multiword token, whose form has been written."""
        cdef char* form_end = self.out
        self.out = put(form_end, b"\t_\t_\t_\t_\t_\t_\t_\t_\n")
        self.end_word(form_end)

    cdef inline const char* end_token(self, const Token* token, bint has_space_after) noexcept nogil:
        """Write a token's line from its form on, and return where the form ends."""
        self.add_form(token)
        cdef char* form_end = self.out
        cdef char* out = put(form_end, b"\t_\t_\t_\t_\t_\t_\t_\t")
        if not has_space_after:
            out = put(out, b"SpaceAfter=No|")
        out = put(put_number(put(out, b"TokenRange="), self.place(self.origins[token.first_character])), b":")
        self.out = put(put_number(out, self.place(self.origins[token.end_character] - 1) + 1), b"\n")
        return form_end

    cdef bint can_cut(self, Token token, const int32_t* lengths, int count) noexcept nogil:
        """Would each word have a character? Several plain ones may come from one that was typed."""
        cdef int32_t end = token.end_character, i
        for i in range(count - 1, 0, -1):
            if end - lengths[i] <= token.first_character or self.origins[end - lengths[i]] == self.origins[end]:
                return False
            end -= lengths[i]
        return self.origins[token.first_character] < self.origins[end]

    cdef inline void add_token(self, Token token, int rule, bint has_space_after) noexcept nogil:
        cdef int first = self.starts[max(rule, 0)], count = 0, rest = token.end_character - token.first_character, i
        cdef Token word = token
        if rule >= 0 and not token.is_one_word:
            count = self.starts[rule + 1] - first
        for i in range(1, count):
            rest -= max(self.parts[first + i], 0)
        if count == 0 or (self.parts[first] >= 0 and not self.can_cut(token, &self.parts[first], count)):
            self.begin_word(token.line)
            self.end_word(self.end_token(&token, has_space_after))
            return
        if self.is_multiword[rule]:
            self.out = put(put_number(put(put_number(self.out, self.word + 1), b"-"), self.word + count), b"\t")
            self.end_token(&token, has_space_after)
        word.end_character = token.first_character
        for i in range(count):
            self.begin_word(token.line)
            if self.parts[first + i] < 0:
                self.add_literal(~self.parts[first + i], &token if i == 0 else NULL)
                continue
            word.first_character = word.end_character
            word.end_character += self.parts[first + i] if i else rest
            if self.is_multiword[rule]:
                self.add_form(&word)
                self.end_inner_word()
            else:
                self.end_word(self.end_token(&word, has_space_after and i == count - 1))

    cdef void add_literal(self, int literal, const Token* token) noexcept nogil:
        """Write a word that a rule spells out. It begins with a capital if `token` does."""
        cdef int32_t start = self.literal_bounds[literal], end = self.literal_bounds[literal + 1], at
        cdef unsigned int letter
        if token:
            at, letter = self.byte(token.first_character), 0
            while at < self.byte(token.end_character) and not Py_UNICODE_ISALNUM(letter):
                letter = read_letter(<const uint8_t*>self.text, self.byte(token.end_character), &at)
            if lower(letter) != letter:
                letter = Py_UNICODE_TOUPPER(read_letter(<const uint8_t*>self.literals, end, &start))
                self.out += write_letter(letter, <uint8_t*>self.out)
        memcpy(self.out, self.literals + start, end - start)
        self.out += end - start
        self.end_inner_word()
