"""Tokens as CoNLL-U: comments, multiword tokens, spacing and offsets.

Token t is split into words by the rule `rules[t]`, if that is not negative. A rule's words are
`parts[starts[rule]:starts[rule + 1]]`. Either all are lengths in characters, where the first word takes what
the others leave, or all are negative, and then ~part is one of the `literals`.
"""

from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.string cimport strlen
from libcpp.string cimport string
from libcpp.vector cimport vector

from lexparse.trees._spelling cimport Py_UNICODE_TOUPPER, lower, read_letter, write_letter

import numpy as np


cdef struct Token:
    int32_t start, end, first_character, end_character, line, space_before, begins_sentence


cdef class Renderer:
    cdef const int32_t[::1] starts, parts, literal_bounds
    cdef const uint8_t[::1] is_multiword
    cdef bytes literal_text
    cdef const char* literals
    cdef const char* text
    cdef string out
    cdef vector[int32_t] lines
    cdef int64_t offset
    cdef int word

    def __init__(self, expansions):
        self.starts, self.parts, self.is_multiword, (self.literal_text, self.literal_bounds) = expansions
        self.literals = self.literal_text

    def render(
        self, bytes text, const int32_t[:, ::1] table, const int32_t[::1] rules, int64_t offset, int file_number
    ):
        """The CoNLL-U, and each word's line. `offset` is that of the text's first character in its file."""
        cdef const Token* tokens = <const Token*>&table[0, 0]
        cdef int count = table.shape[0], size = len(text), i
        self.text, self.offset = text, offset
        with nogil:
            self.out.reserve(2 * size + 64 * count)
            for i in range(count):
                if tokens[i].begins_sentence:
                    self.begin_sentence(tokens + i, count - i, file_number)
                self.add_token(
                    tokens[i], rules[i], tokens[i + 1].space_before if i + 1 < count else tokens[i].end < size
                )
        return <bytes>self.out, np.array(<int32_t[:self.lines.size()]>self.lines.data())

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
        self.add_number(self.offset + tokens.first_character)
        self.add(b"\n# text =")
        while i == 0 or (i < count and not tokens[i].begins_sentence):
            if i == 0 or tokens[i].space_before:
                self.out.push_back(c' ')
            self.out.append(self.text + tokens[i].start, tokens[i].end - tokens[i].start)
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
        self.out.append(self.text + token.start, token.end - token.start)
        if has_space_after:
            self.add(b"\t_\t_\t_\t_\t_\t_\t_\tTokenRange=")
        else:
            self.add(b"\t_\t_\t_\t_\t_\t_\t_\tSpaceAfter=No|TokenRange=")
        self.add_number(self.offset + token.first_character)
        self.out.push_back(c':')
        self.add_number(self.offset + token.end_character)
        self.out.push_back(c'\n')

    cdef void add_token(self, Token token, int rule, bint has_space_after) noexcept nogil:
        cdef int first = self.starts[max(rule, 0)], count = 0, rest = token.end_character - token.first_character, i, k
        cdef Token word = token
        if rule >= 0:
            count = self.starts[rule + 1] - first
        for i in range(1, count):
            rest -= max(self.parts[first + i], 0)
        if count == 0 or rest < 1:
            self.begin_word(token.line)
            self.end_token(token, has_space_after)
            return
        if self.is_multiword[rule]:
            self.add_number(self.word + 1)
            self.out.push_back(c'-')
            self.add_number(self.word + count)
            self.out.push_back(c'\t')
            self.end_token(token, has_space_after)
        word.end, word.end_character = token.start, token.first_character
        for i in range(count):
            self.begin_word(token.line)
            if self.parts[first + i] < 0:
                self.add_literal(~self.parts[first + i], &token if i == 0 else NULL)
                continue
            word.start, word.first_character = word.end, word.end_character
            word.end_character += self.parts[first + i] if i else rest
            for k in range(word.first_character, word.end_character):
                read_letter(<const uint8_t*>self.text, token.end, &word.end)
            if self.is_multiword[rule]:
                self.out.append(self.text + word.start, word.end - word.start)
                self.add(b"\t_\t_\t_\t_\t_\t_\t_\t_\n")
            else:
                self.end_token(word, has_space_after and i == count - 1)

    cdef void add_literal(self, int literal, const Token* token) noexcept nogil:
        """It begins with a capital if `token` does."""
        cdef int32_t start = self.literal_bounds[literal], end = self.literal_bounds[literal + 1], at
        cdef uint8_t[4] capital
        cdef unsigned int letter
        if token:
            at = token.start
            letter = read_letter(<const uint8_t*>self.text, token.end, &at)
            if lower(letter) != letter:
                letter = Py_UNICODE_TOUPPER(read_letter(<const uint8_t*>self.literals, end, &start))
                self.out.append(<const char*>capital, write_letter(letter, capital))
        self.out.append(self.literals + start, end - start)
        self.add(b"\t_\t_\t_\t_\t_\t_\t_\t_\n")
