"""The formats that sentences are written in."""

import importlib
import os
import warnings
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from typing import IO

from lexparse.errors import LexparseError
from lexparse.io.formats.frames import Frame
from lexparse.io.streams.paths import extension_of
from lexparse.util.files import FilePath

# These are made from CoNLL-U, each by a class that is imported late.
_WRITERS = {
    "parquet": ("word_table", "ParquetWriter"),
    "jsonl": ("writers.json_lines", "JsonLinesWriter"),
    "csv": ("writers.table", "CsvWriter"),
    "tsv": ("writers.table", "TsvWriter"),
    "vertical": ("writers.vertical", "VerticalWriter"),
}
OUTPUT_FORMATS = ("conllu", "conllx", "brackets", *_WRITERS)
_EXTENSIONS = {"ndjson": "jsonl", "vert": "vertical", "vrt": "vertical"}
# Extensions that get CoNLL-U, as they always have, though they suggest something else; each with the nearest format.
_MISLEADING = {
    **{"tsv": "tsv", "json": "jsonl", "conllx": "conllx", "xml": "vertical"},
    **dict.fromkeys(("xlsx", "xls", "ods"), "csv"),
    **dict.fromkeys(("ptb", "mrg", "brackets"), "brackets"),
}


class _Unnamed(str):
    """A default that gives way to the extension of the output."""


UNNAMED: str = _Unnamed("conllu")


def format_by_name(output: FilePath, choices: tuple[str, ...] = ("parquet", "jsonl", "csv", "vertical")) -> str | None:
    """Find the format among `choices` that the output's extension names."""
    extension = extension_of(output)
    return name if (name := _EXTENSIONS.get(extension, extension)) in choices else None


def chosen_format(output_format: str, output: FilePath) -> str:
    """Return the format that was named, or else that of the output's extension, or else CoNLL-U."""
    if output_format is not UNNAMED:
        return output_format
    if nearest := _MISLEADING.get(extension_of(output)):
        advice = f"name the format with --to, such as --to {nearest}"
        warnings.warn(f"{os.fspath(output)} is written as CoNLL-U, whatever its name suggests; {advice}", stacklevel=1)
    return format_by_name(output) or "conllu"


class _TextWriter:
    """Writes text that is in its format already. Only CoNLL-U Plus is changed, to the columns of its first file."""

    def __init__(self, stream: IO[bytes], output_format: str) -> None:
        self._stream, self._format = stream, output_format
        self._columns: tuple[str, ...] | None = None
        self._has_warned = False

    def write(self, text: bytes, frame: Frame) -> None:
        if self._format != "conllu":
            if frame.documents and any(frame.documents.ids) and not self._has_warned:
                warnings.warn(f"{self._format} has no place for the documents' ids and fields", stacklevel=1)
                self._has_warned = True
        elif self._columns or (self._columns is None and frame.columns):
            text = self._as_plus(text, frame.columns)
        elif text:
            self._columns = ()
        self._stream.write(text)

    def _as_plus(self, conllu: bytes, own: tuple[str, ...]) -> bytes:
        from lexparse.io.formats.conllu_plus import USUAL, output_columns, to_plus

        if not self._columns:
            self._columns = output_columns(own, conllu)
            self._stream.write(f"# global.columns = {' '.join(self._columns)}\n".encode())
        if conllu and (lost := [name for name in own or USUAL if name not in self._columns]):
            raise LexparseError(f"the output has the columns of the first file, and none for {' '.join(lost)}")
        return to_plus(conllu, self._columns)

    def close(self) -> None:
        pass


@contextmanager
def sentence_writer(
    stream: IO[bytes], output_format: str, first_sentence: int = 1
) -> Iterator[Callable[[bytes, Frame], None]]:
    """Give a function that writes sentences with their frame. It takes CoNLL-U, but for CoNLL-X and brackets."""
    if output_format in _WRITERS:
        module, name = _WRITERS[output_format]
        writer = getattr(importlib.import_module(f"lexparse.io.formats.{module}"), name)(stream, first_sentence)
    else:
        writer = _TextWriter(stream, output_format)
    with closing(writer):
        yield writer.write
