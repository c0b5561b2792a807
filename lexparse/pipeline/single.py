"""One sentence at a time, as services and notebooks parse: without the batch that would cost more than the parse."""

import numpy as np

from lexparse.io.formats.conll import batch_of_words
from lexparse.io.formats.word_lists import SOURCE
from lexparse.pipeline.parsed_batch import ParsedBatch
from lexparse.pipeline.systems._single import LONGEST, SingleParser, packed
from lexparse.pipeline.systems.guided import WIDTH, GuidedSystem
from lexparse.trees.batch import EMPTY, TAG_COLUMNS, Analysis, Batch, Column, Forms

_OWN_FORMS = np.arange(LONGEST, dtype=np.int32)
_HEADS, _LABELS, _FULL_TAGS = 0, 3, 5  # among the rows that `SingleParser` gives


class ParsedWords(ParsedBatch):
    """A parsed sentence whose batch is made only if it is needed, as for brackets."""

    head_probabilities = _filled = _brackets = None
    _made: tuple[Batch, Analysis] | None = None

    def __init__(self, system: GuidedSystem, words: list[str], forms: Forms, rows: np.ndarray) -> None:
        self._system, self._phrasing, self._words, self._forms, self._rows = system, system.grammar, words, forms, rows

    @property
    def heads(self) -> np.ndarray:
        return self._rows[_HEADS]

    def words_of(self, sentence: int) -> slice:
        return slice(None)

    def column(self, column: Column) -> list[str]:
        system = self._system
        if column == Column.FORM:
            return self._words
        if column == Column.DEPREL:
            return [system.labels[label] for label in self._rows[_LABELS].tolist()]
        if column in TAG_COLUMNS:
            tags, field = system.inventory.tags, TAG_COLUMNS.index(column)
            return [tags[tag][field] for tag in self._rows[_FULL_TAGS].tolist()]
        return self._lemmas() if column == Column.LEMMA else self.filled.column(column)

    def _lemmas(self) -> list[str]:
        if not self._system.lemmatizer:
            return [EMPTY] * len(self._words)
        lemmas, ids = self._system.lemmatizer.lemmas(self._forms, self._rows[_FULL_TAGS])
        strings = lemmas.unpack()
        return [strings[lemma] for lemma in ids.tolist()]

    def _batch_and_analysis(self) -> tuple[Batch, Analysis]:
        if self._made is None:
            batch = batch_of_words([self._words], SOURCE, [1])
            self._made = batch, self._system.analysis_of(batch, self._rows.copy())
        return self._made

    @property
    def batch(self) -> Batch:  # type: ignore[override]
        return self._batch_and_analysis()[0]

    @property
    def analysis(self) -> Analysis:  # type: ignore[override]
        return self._batch_and_analysis()[1]


class SingleSentences:
    """Parses single sentences as `GuidedSystem.analyse` does with the default options. Threads may share one."""

    def __init__(self, system: GuidedSystem) -> None:
        self._system = system
        self._idle: list[SingleParser] = []

    def parse(self, words: list[str]) -> ParsedWords | None:
        """Parse one sentence. Returns None for words that need a batch: too many, or faulty ones."""
        if (text_and_spans := packed(words)) is None:
            return None
        system = self._system
        forms = Forms.of_spans(_OWN_FORMS[: len(words)], *text_and_spans).as_known(system.word_ids)
        parser = self._take_parser()
        rows = parser.parse(forms.keys, forms.form_classes, system.guide.vector_sums(forms))
        self._idle.append(parser)
        return ParsedWords(system, words, forms, rows)

    def _take_parser(self) -> SingleParser:
        system = self._system
        try:
            parser = self._idle.pop()
            if parser.settings is system.settings:
                return parser
        except IndexError:
            pass
        grammar = system.grammar
        return SingleParser(system.network, system.table, grammar.rules, grammar.vocabulary, system.settings, WIDTH)
