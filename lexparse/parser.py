"""A trained model, ready to parse. What plain parsing does not need is imported late, for a quick start."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import chain, pairwise

from lexparse.errors import LexparseError, check_choice
from lexparse.files import FilePath, open_output
from lexparse.forest._expecting import ExpectingSearch
from lexparse.forest.confidence import Calibration
from lexparse.formats.dictionary import read_dictionary
from lexparse.formats.sources import Paths, batch_jobs
from lexparse.formats.word_lists import Words, word_jobs
from lexparse.modelfile import Section, read_model, write_model
from lexparse.parallel import ordered_map
from lexparse.results import OUTPUT_FORMATS, ParsedBatch, Sentence, render_nbest
from lexparse.systems.base import TAG_SOURCES, Request, System
from lexparse.systems.collins import CollinsSystem
from lexparse.systems.guided import GuidedSystem
from lexparse.trees.batch import Batch, Column
from lexparse.trees.governor import CUTOFF, Governor, check_cutoff

DECODERS = ("best", "expected")
MOST_TREES = 1000  # in an n-best list
_SYSTEMS: dict[str, Callable[[Section], System]] = {
    "guided": GuidedSystem,
    "collins": CollinsSystem,
    "collins-baseline": CollinsSystem,
}


class Parser:
    """Made by `lexparse.train` or `lexparse.load`. Threads may share one.

    A sentence is a list of words. `tags`, an XPOS or UPOS for each word, are trusted.
    """

    def __init__(self, model: Section) -> None:
        self._model = model
        self._system = _SYSTEMS[model.values["system"]](model)
        self._calibration = Calibration(model.parts["calibration"])

    @property
    def system(self) -> str:
        return self._model.values["system"]

    def __reduce__(self) -> tuple[type["Parser"], tuple[Section]]:
        return Parser, (self._model,)

    def save(self, path: FilePath) -> None:
        write_model(self._model, path)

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
        request = Request(tags="predict" if tags is None else "given")
        jobs = word_jobs(sentences, tags, self._system.inventory.named)
        batches = ordered_map(lambda job: self._parsed(job(), request, confidence, decode), jobs, threads)
        return (Sentence(parsed, index) for parsed in batches for index in range(parsed.batch.sentence_count))

    def nbest(self, words: Words, count: int, *, tags: Words | None = None) -> list[Sentence]:
        """Up to `count` trees with different heads. The first is that of `parse`."""
        _check_count(count)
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
    ) -> None:
        """What `lexparse parse` does. The path `-` is standard input or output."""
        check_choice("output format", output_format, OUTPUT_FORMATS)
        check_choice("source of tags", tags, TAG_SOURCES)
        check_choice("decoder", decode, DECODERS)
        if confidence and output_format != "conllu":
            raise LexparseError("confidence goes into the MISC column, which only conllu has")
        if nbest is not None:
            _check_count(nbest)
            if confidence or decode != "best":
                raise LexparseError("nbest gives each tree a probability, and goes with neither confidence nor decode")
        entries = read_dictionary(dictionary) if dictionary else {}
        request = Request(tags, entries, exhaustive)

        def render(job: Callable[[], Batch]) -> bytes:
            batch = job()
            if not batch.word_count:
                return batch.text if output_format == "conllu" else b""
            if nbest:
                return b"".join(render_nbest(trees, output_format) for trees in self._nbest(batch, request, nbest))
            return self._parsed(batch, request, confidence, decode).render(output_format)

        jobs = batch_jobs(paths, input_format, copies=nbest or 1)
        with open_output(output) as stream:
            for text in ordered_map(render, jobs, threads):
                stream.write(text)

    def _single(self, words: Words, tags: Words | None) -> tuple[Batch, Request]:
        job = next(word_jobs([words], None if tags is None else [tags], self._system.inventory.named))
        return job(), Request(tags="predict" if tags is None else "given")

    def _parsed(self, batch: Batch, request: Request, confidence: bool = False, decode: str = "best") -> ParsedBatch:
        if confidence or decode == "expected":
            temperature = self._calibration.temperature
            search = partial(ExpectingSearch, temperature=temperature, wants_expected_heads=decode == "expected")
            request = request._replace(search=search)
        analysis, probabilities = self._system.analyse(batch, request), None
        if confidence:
            probabilities = self._calibration.probabilities(analysis.search.evidence, analysis.heads, batch.offsets)
            probabilities[analysis.joints] = 0
        return ParsedBatch(batch, analysis, self._system.grammar, probabilities)

    def _nbest(self, batch: Batch, request: Request, count: int) -> list[list[Sentence]]:
        from lexparse.systems.nbest import rank_trees

        ranking = rank_trees(self._system, batch, request, self._calibration.temperature, count)
        best = ParsedBatch(batch, ranking.best, self._system.grammar)
        rivals = ParsedBatch(*ranking.rivals, self._system.grammar) if ranking.rivals else best
        return [
            [
                Sentence(rivals, place, score) if place >= 0 else Sentence(best, sentence, score)
                for place, score in trees
            ]
            for sentence, trees in enumerate(ranking.trees)
        ]

    def _governor_finder(
        self, cutoff: float, relations: FilePath | None
    ) -> Callable[[Batch, Request], list[list[Governor]]]:
        from lexparse.forest.relations import Relations
        from lexparse.systems.governors import LABELS, batch_governors

        check_cutoff(cutoff)
        pooling = (
            LABELS
            if relations == LABELS
            else Relations(relations, self._system.grammar.symbol_names)
            if relations
            else None
        )
        return partial(
            batch_governors, self._system, temperature=self._calibration.temperature, cutoff=cutoff, relations=pooling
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

        def sentences(job: Callable[[], Batch]) -> list[tuple[list[str], list[list[Governor]]]]:
            batch = job()
            words, governors = (batch.column(Column.FORM), find(batch, Request(tags)) if batch.word_count else [])
            return [(words[start:end], governors[start:end]) for start, end in pairwise(batch.offsets.tolist())]

        return chain.from_iterable(ordered_map(sentences, batch_jobs(paths, input_format), threads))


def _check_count(count: int) -> None:
    if not 1 <= count <= MOST_TREES:
        raise LexparseError(f"an n-best list has 1 to {MOST_TREES} trees, not {count}")


def load(path: FilePath) -> Parser:
    """Open a model file."""
    return read_model(path, Parser)
