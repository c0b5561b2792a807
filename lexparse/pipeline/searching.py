"""Searching the sentences of a parsed batch one at a time, with the work on the batch's columns done once."""

import threading
import weakref
from functools import lru_cache
from typing import Any

import numpy as np

from lexparse.errors import LexparseError
from lexparse.patterns.matching import Found, Matcher
from lexparse.patterns.noun_phrases import NOUN_PHRASES, without_overlaps
from lexparse.patterns.plan import Plan, compiled
from lexparse.patterns.records import Records
from lexparse.patterns.trees import Trees
from lexparse.patterns.vocabulary import Vocabulary
from lexparse.pipeline.matches import Findings, Phrase, Triple
from lexparse.pipeline.parsed_batch import ParsedBatch
from lexparse.pipeline.sentence_text import text_of

_KEPT_REQUESTS = 32  # of a batch
_KEPT_SAMPLES = 8  # batches; their samples take about 1 KB a word


def plan_of(request: object) -> Plan:
    """Compile the text of a request or the name of one, unless it is compiled."""
    if not isinstance(request, str | Plan):
        raise LexparseError(f"a request is a string, not {type(request).__name__}")
    return request if isinstance(request, Plan) else compiled(request)


def _matcher(trees: Trees, plan: Plan) -> Matcher:
    vocabulary = Vocabulary(plan)
    vocabulary.add_trees(trees)
    vocabulary.warn("no word has", only_spacy_names=True)  # a few sentences lack most labels
    return Matcher(plan, trees)


class _Index:
    """One batch's records and compiled matchers, for later requests. Holding no `ParsedBatch`, it goes with that."""

    def __init__(self, parsed: ParsedBatch, is_sampled: bool) -> None:
        trees = parsed.sample(parsed) if is_sampled and parsed.sample else Trees(parsed.filled, parsed.heads)
        self.records = Records(parsed.filled)
        self.matcher = lru_cache(_KEPT_REQUESTS)(lambda plan: _matcher(trees, plan))


_indexes = {is_sampled: weakref.WeakKeyDictionary[ParsedBatch, _Index]() for is_sampled in (False, True)}
_lock = threading.Lock()


def _index(parsed: ParsedBatch, is_sampled: bool) -> _Index:
    indexes = _indexes[is_sampled]
    if (index := indexes.get(parsed)) is None:
        index = _Index(parsed, is_sampled)
        with _lock:
            for oldest in list(indexes)[:-_KEPT_SAMPLES] if is_sampled else ():
                del indexes[oldest]
            indexes[parsed] = index
    return index


def search_sentence(
    parsed: ParsedBatch, sentence: int, plan: Plan, confidence: bool = True, min_probability: float | None = None
) -> Findings:
    """Search one sentence. Its matches have probabilities if `confidence` is wanted and it was parsed with that."""
    parsed.require_trees()
    is_sampled = confidence and parsed.sample is not None
    index = _index(parsed, is_sampled)
    [found] = index.matcher(plan).run(sentence, sentence + 1)
    found = wanted(found, min_probability) if is_sampled else found
    return Findings(found, plan.names, index.records, is_sampled)


def wanted(found: Found, min_probability: float | None) -> Found:
    """The matches that are at least so probable, or by default those of the best tree."""
    return found.only(
        np.flatnonzero(found.in_best_tree if min_probability is None else found.probabilities >= min_probability)
    )


def _phrase(sentence: Any, head: int, first: int, last: int) -> Phrase[Any]:
    """Make the phrase of a `Sentence` between two positions."""
    tokens, text = tuple(sentence[first - 1 : last]), text_of(sentence._kept("_lines"), range(first, last + 1))
    return Phrase(text, tokens[0].start, tokens[-1].end, tokens[head - first], tokens)


def _noun_phrase_positions(sentence: Any) -> list[list[int]]:
    findings = search_sentence(sentence._parsed, sentence._index, compiled(NOUN_PHRASES), confidence=False)
    return without_overlaps(findings.found.positions.tolist())


def noun_phrases_of(sentence: Any) -> list[Phrase[Any]]:
    """See `Sentence.noun_phrases`."""
    return [_phrase(sentence, *positions) for positions in _noun_phrase_positions(sentence)]


def triples_of(sentence: Any) -> list[Triple[Any]]:
    """See `Sentence.triples`. A subject or an object is its noun phrase, or where it heads none, its word."""
    findings = search_sentence(sentence._parsed, sentence._index, compiled("triples"))
    found = findings.found
    if not found.count:
        return []
    extents = {head: (first, last) for head, first, last in _noun_phrase_positions(sentence)}
    probabilities = found.probabilities.tolist() if findings.has_probabilities else [None] * found.count
    triples = {}  # two negating words make two matches, but one triple
    for (subject, verb, thing, negation), probability in zip(found.positions.tolist(), probabilities, strict=True):
        doer, done = (_phrase(sentence, head, *extents.get(head, (head, head))) for head in (subject, thing))
        triples[verb, subject, thing] = Triple(doer, sentence[verb - 1], done, negation > 0, probability)
    return [triples[key] for key in sorted(triples)]
