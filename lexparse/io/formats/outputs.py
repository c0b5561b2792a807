"""The formats that sentences are written in."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from typing import IO

OUTPUT_FORMATS = ("conllu", "conllx", "brackets", "parquet")


def sentence_writer(
    stream: IO[bytes], output_format: str, first_sentence: int = 1
) -> AbstractContextManager[Callable[[bytes], object]]:
    """It takes whole sentences as text in that format, which for Parquet is CoNLL-U."""
    if output_format != "parquet":
        return nullcontext(stream.write)
    from lexparse.io.formats.word_table import parquet_writer

    return parquet_writer(stream, first_sentence)
