"""Where tokens and sentences end.

Text is first cut into *pretokens*: runs of letters, runs of digits, and single other characters, each with the marks
that combine with it. In a script without spaces every letter is a pretoken. Then two yes-or-no questions are asked
from left to right: does a token end between two pretokens that touch, and does a sentence end after a token?
Between the two, `join` may make one token of several.

    score = the prior of the default rule that applies + sum of weights[hash of each feature]

Where that score leaves a sentence's end in doubt, the network of `_recurrent.pyx` reads the tokens around it and adds
its vote. In text without punctuation the network decides alone.

With no weights, the rules decide alone. `rule` is a feature too, so a treebank can overturn one with few examples.
A row of the result is a token, with the columns of Field. Model files depend on these exact hashes. A model of
version 0.1.0 has no vocabulary, and only the first BASIC features of each question.
"""

from libc.stdint cimport int32_t, uint8_t, uint16_t, uint32_t, uint64_t
from libcpp.vector cimport vector

from lexparse.util._keymap cimport scramble
from lexparse.models._linear cimport Linear
from lexparse.models.tokenizer._conventions cimport (
    APART, IN_ADDRESS, NO_VOCABULARY, Evidence, Rule, sentence_rule, sentence_verdict, token_rule,
)
from lexparse.models.tokenizer._cues cimport (
    BAGS, BASIC, FEATURES, SENTENCE_FEATURES, TOKEN_FEATURES, add_context, add_endings, form, input_rows, kind, shape,
)
from lexparse.models.tokenizer._marking cimport mark_pretokens
from lexparse.models.tokenizer._pretokens cimport (
    ALWAYS, BLANK, DIGITS, LEARNED, LOWERCASE, MARGIN, MARK, NEVER, NO_SPACE, PARAGRAPH, SPACE, UNSPACED, Pretoken,
    Verdict, is_final, is_solid, is_word, mix, split_pretokens,
)
from lexparse.models.tokenizer._recurrent cimport AS_WRITTEN, INPUTS, UNPUNCTUATED, Network
from lexparse.models.tokenizer._usage cimport HAS_ENDED, LEADS_ON, Usage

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


cdef enum:
    WINDOW = 10  # tokens on each side of a doubtful place that the network reads
    # How many words in a row, with no stop or comma, show that punctuation is missing:
    LEAST_BARE = 70  # anywhere
    LEAST_BARE_PARAGRAPH = 40  # as a whole paragraph
    LEAST_BARE_LOWER = 8  # as a whole paragraph that begins in lower case
    LONGEST_BARE_SENTENCE = 60  # in tokens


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
    cdef Usage usage
    cdef Network network
    cdef vector[Pretoken] pretokens
    cdef const uint8_t[::1] answers
    cdef bint learns, has_vocabulary, lacks_stops, by_lines
    cdef vector[Example] examples
    cdef vector[uint32_t] rows  # of their features
    cdef vector[uint16_t] inputs  # the network's, for the tokens at hand

    def __init__(self, Linear model not None, Usage usage=None, Network network=None, answers=None):
        self.model, self.usage, self.network, self.learns = model, usage or Usage(), network, answers is not None
        self.has_vocabulary, self.lacks_stops = self.usage.vocabulary is not None, self.usage.lacks_stops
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
            self.usage.mark(self.pretokens.data(), self.pretokens.size())
            if begins_paragraph:
                self.pretokens[MARGIN].space = PARAGRAPH
            self.end_tokens()

    def words(self):
        """Describe each run of letters in a row: its key, first byte and length, whether it is in lower case, has a
        capital and follows a word, and the first byte after the full stop that follows it, or 0.
        """
        result = np.empty((self.pretokens.size(), 7), np.uint64)
        cdef uint64_t[:, ::1] rows = result
        cdef const Pretoken* word
        cdef int i, count = 0
        for i in range(<int>self.pretokens.size()):
            word = &self.pretokens[i]
            if is_word(word):
                rows[count, 0], rows[count, 1], rows[count, 2] = word.key, word.start, word.size
                rows[count, 3], rows[count, 4], rows[count, 5] = word.is_lower, word.kind != LOWERCASE, is_word(word - 1)
                rows[count, 6] = word[1].end if word[1].last == c'.' else 0
                count += 1
        return result[:count]

    def network_inputs(self, int setting, int bits):
        """Return each token's rows in a network's table of 2^bits, its first byte, and whether it begins a paragraph."""
        cdef const Pretoken* first
        cdef vector[int32_t] starts, spaces
        cdef int i
        self.inputs.clear()
        for i in range(<int>self.pretokens.size()):
            first = &self.pretokens[i]
            if first.begins_token and first.kind != BLANK:
                self.add_input(first, setting, 64 - bits)
                starts.push_back(first.start)
                spaces.push_back(first.space)
        if starts.empty():
            return np.empty((0, <int>INPUTS), np.uint16), np.empty(0, np.int32), np.empty(0, bool)
        return (
            np.array(<uint16_t[:self.inputs.size()]>self.inputs.data()).reshape(-1, <int>INPUTS),
            np.array(<int32_t[:starts.size()]>starts.data()),
            np.array(<int32_t[:spaces.size()]>spaces.data()) == <int>PARAGRAPH,
        )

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
                    if i > MARGIN and (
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
                if self.network is not None and not (self.by_lines or self.lacks_stops):
                    self.cut_unpunctuated()
                self.end_sentences(&tokens[0, 0])
        return result

    cdef const Pretoken* add_input(self, const Pretoken* first, int setting, int shift) noexcept nogil:
        """Append to `inputs` the token that begins with `first`, and return what follows it."""
        cdef const Pretoken* after = first + 1
        while not after.begins_token:
            after += 1
        self.inputs.resize(self.inputs.size() + <int>INPUTS)
        input_rows(&self.inputs[self.inputs.size() - <int>INPUTS], first, after - 1, self.usage.entry(first), setting, shift)
        return after

    cdef float second_opinion(self, const Pretoken* right) noexcept nogil:
        """The network's log odds that a sentence begins with `right`."""
        cdef const Pretoken* at = right
        cdef int before = 0, count = 0
        while before < WINDOW and (at - 1).kind != BLANK:
            at -= 1
            before += at.begins_token
        self.inputs.clear()
        while count < before + WINDOW and at.kind != BLANK:
            at = self.add_input(at, AS_WRITTEN, self.network.shift)
            count += 1
        return self.network.score_one(self.inputs.data(), count, before)

    cdef void cut_unpunctuated(self) noexcept nogil:
        """Find the stretches that lack their punctuation, and settle their sentences."""
        cdef Pretoken* first = &self.pretokens[MARGIN]
        cdef Pretoken* at
        cdef int i, words = 0, least
        for i in range(MARGIN, <int>self.pretokens.size()):
            at = &self.pretokens[i]
            if at.kind == BLANK or (at.kind == MARK and at.begins_token and (at.last == c',' or is_final(at.last))):
                least = LEAST_BARE
                if at.kind == BLANK and (first - 1).kind == BLANK:
                    least = LEAST_BARE_LOWER if first.is_lower or first.kind == DIGITS or first.size == 1 else LEAST_BARE_PARAGRAPH
                if words >= least:
                    self.cut_stretch(first, at)
                first, words = at + 1, 0
            else:
                words += at.space != NO_SPACE and is_word(at)

    cdef void cut_stretch(self, Pretoken* first, const Pretoken* end) noexcept nogil:
        """A sentence begins where the network's score peaks above zero, or failing that where it is highest."""
        cdef vector[Pretoken*] tokens
        cdef vector[float] scores
        cdef int i, count, opening = 0, best = 0
        cdef bint begins
        self.inputs.clear()
        while first < end:
            if first.begins_token:
                tokens.push_back(first)
                self.add_input(first, UNPUNCTUATED, self.network.shift)
            first += 1
        count = tokens.size()
        scores.assign(<size_t>count + 2, -1e9)
        self.network.score_all(self.inputs.data(), count, scores.data())
        for i in range(count):
            if i == 0 or tokens[i].space == NO_SPACE:
                scores[i] = -1e9
            if i and tokens[i].verdict != ALWAYS:
                tokens[i].verdict = NEVER
        i = 2
        while i < count:
            if best <= opening or scores[i] > scores[best]:
                best = i
            begins = scores[i] > self.network.bare_threshold and scores[i] >= scores[i + 1]
            if begins or i - opening >= LONGEST_BARE_SENTENCE:
                i = opening = i if begins else best
                tokens[opening].verdict = ALWAYS
                i += 1
            i += 1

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
            if level == 2 and self.network is not None and -self.network.doubt < score < self.network.doubt:
                return score + self.network.vote * (self.second_opinion(right) - self.network.threshold) > 0
            return score > 0
        example.answer = self.answers[right.start] >= level
        example.first_row = self.rows.size()
        self.examples.push_back(example)
        for i in range(example.count):
            self.rows.push_back(rows[i])
        return example.answer

    cdef inline bint may_end_sentence(self, const Pretoken* right) noexcept nogil:
        """Is the place before `right` worth asking about? Where sentences have their stops, most places are not."""
        cdef const Pretoken* left = right - 1
        if self.lacks_stops or right.verdict == ALWAYS:
            return True
        if right.kind == LOWERCASE:
            return not is_word(left) and not (self.usage.has_conventions and right.is_lower and left.last == c',')
        if not self.usage.has_conventions:
            return True
        return not (is_solid(left) and (right.space == NO_SPACE or (left.is_lower and self.usage.entry(left) & LEADS_ON)))

    cdef void end_tokens(self) noexcept nogil:
        cdef Pretoken* right
        cdef uint64_t token = 0, outline = 0
        cdef int i
        for i in range(MARGIN, <int>self.pretokens.size() - MARGIN):
            right = &self.pretokens[i]
            if right.kind == BLANK:
                continue
            right.begins_token = not right.is_bound and (
                right.space != NO_SPACE or i == MARGIN or right.is_cut or (self.has_vocabulary and touches_unspaced(right))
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
            free = self.usage.entry(left) & 3 if right.last == c'.' else 4
            keys[BASIC:] = [
                mix(mix(trio, free), right.lacks_capitals), mix(mix(mix(shape(left), kind(right)), free), kind(right + 1)),
                mix(mix(trio, free), self.usage.entry(right + 1) >> 2 & 3 if right[1].kind != LOWERCASE else 4),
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
                    evidence.lacks_capitals = self.usage.lacks_capitals or right.lacks_capitals
                elif not self.by_lines and self.may_end_sentence(right):
                    if self.has_vocabulary:
                        seen = self.usage.entry(left - 1) if left.last == c'.' else 0
                        evidence.free_before, evidence.has_ended = seen & 3, seen & HAS_ENDED != 0
                        evidence.lower_after = self.usage.entry(right) >> 2 & 3 if right.kind != LOWERCASE else 0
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
                            add_endings(&keys[BASIC], right, evidence, length, self.usage.entry(left) >> 2 & 3)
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
