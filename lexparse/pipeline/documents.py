"""Documents in Python: parsing many texts at once, and reading the sentences of files that hold trees."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, count, zip_longest
from typing import Any

from lexparse.errors import LexparseError, error_at
from lexparse.io.formats.corpora.comments import documents_of
from lexparse.io.formats.corpora.fields import columns_of_frame, is_missing
from lexparse.io.formats.corpora.records import Row, Table, record_parts
from lexparse.io.formats.frames import Documents, Tokenize
from lexparse.io.formats.sources import Job, batch_jobs, head_choice
from lexparse.io.streams.paths import Paths, sources_of
from lexparse.pipeline.parsed_batch import ParsedBatch
from lexparse.pipeline.results import Sentence
from lexparse.trees.batch import Batch
from lexparse.util.files import FilePath
from lexparse.util.parallel import ordered_map

_SOURCE = "<texts>"
_ENDED = object()


class Document(list[Sentence]):
    """The sentences of one text, as a list. It is empty if the text is. `Parser.documents` makes them.

    Attributes:
        id: The id that was given with the text, or else its number, counting from 1.
        text: The text, into which the sentences' offsets point; an empty string for a missing one.
    """

    __slots__ = ("id", "text")

    def __init__(self, sentences: Iterable[Sentence] = (), id: Any = None, text: str = "") -> None:
        super().__init__(sentences)
        self.id, self.text = id, text

    @property
    def sentences(self) -> list[Sentence]:
        """The same sentences in a plain list."""
        return list(self)

    def to_conllu(self) -> str:
        """All its sentences as CoNLL-U, after `# newdoc id`; nothing if it has none."""
        return "".join(sentence.to_conllu() for sentence in self)

    def __reduce__(self) -> tuple[Any, ...]:
        return Document, (list(self), self.id, self.text)

    def __repr__(self) -> str:
        return f"<Document {self.id!r} {super().__repr__()}>"


def _rows(texts: Iterable[str | None], ids: Iterable[Any] | None, given: deque[tuple[Any, str]]) -> Iterator[Row]:
    """Yield a row for each text. The text and its id are also put into `given`, to wait for their sentences."""
    pairs = zip(texts, count(1)) if ids is None else zip_longest(texts, ids, fillvalue=_ENDED)
    for number, (text, identifier) in enumerate(pairs, 1):
        if text is _ENDED or identifier is _ENDED:
            raise error_at(_SOURCE, number, f"there are {'more' if text is _ENDED else 'fewer'} ids than texts")
        if not isinstance(text, str):
            if not (is_missing(text) or type(text).__name__ == "NAType"):  # pandas's
                raise error_at(_SOURCE, number, f"expected a string of text or None, not {type(text).__name__}")
            text = ""
        given.append((identifier, text))
        yield number, {"text": text, "id": str(identifier)}, ""


def parse_documents(
    texts: Iterable[str | None],
    ids: Iterable[Any] | None,
    tokenize: Tokenize,
    analyse: Callable[[Batch], ParsedBatch],
    threads: int | None,
) -> Iterator[Document]:
    if isinstance(texts, str | bytes) or isinstance(ids, str | bytes):
        raise LexparseError("documents takes several texts and ids, not one string; for one text, call the parser")
    if hasattr(texts, "columns"):  # a data frame, whose items would be the names of its columns
        texts, own_ids = columns_of_frame(texts)
        ids = own_ids if ids is None else ids

    def parsed(job: Job) -> tuple[list[Sentence], Documents]:
        batch, frame = job.framed()
        assert frame.documents is not None
        return _sentences(analyse(batch)) if batch.word_count else [], frame.documents

    given: deque[tuple[Any, str]] = deque()
    parts = record_parts(Table(_SOURCE, _rows(texts, ids, given), "text", "id"), is_quiet=True)
    jobs = (Job("documents", part.chunk, None, tokenize, "", part.reader, part.rejects) for part in parts)
    return _gathered(ordered_map(parsed, jobs, threads), given)


def _sentences(parsed: ParsedBatch) -> list[Sentence]:
    return [Sentence(parsed, index) for index in range(parsed.batch.sentence_count)]


def _gathered(batches: Iterable[tuple[list[Sentence], Documents]], given: deque[tuple[Any, str]]) -> Iterator[Document]:
    """Gather each text's sentences into a document. A long text has them in several batches."""
    for sentences, documents in batches:
        for _, first, end in documents.spans():
            if not documents.continues:
                document = Document((), *given.popleft())
            for sentence in sentences[first:end]:
                sentence.doc_id = document.id
                document.append(sentence)
            if not documents.may_go_on:
                yield document


def read(
    path: Paths, *, input_format: str | None = None, heads: FilePath | None = None, encoding: str | None = None
) -> Iterator[Sentence]:
    """Read the trees of a treebank, or of any file that lexparse wrote. No model is needed.

    Args:
        path: A file, folder or ZIP archive, or several. `-` is standard input.
        input_format: A name that `--from` takes; detected by default.
        heads: For phrase trees, the way to their dependencies: a method that `--heads` takes, or a head table's file.
        encoding: Of the files; detected by default.

    Returns:
        An iterator over the sentences, which reads the files as they are needed. Sentences of a document have its
        `doc_id`, and its `doc_fields` as strings.
    """
    jobs = batch_jobs(sources_of(path, encoding), input_format, head_choice(heads))
    return chain.from_iterable(map(_given_sentences, jobs))


def _given_sentences(job: Job) -> list[Sentence]:
    batch, frame = job.framed()
    sentences = _sentences(ParsedBatch.of_trees(batch)) if batch.word_count else []
    if documents := documents_of(batch, frame):
        for index, first, end in documents.spans():
            fields = None if documents.ids[index] is None else documents.fields(index)
            for sentence in sentences[first:end]:
                sentence.doc_id, sentence.doc_fields = documents.ids[index], fields
    return sentences
