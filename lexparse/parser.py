"""The public door to a trained model. The work is done by `Pipeline`."""

import os
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import TYPE_CHECKING, Any

from lexparse.errors import check_choice
from lexparse.io.formats.outputs import UNNAMED, chosen_format
from lexparse.io.formats.sources import Job
from lexparse.io.formats.text import read_abbreviations
from lexparse.io.formats.word_lists import Words, text_jobs, word_jobs
from lexparse.io.layout import LAYOUTS
from lexparse.io.streams.paths import Paths, sources_of, with_reading
from lexparse.modelfile import Section, write_model
from lexparse.pipeline.engine import Pipeline, load_pipeline
from lexparse.pipeline.file_options import DECODERS, FileOptions, check_tree_count, uses_probabilities
from lexparse.pipeline.files import parse_files
from lexparse.pipeline.options import ParseOptions, chosen_search
from lexparse.pipeline.results import Sentence
from lexparse.trees.batch import Batch
from lexparse.trees.governor import CUTOFF, Governor
from lexparse.util.files import FilePath
from lexparse.util.parallel import ordered_map

if TYPE_CHECKING:
    from lexparse.pipeline.documents import Document

_PLAIN_CHOICES = ("best", "pruned", "calibrated", None)


class Parser:
    """A trained model, made by `lexparse.train` or `lexparse.load`. Threads may share one, and it can be pickled."""

    def __init__(self, model: Section | Pipeline) -> None:
        self._pipeline = model if isinstance(model, Pipeline) else Pipeline(model)

    @property
    def system(self) -> str:
        """The name of the system that was trained, such as `guided`."""
        return self._pipeline.system_name

    def __reduce__(self) -> tuple[type["Parser"], tuple[Section]]:
        return Parser, (self._pipeline.model,)

    def save(self, path: FilePath) -> None:
        """Write the model to the file `path`, which appears whole or not at all."""
        write_model(self._pipeline.model, path)

    def __call__(
        self,
        text: str,
        *,
        confidence: bool = False,
        decode: str = "best",
        search: str = "pruned",
        probabilities: str = "calibrated",
        threads: int | None = None,
        only: str | None = None,
    ) -> list[Sentence]:
        """Split raw text into sentences and words, and parse those.

        Args:
            text: Any amount of text. A blank line ends a paragraph.
            confidence: Also work out how likely each head is to be right.
            decode: `"best"` for the best tree, `"expected"` for the one with the most expected correct heads.
            search: `"pruned"`, `"beam"` or `"exhaustive"`, as in `parse`.
            probabilities: `"calibrated"` or `"raw"`, as in `parse`.
            threads: How many to use for a long text; all cores by default.
            only: Stop early: after the `"tokens"`, or after the `"tags"` and lemmas. No tree is made.

        Returns:
            The sentences, in order.
        """
        check_choice("decoder", decode, DECODERS)
        options = self._parse_options(None, search, probabilities, uses_probabilities(confidence, decode), only)

        def sentences(job: Job) -> list[Sentence]:
            batch = job()
            parsed = self._pipeline.analyse(batch, options, confidence, decode) if batch.word_count else None
            return [Sentence(parsed, index) for index in range(batch.sentence_count)] if parsed else []

        jobs = text_jobs(text, self._pipeline.tokenize)
        return list(chain.from_iterable(ordered_map(sentences, jobs, threads if len(jobs) > 1 else 1)))

    def documents(
        self,
        texts: Iterable[str | None],
        ids: Iterable[Any] | None = None,
        confidence: bool = False,
        threads: int | None = None,
        *,
        only: str | None = None,
    ) -> Iterator["Document"]:
        """Parse many texts, each by itself, about as fast as one long text. They are read as they are needed.

        Args:
            texts: Any number of raw texts, such as a column of a data frame. None and NaN are empty ones.
            ids: Any object for each text, which comes back as it is. By default they count from 1.
            confidence: Also work out how likely each head is to be right.
            threads: How many to use; all cores by default.
            only: Stop early: after the `"tokens"`, or after the `"tags"` and lemmas. No tree is made.

        Returns:
            An iterator with a `Document` for each text, in order: the list of its sentences, with its `id` and `text`.
        """
        from lexparse.pipeline.documents import parse_documents

        pipeline, options = self._pipeline, self._parse_options(None, "pruned", "calibrated", confidence, only)
        return parse_documents(
            texts, ids, pipeline.tokenize, lambda batch: pipeline.analyse(batch, options, confidence), threads
        )

    def parse(
        self,
        words: Words,
        *,
        tags: Words | None = None,
        confidence: bool = False,
        decode: str = "best",
        search: str = "pruned",
        probabilities: str = "calibrated",
        only: str | None = None,
        heads: Sequence[int | None] | None = None,
        labels: Sequence[str | None] | None = None,
    ) -> Sentence:
        """Parse one sentence that is split into words already.

        Args:
            words: The word forms.
            tags: An XPOS or UPOS for each word, which is trusted. By default tags are predicted.
            confidence: Also work out how likely each head is to be right.
            decode: `"best"` for the best tree, `"expected"` for the one with the most expected correct heads.
            search: `"pruned"` lets arc scores prune before the chart. `"beam"` leaves that to the chart's own scores,
                and is slow. `"exhaustive"` drops nothing, and is very slow.
            probabilities: `"calibrated"` on held-out trees, or the model's own `"raw"` ones.
            only: Stop early: after the `"tokens"`, or after the `"tags"` and lemmas. No tree is made.
            heads: Heads that the tree must have: for each word a position from 1, 0 for the root, or None for any.
            labels: Likewise, a label or None for each word.

        Returns:
            The parsed sentence.
        """
        keep = heads is not None or labels is not None
        is_plain = tags is None and not (confidence or keep) and (decode, search, probabilities, only) == _PLAIN_CHOICES
        single = self._pipeline.single_sentences if is_plain and isinstance(words, list | tuple) else None
        if single and (parsed := single.parse(list(words))):
            return Sentence(parsed, 0)
        check_choice("decoder", decode, DECODERS)
        options = self._parse_options(tags, search, probabilities, uses_probabilities(confidence, decode), only, keep)
        batch = self._batch_of(words, tags)
        if keep:
            from lexparse.pipeline.systems.keeping import with_arcs

            batch = with_arcs(batch, heads, labels)
        return Sentence(self._pipeline.analyse(batch, options, confidence, decode), 0)

    def pipe(
        self,
        sentences: Iterable[Words],
        *,
        tags: Iterable[Words] | None = None,
        confidence: bool = False,
        decode: str = "best",
        search: str = "pruned",
        probabilities: str = "calibrated",
        threads: int | None = None,
        only: str | None = None,
    ) -> Iterator[Sentence]:
        """Parse a stream of sentences in batches, which is faster than a loop over `parse`.

        Args:
            sentences: Each is a list of word forms. They are read as they are needed.
            tags: A list of tags for each sentence, as in `parse`.
            confidence: Also work out how likely each head is to be right.
            decode: `"best"` or `"expected"`, as in `parse`.
            search: `"pruned"`, `"beam"` or `"exhaustive"`, as in `parse`.
            probabilities: `"calibrated"` or `"raw"`, as in `parse`.
            threads: How many to use; all cores by default.
            only: Stop early: after the `"tokens"`, or after the `"tags"` and lemmas. No tree is made.

        Returns:
            An iterator over the parsed sentences, in order.
        """
        check_choice("decoder", decode, DECODERS)
        options = self._parse_options(tags, search, probabilities, uses_probabilities(confidence, decode), only)
        jobs = word_jobs(sentences, tags, self._pipeline.system.inventory.named)
        batches = ordered_map(lambda job: self._pipeline.analyse(job(), options, confidence, decode), jobs, threads)
        return (Sentence(parsed, index) for parsed in batches for index in range(parsed.batch.sentence_count))

    def nbest(
        self,
        words: Words,
        count: int,
        *,
        tags: Words | None = None,
        search: str = "pruned",
        probabilities: str = "calibrated",
    ) -> list[Sentence]:
        """Find the best few trees of one sentence.

        Args:
            words: The word forms.
            count: The most trees wanted, from 1 to 1000.
            tags: A trusted tag for each word, as in `parse`.
            search: `"pruned"`, `"beam"` or `"exhaustive"`, as in `parse`.
            probabilities: `"calibrated"` or `"raw"`, as in `parse`.

        Returns:
            Trees with different heads, each with its `log_probability`. The first is that of `parse`.
        """
        check_tree_count(count)
        return self._pipeline.nbest(
            self._batch_of(words, tags), self._parse_options(tags, search, probabilities), count
        )[0]

    def governors(
        self,
        words: Words,
        *,
        tags: Words | None = None,
        cutoff: float = CUTOFF,
        relations: FilePath | None = None,
        search: str = "pruned",
        probabilities: str = "calibrated",
    ) -> list[list[Governor]]:
        """Find each word's expected governors over all trees of its sentence.

        Args:
            words: The word forms.
            tags: A trusted tag for each word, as in `parse`.
            cutoff: The least expectation that is listed.
            relations: Pools the governors: by a table's file, or with `"labels"` into the model's dependency labels.
            search: `"pruned"`, `"beam"` or `"exhaustive"`, as in `parse`.
            probabilities: `"calibrated"` or `"raw"`, as in `parse`.

        Returns:
            For each word, its governors, the likeliest first.
        """
        find = self._pipeline.governor_finder(cutoff, relations)
        return list(find(self._batch_of(words, tags), self._parse_options(tags, search, probabilities)))

    def parse_files(
        self,
        paths: Paths,
        output: FilePath,
        *,
        input_format: str | None = None,
        output_format: str = UNNAMED,
        tags: str = "predict",
        dictionary: FilePath | None = None,
        confidence: bool = False,
        nbest: int | None = None,
        decode: str = "best",
        search: str = "pruned",
        probabilities: str = "calibrated",
        exhaustive: bool = False,
        threads: int | None = None,
        encoding: str | None = None,
        on_error: str = "stop",
        rejects: FilePath | None = None,
        text_field: str | None = None,
        id_field: str | None = None,
        normalize: bool = False,
        only: str | None = None,
        keep: bool = False,
    ) -> int:
        """Parse files into a file, as `lexparse parse` does, in memory that does not grow with them.

        Args:
            paths: A file, folder or ZIP archive, or several. `-` is standard input.
            output: The file to write. `-` is standard output.
            input_format: A name that `--from` takes; detected by default.
            output_format: A name that `--to` takes; by default that of the output's extension, or else CoNLL-U.
            tags: `"predict"` all tags, trust those `"given"`, or trust them for `"unknown"` words only.
            dictionary: A file of the tags that unknown words may have.
            confidence: Write each head's probability into MISC, as HeadProb.
            nbest: Write this many trees for each sentence.
            decode: `"best"` or `"expected"`, as in `parse`.
            search: `"pruned"`, `"beam"` or `"exhaustive"`, as in `parse`.
            probabilities: `"calibrated"` or `"raw"`, as in `parse`.
            exhaustive: The same as `search="exhaustive"`.
            threads: How many to use; all cores by default.
            encoding: Of the input; detected by default.
            on_error: At a bad sentence or record, `"stop"` with an error, or `"skip"` it with a warning.
            rejects: A file for what is skipped, as it was. Naming one means `on_error="skip"`.
            text_field: The field of a record that has its text; by default found by its name.
            id_field: The field that has its id; by default found by its name.
            normalize: Write the words in Unicode's NFC, which CoNLL-U asks for, and not as they were typed.
            only: Stop early: after the `"tokens"`, or after the `"tags"` and lemmas. No tree is made.
            keep: Keep the heads, labels, tags, features and lemmas that the input has, and fill in each `_` to suit.

        Returns:
            How many bad sentences and records were skipped.
        """
        options = self._pipeline.parse_options(
            tags,
            chosen_search(search, exhaustive),
            probabilities,
            uses_probabilities(confidence, decode, nbest),
            self._pipeline.dictionary(dictionary, encoding),
            only,
            keep,
        )
        output_format, on_error = chosen_format(output_format, output), on_error if rejects is None else "skip"
        file_options = FileOptions(output_format, options, confidence, nbest, decode, on_error, normalize)
        sources = with_reading(sources_of(paths, encoding), text_field=text_field, id_field=id_field)
        return parse_files(self._pipeline, sources, output, input_format, file_options, threads, rejects)

    def _batch_of(self, words: Words, tags: Words | None) -> Batch:
        job = next(word_jobs([words], None if tags is None else [tags], self._pipeline.system.inventory.named))
        return job()

    def _parse_options(
        self,
        tags: object,
        search: str,
        probabilities: str,
        uses_probabilities: bool = True,
        only: str | None = None,
        keep: bool = False,
    ) -> ParseOptions:
        source = "predict" if tags is None else "given"
        return self._pipeline.parse_options(source, search, probabilities, uses_probabilities, only=only, keep=keep)


def load(
    path: FilePath | None = None, *, layout: str | None = None, abbreviations: FilePath | Iterable[str] | None = None
) -> Parser:
    """Open a model.

    Args:
        path: A file made by `lexparse train` or `Parser.save`, of this release or an earlier one.
            Else a language or treebank that `lexparse get` has kept. By default, the English starter model.
        layout: `"auto"`, the default, reads the headings, lists, line breaks and markup of raw text; `"none"` does not.
        abbreviations: Words whose stop need not end a sentence, or a file with one a line. `Parser.save` keeps them,
            and the layout.

    Returns:
        Its parser.
    """
    settings: dict[str, Any] = {}
    if layout is not None:
        check_choice("layout", layout, LAYOUTS)
        settings["layout"] = layout
    if isinstance(abbreviations, str | os.PathLike):
        settings["abbreviations"] = read_abbreviations(abbreviations)
    elif abbreviations is not None:
        settings["abbreviations"] = sorted(set(map(str, abbreviations)))
    return Parser(load_pipeline(path, settings))


def pipeline_of(parser: Parser) -> Pipeline:
    """Private: the engine behind a parser, for the layers above this one."""
    return parser._pipeline


def pipeline_for(model: Parser | FilePath | None) -> Pipeline:
    """Private: the engine for a `model` argument, which is a parser or anything that `load` takes."""
    return pipeline_of(model) if isinstance(model, Parser) else load_pipeline(model)
