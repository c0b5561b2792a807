"""The engine behind `Parser`, the commands and the integrations.

What plain parsing does not need is imported late, for a quick start.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from itertools import chain
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from lexparse.errors import LexparseError, OptionError, check_choice
from lexparse.io.formats.dictionary import read_dictionary
from lexparse.io.formats.sources import Job, batch_jobs
from lexparse.io.model_store import model_path
from lexparse.io.streams.chunks import Chunk
from lexparse.io.streams.paths import Paths, path_list, source_of
from lexparse.modelfile import Section, naming_damage, read_model
from lexparse.pipeline.no_effect import warn_of_idle_parsing
from lexparse.pipeline.options import EARLY_STOPS, PROBABILITIES, SEARCHES, TAG_SOURCES, ParseOptions
from lexparse.pipeline.parsed_batch import ParsedBatch
from lexparse.pipeline.results import Sentence
from lexparse.pipeline.systems.base import ChartSystem
from lexparse.pipeline.systems.table import TABLE
from lexparse.search.confidence import Calibration, raw_probabilities
from lexparse.trees._spelling import Part
from lexparse.trees.batch import Analysis, Batch, Column, Filling, Forms
from lexparse.trees.governor import Governor, check_cutoff
from lexparse.util.files import FilePath

if TYPE_CHECKING:
    from lexparse.models.tokenizer.tokenizer import Tokenizer
    from lexparse.pipeline.sampling import Sampler
    from lexparse.pipeline.single import SingleSentences
    from lexparse.trees.chunks import ChunkHead

GovernorFinder = Callable[[Batch, ParseOptions], Sequence[list[Governor]]]
ChunkHeadFinder = Callable[[Batch, ParseOptions], list[list["ChunkHead"]]]


class Pipeline:
    """A model at work: it takes a batch and gives its analysis. Threads may share one."""

    def __init__(self, model: Section) -> None:
        self.model = model
        self.system_name: str = model.values["system"]
        entry = TABLE[self.system_name]
        self.system, self.has_forest = entry.load()(model), entry.has_forest
        self.calibration = Calibration(model.parts["calibration"])

    def __reduce__(self) -> tuple[type["Pipeline"], tuple[Section]]:
        return Pipeline, (self.model,)

    def parse_options(
        self,
        tags: str,
        search: str,
        probabilities: str,
        uses_probabilities: bool,
        dictionary: Mapping[str, Sequence[str]] | None = None,
        only: str | None = None,
        keep: bool = False,
    ) -> ParseOptions:
        """Check a caller's choices and return them as options, with a warning for each that would change nothing."""
        check_choice("search", search, SEARCHES)
        check_choice("kind of probabilities", probabilities, PROBABILITIES)
        if only is not None:
            check_choice("stage to stop after", only, EARLY_STOPS)
            if uses_probabilities:
                raise OptionError(f"only {only} makes no tree, and so goes with none of confidence, nbest and decode")
        options = ParseOptions(tags, dictionary or {}, search, probabilities=probabilities, only=only)
        if keep:
            if not self.has_forest:
                raise OptionError(f"keep constrains the chart, and {self.system_name} has none; use guided or collins")
            check_choice("source of tags", tags, TAG_SOURCES)
            options = options._replace(tags="given", keep=True)
        warn_of_idle_parsing(self.system_name, options, uses_probabilities)
        return options

    def temperature(self, options: ParseOptions) -> float:
        """Return the number that the trees' scores are divided by before they become shares of the forest."""
        return 1.0 if options.probabilities == "raw" else self.calibration.temperature

    def analyse(
        self, batch: Batch, options: ParseOptions, confidence: bool = False, decode: str = "best"
    ) -> ParsedBatch:
        """Find the best tree of each sentence, and with `confidence` the probabilities of its heads."""
        if options.only:
            columns = self.system.tag(batch, options) if options.only == "tags" else {}
            return ParsedBatch.without_trees(batch, _writable(batch, columns, options))
        if decode == "expected":
            self.chart_system("expected heads")
        is_raw = options.probabilities == "raw" and self.has_forest
        if confidence or decode == "expected":
            from lexparse.pipeline.choices import confident_search

            # Raw shares come from the wider forest of the governors, since no calibration makes up for a narrow one.
            search = partial(
                confident_search(self.model.parts["calibration"], is_raw),
                temperature=self.temperature(options),
                wants_rows=is_raw and confidence,
                wants_expected_heads=decode == "expected",
            )
            options = options._replace(search=search)
        analysis, probabilities = self.system.analyse(batch, options), None
        if confidence:
            evidence = analysis.search.evidence
            if is_raw:
                probabilities = raw_probabilities(evidence)
            else:
                probabilities = self.calibration.probabilities(evidence, analysis.heads, batch.offsets)
            probabilities[analysis.reattached_roots] = 0
            if options.keep:
                probabilities[~batch.is_empty(Column.HEAD)] = 1
        return self._parsed(batch, analysis, options, probabilities)

    def _parsed(
        self, batch: Batch, analysis: Analysis, options: ParseOptions, probabilities: np.ndarray | None = None
    ) -> ParsedBatch:
        analysis.columns = _writable(batch, analysis.columns, options)
        if probabilities is None:
            return ParsedBatch(batch, analysis, self.system.phrasing)
        from lexparse.pipeline.choices import choice_probabilities

        parsed = ParsedBatch(batch, analysis, self.system.phrasing, probabilities, choice_probabilities(analysis))
        if self.has_forest and not options.keep:
            parsed.sample = lambda parsed: self.sampler(options).trees(parsed)
        return parsed

    def sampler(self, options: ParseOptions) -> "Sampler":
        """Return the sampler of forests that gives matches their probabilities."""
        from lexparse.pipeline.sampling import Sampler

        system = self.chart_system("the probabilities of matches")
        return Sampler(system, self.model.parts["calibration"], self.temperature(options), options)

    def check_input(self, batch: Batch, options: ParseOptions) -> None:
        """Raise the error that `analyse` would, if the heads that are to be kept fit in no tree."""
        if options.keep:
            from lexparse.trees.partial import heads_to_keep

            heads_to_keep(batch, self.chart_system("kept heads").grammar.style)

    @cached_property
    def single_sentences(self) -> "SingleSentences | None":
        """A quicker parser for one sentence with the default options, or None if the system has none."""
        from lexparse.pipeline.single import SingleSentences
        from lexparse.pipeline.systems.guided import GuidedSystem

        system = self.system
        return SingleSentences(system) if isinstance(system, GuidedSystem) and not system.guide.reads_states else None

    def nbest(self, batch: Batch, options: ParseOptions, count: int) -> list[list[Sentence]]:
        """Return up to `count` trees for each sentence, the best first."""
        from lexparse.pipeline.nbest import rank_trees

        ranking = rank_trees(self.chart_system("n-best lists"), batch, options, self.temperature(options), count)
        best = self._parsed(batch, ranking.best, options)
        others = self._parsed(*ranking.alternatives, options) if ranking.alternatives else best
        return [
            [
                Sentence(others, place, score) if place >= 0 else Sentence(best, sentence, score)
                for place, score in trees
            ]
            for sentence, trees in enumerate(ranking.trees)
        ]

    def governor_finder(self, cutoff: float, relations: FilePath | None) -> GovernorFinder:
        """Return a function from a batch to each word's governors. A table of `relations` is read once, here."""
        from lexparse.pipeline.governors import LABELS, batch_governors
        from lexparse.search.relations import Relations

        check_cutoff(cutoff)
        system = self.chart_system("governors")
        pooling = (
            LABELS if relations == LABELS else Relations(relations, system.grammar.symbol_names) if relations else None
        )
        return lambda batch, options: batch_governors(
            system, batch, options, self.temperature(options), cutoff, pooling
        )

    def chunk_head_finder(self, cutoff: float, names: str) -> ChunkHeadFinder:
        """Return a function from a batch to the chunks that each word heads, of the categories that `names` lists."""
        from lexparse.pipeline.chunk_heads import batch_chunk_heads
        from lexparse.trees.chunks import ChunkCategories

        check_cutoff(cutoff)
        system = self.chart_system("chunk heads")
        wanted = ChunkCategories(names, system.grammar.symbol_names)
        return lambda batch, options: batch_chunk_heads(
            system, batch, options, self.temperature(options), cutoff, wanted
        )

    def chart_system(self, purpose: str) -> ChartSystem:
        """Return the system, or refuse if it has no forest. `purpose` names what needs one, for the error."""
        if not self.has_forest:
            raise LexparseError(
                f"{purpose} come from a parse forest, and {self.system_name} has none; use guided or collins"
            )
        return cast(ChartSystem, self.system)

    @cached_property
    def tokenizer(self) -> "Tokenizer":
        from lexparse.models.tokenizer.tokenizer import Tokenizer

        with naming_damage("its tokenizer"):
            layout, abbreviations = self.model.values.get("layout", "auto"), self.model.values.get("abbreviations", ())
            return Tokenizer(self.model.parts.get("tokenizer"), layout, abbreviations)

    def tokenize(self, chunk: Chunk, by_lines: bool) -> Batch:
        return self.tokenizer.read(chunk, by_lines)

    def knows(self, words: Sequence[str]) -> list[bool]:
        """Tell for each word whether training saw it often. Readers use that to tell one code page from another."""
        return (self.system.word_ids(Forms.of_strings(np.empty(0), words).keys[:, Part.WORD]) > 0).tolist()

    def jobs(self, paths: Paths, input_format: str | None, copies: int = 1) -> Iterator[Job]:
        """Cut the files into chunks, each of which a thread can turn into a batch. More `copies` make them smaller."""
        sources = [source_of(path, None, vocabulary=self.knows) for path in path_list(paths)]
        return batch_jobs(sources, input_format, None, copies, self.tokenize)

    def dictionary(self, path: FilePath | None, encoding: str | None = None) -> dict[str, list[str]]:
        """Read a user's file of words and their tags, and check it against the model's tags."""
        entries = read_dictionary(source_of(path, encoding, vocabulary=self.knows)) if path else {}
        if entries and not any(map(self.system.inventory.knows, chain.from_iterable(entries.values()))):
            raise LexparseError(f"{path}: the model has none of its tags; a line is a word form and then its tags")
        return entries


def _writable(batch: Batch, columns: dict[Column, Filling], options: ParseOptions) -> dict[Column, Filling]:
    """Return as much of the predicted columns as may be written: with `keep`, only the cells that have `_`."""
    if not options.keep:
        return columns
    return {
        column: Filling(strings, np.where(batch.is_empty(column), ids, np.int32(-1)))
        for column, (strings, ids) in columns.items()
    }


def load_pipeline(name: FilePath | None, settings: Mapping[str, Any] = {}) -> Pipeline:
    """Open a model's file, a kept model by its name, or with None the starter.

    `settings` become values of the model, so that they go with it into a pickle, a file or another process.
    """
    return read_model(model_path(name), lambda model: Pipeline(replace(model, values=model.values | dict(settings))))
