"""Writing what `lexparse governors` finds: governors or chunk heads, by sentence or summed over a corpus."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from operator import itemgetter
from typing import Any, NamedTuple

from lexparse.io.formats.corpora.comments import document_comments
from lexparse.io.formats.frames import Documents
from lexparse.io.formats.governors import TSV_HEADER, format_governors
from lexparse.io.formats.writers.cells import DocumentColumns, csv_cell, tsv_cell
from lexparse.io.formats.writers.json_lines import record_members
from lexparse.trees.chunks import ChunkHead


class Marked(NamedTuple):
    words: Sequence[str]
    markup: Sequence[Sequence[Any]]  # for each word, its Governors or its ChunkHeads
    documents: Documents | None = None  # of its batch
    document: int = 0  # its own among those


_CHUNK_HEADER = "sentence\tposition\tword\tchunk_category\texpectation\n"
_DELIMITERS = {"tsv": "\t", "csv": ","}
_GOVERNOR_KEY = ("word", "category", "parent_category", "relation", "governor_lemma")
_CHUNK_KEY = ("word", "chunk_category")


def markup_texts(sentences: Iterable[Marked], output_format: str, of_chunks: bool, is_summed: bool) -> Iterator[str]:
    is_table = output_format in _DELIMITERS
    layout = "tsv" if is_table else output_format
    if is_summed:
        texts = _sum_texts(expected_counts(sentences, of_chunks), layout, of_chunks)
        yield from (_delimited(text, output_format) for text in texts) if is_table else texts
        return
    format_sentence = _format_chunk_heads if of_chunks else format_governors
    texts_of = (
        (one, format_sentence(layout, number, one.words, one.markup)) for number, one in enumerate(sentences, 1)
    )
    if is_table:
        yield from _table_texts(texts_of, output_format, _CHUNK_HEADER if of_chunks else TSV_HEADER)
    else:
        yield from _json_texts(texts_of) if output_format == "jsonl" else _titled_texts(texts_of)


def _delimited(rows: str, output_format: str, ending: str = "") -> str:
    """Quote rows whose cells stand bare between tabs as their format needs, and add `ending` to each."""
    if output_format == "tsv" and '"' not in rows and "\r" not in rows:
        return rows.replace("\n", ending + "\n") if ending else rows
    delimiter, cell = _DELIMITERS[output_format], csv_cell if output_format == "csv" else tsv_cell
    return "".join([delimiter.join(map(cell, row.split("\t"))) + ending + "\n" for row in rows.split("\n")[:-1]])


def _table_texts(texts: Iterable[tuple[Marked, str]], output_format: str, header: str) -> Iterator[str]:
    """Yield a table's header and each sentence's rows, with the columns of the documents last."""
    delimiter, cell = _DELIMITERS[output_format], csv_cell if output_format == "csv" else tsv_cell
    columns, documents, endings = None, None, [""]
    for sentence, text in texts:
        is_first = columns is None
        if columns is None:
            columns = DocumentColumns(sentence.documents, header.split())
            yield _delimited(header, output_format, "".join(delimiter + cell(name) for name in columns.names))
        if is_first or sentence.documents is not documents:
            documents = sentence.documents
            endings = columns.cells(documents, delimiter) if documents else [delimiter * len(columns.names)]
        yield _delimited(text, output_format, endings[sentence.document])
    if columns is None:
        yield _delimited(header, output_format)


def _json_texts(texts: Iterable[tuple[Marked, str]]) -> Iterator[str]:
    """Yield each sentence's JSON object, with its document's fields but for the text."""
    for (_, _, documents, index), text in texts:
        if documents and documents.ids[index] is not None:
            text = "{" + record_members(documents, index, ("sentence", "words"), has_text=False) + text[1:]
        yield text


def _titled_texts(texts: Iterable[tuple[Marked, str]]) -> Iterator[str]:
    previous = b""
    for (_, _, documents, index), text in texts:
        identifier = documents and documents.ids[index]
        title = document_comments(identifier, documents.fields(index)) if documents and identifier else b""
        yield title.decode() * (title != previous) + text
        previous = title


def expected_counts(sentences: Iterable[Marked], of_chunks: bool) -> dict[str, float]:
    """Sum the expectations by word and label, not position. Only the totals are kept, however long the corpus.

    A key is a row's cells with tabs between them, which takes less time and memory than a tuple.
    """
    counts: dict[str, float] = defaultdict(float)
    for words, markup, *_ in sentences:
        for word, options in zip(words, markup, strict=True):
            if of_chunks:
                for category, expectation in options:
                    counts[f"{word}\t{category}"] += expectation
            else:
                for category, parent, relation, lemma, _, expectation in options:
                    counts[f"{word}\t{category or '_'}\t{parent or '_'}\t{relation or '_'}\t{lemma}"] += expectation
    return counts


def _sum_columns(of_chunks: bool) -> tuple[str, ...]:
    return (*(_CHUNK_KEY if of_chunks else _GOVERNOR_KEY), "expected_count")


def _most_frequent_first(counts: dict[str, float]) -> list[tuple[str, float]]:
    return sorted(counts.items(), key=itemgetter(1), reverse=True)  # stable: ties stay in the order of the corpus


def ranked_counts(counts: dict[str, float], of_chunks: bool) -> Iterator[dict[str, Any]]:
    """Yield the result of `expected_counts` as named rows, the most frequent first."""
    names = _sum_columns(of_chunks)
    for cells, count in _most_frequent_first(counts):
        word, *middle, last = cells.split("\t")
        yield dict(zip(names, (word, *(None if cell == "_" else cell for cell in middle), last, count), strict=True))


def _sum_texts(counts: dict[str, float], output_format: str, of_chunks: bool) -> Iterator[str]:
    if output_format == "tsv":
        yield "\t".join(_sum_columns(of_chunks)) + "\n"
        yield from (f"{cells}\t{count:.4f}\n" for cells, count in _most_frequent_first(counts))
        return
    for row in ranked_counts(counts, of_chunks):
        if output_format == "jsonl":
            yield json.dumps(row, ensure_ascii=False) + "\n"
        else:
            word, *label, count = row.values()
            shown = f"{word}  ⟨{', '.join(filter(None, label))}⟩"
            yield f"{shown:40} {count:9.2f}\n"


def _format_chunk_heads(
    output_format: str, number: int, words: Sequence[str], chunks: Sequence[Sequence[ChunkHead]]
) -> str:
    marked = list(enumerate(zip(words, chunks, strict=True), 1))
    if output_format == "jsonl":
        entries = [
            {"position": position, "word": word, "chunks": [option._asdict() for option in options]}
            for position, (word, options) in marked
        ]
        return json.dumps({"sentence": number, "words": entries}, ensure_ascii=False) + "\n"
    if output_format == "tsv":
        return "".join(
            f"{number}\t{position}\t{word}\t{cells}\n"
            for position, (word, options) in marked
            for cells in [f"{category}\t{expectation:.4f}" for category, expectation in options] or ["_\t_"]
        )
    width, lines = max(map(len, words), default=0), []
    for position, (word, options) in marked:
        shown = "  ".join(f"{expectation:.2f} {category}" for category, expectation in options)
        lines.append(f"{position:>3}  {word:{width}}  {shown or '-'}\n")
    return "".join(lines) + "\n"
