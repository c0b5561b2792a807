"""A trained model, ready to parse. What plain parsing does not need is imported late, for a quick start."""

import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property, partial
from itertools import chain, pairwise
from typing import TYPE_CHECKING, cast

import numpy as np

from lexparse.io.streams.chunks import Chunk
from lexparse.io.streams.paths import Paths, path_list, source_of, sources_of
from lexparse.errors import LexparseError, check_choice
from lexparse.util.files import FilePath, open_output
from lexparse.search._marginals import MarginalSearch
from lexparse.search.confidence import Calibration
from lexparse.io.formats.dictionary import read_dictionary
from lexparse.io.formats.outputs import sentence_writer
from lexparse.io.formats.skipping import Skipped, sifted
from lexparse.io.formats.sources import Job, batch_jobs
from lexparse.io.formats.word_lists import Words, text_jobs, word_jobs
from lexparse.models.collins.model import CollinsModel
from lexparse.modelfile import Section, naming_damage, read_model, write_model
from lexparse.util.parallel import ordered_map
from lexparse.pipeline.file_options import DECODERS, FileOptions, check_tree_count
from lexparse.pipeline.results import ParsedBatch, Sentence, render_nbest
from lexparse.pipeline.systems.base import ChartSystem, ParseOptions, System
from lexparse.pipeline.systems.collins import CollinsSystem
from lexparse.pipeline.systems.guided import GuidedSystem
from lexparse.trees._spelling import Part
from lexparse.trees.batch import Batch, Column, Forms
from lexparse.trees.governor import CUTOFF, Governor, check_cutoff
from lexparse.trees.style import Style

if TYPE_CHECKING:
    from lexparse.models.tokenizer.tokenizer import Tokenizer

_CHART_SYSTEMS: dict[str, Callable[[Section], ChartSystem]] = {
    "guided": GuidedSystem,
    "collins": CollinsSystem,
    "collins-baseline": CollinsSystem,
}
LINEAR_SYSTEMS = ("mst", "malt")
SYSTEMS = (*_CHART_SYSTEMS, *LINEAR_SYSTEMS)


class Parser:
    """Made by `lexparse.train` or `lexparse.load`. Threads may share one.

    A sentence is a list of words. `tags`, an XPOS or UPOS for each word, are trusted.
    """

    def __init__(self, model: Section) -> None:
        self._model = model
        self._system: System
        self._phrasing: CollinsModel | Style
        if self.system in LINEAR_SYSTEMS:
            from lexparse.pipeline.systems.linear import LinearSystem

            self._system = linear = LinearSystem(model)
            self._phrasing = linear.style
        else:
            self._system = _CHART_SYSTEMS[self.system](model)
            self._phrasing = self._system.grammar
        self._calibration = Calibration(model.parts["calibration"])

    @property
    def system(self) -> str:
        return self._model.values["system"]

    def __reduce__(self) -> tuple[type["Parser"], tuple[Section]]:
        return Parser, (self._model,)

    def save(self, path: FilePath) -> None:
        write_model(self._model, path)

    def __call__(
        self, text: str, *, confidence: bool = False, decode: str = "best", threads: int | None = None
    ) -> list[Sentence]:
        """Split raw text into sentences and words, and parse those. A blank line ends a paragraph."""
        check_choice("decoder", decode, DECODERS)

        def sentences(job: Job) -> list[Sentence]:
            batch = job()
            parsed = self._parsed(batch, ParseOptions(), confidence, decode) if batch.word_count else None
            return [Sentence(parsed, index) for index in range(batch.sentence_count)] if parsed else []

        jobs = text_jobs(text, self._tokenize)
        return list(chain.from_iterable(ordered_map(sentences, jobs, threads if len(jobs) > 1 else 1)))

    def parse(
        self, words: Words, *, tags: Words | None = None, confidence: bool = False, decode: str = "best"
    ) -> Sentence:
        """The best tree, or with `decode="expected"` the one with the most expected correct heads."""
        check_choice("decoder", decode, DECODERS)
        return Sentence(self._parsed(*self._single(words, tags), confidence, decode), 0)

    def pipe(
        self,
        sentences: Iterable[Words],
        *,
        tags: Iterable[Words] | None = None,
        confidence: bool = False,
        decode: str = "best",
        threads: int | None = None,
    ) -> Iterator[Sentence]:
        """`parse` for a stream of sentences: in order, in batches, by default on all cores."""
        check_choice("decoder", decode, DECODERS)
        options = ParseOptions(tags="predict" if tags is None else "given")
        jobs = word_jobs(sentences, tags, self._system.inventory.named)
        batches = ordered_map(lambda job: self._parsed(job(), options, confidence, decode), jobs, threads)
        return (Sentence(parsed, index) for parsed in batches for index in range(parsed.batch.sentence_count))

    def nbest(self, words: Words, count: int, *, tags: Words | None = None) -> list[Sentence]:
        """Up to `count` trees with different heads. The first is that of `parse`."""
        check_tree_count(count)
        return self._nbest(*self._single(words, tags), count)[0]

    def governors(
        self, words: Words, *, tags: Words | None = None, cutoff: float = CUTOFF, relations: FilePath | None = None
    ) -> list[list[Governor]]:
        """For each word, its governors whose expectation reaches `cutoff`, the likeliest first.

        `relations` pools them: by a table's file, or with `"labels"` into the model's dependency labels.
        """
        return self._governor_finder(cutoff, relations)(*self._single(words, tags))

    def parse_files(
        self,
        paths: Paths,
        output: FilePath,
        *,
        input_format: str | None = None,
        output_format: str = "conllu",
        tags: str = "predict",
        dictionary: FilePath | None = None,
        confidence: bool = False,
        nbest: int | None = None,
        decode: str = "best",
        exhaustive: bool = False,
        threads: int | None = None,
        encoding: str | None = None,
        on_error: str = "stop",
    ) -> int:
        """What `lexparse parse` does. The path `-` is standard input or output.

        Returns how many bad sentences were skipped; each is also a warning.
        """
        options = ParseOptions(tags, self._dictionary(dictionary, encoding), exhaustive)
        file_options = FileOptions(output_format, options, confidence, nbest, decode, on_error)
        file_options.check()
        jobs, skipped = self._jobs(sources_of(paths, encoding), input_format, nbest or 1), 0
        with open_output(output) as stream, sentence_writer(stream, output_format) as write:
            for text, errors in ordered_map(partial(self._rendered, file_options), jobs, threads):
                write(text)
                skipped += len(errors)
                for error in errors:
                    warnings.warn(f"{error} (skipped)", stacklevel=1)
        return skipped

    def _dictionary(self, path: FilePath | None, encoding: str | None = None) -> dict[str, list[str]]:
        entries = read_dictionary(source_of(path, encoding, vocabulary=self._knows)) if path else {}
        if entries and not any(map(self._system.inventory.knows, chain.from_iterable(entries.values()))):
            raise LexparseError(f"{path}: the model has none of its tags; a line is a word form and then its tags")
        return entries

    def _jobs(self, paths: Paths, input_format: str | None, copies: int = 1) -> Iterator[Job]:
        sources = [source_of(path, None, vocabulary=self._knows) for path in path_list(paths)]
        return batch_jobs(sources, input_format, None, copies, self._tokenize)

    def _knows(self, words: Sequence[str]) -> list[bool]:
        return (self._system.word_ids(Forms.of_strings(np.empty(0), words).keys[:, Part.WORD]) > 0).tolist()

    @cached_property
    def _tokenizer(self) -> "Tokenizer":
        from lexparse.models.tokenizer.tokenizer import Tokenizer

        with naming_damage("its tokenizer"):
            return Tokenizer(self._model.parts.get("tokenizer"))

    def _tokenize(self, chunk: Chunk, by_lines: bool) -> Batch:
        return self._tokenizer.read(chunk, by_lines)

    def _rendered(self, file_options: FileOptions, job: Job) -> tuple[bytes, list[str]]:
        """The output for a chunk, and the errors of the sentences that were skipped."""
        texts, errors = [], []
        for part in sifted(job) if file_options.on_error == "skip" else [job()]:
            if isinstance(part, Skipped):
                texts.append(part.render(file_options.output_format))
                errors.append(str(part.error))
            elif not part.word_count:
                texts.append(part.text if file_options.output_format == "conllu" else b"")
            elif file_options.nbest:
                texts += [
                    render_nbest(trees, file_options.output_format)
                    for trees in self._nbest(part, file_options.parse_options, file_options.nbest)
                ]
            else:
                texts.append(
                    self._parsed(part, file_options.parse_options, file_options.confidence, file_options.decode).render(file_options.output_format)
                )
        return b"".join(texts), errors

    def _with_forest(self, purpose: str) -> ChartSystem:
        if self.system in LINEAR_SYSTEMS:
            raise LexparseError(
                f"{purpose} come from a parse forest, and {self.system} has none; use guided or collins"
            )
        return cast(ChartSystem, self._system)

    def _single(self, words: Words, tags: Words | None) -> tuple[Batch, ParseOptions]:
        job = next(word_jobs([words], None if tags is None else [tags], self._system.inventory.named))
        return job(), ParseOptions(tags="predict" if tags is None else "given")

    def _parsed(self, batch: Batch, options: ParseOptions, confidence: bool = False, decode: str = "best") -> ParsedBatch:
        if decode == "expected":
            self._with_forest("expected heads")
        if confidence or decode == "expected":
            temperature = self._calibration.temperature
            search = partial(MarginalSearch, temperature=temperature, wants_expected_heads=decode == "expected")
            options = options._replace(search=search)
        analysis, probabilities = self._system.analyse(batch, options), None
        if confidence:
            probabilities = self._calibration.probabilities(analysis.search.evidence, analysis.heads, batch.offsets)
            probabilities[analysis.reattached_roots] = 0
        return ParsedBatch(batch, analysis, self._phrasing, probabilities)

    def _nbest(self, batch: Batch, options: ParseOptions, count: int) -> list[list[Sentence]]:
        from lexparse.pipeline.nbest import rank_trees

        ranking = rank_trees(self._with_forest("n-best lists"), batch, options, self._calibration.temperature, count)
        best = ParsedBatch(batch, ranking.best, self._phrasing)
        alternatives = ParsedBatch(*ranking.alternatives, self._phrasing) if ranking.alternatives else best
        return [
            [
                Sentence(alternatives, place, score) if place >= 0 else Sentence(best, sentence, score)
                for place, score in trees
            ]
            for sentence, trees in enumerate(ranking.trees)
        ]

    def _governor_finder(
        self, cutoff: float, relations: FilePath | None
    ) -> Callable[[Batch, ParseOptions], list[list[Governor]]]:
        from lexparse.search.relations import Relations
        from lexparse.pipeline.governors import LABELS, batch_governors

        check_cutoff(cutoff)
        system = self._with_forest("governors")
        pooling = (
            LABELS if relations == LABELS else Relations(relations, system.grammar.symbol_names) if relations else None
        )
        return partial(
            batch_governors, system, temperature=self._calibration.temperature, cutoff=cutoff, relations=pooling
        )

    def _file_governors(
        self,
        paths: Paths,
        input_format: str | None,
        tags: str,
        cutoff: float,
        relations: FilePath | None,
        threads: int | None,
    ) -> Iterator[tuple[list[str], list[list[Governor]]]]:
        find = self._governor_finder(cutoff, relations)

        def sentences(job: Job) -> list[tuple[list[str], list[list[Governor]]]]:
            batch = job()
            words, governors = (batch.column(Column.FORM), find(batch, ParseOptions(tags)) if batch.word_count else [])
            return [(words[start:end], governors[start:end]) for start, end in pairwise(batch.offsets.tolist())]

        return chain.from_iterable(ordered_map(sentences, self._jobs(paths, input_format), threads))


def load(path: FilePath) -> Parser:
    """Open a model file."""
    return read_model(path, Parser)
