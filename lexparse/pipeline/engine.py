"""The engine behind `Parser`, the commands and the integrations.

What plain parsing does not need is imported late, for a quick start.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, partial
from itertools import chain
from typing import TYPE_CHECKING, cast

import numpy as np

from lexparse.errors import LexparseError
from lexparse.io.formats.dictionary import read_dictionary
from lexparse.io.formats.sources import Job, batch_jobs
from lexparse.io.streams.chunks import Chunk
from lexparse.io.streams.paths import Paths, path_list, source_of
from lexparse.modelfile import Section, naming_damage, read_model
from lexparse.pipeline.options import ParseOptions
from lexparse.pipeline.results import ParsedBatch, Sentence
from lexparse.pipeline.systems.base import ChartSystem
from lexparse.pipeline.systems.table import TABLE
from lexparse.search._marginals import MarginalSearch
from lexparse.search.confidence import Calibration
from lexparse.trees._spelling import Part
from lexparse.trees.batch import Batch, Forms
from lexparse.trees.governor import Governor, check_cutoff
from lexparse.util.files import FilePath

if TYPE_CHECKING:
    from lexparse.models.tokenizer.tokenizer import Tokenizer

GovernorFinder = Callable[[Batch, ParseOptions], list[list[Governor]]]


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

    def analyse(
        self, batch: Batch, options: ParseOptions, confidence: bool = False, decode: str = "best"
    ) -> ParsedBatch:
        """The best tree of each sentence, with the probabilities of its heads if `confidence` is wanted."""
        if decode == "expected":
            self.chart_system("expected heads")
        if confidence or decode == "expected":
            temperature = self.calibration.temperature
            search = partial(MarginalSearch, temperature=temperature, wants_expected_heads=decode == "expected")
            options = options._replace(search=search)
        analysis, probabilities = self.system.analyse(batch, options), None
        if confidence:
            probabilities = self.calibration.probabilities(analysis.search.evidence, analysis.heads, batch.offsets)
            probabilities[analysis.reattached_roots] = 0
        return ParsedBatch(batch, analysis, self.system.phrasing, probabilities)

    def nbest(self, batch: Batch, options: ParseOptions, count: int) -> list[list[Sentence]]:
        """Up to `count` trees for each sentence, the best first."""
        from lexparse.pipeline.nbest import rank_trees

        ranking = rank_trees(self.chart_system("n-best lists"), batch, options, self.calibration.temperature, count)
        best = ParsedBatch(batch, ranking.best, self.system.phrasing)
        others = ParsedBatch(*ranking.alternatives, self.system.phrasing) if ranking.alternatives else best
        return [
            [
                Sentence(others, place, score) if place >= 0 else Sentence(best, sentence, score)
                for place, score in trees
            ]
            for sentence, trees in enumerate(ranking.trees)
        ]

    def governor_finder(self, cutoff: float, relations: FilePath | None) -> GovernorFinder:
        """A function from a batch to each word's governors. A table of `relations` is read once, here."""
        from lexparse.pipeline.governors import LABELS, batch_governors
        from lexparse.search.relations import Relations

        check_cutoff(cutoff)
        system = self.chart_system("governors")
        pooling = (
            LABELS if relations == LABELS else Relations(relations, system.grammar.symbol_names) if relations else None
        )
        return partial(
            batch_governors, system, temperature=self.calibration.temperature, cutoff=cutoff, relations=pooling
        )

    def chart_system(self, purpose: str) -> ChartSystem:
        """The system, if it has a forest. `purpose` names what needs one, for the error."""
        if not self.has_forest:
            raise LexparseError(
                f"{purpose} come from a parse forest, and {self.system_name} has none; use guided or collins"
            )
        return cast(ChartSystem, self.system)

    @cached_property
    def tokenizer(self) -> "Tokenizer":
        from lexparse.models.tokenizer.tokenizer import Tokenizer

        with naming_damage("its tokenizer"):
            return Tokenizer(self.model.parts.get("tokenizer"))

    def tokenize(self, chunk: Chunk, by_lines: bool) -> Batch:
        return self.tokenizer.read(chunk, by_lines)

    def knows(self, words: Sequence[str]) -> list[bool]:
        """Did training see each word often? That tells one code page from another."""
        return (self.system.word_ids(Forms.of_strings(np.empty(0), words).keys[:, Part.WORD]) > 0).tolist()

    def jobs(self, paths: Paths, input_format: str | None, copies: int = 1) -> Iterator[Job]:
        """The files in chunks, each of which a thread can turn into a batch. More `copies` make them smaller."""
        sources = [source_of(path, None, vocabulary=self.knows) for path in path_list(paths)]
        return batch_jobs(sources, input_format, None, copies, self.tokenize)

    def dictionary(self, path: FilePath | None, encoding: str | None = None) -> dict[str, list[str]]:
        """A user's file of words and their tags, checked against the model's tags."""
        entries = read_dictionary(source_of(path, encoding, vocabulary=self.knows)) if path else {}
        if entries and not any(map(self.system.inventory.knows, chain.from_iterable(entries.values()))):
            raise LexparseError(f"{path}: the model has none of its tags; a line is a word form and then its tags")
        return entries


def load_pipeline(path: FilePath) -> Pipeline:
    return read_model(path, Pipeline)
