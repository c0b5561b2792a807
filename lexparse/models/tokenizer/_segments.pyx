"""Where tokens and sentences end.

Text is first cut into *pretokens*: runs of letters, runs of digits, and single other characters, each with the marks
that combine with it. In a script without spaces every letter is a pretoken. Then two yes-or-no questions are asked
from left to right: does a token end between two pretokens that touch, and does a sentence end after a token?
Between the two, `join` may make one token of several.

    score = the prior of the default rule that applies + sum of weights[hash of each feature]

With no weights, the rules decide alone. `rule` is a feature too, so a treebank can overturn one with few examples.
A row of the result is a token, with the columns of Field. Model files depend on these exact hashes. A model of
version 0.1.0 has no vocabulary, and only the first BASIC features of each question.
"""

from libc.stdint cimport int32_t, uint8_t, uint32_t, uint64_t
from libcpp.vector cimport vector

from lexparse.util._keymap cimport KeyMap, find, scramble
from lexparse.models._linear cimport Linear
from lexparse.models.tokenizer._conventions cimport (
    ALWAYS, APART, IN_ADDRESS, LEARNED, NO_VOCABULARY, Evidence, Rule, Verdict, sentence_rule, sentence_verdict,
    token_rule,
)
from lexparse.models.tokenizer._cues cimport (
    BAGS, BASIC, FEATURES, SENTENCE_FEATURES, TOKEN_FEATURES, add_context, add_endings, form, kind, shape,
)
from lexparse.models.tokenizer._marking cimport mark_pretokens
from lexparse.models.tokenizer._pretokens cimport (
    BLANK, DIGITS, LOWERCASE, MARGIN, MARK, NO_SPACE, PARAGRAPH, SPACE, UNSPACED, Pretoken, is_solid, is_word, mix,
    split_pretokens,
)

import numpy as np


cdef extern from "Python.h":
    bint Py_UNICODE_ISNUMERIC(uint32_t) nogil


cpdef enum Field:
    START, END  # in bytes
    FIRST_CHARACTER, END_CHARACTER
    LINE  # counted from 0
    SPACE_BEFORE  # 0 for none, 1 for some, 2 where a paragraph begins
    BEGINS_SENTENCE
    IS_ONE_WORD  # since it holds a space, or is an address or the like
    FIELD_COUNT


cdef enum:
    KINDS = 16  # of units: those of pretokens, and then these
    HIRAGANA = MARK + 1
    KATAKANA = MARK + 2
    NUMERAL = MARK + 3


cdef struct Example:
    size_t first_row
    float prior
    uint8_t count, answer


cdef inline bint touches_unspaced(const Pretoken* right) noexcept nogil:
    return UNSPACED in (right.kind, (right - 1).kind) and MARK not in (right.kind, (right - 1).kind)


cdef inline int unit_kind(const Pretoken* first) noexcept nogil:
    if first.kind != UNSPACED:
        return first.kind
    if 0x3040 <= first.initial < 0x3100:
        return HIRAGANA if first.initial < 0x30A0 else KATAKANA
    return <int>NUMERAL if Py_UNICODE_ISNUMERIC(first.initial) else <int>UNSPACED


cdef class Segmenter:
    """For one text. It gathers examples if given `answers`: 1 at the first byte of a token, 2 at that of a sentence."""

    cdef Linear model
    cdef KeyMap vocabulary
    cdef vector[Pretoken] pretokens
    cdef const uint8_t[::1] answers
    cdef bint learns, has_vocabulary, lacks_capitals, lacks_stops, by_lines
    cdef vector[Example] examples
    cdef vector[uint32_t] rows  # of their features

    def __init__(self, Linear model, KeyMap vocabulary=None, lacks_capitals=False, lacks_stops=False, answers=None):
        """`vocabulary` has, by a pretoken's key, `free_before` + 4 * `lower_after` + 16 * `has_ended` of `Evidence`.

        The two flags say that the treebank's sentences often begin without a capital, and often end without a mark.
        """
        self.model, self.vocabulary, self.has_vocabulary = model, vocabulary, vocabulary is not None
        self.lacks_capitals, self.lacks_stops, self.learns = lacks_capitals, lacks_stops, answers is not None
        if self.learns:
            self.answers = answers

    def cut(self, bytes text, bint begins_paragraph, bint by_lines):
        """The first step. With `by_lines`, each line is a sentence."""
        cdef const uint8_t* raw = text
        cdef int size = len(text)
        self.by_lines = by_lines
        with nogil:
            split_pretokens(raw, size, by_lines, self.pretokens)
            mark_pretokens(self.pretokens.data(), self.pretokens.size())
            if begins_paragraph:
                self.pretokens[MARGIN].space = PARAGRAPH
            self.end_tokens()

    def words(self):
        """A row for each run of letters: its key and first byte, whether it is in lower case and follows a word,
        and the first byte after the full stop that follows it, or 0.
        """
        result = np.empty((self.pretokens.size(), 5), np.uint64)
        cdef uint64_t[:, ::1] rows = result
        cdef const Pretoken* word
        cdef int i, count = 0
        for i in range(<int>self.pretokens.size()):
            word = &self.pretokens[i]
            if is_word(word):
                rows[count, 0], rows[count, 1], rows[count, 2] = word.key, word.start, word.is_lower
                rows[count, 3], rows[count, 4] = is_word(word - 1), word[1].end if word[1].last == c'.' else 0
                count += 1
        return result[:count]

    def units(self):
        """The tokens so far and the blanks, as `_lattice.pyx` takes them; the kind of gap before each; its first byte.

        A gap's kind is made of the kinds on both sides and the space. It is 0 where `join` must not be used.
        """
        cdef int size = self.pretokens.size(), i, count = -1
        arrays = np.zeros((size, 3), np.uint64), np.zeros(size, np.int32), np.zeros(size, np.int32)
        cdef uint64_t[:, ::1] units = arrays[0]
        cdef int32_t[::1] gaps = arrays[1], starts = arrays[2]
        cdef const Pretoken* right
        with nogil:
            for i in range(size):
                right = &self.pretokens[i]
                if right.begins_token:
                    count += 1
                    units[count, 1], starts[count] = unit_kind(right), right.start
                    # Unicode has the Han characters in the order of their radicals.
                    units[count, 2] = right.initial >> 7 if right.kind == UNSPACED else shape(right)
                    if i > MARGIN and not right.begins_item and (
                        MARK not in (right.kind, units[count - 1, 1]) if right.space == SPACE
                        else right.space == NO_SPACE and touches_unspaced(right)
                    ):
                        gaps[count] = 2 * (KINDS * units[count - 1, 1] + units[count, 1]) + right.space
                units[count, 0] = mix(units[count, 0], right.key)
        return tuple([array[: count + 1] for array in arrays])

    def join(self, const uint8_t[::1] begins_token):
        """For each of the units."""
        cdef int i, unit = 0
        for i in range(<int>self.pretokens.size()):
            if self.pretokens[i].begins_token and unit < begins_token.shape[0]:
                self.pretokens[i].begins_token = begins_token[unit]
                unit += 1

    def tokens(self):
        """The last step."""
        cdef int i, count = 0
        for i in range(<int>self.pretokens.size()):
            count += self.pretokens[i].begins_token and self.pretokens[i].kind != BLANK
        result = np.empty((count, FIELD_COUNT), np.int32)
        cdef int32_t[:, ::1] tokens = result
        if count:
            with nogil:
                self.end_sentences(&tokens[0, 0])
        return result

    cdef inline int seen(self, const Pretoken* pretoken) noexcept nogil:
        return max(find(&self.vocabulary.table, pretoken.key), 0) if is_word(pretoken) else 0

    cdef bint decide(self, const Pretoken* right, int level, Rule rule, const uint64_t* keys, int count) noexcept nogil:
        cdef Example example
        cdef uint32_t[FEATURES] rows
        cdef int i
        example.prior = -2 if rule == IN_ADDRESS else -0.5 if rule < APART else 0.5
        example.count = count if self.has_vocabulary else BASIC
        cdef float score = example.prior
        for i in range(example.count):
            rows[i] = scramble(mix(keys[i], 2 * min(i, BAGS) + level)) >> self.model.shift
            score += self.model.weights[rows[i]]
        if not self.learns:
            return score > 0
        example.answer = self.answers[right.start] >= level
        example.first_row = self.rows.size()
        self.examples.push_back(example)
        for i in range(example.count):
            self.rows.push_back(rows[i])
        return example.answer

    cdef void end_tokens(self) noexcept nogil:
        cdef Pretoken* right
        cdef uint64_t token = 0, outline = 0
        cdef int i
        for i in range(MARGIN, <int>self.pretokens.size() - MARGIN):
            right = &self.pretokens[i]
            if right.kind == BLANK:
                continue
            right.begins_token = not right.is_bound and (
                right.space != NO_SPACE or i == MARGIN or (self.has_vocabulary and touches_unspaced(right))
                or self.ends_token(right, token, outline)
            )
            token = mix(0 if right.begins_token else token, right.key)
            outline = mix(0 if right.begins_token else outline, kind(right) if right.kind != DIGITS else shape(right))

    cdef bint ends_token(self, const Pretoken* right, uint64_t token, uint64_t outline) noexcept nogil:
        cdef const Pretoken* left = right - 1
        cdef uint64_t[TOKEN_FEATURES] keys
        cdef uint64_t ahead = right.key, trio, free
        cdef int k = 1
        cdef Rule rule = token_rule(right)
        while k < 6 and right[k].space == NO_SPACE:
            ahead = mix(ahead, right[k].key)
            k += 1
        keys[:BASIC] = [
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
        if self.has_vocabulary:
            trio = mix(mix(kind(left), kind(right)), kind(right + 1))
            # Before any other mark, the word itself is in the count.
            free = self.seen(left) & 3 if right.last == c'.' else 4
            keys[BASIC:] = [
                mix(mix(trio, free), right.lacks_capitals), mix(mix(mix(shape(left), kind(right)), free), kind(right + 1)),
                mix(mix(trio, free), self.seen(right + 1) >> 2 & 3 if right[1].kind != LOWERCASE else 4),
                mix(mix(mix(kind(right), free), left.last), left.size < 5),
            ]
        return self.decide(right, 1, rule, keys, TOKEN_FEATURES)

    cdef void end_sentences(self, int32_t* row) noexcept nogil:
        cdef const Pretoken* right
        cdef const Pretoken* left
        cdef const Pretoken* start = &self.pretokens[MARGIN]  # of the token before
        cdef uint64_t[FEATURES] keys
        cdef uint64_t token = 0, before = 0, length, pair, state
        cdef int i, features, seen, count = 0, quotes = 0, depth = 0, lowercase = 0
        cdef bint begins, has_space = False
        cdef Evidence evidence = Evidence(start, False, NO_VOCABULARY, False, NO_VOCABULARY)
        cdef Verdict verdict
        cdef Rule rule
        row -= FIELD_COUNT
        for i in range(MARGIN, <int>self.pretokens.size() - MARGIN):
            right, left = &self.pretokens[i], &self.pretokens[i - 1]
            if right.kind == BLANK:
                token = 0
                continue
            if right.begins_token:
                begins = i == MARGIN or right.space == PARAGRAPH
                if begins:
                    evidence.lacks_capitals = self.lacks_capitals or right.lacks_capitals
                # Where sentences have their stops, no cue could tell one that ends in the midst of lower-case words.
                elif not self.by_lines and (self.lacks_stops or not (is_word(left) and right.kind == LOWERCASE)):
                    if self.has_vocabulary:
                        seen = self.seen(left - 1) if left.last == c'.' else 0
                        evidence.free_before, evidence.has_ended = seen & 3, seen >> 4
                        evidence.lower_after = self.seen(right) >> 2 & 3 if right.kind != LOWERCASE else 0
                    verdict = sentence_verdict(right, evidence)
                    begins = self.answers[right.start] == 2 if self.learns else verdict == ALWAYS
                    if verdict == LEARNED:
                        rule, pair = sentence_rule(right), mix(kind(left), kind(right))
                        length = count if count < 5 else 5 if count < 8 else 6 if count < 15 else 7
                        state = (quotes & 1) + 2 * (depth > 0)
                        keys[:BASIC] = [
                            rule, pair, mix(token, kind(right)), mix(kind(left), form(right)), mix(token, form(right)),
                            mix(mix(before, token), kind(right)), mix(pair, shape(left - 1)), mix(pair, kind(right + 1)),
                            mix(mix(pair, kind(right + 1)), kind(right + 2)), mix(mix(pair, right.key), form(right + 1)),
                            mix(pair, length), mix(pair, state), mix(mix(pair, evidence.opening.key), length < 5),
                            mix(mix(pair, min(lowercase, 2)), length), mix(form(right), right.kind),
                            mix(mix(pair, kind(start)), kind(start - 1)), mix(mix(pair, kind(left - 1)), kind(left - 2)),
                            mix(mix(is_solid(left), right.kind), right.key), mix(mix(pair, shape(right)), form(right + 1)),
                            mix(mix(rule, state), right.in_address + 2 * left.in_address),
                        ]
                        if self.has_vocabulary:
                            add_endings(&keys[BASIC], right, evidence, length, self.seen(left) >> 2 & 3)
                        features = add_context(keys, right, evidence.opening) if self.lacks_stops else <int>SENTENCE_FEATURES
                        begins = self.decide(right, 2, rule, keys, features)
                    evidence.lacks_capitals |= begins and right.is_lower and not right[1].is_bound
                if begins:
                    count = quotes = depth = lowercase = 0
                    evidence.opening = right
                row += FIELD_COUNT
                row[<int>START], row[<int>FIRST_CHARACTER], row[<int>LINE] = right.start, right.first, right.line
                row[<int>SPACE_BEFORE], row[<int>BEGINS_SENTENCE] = right.space, begins
                count += 1
                before, token, start, has_space = token, 0, right, False
            elif right.space:
                has_space = True
            row[<int>END], row[<int>END_CHARACTER] = right.end, right.first + right.size
            row[<int>IS_ONE_WORD] = has_space or right.is_bound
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
        cdef float sign, score
        with nogil:
            for i in range(order.shape[0]):
                example = &self.examples[order[i]]
                sign, score = 2 * example.answer - 1, example.prior
                for k in range(example.count):
                    if not self.model.chance(dropout):
                        score += self.model.weights[self.rows[example.first_row + k]]
                        self.model.propose(self.rows[example.first_row + k], sign)
                self.model.update(0.5 - sign * score)
