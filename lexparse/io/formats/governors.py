"""Expected governors as arrays, and their output: as a table to read, as TSV, or as JSON Lines.

A `GovernorTable` holds those of a whole batch and writes them at once, without an object for any word.
`GovernorLists` shows it, or one sentence of it, as the lists of `Governor` that Python callers get.
"""

import json
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from lexparse.io.formats.writers._rows import Kind, render_rows
from lexparse.io.formats.writers.words import packed
from lexparse.trees.batch import offsets_of
from lexparse.trees.governor import Governor

GOVERNOR_FORMATS = ("table", "tsv", "csv", "jsonl")
TSV_HEADER = (
    "sentence\tposition\tword\tcategory\tparent_category\trelation\tgovernor_lemma\tgovernor_position\texpectation\n"
)

Label = tuple[str | None, str | None, str | None]  # category, parent's category and relation
_Cells = tuple[bytes, np.ndarray]  # a text, and a span of it for each line


class GovernorRows(NamedTuple):
    """A row for each governor of each word, in the order in which they are shown."""

    words: np.ndarray  # [row] -> the word that is governed
    labels: Sequence[Label]
    label_ids: np.ndarray  # [row] -> one of `labels`
    lemmas: bytes
    lemma_spans: np.ndarray  # [row, (start, end)] in `lemmas`
    positions: np.ndarray  # [row] -> of the governing word; -1 for an empty head
    expectations: np.ndarray


def _chosen(texts: Sequence[str], ids: np.ndarray) -> _Cells:
    text, spans = packed([one.encode() for one in texts])
    return text, spans.take(ids, axis=0)


@cache
def _all_decimals(digits: int) -> _Cells:
    return packed([b"%.*f" % (digits, number / 10**digits) for number in range(10**digits + 1)])


def _decimals(shares: np.ndarray, digits: int) -> _Cells:
    """Format numbers from 0 to 1 as Python does. Where scaling may have made a tie, Python itself decides."""
    scaled = shares * 10**digits
    rounded = np.rint(scaled).astype(np.intp)
    for row in np.flatnonzero(np.abs(scaled - rounded) == 0.5).tolist():
        rounded[row] = int(f"{shares[row]:.{digits}f}".replace(".", ""))
    text, spans = _all_decimals(digits)
    return text, spans.take(rounded, axis=0, mode="clip")


class GovernorTable:
    """The governors of the words of several sentences. `forms` has each word's span in `text`."""

    def __init__(self, text: bytes, forms: np.ndarray, offsets: np.ndarray, rows: GovernorRows) -> None:
        self._text, self._forms, self.offsets, self._rows = text, forms, offsets, rows
        self._row_counts = np.bincount(rows.words, minlength=len(forms))
        self._lists: list[list[Governor]] | None = None
        self._written: dict[tuple[str, int], list[str]] = {}

    @classmethod
    def of_sentence(cls, words: Sequence[str], governors: Sequence[Sequence[Governor]]) -> "GovernorTable":
        flat = [governor for own in governors for governor in own]
        rows = GovernorRows(
            np.repeat(np.arange(len(words)), np.array([len(own) for own in governors], int)),
            [governor[:3] for governor in flat],
            np.arange(len(flat)),
            *packed([governor.lemma.encode() for governor in flat]),
            np.array([-1 if governor.position is None else governor.position for governor in flat], int),
            np.array([governor.expectation for governor in flat]),
        )
        return cls(*packed([word.encode() for word in words]), offsets_of([len(words)]), rows)

    def lists(self) -> list[list[Governor]]:
        """Return the governors of each word as objects."""
        if self._lists is None:
            rows, new = self._rows, tuple.__new__  # several times as fast as the constructor
            labels, text = rows.labels, rows.lemmas
            columns = rows.label_ids, *rows.lemma_spans.T, rows.positions, rows.expectations
            found = [
                new(Governor, (*labels[label], text[start:end].decode(), None if position < 0 else position, value))
                for label, start, end, position, value in zip(*(column.tolist() for column in columns), strict=True)
            ]
            self._lists = [found[start:end] for start, end in pairwise(offsets_of(self._row_counts).tolist())]
        return self._lists

    def written(self, output_format: str, first_number: int) -> list[str]:
        """Return each sentence as a table or as TSV, in which the first has `first_number`."""
        if (output_format, first_number) not in self._written:
            lines = _Lines(self._row_counts, self.offsets)
            columns = self._table_columns(lines) if output_format == "table" else self._tsv_columns(lines, first_number)
            text, bounds = render_rows(
                [(prefix, *cells, Kind.RAW) for prefix, cells in columns], len(lines.words), b"\n"
            )
            ending, spans = "\n" * (output_format == "table"), pairwise(bounds[lines.firsts[self.offsets]].tolist())
            self._written[output_format, first_number] = [text[start:end].decode() + ending for start, end in spans]
        return self._written[output_format, first_number]

    def _governor_positions(self, lines: "_Lines", pattern: str, missing: str) -> _Cells:
        numbers = [*range(self._rows.positions.max(initial=0) + 1), missing]
        return lines.of_rows(_chosen(list(map(pattern.format, numbers)), self._rows.positions))

    def _tsv_columns(self, lines: "_Lines", first_number: int) -> list[tuple[bytes, _Cells]]:
        rows, numbers = self._rows, range(first_number, first_number + len(self.offsets) - 1)
        labels = ["\t".join([name or "_" for name in label]) + "\t" for label in rows.labels]
        return [
            (b"", _chosen(list(map(str, numbers)), lines.sentences)),
            (b"\t", _chosen(list(map(str, range(lines.positions.max(initial=0) + 1))), lines.positions)),
            (b"\t", (self._text, self._forms.take(lines.words, axis=0))),
            (b"\t", lines.of_rows(_chosen(labels, rows.label_ids), b"_\t" * 5 + b"_")),
            (b"", lines.of_rows((rows.lemmas, rows.lemma_spans))),
            (b"", self._governor_positions(lines, "\t{}\t", "_")),
            (b"", lines.of_rows(_decimals(rows.expectations, 4))),
        ]

    def _table_columns(self, lines: "_Lines") -> list[tuple[bytes, _Cells]]:
        """Make the padded columns of the table of governors. Only a word's first line shows the word."""
        rows, forms = self._rows, self._forms.take(lines.words, axis=0)
        forms[~lines.is_first] = 0
        shown_forms, bounds = render_rows([(b"", self._text, forms, Kind.RAW)], len(forms), b"")
        continuing = np.flatnonzero(np.frombuffer(shown_forms, np.uint8) & 0xC0 == 0x80)  # bytes inside a character
        lengths = np.diff(bounds - np.searchsorted(continuing, bounds))
        widths = np.maximum.reduceat(np.append(lengths, 0), lines.firsts[self.offsets[:-1]])
        padding = np.zeros((len(forms), 2), np.int32)
        padding[:, 1] = widths[lines.sentences] - lengths
        numbers = [f"{number:>3}" for number in range(lines.positions.max(initial=0) + 1)]
        numbers += [" " * len(number) for number in numbers]
        labels = [f"  ⟨{relation or f'{category}, {parent}'}, " for category, parent, relation in rows.labels]
        return [
            (b"", _chosen(numbers, lines.positions + len(numbers) // 2 * ~lines.is_first)),
            (b"  ", (self._text, forms)),
            (b"", (b" " * int(widths.max(initial=0)), padding)),
            (b"  ", lines.of_rows(_decimals(rows.expectations, 2), b"-")),
            (b"", lines.of_rows(_chosen(labels, rows.label_ids))),
            (b"", lines.of_rows((rows.lemmas, rows.lemma_spans))),
            (b"", self._governor_positions(lines, "⟩ {}", "-")),
        ]


class _Lines:
    """The lines of the output: one for each governor, and one for each word that has none."""

    def __init__(self, row_counts: np.ndarray, offsets: np.ndarray) -> None:
        counts = np.maximum(row_counts, 1)
        self.firsts = offsets_of(counts)  # [word + 1] -> its first line
        # The rest have an entry for each line.
        self.words = np.repeat(np.arange(len(counts)), counts)
        self.sentences = np.repeat(np.arange(len(offsets) - 1), np.diff(self.firsts[offsets]))
        self.positions = self.words + 1 - offsets[self.sentences]
        self.is_first = self.firsts[self.words] == np.arange(len(self.words))
        has_row = row_counts[self.words] > 0
        self._rows = np.where(has_row, np.cumsum(has_row) - 1, -1)

    def of_rows(self, cells: _Cells, otherwise: bytes = b"") -> _Cells:
        """Spread the cells of the governors over the lines. A line without a governor gets `otherwise`."""
        text, spans = cells
        last = np.array([[len(text), len(text) + len(otherwise)]], np.int32)
        return text + otherwise, np.concatenate([spans, last]).take(self._rows, axis=0)


class GovernorLists(Sequence[list[Governor]]):
    """The governors of each of a table's words, or of those from `start` to `end`. A slice makes no objects."""

    def __init__(self, table: GovernorTable, start: int = 0, end: int | None = None) -> None:
        self.table, self.words = table, range(start, int(table.offsets[-1]) if end is None else end)

    def __len__(self) -> int:
        return len(self.words)

    def __iter__(self) -> Iterator[list[Governor]]:
        return iter(self.table.lists()[self.words.start : self.words.stop])

    def __getitem__(self, index: Any) -> Any:
        words = self.words[index]
        if isinstance(words, int):
            return self.table.lists()[words]
        return GovernorLists(self.table, words.start, words.stop) if words.step == 1 else list(self)[index]


def format_governors(
    output_format: str, number: int, words: Sequence[str], governors: Sequence[Sequence[Governor]]
) -> str:
    """Write one sentence, whose `number` counts from 1. Rows have bare tabs, for CSV too."""
    if output_format == "jsonl":
        entries = [
            {"position": position, "word": word, "governors": [option._asdict() for option in options]}
            for position, (word, options) in enumerate(zip(words, governors, strict=True), 1)
        ]
        return json.dumps({"sentence": number, "words": entries}, ensure_ascii=False) + "\n"
    if not isinstance(governors, GovernorLists):
        return GovernorTable.of_sentence(words, governors).written(output_format, number)[0]
    sentence = int(governors.table.offsets.searchsorted(governors.words.start))
    return governors.table.written(output_format, number - sentence)[sentence]
