"""Tokens as CoNLL-U: comments, multiword tokens, spacing and offsets.

Token t is split into words by the rule `rules[t]`, if that is not negative. A rule's words are
`parts[starts[rule]:starts[rule + 1]]`. Either all are lengths in characters, where the first word takes what
the others leave, or all are negative, and then ~part is one of the `literals`.

The tokens' characters are those of the plain text. `origins` has the place of each in the text as it was typed.
"""

from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.string cimport strlen
from libcpp.string cimport string
from libcpp.vector cimport vector

from lexparse.trees._spelling cimport Py_UNICODE_ISALNUM, Py_UNICODE_TOUPPER, lower, read_letter, write_letter

import numpy as np


cdef struct Token:
    int32_t start, end, first_character, end_character, line, space_before, begins_sentence, is_one_word


cdef extern from "Python.h":
    bint Py_UNICODE_ISSPACE(unsigned int) nogil


cdef class Renderer:
    cdef const int32_t[::1] starts, parts, literal_bounds, origins
    cdef const uint8_t[::1] is_multiword
    cdef bytes literal_text
    cdef const char* literals
    cdef const char* text
    cdef string out
    cdef vector[int32_t] lines, bytes_before  # each typed character
    cdef int64_t offset
    cdef int word

    def __init__(self, expansions):
        self.starts, self.parts, self.is_multiword, (self.literal_text, self.literal_bounds) = expansions
        self.literals = self.literal_text

    def render(
        self, bytes text, origins, const int32_t[:, ::1] table, const int32_t[::1] rules, int64_t offset, int file_number
    ):
        """The CoNLL-U, and each word's line. `offset` is that of the text's first character in its file."""
        cdef const Token* tokens = <const Token*>&table[0, 0]
        cdef int count = table.shape[0], size = len(text), i
        cdef bint has_space_after
        self.text, self.origins, self.offset = text, origins, offset
        with nogil:
            self.bytes_before.reserve(size + 1)
            for i in range(size + 1):
                if self.text[i] & 0xC0 != 0x80:
                    self.bytes_before.push_back(i)
            self.out.reserve(2 * size + 64 * count)
            for i in range(count):
                if tokens[i].begins_sentence:
                    self.begin_sentence(tokens + i, count - i, file_number)
                has_space_after = tokens[i + 1].space_before if i + 1 < count else self.byte(tokens[i].end_character) < size
                self.add_token(tokens[i], rules[i], has_space_after)
        return <bytes>self.out, np.array(<int32_t[:self.lines.size()]>self.lines.data())

    cdef inline int32_t byte(self, int32_t character) noexcept nogil:
        return self.bytes_before[self.origins[character]]

    cdef void add_form(self, const Token* token) noexcept nogil:
        """One space within it stays as it is. Any other white space there would break the format."""
        cdef int32_t at = self.byte(token.first_character), end = self.byte(token.end_character), start
        cdef unsigned int letter
        cdef size_t before_space = 0
        if not token.is_one_word:
            self.out.append(self.text + at, end - at)
            return
        while at < end:
            start = at
            letter = read_letter(<const uint8_t*>self.text, end, &at)
            if not Py_UNICODE_ISSPACE(letter):
                before_space = 0
            elif before_space or letter < 0xA0 or letter in (0x2028, 0x2029):
                before_space = before_space or self.out.size()
                self.out.resize(before_space)
                self.out.push_back(c' ')
                continue
            else:
                before_space = self.out.size()
            self.out.append(self.text + start, at - start)

    cdef inline void add(self, const char* literal) noexcept nogil:
        self.out.append(literal, strlen(literal))

    cdef inline void add_number(self, int64_t number) noexcept nogil:
        cdef char[20] digits
        cdef int at = 20
        while number or at == 20:
            at -= 1
            digits[at], number = c'0' + number % 10, number // 10
        self.out.append(&digits[at], 20 - at)

    cdef void begin_sentence(self, const Token* tokens, int count, int file_number) noexcept nogil:
        cdef int i = 0
        if self.word:
            self.add(b"\n")
        if tokens.space_before == 2:
            self.add(b"# newpar\n")
        self.add(b"# sent_id = ")
        self.add_number(file_number)
        self.add(b"-")
        self.add_number(self.offset + self.origins[tokens.first_character])
        self.add(b"\n# text =")
        while i == 0 or (i < count and not tokens[i].begins_sentence):
            if i == 0 or tokens[i].space_before:
                self.out.push_back(c' ')
            self.add_form(tokens + i)
            i += 1
        self.add(b"\n")
        self.word = 0

    cdef void begin_word(self, int line) noexcept nogil:
        self.word += 1
        self.lines.push_back(line)
        self.add_number(self.word)
        self.out.push_back(c'\t')

    cdef void end_token(self, Token token, bint has_space_after) noexcept nogil:
        """From its form to the end of its line."""
        self.add_form(&token)
        if has_space_after:
            self.add(b"\t_\t_\t_\t_\t_\t_\t_\tTokenRange=")
        else:
            self.add(b"\t_\t_\t_\t_\t_\t_\t_\tSpaceAfter=No|TokenRange=")
        self.add_number(self.offset + self.origins[token.first_character])
        self.out.push_back(c':')
        self.add_number(self.offset + self.origins[token.end_character])
        self.out.push_back(c'\n')

    cdef bint can_cut(self, Token token, const int32_t* lengths, int count) noexcept nogil:
        """Would each word have a character? Several plain ones may come from one that was typed."""
        cdef int32_t end = token.end_character, i
        for i in range(count - 1, 0, -1):
            if end - lengths[i] <= token.first_character or self.origins[end - lengths[i]] == self.origins[end]:
                return False
            end -= lengths[i]
        return self.origins[token.first_character] < self.origins[end]

    cdef void add_token(self, Token token, int rule, bint has_space_after) noexcept nogil:
        cdef int first = self.starts[max(rule, 0)], count = 0, rest = token.end_character - token.first_character, i
        cdef Token word = token
        if rule >= 0 and not token.is_one_word:
            count = self.starts[rule + 1] - first
        for i in range(1, count):
            rest -= max(self.parts[first + i], 0)
        if count == 0 or (self.parts[first] >= 0 and not self.can_cut(token, &self.parts[first], count)):
            self.begin_word(token.line)
            self.end_token(token, has_space_after)
            return
        if self.is_multiword[rule]:
            self.add_number(self.word + 1)
            self.out.push_back(c'-')
            self.add_number(self.word + count)
            self.out.push_back(c'\t')
            self.end_token(token, has_space_after)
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
                self.add(b"\t_\t_\t_\t_\t_\t_\t_\t_\n")
            else:
                self.end_token(word, has_space_after and i == count - 1)

    cdef void add_literal(self, int literal, const Token* token) noexcept nogil:
        """It begins with a capital if `token` does."""
        cdef int32_t start = self.literal_bounds[literal], end = self.literal_bounds[literal + 1], at
        cdef uint8_t[4] capital
        cdef unsigned int letter
        if token:
            at, letter = self.byte(token.first_character), 0
            while at < self.byte(token.end_character) and not Py_UNICODE_ISALNUM(letter):
                letter = read_letter(<const uint8_t*>self.text, self.byte(token.end_character), &at)
            if lower(letter) != letter:
                letter = Py_UNICODE_TOUPPER(read_letter(<const uint8_t*>self.literals, end, &start))
                self.out.append(<const char*>capital, write_letter(letter, capital))
        self.out.append(self.literals + start, end - start)
        self.add(b"\t_\t_\t_\t_\t_\t_\t_\t_\n")
