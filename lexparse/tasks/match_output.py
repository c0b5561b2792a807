"""Writing what a search finds: concordance lines, tables, JSON Lines, CoNLL-U, a page of trees, or counts."""

import json
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import groupby, pairwise
from typing import Any

import numpy as np

from lexparse.errors import OptionError
from lexparse.io.formats.conll import selected
from lexparse.io.formats.skipping import Rejects
from lexparse.io.formats.sources import Job
from lexparse.io.formats.writers.cells import csv_cell
from lexparse.io.pictures.scene import dependency_scenes, shown
from lexparse.patterns._columns import concordance
from lexparse.patterns.keys import Key
from lexparse.patterns.matching import Found
from lexparse.patterns.records import document_ids, lines_of, table_columns, table_row
from lexparse.tasks.finding import Search, Searched, count_piece

MATCH_FORMATS = ("text", "tsv", "csv", "jsonl", "conllu", "html")
_CONTEXT = 10  # words on each side of a match, in a concordance line


def _cell(value: Any, output_format: str) -> str:
    """Write a cell of a table. An apostrophe guards what a spreadsheet would take for a formula."""
    if not isinstance(value, str):
        return "" if value is None else json.dumps(value) if isinstance(value, bool) else str(value)
    if output_format == "csv" or value.isalnum():
        return csv_cell(value)
    return csv_cell(value.replace(",", "\0").replace("\t", ",")).replace(",", "\t").replace("\0", ",")


def _table_line(values: Iterable[Any], output_format: str) -> str:
    return ("," if output_format == "csv" else "\t").join([_cell(value, output_format) for value in values]) + "\n"


def _encoded(lines: Iterable[str]) -> bytes:
    return "".join(lines).encode(errors="backslashreplace")  # a file's name need not be Unicode


def _json_line(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False).replace("\u2028", r"\u2028").replace("\u2029", r"\u2029") + "\n"


class MatchWriter:
    """Turns pieces of a search's matches into the bytes of one format. Any thread may call `render`."""

    def __init__(self, search: Search, output_format: str) -> None:
        self._names, self._has_probabilities = search.plan.names, search.wanted.has_probabilities
        self._format = output_format
        renderers = {"text": self._concordance, "jsonl": self._json, "conllu": self._conllu, "html": self._figures}
        self.render: Callable[[Searched, Found], bytes] = renderers.get(output_format, self._table)

    def opening(self) -> bytes:
        if self._format == "html":
            from lexparse.io.pictures.page import html_page

            return _encoded(html_page([]))
        columns = table_columns(self._names, self._has_probabilities)
        return _table_line(columns, self._format).encode() if self._format in ("tsv", "csv") else b""

    def _places(self, searched: Searched, found: Found) -> list[str]:
        """Write for each match its file and line, its document, and any probability, each followed by a tab."""
        batch = searched.trees.batch
        source, ids = shown(batch.source), document_ids(batch, searched.frame, found.sentences)
        documents = {one: "_" if one is None else shown(str(one)) for one in set(ids)}
        places = [f"{source}:{line}\t{documents[one]}\t" for line, one in zip(lines_of(batch, found), ids, strict=True)]
        if not self._has_probabilities:
            return places
        return [f"{place}{share:.2f}\t" for place, share in zip(places, found.probabilities.tolist(), strict=True)]

    def _concordance(self, searched: Searched, found: Found) -> bytes:
        batch, names = searched.trees.batch, [name.encode() for name in self._names]
        text, bounds = concordance(
            batch.text, batch.cells, batch.offsets, batch.bounds, found.sentences, found.positions, names, _CONTEXT
        )
        lines = zip(self._places(searched, found), pairwise(bounds.tolist()), strict=True)
        return _encoded([f"{place}{text[start:end].decode()}\n" for place, (start, end) in lines])

    def _records(self, searched: Searched, found: Found) -> Iterator[dict[str, Any]]:
        ids = document_ids(searched.trees.batch, searched.frame, found.sentences)
        return searched.records.of(found, self._names, ids, self._has_probabilities)

    def _json(self, searched: Searched, found: Found) -> bytes:
        return _encoded(map(_json_line, self._records(searched, found)))

    def _table(self, searched: Searched, found: Found) -> bytes:
        return _encoded(_table_line(table_row(record), self._format) for record in self._records(searched, found))

    def _conllu(self, searched: Searched, found: Found) -> bytes:
        """Write each sentence once, with a comment for each of its matches after its own comments."""
        batch, parts = searched.filled, []
        rows = zip(found.sentences.tolist(), found.positions.tolist(), found.probabilities.tolist(), strict=True)
        for sentence, matches in groupby(rows, key=lambda row: row[0]):
            lines = batch.text[batch.bounds[sentence] : batch.bounds[sentence + 1]].split(b"\n")
            comments = [line for line in lines if line.startswith(b"#") and not line.startswith(b"# match = ")]
            for _, positions, probability in matches:
                fields = [f"{name}={at}" for name, at in zip(self._names, positions, strict=True) if at >= 0]
                fields += [f"probability={probability:.2f}"] * self._has_probabilities
                comments.append(f"# match = {' '.join(fields) or '_'}".encode())
            parts.append(b"\n".join([*comments, *(line for line in lines if not line.startswith(b"#"))]))
        return b"".join(parts)

    def _figures(self, searched: Searched, found: Found) -> bytes:
        """A tree for each match. Its words are marked in the caption, and in the tree have their nodes' names."""
        from html import escape

        from lexparse.io.pictures.svg import svg_document

        sentences, scene_numbers = np.unique(found.sentences, return_inverse=True)
        scenes, figures = dependency_scenes(selected(searched.filled, sentences.tolist())), []
        rows = zip(self._places(searched, found), scene_numbers, found.positions, found.in_best_tree, strict=True)
        for place, number, positions, is_best in rows:
            scene = scenes[number]
            words, tags = [escape(shown(word)) for word in scene.words], list(scene.tags)
            for name, word in zip(self._names, positions - 1, strict=True):
                if word >= 0:
                    words[word], tags[word] = f"<mark>{words[word]}<sub>{name}</sub></mark>", f"[{name}] {tags[word]}"
            heading = escape(" ".join(part for part in place.split("\t") if part != "_"))
            heading += "" if is_best else "(not in the best tree, which is drawn)"
            caption = f"<figcaption><b><bdi>{heading}</bdi></b><br><bdi>{' '.join(words)}</bdi></figcaption>"
            figures.append(f"<figure>{caption}<div>{svg_document([scene._replace(tags=tags)])}</div></figure>\n")
        return _encoded(figures)


def written_matches(
    search: Search,
    jobs: Iterable[Job],
    output_format: str,
    first: int | None,
    threads: int | None,
    rejects: Rejects | None,
) -> Iterator[bytes]:
    """The output for all matches, or for the `first` few."""
    writer = MatchWriter(search, output_format)
    yield writer.opening()
    if first is None:
        yield from search.run(jobs, writer.render, threads, rejects)
        return
    for searched, found in search.run(jobs, lambda *piece: piece, threads, rejects):
        yield writer.render(searched, found.only(slice(first)))
        if (first := first - found.count) <= 0:
            return


def written_counts(
    search: Search,
    jobs: Iterable[Job],
    keys: dict[str, Key],
    is_expected: bool,
    output_format: str,
    threads: int | None,
    rejects: Rejects | None,
) -> Iterator[bytes]:
    """The number of matches; or with `keys`, by their names, that for each of their values, the commonest first."""
    if output_format in ("conllu", "html"):
        raise OptionError(f"counts cannot be written as {output_format}; choose text, tsv, csv or jsonl")
    totals: Counter[tuple[str, ...]] = Counter({} if keys else {(): 0})
    for counts in search.run(jobs, partial(count_piece, list(keys.values()), is_expected), threads, rejects):
        totals.update(counts)
    yield _encoded(_count_lines(totals, list(keys), is_expected, output_format))


def _count_lines(
    totals: Counter[tuple[str, ...]], names: Sequence[str], is_expected: bool, output_format: str
) -> Iterator[str]:
    heading = ["expected" if is_expected else "count", *names]
    if output_format in ("tsv", "csv"):
        yield _table_line(heading, output_format)
    for values, total in sorted(totals.items(), key=lambda item: (-item[1], item[0])):
        if output_format == "text":
            yield "\t".join([f"{total:.2f}" if is_expected else str(total), *map(shown, values)]) + "\n"
        elif output_format == "jsonl":
            yield _json_line(dict(zip(heading, [round(total, 3), *values], strict=True)))
        else:
            yield _table_line([round(total, 3), *values], output_format)
