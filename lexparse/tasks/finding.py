"""Searching files, text and sentences with a request. Trees are searched as they are; the rest is parsed first."""

import os
import threading
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property, partial
from itertools import chain, islice
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from lexparse.errors import LexparseError, OptionError
from lexparse.io.formats.corpora.comments import documents_of
from lexparse.io.formats.frames import Frame, Reject
from lexparse.io.formats.skipping import Rejects, Skipped, sifted
from lexparse.io.formats.sources import Job, batch_jobs, head_choice
from lexparse.io.formats.word_lists import text_jobs
from lexparse.io.streams.chunks import Chunk, read_text
from lexparse.io.streams.paths import Paths, sources_of, with_reading
from lexparse.parser import Parser, pipeline_for
from lexparse.patterns.keys import Key, cluster
from lexparse.patterns.matching import Found, Matcher
from lexparse.patterns.named import named_requests
from lexparse.patterns.plan import Plan, compiled
from lexparse.patterns.records import Records
from lexparse.patterns.trees import Trees
from lexparse.patterns.vocabulary import Vocabulary
from lexparse.pipeline.engine import Pipeline
from lexparse.pipeline.matches import Findings, Match, MatchStream, matches_of
from lexparse.pipeline.options import ParseOptions
from lexparse.pipeline.parsed_batch import ParsedBatch
from lexparse.pipeline.results import Sentence, Token
from lexparse.pipeline.searching import plan_of, search_sentence, wanted
from lexparse.trees.batch import Batch, Column
from lexparse.util.files import FilePath
from lexparse.util.parallel import ordered_map

if TYPE_CHECKING:
    from lexparse.pipeline.sampling import Sampler

Result = TypeVar("Result")


def load_request(request: FilePath | Plan) -> Plan:
    """Compile a request that is given as its text, as the name of one that comes with lexparse, or as a file."""
    if isinstance(request, os.PathLike) or (isinstance(request, str) and "{" not in request):
        name = os.fspath(request)
        if name in named_requests() and isinstance(request, str):
            return compiled(name)
        if not os.path.exists(name) or os.path.isdir(name):
            raise LexparseError(
                f"{name[:100]!r} is no file, and no request such as 'pattern {{ V -[obj]-> O }}'; "
                f"those that have names are {', '.join(named_requests())}"
            )
        return compiled(read_text(name), name)
    return plan_of(request)


class Searched:
    """A batch that is being searched."""

    def __init__(self, trees: Trees, frame: Frame, parsed: ParsedBatch | None) -> None:
        self.trees, self.frame, self._parsed = trees, frame, parsed

    @property
    def filled(self) -> Batch:
        """The batch with each sentence's best parse in its columns; `trees.batch` is cheaper, but may lack them."""
        return self._parsed.filled if self._parsed else self.trees.batch

    @cached_property
    def records(self) -> Records:
        return Records(self.filled)

    @cached_property
    def sentences(self) -> list[Sentence]:
        parsed = self._parsed or ParsedBatch.of_trees(self.trees.batch)
        sentences = [Sentence(parsed, index) for index in range(parsed.batch.sentence_count)]
        if documents := documents_of(parsed.batch, self.frame):
            for index, first, end in documents.spans():
                fields = None if documents.ids[index] is None else documents.fields(index)
                for sentence in sentences[first:end]:
                    sentence.doc_id, sentence.doc_fields = documents.ids[index], fields
        return sentences


class Wanted(NamedTuple):
    """Which matches a search gives, and whether with probabilities."""

    confidence: bool = False
    min_probability: float | None = None  # with it, matches may come from any tree, and not only from the best
    reparse: bool = False  # the input's own trees are ignored

    @property
    def has_probabilities(self) -> bool:
        return self.confidence or self.min_probability is not None

    def check(self) -> None:
        if self.min_probability is not None and not 0 <= self.min_probability <= 1:
            raise OptionError(f"a probability is from 0 to 1, not {self.min_probability}")


class Search:
    """One request over one stream of input. The model is loaded when the first sentence needs it."""

    def __init__(self, plan: Plan, model: Parser | FilePath | None, wanted: Wanted, keys: Sequence[Key] = ()) -> None:
        wanted.check()
        self.plan, self.wanted, self._model = plan, wanted, model
        self._key_features = [feature for key in keys for feature in key.features]
        self._loaded: tuple[Pipeline, Sampler | None] | None = None
        self._loading = threading.Lock()
        self._given: Vocabulary = Vocabulary(plan, self._key_features)  # of the trees that the input holds
        self._has_given_trees = False

    def _load(self) -> tuple[Pipeline, "Sampler | None"]:
        with self._loading:
            if self._loaded is None:
                pipeline = pipeline_for(self._model)
                sampler = pipeline.sampler(ParseOptions()) if self.wanted.has_probabilities else None
                vocabulary = Vocabulary(self.plan, self._key_features)
                vocabulary.add_model(pipeline.system.labels, pipeline.system.inventory.tags)
                vocabulary.warn("the model never gives")
                self._loaded = pipeline, sampler
            return self._loaded

    def _tokenize(self, chunk: Chunk, by_lines: bool) -> Batch:
        return self._load()[0].tokenize(chunk, by_lines)

    def file_jobs(self, paths: Paths, input_format: str | None, heads: FilePath | None = None) -> Iterator[Job]:
        sources = sources_of(paths, None, vocabulary=lambda words: self._load()[0].knows(words))
        choice = None if self.wanted.reparse else head_choice(heads)
        return batch_jobs(sources, input_format, choice, tokenize=self._tokenize)

    def text_jobs(self, text: str) -> list[Job]:
        return text_jobs(text, self._tokenize)

    def _has_trees(self, batch: Batch) -> bool:
        if self.wanted.reparse:
            return False
        start, end = batch.cells[0, Column.HEAD : Column.HEAD + 2]
        return batch.text[start : end - 1] != b"_" or not batch.is_empty(Column.HEAD).all()

    def _check(self, batch: Batch) -> None:
        if batch.word_count and self._has_trees(batch):
            Trees.as_written(batch)

    def _searched(self, batch: Batch, frame: Frame) -> Searched:
        if self._has_trees(batch):
            trees, self._has_given_trees = Trees.as_written(batch, frame), True
            self._given.add_trees(trees)
            return Searched(trees, frame, None)
        pipeline, sampler = self._load()
        parsed = pipeline.analyse(batch, sampler.options if sampler else ParseOptions())
        if sampler:
            return Searched(sampler.trees(parsed, frame), frame, parsed)
        return Searched(Trees(batch, parsed.heads, parsed.analysis.columns, frame=frame), frame, parsed)

    def _pieces(self, batch: Batch, frame: Frame) -> Iterator[tuple[Searched, Found]]:
        searched = self._searched(batch, frame)
        for found in Matcher(self.plan, searched.trees).run():
            found = wanted(found, self.wanted.min_probability) if self.wanted.has_probabilities else found
            if found.count:
                yield searched, found

    def run(
        self,
        jobs: Iterable[Job],
        convert: Callable[[Searched, Found], Result],
        threads: int | None,
        rejects: Rejects | None = None,
    ) -> Iterator[Result]:
        """Search the jobs, and `convert` each piece of their matches. With `rejects`, bad input is skipped."""

        def work(job: Job) -> tuple[Iterator[Result], list[Reject]]:
            parts = list(sifted(job, "skip" if rejects else "stop", self._check))
            batches = [part for part in parts if not isinstance(part, Skipped) and part[0].word_count]
            results = (convert(*piece) for batch, frame in batches for piece in self._pieces(batch, frame))
            # A batch is nearly always one piece. Those of a flood of matches wait until they can be written.
            ready = list(islice(results, len(batches) + 1))
            return chain(ready, results), [part.reject for part in parts if isinstance(part, Skipped)]

        for results, skipped in ordered_map(work, jobs, threads):
            yield from results
            if rejects:
                rejects.add(skipped)
        self._warn_of_given_trees()

    def _warn_of_given_trees(self) -> None:
        if not self._has_given_trees:
            return
        self._given.warn("the input's trees never have")
        advice = "the input's own trees were searched; --reparse parses their words again"
        if self.wanted.has_probabilities:
            warnings.warn(f"some matches have the probability 1, since {advice}", stacklevel=1)
        elif self._model is not None and self._loaded is None:
            warnings.warn(f"the model was not used, since {advice}", stacklevel=1)


def count_piece(keys: Sequence[Key], is_expected: bool, searched: Searched, found: Found) -> Counter[tuple[str, ...]]:
    """The number of matches for each value of the keys, or the sum of their probabilities."""
    if keys:
        return cluster(keys, searched.trees, found, is_expected)
    return Counter({(): found.probabilities.sum().item() if is_expected else found.count})


def _matches(search: Search, searched: Searched, found: Found) -> Iterator[Match[Sentence, Token]]:
    findings = Findings(found, search.plan.names, searched.records, search.wanted.has_probabilities)
    return matches_of(findings, [searched.sentences[index] for index in found.sentences.tolist()])


def _sentence_matches(plan: Plan, sentences: Iterable[Any], wanted: Wanted) -> Iterator[Match[Sentence, Token]]:
    for one in sentences:
        for sentence in one if isinstance(one, list) else [one]:
            if not isinstance(sentence, Sentence):
                raise LexparseError(f"expected paths, sentences or documents to search, not {type(sentence).__name__}")
            findings = search_sentence(sentence._parsed, sentence._index, plan, True, wanted.min_probability)
            if wanted.has_probabilities and not findings.has_probabilities:
                raise OptionError("matches have probabilities only in sentences that were parsed with confidence=True")
            yield from matches_of(findings, [sentence] * findings.found.count)


def find(
    request: FilePath,
    source: Paths | Iterable[Sentence] | Iterable[Iterable[Sentence]] | None = None,
    *,
    text: str | None = None,
    model: Parser | FilePath | None = None,
    confidence: bool = False,
    min_probability: float | None = None,
    reparse: bool = False,
    input_format: str | None = None,
    encoding: str | None = None,
    text_field: str | None = None,
    id_field: str | None = None,
    threads: int | None = None,
) -> Iterator[Match[Sentence, Token]]:
    """Find the matches of a request, as `lexparse find` does. `lexparse.data_frame` makes a table of them.

    Args:
        request: Its text in Grew's language, its file, or the name of one that comes with lexparse.
        source: A file, folder or ZIP archive, or several; or sentences, or documents. Trees are searched as they are.
        text: Raw text to search, in place of a `source`.
        model: A parser, or what `load` takes, for input without trees. By default, the starter model.
        confidence: Give each match the probability of all that the request says of it.
        min_probability: Give the matches that are at least so probable, also those that the best tree lacks.
        reparse: Parse the words of files that hold trees, too.
        input_format: A name that `--from` takes; detected by default.
        encoding: Of the files; detected by default.
        text_field: The field of a record that has its text; by default found by its name.
        id_field: The field that has its id; by default found by its name.
        threads: How many to use; all cores by default.

    Returns:
        An iterator with each `Match` in order, which reads the input as it is needed.
    """
    if (source is None) == (text is None):
        raise OptionError("find takes either a source or text")
    search = Search(load_request(request), model, Wanted(confidence, min_probability, reparse))
    stream = partial(MatchStream, names=search.plan.names, has_probabilities=search.wanted.has_probabilities)
    if text is not None:
        jobs: Iterable[Job] = search.text_jobs(text)
    else:
        given: Any = iter([source] if isinstance(source, str | os.PathLike | Sentence) else source)  # type: ignore[arg-type]
        first = list(islice(given, 1))
        if not (first and isinstance(first[0], str | os.PathLike)):
            if reparse or model is not None:
                warnings.warn("sentences are searched as they are, so model and reparse have no effect", stacklevel=2)
            return stream(_sentence_matches(search.plan, chain(first, given), search.wanted))
        if isinstance(first[0], str) and " " in first[0] and not os.path.exists(first[0]):
            raise LexparseError(f"there is no file {first[0][:60]!r}; to search a string, pass it as text=")
        sources = with_reading(sources_of([*first, *given], encoding), text_field=text_field, id_field=id_field)
        jobs = search.file_jobs(sources, input_format)
    return stream(chain.from_iterable(search.run(jobs, partial(_matches, search), threads)))
