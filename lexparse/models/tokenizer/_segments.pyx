"""Where tokens and sentences end.

Text is first cut into *pretokens*: runs of letters, runs of digits, and single other characters, each with the marks
that combine with it. In a script without spaces every letter is a pretoken. Then two yes-or-no questions are asked
from left to right: does a token end between two pretokens that touch, and does a sentence end after a token?

    score = the prior of the default rule that applies + sum of weights[hash of each feature]

With no weights, the rules decide alone. `rule` is a feature too, so a treebank can overturn one with few examples.
A row of the result is a token, with the columns of Field. Model files depend on these exact hashes.
"""

from libc.stdint cimport int32_t, uint8_t, uint32_t, uint64_t
from libcpp.vector cimport vector

from lexparse.util._keymap cimport scramble
from lexparse.models._linear cimport Linear
from lexparse.models.tokenizer._pretokens cimport (
    BLANK, CAPITALIZED, DIGITS, LOWERCASE, MARK, NO_SPACE, PARAGRAPH, UPPERCASE, Pretoken, is_closer, is_final,
    is_opener, mix, split_pretokens,
)

import numpy as np


cpdef enum Field:
    START, END  # in bytes
    FIRST_CHARACTER, END_CHARACTER
    LINE  # counted from 0
    SPACE_BEFORE  # 0 for none, 1 for some, 2 where a paragraph begins
    BEGINS_SENTENCE, FIELD_COUNT


cdef enum Rule:
    # Those before APART say that nothing ends here.
    IN_ADDRESS, IN_NUMBER, IN_WORD, HYPHEN, APOSTROPHE, REPEATED, INNER_STOP, ABBREVIATION, GOES_ON, AFTER_INITIAL
    APART, AFTER_STOP

cdef enum:
    FEATURES = 20
    MARGIN = 3  # blank pretokens around a paragraph, so that it splits alike wherever a file is cut


cdef struct Example:
    uint32_t[FEATURES] rows
    float prior
    bint answer


cdef bint is_title(const Pretoken* pretoken) noexcept nogil:
    cdef const char* titles = b"mr mrs ms dr prof st vs jr sr mt ing mgr "
    cdef uint64_t key = 0
    while titles[0]:
        if titles[0] == c' ' and key == pretoken.key:
            return True
        key = 0 if titles[0] == c' ' else mix(key, titles[0])
        titles += 1
    return False


cdef inline bint is_word(const Pretoken* pretoken) noexcept nogil:
    return pretoken.kind in (LOWERCASE, CAPITALIZED, UPPERCASE)


cdef inline bint is_solid(const Pretoken* pretoken) noexcept nogil:
    return is_word(pretoken) or pretoken.kind == DIGITS


cdef Rule token_rule(const Pretoken* right) noexcept nogil:
    cdef const Pretoken* left = right - 1
    if right.in_address and left.in_address:
        return IN_ADDRESS
    if is_solid(left) and is_solid(right):
        return IN_WORD
    if left.kind == MARK and left.last == right.last and not (is_opener(left.last) or is_closer(left.last)):
        return REPEATED
    if is_final(left.last) and is_final(right.last):
        return REPEATED
    cdef const Pretoken* mark = left if is_solid(right) else right
    if is_solid(mark - 1) and is_solid(mark + 1) and mark.space == NO_SPACE == mark[1].space:
        if mark.last in (c'.', c',', c':', c'/') and (mark - 1).kind == DIGITS == mark[1].kind:
            return IN_NUMBER
        if mark.last in (c'-', c'_', c'&', 0x2010, 0x2011):
            return HYPHEN
        if mark.last == c"'":
            return APOSTROPHE
        if mark.last == c'.' and (mark[1].kind == LOWERCASE or (mark - 1).size == 1):
            return INNER_STOP
    if right.last == c'.' and is_word(left) and right[1].space != PARAGRAPH and right[1].last != c'.':
        if is_title(left) or (
            left.size < 3 and left.space == NO_SPACE and (left - 1).last == c'.' and (left - 2).size < 3
        ):
            return ABBREVIATION
    return APART


cdef Rule sentence_rule(const Pretoken* right) noexcept nogil:
    """`right` is the first pretoken of a token."""
    cdef const Pretoken* stop = right - 1
    while is_closer(stop.last) and stop.space == NO_SPACE and right - stop < 4:
        stop -= 1
    if not (is_final(stop.last) and stop.begins_token) or right.kind == LOWERCASE:
        # A run of stops is one token.
        return AFTER_STOP if is_final(stop.last) and is_final((stop - 1).last) and right.space and right.kind in (
            CAPITALIZED, UPPERCASE
        ) else GOES_ON
    if right.space == NO_SPACE and (stop.last < 0x3000 or is_closer(right.last)):
        return GOES_ON
    if is_final(right.last) or right.last in (c',', c';', c':', c')'):
        return GOES_ON
    if stop.last == c'.' and (((stop - 1).size == 1 and (stop - 1).kind == CAPITALIZED) or is_title(stop - 1)):
        return AFTER_INITIAL
    return AFTER_STOP


cdef inline uint64_t form(const Pretoken* pretoken) noexcept nogil:
    return mix(pretoken.key, pretoken.space)


cdef inline uint64_t shape(const Pretoken* pretoken) noexcept nogil:
    return mix(pretoken.last if pretoken.kind == MARK else pretoken.kind + 8 * min(pretoken.size, 5), pretoken.space)


cdef inline uint64_t kind(const Pretoken* pretoken) noexcept nogil:
    return mix(pretoken.last if pretoken.kind == MARK else pretoken.kind, pretoken.space)


cdef class Segmenter:
    """For one text. It gathers examples if given `answers`: 1 at the first byte of a token, 2 at that of a sentence."""

    cdef Linear model
    cdef vector[Pretoken] pretokens
    cdef const uint8_t[::1] answers
    cdef bint learns
    cdef vector[Example] examples

    def __init__(self, Linear model, answers=None):
        self.model, self.learns = model, answers is not None
        if self.learns:
            self.answers = answers

    def run(self, bytes text, bint begins_paragraph, bint by_lines):
        """With `by_lines`, each line is a sentence."""
        cdef const uint8_t* raw = text
        cdef int size = len(text), count
        with nogil:
            split_pretokens(raw, size, MARGIN, by_lines, self.pretokens)
            if begins_paragraph:
                self.pretokens[MARGIN].space = PARAGRAPH
            count = self.end_tokens()
        result = np.empty((count, FIELD_COUNT), np.int32)
        cdef int32_t[:, ::1] tokens = result
        if count:
            with nogil:
                self.end_sentences(&tokens[0, 0], by_lines)
        return result

    cdef bint decide(self, const Pretoken* right, int level, Rule rule, const uint64_t* keys) noexcept nogil:
        cdef Example example
        cdef int i
        example.prior = -2 if rule == IN_ADDRESS else -0.5 if rule < APART else 0.5
        cdef float score = example.prior
        for i in range(FEATURES):
            example.rows[i] = scramble(mix(keys[i], 2 * i + level)) >> self.model.shift
            score += self.model.weights[example.rows[i]]
        if not self.learns:
            return score > 0
        example.answer = self.answers[right.start] >= level
        self.examples.push_back(example)
        return example.answer

    cdef int end_tokens(self) noexcept nogil:
        cdef Pretoken* right
        cdef const Pretoken* left
        cdef uint64_t[FEATURES] keys
        cdef uint64_t token = 0, outline = 0, ahead
        cdef int i, k, count = 0
        cdef Rule rule
        for i in range(MARGIN, <int>self.pretokens.size() - MARGIN):
            right, left = &self.pretokens[i], &self.pretokens[i - 1]
            if right.kind == BLANK:
                continue
            right.begins_token = True
            if right.space == NO_SPACE and i > MARGIN:
                rule, ahead, k = token_rule(right), right.key, 1
                while k < 6 and right[k].space == NO_SPACE:
                    ahead = mix(ahead, right[k].key)
                    k += 1
                keys[:] = [
                    rule, mix(kind(left), kind(right)), mix(mix(rule, kind(left)), kind(right)),
                    mix(mix(shape(left), shape(right)), shape(right + 1)),
                    mix(mix(shape(left - 1), shape(left)), shape(right)),
                    mix(mix(mix(kind(left - 1), kind(left)), kind(right)), kind(right + 1)),
                    mix(mix(mix(kind(left), kind(right)), kind(right + 1)), kind(right + 2)),
                    mix(left.key, right.key), mix(token, right.key), mix(token, ahead), mix(kind(left), ahead),
                    mix(outline, shape(right)), mix(mix(outline, kind(right)), kind(right + 1)),
                    mix(mix(left.key, right.key), kind(right + 1)), mix(mix(left.key, right.key), form(right + 1)),
                    mix(mix((left - 1).key, left.key), kind(right)), mix(mix(kind(left), right.key), form(right + 1)),
                    mix(mix(left.begins_token, kind(left)), kind(right)), mix(left.key, kind(right)),
                    mix(mix(left.last, shape(left)), right.key),
                ]
                right.begins_token = self.decide(right, 1, rule, keys)
            token = mix(0 if right.begins_token else token, right.key)
            outline = mix(0 if right.begins_token else outline, kind(right) if right.kind != DIGITS else shape(right))
            count += right.begins_token
        return count

    cdef void end_sentences(self, int32_t* row, bint by_lines) noexcept nogil:
        cdef const Pretoken* right
        cdef const Pretoken* left
        cdef const Pretoken* start = &self.pretokens[MARGIN]  # of the token before
        cdef uint64_t[FEATURES] keys
        cdef uint64_t token = 0, before = 0, opening = 0, length, pair, state
        cdef int i, count = 0, quotes = 0, depth = 0, lowercase = 0
        cdef bint begins
        cdef Rule rule
        row -= FIELD_COUNT
        for i in range(MARGIN, <int>self.pretokens.size() - MARGIN):
            right, left = &self.pretokens[i], &self.pretokens[i - 1]
            if right.kind == BLANK:
                token = 0
                continue
            if right.begins_token:
                begins = i == MARGIN or right.space == PARAGRAPH
                # No cue could tell a sentence that ends in the midst of lower-case words.
                if not (begins or by_lines or (is_word(left) and right.kind == LOWERCASE)):
                    rule, pair = sentence_rule(right), mix(kind(left), kind(right))
                    length = count if count < 5 else 5 if count < 8 else 6 if count < 15 else 7
                    state = (quotes & 1) + 2 * (depth > 0)
                    keys[:] = [
                        rule, pair, mix(token, kind(right)), mix(kind(left), form(right)), mix(token, form(right)),
                        mix(mix(before, token), kind(right)), mix(pair, shape(left - 1)), mix(pair, kind(right + 1)),
                        mix(mix(pair, kind(right + 1)), kind(right + 2)), mix(mix(pair, right.key), form(right + 1)),
                        mix(pair, length), mix(pair, state), mix(mix(pair, opening), length < 5),
                        mix(mix(pair, min(lowercase, 2)), length), mix(form(right), right.kind),
                        mix(mix(pair, kind(start)), kind(start - 1)), mix(mix(pair, kind(left - 1)), kind(left - 2)),
                        mix(mix(is_solid(left), right.kind), right.key), mix(mix(pair, shape(right)), form(right + 1)),
                        mix(mix(rule, state), right.in_address + 2 * left.in_address),
                    ]
                    begins = self.decide(right, 2, rule, keys)
                if begins:
                    count = quotes = depth = lowercase = 0
                    opening = right.key
                row += FIELD_COUNT
                row[<int>START], row[<int>FIRST_CHARACTER], row[<int>LINE] = right.start, right.first, right.line
                row[<int>SPACE_BEFORE], row[<int>BEGINS_SENTENCE] = right.space, begins
                count += 1
                before, token, start = token, 0, right
            row[<int>END], row[<int>END_CHARACTER] = right.end, right.first + right.size
            token = mix(token, right.key)
            quotes += right.last == c'"'
            depth += (right.last == c'(') - (right.last == c')' and depth > 0)
            lowercase += right.kind == LOWERCASE

    @property
    def example_count(self):
        return self.examples.size()

    def learn(self, const int32_t[::1] order, float dropout):
        cdef const Example* example
        cdef int i, k
        cdef float supertag, score
        with nogil:
            for i in range(order.shape[0]):
                example = &self.examples[order[i]]
                supertag, score = 2 * example.answer - 1, example.prior
                for k in range(FEATURES):
                    if not self.model.chance(dropout):
                        score += self.model.weights[example.rows[k]]
                        self.model.propose(example.rows[k], supertag)
                self.model.update(0.5 - supertag * score)
