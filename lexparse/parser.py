"""A trained model, ready to parse."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import zip_longest

from lexparse.errors import LexparseError, check_choice, error_at
from lexparse.files import FilePath, open_output
from lexparse.formats.conll import batch_of_words, filling_of, refilled
from lexparse.formats.dictionary import read_dictionary
from lexparse.formats.sources import Paths, batch_jobs
from lexparse.modelfile import Section, read_model, write_model
from lexparse.parallel import ordered_map
from lexparse.results import OUTPUT_FORMATS, ParsedBatch, Sentence
from lexparse.systems.base import TAG_SOURCES, Request, System
from lexparse.systems.collins import CollinsSystem
from lexparse.systems.guided import GuidedSystem
from lexparse.trees.batch import TAG_COLUMNS, Batch

_SYSTEMS: dict[str, Callable[[Section], System]] = {"guided": GuidedSystem, "collins": CollinsSystem, "collins-baseline": CollinsSystem}
_BATCH_WORDS = 12_000
_SOURCE = "<sentences>"

Words = Sequence[str]


class Parser:
    """Made by `lexparse.train` or `lexparse.load`. Threads may share one."""

    def __init__(self, model: Section) -> None:
        self._model = model
        self._system = _SYSTEMS[model.values["system"]](model)

    @property
    def system(self) -> str:
        return self._model.values["system"]

    def __reduce__(self) -> tuple[type["Parser"], tuple[Section]]:
        return Parser, (self._model,)

    def save(self, path: FilePath) -> None:
        write_model(self._model, path)

    def parse(self, words: Words, *, tags: Words | None = None) -> Sentence:
        """Parse one tokenized sentence. `tags`, an XPOS or UPOS for each word, are trusted."""
        return next(self.pipe([words], tags=None if tags is None else [tags], threads=1))

    def pipe(
        self, sentences: Iterable[Words], *, tags: Iterable[Words] | None = None, threads: int | None = None
    ) -> Iterator[Sentence]:
        """Parse a stream of tokenized sentences in order, in batches, by default on all cores."""
        request = Request(tags="predict" if tags is None else "given")
        batches = ordered_map(lambda job: self._parsed(job(), request), self._word_jobs(sentences, tags), threads)
        return (Sentence(parsed, index) for parsed in batches for index in range(parsed.batch.sentence_count))

    def parse_files(
        self,
        paths: Paths,
        output: FilePath,
        *,
        input_format: str | None = None,
        output_format: str = "conllu",
        tags: str = "predict",
        dictionary: FilePath | None = None,
        exhaustive: bool = False,
        threads: int | None = None,
    ) -> None:
        """What `lexparse parse` does. The path `-` is standard input or output."""
        check_choice("output format", output_format, OUTPUT_FORMATS)
        check_choice("source of tags", tags, TAG_SOURCES)
        entries = read_dictionary(dictionary) if dictionary else {}
        request = Request(tags, entries, exhaustive, needs_phrases=output_format == "brackets")

        def render(job: Callable[[], Batch]) -> bytes:
            batch = job()
            if not batch.word_count:
                return batch.text if output_format == "conllu" else b""
            return self._parsed(batch, request).render(output_format)

        with open_output(output) as stream:
            for text in ordered_map(render, batch_jobs(paths, input_format, needs_heads=False), threads):
                stream.write(text)

    def _parsed(self, batch: Batch, request: Request) -> ParsedBatch:
        return ParsedBatch(batch, self._system.analyse(batch, request), self._system.grammar)

    def _word_jobs(self, sentences: Iterable[Words], tags: Iterable[Words] | None) -> Iterator[Callable[[], Batch]]:
        group: list[list[str]] = []
        names: list[str] = []
        first, size = 1, 0
        for number, (words, given) in enumerate(zip_longest(sentences, () if tags is None else tags), 1):
            if isinstance(words, str | bytes):
                raise error_at(_SOURCE, number, "a sentence is a list of words, not one string; split it first")
            group.append([] if words is None else list(words))
            if tags is not None:
                if given is None or isinstance(given, str) or len(given) != len(group[-1]):
                    raise error_at(_SOURCE, number, "expected one tag for each word")
                names += given
            if not group[-1]:
                raise error_at(_SOURCE, number, "the sentence has no words")
            size += len(group[-1])
            if size >= _BATCH_WORDS:
                yield partial(self._batch, group, names, first)
                group, names, first, size = [], [], number + 1, 0
        if group:
            yield partial(self._batch, group, names, first)

    def _batch(self, sentences: list[list[str]], names: list[str], first: int) -> Batch:
        batch = batch_of_words(sentences, _SOURCE, range(first, first + len(sentences)))
        if not names:
            return batch
        for name in set(names):
            if not isinstance(name, str) or name.split() != [name]:
                raise LexparseError(f"{name!r} is not a tag; write _ for none")
        columns = zip(*map(self._system.inventory.named, names), strict=True)
        return refilled(batch, dict(zip(TAG_COLUMNS, map(filling_of, columns), strict=True)))


def load(path: FilePath) -> Parser:
    """Open a model file."""
    return read_model(path, Parser)
