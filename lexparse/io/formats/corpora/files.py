"""From an open file of records to the parts of its jobs."""

from collections.abc import Iterable, Iterator

from lexparse.io.formats.corpora.delimited import DelimitedFile
from lexparse.io.formats.corpora.fields import choose_fields
from lexparse.io.formats.corpora.headers import DELIMITERS
from lexparse.io.formats.corpora.json_lines import json_rows, json_table, sampled
from lexparse.io.formats.corpora.json_values import json_values, unwrapped
from lexparse.io.formats.corpora.parquet import ParquetFile
from lexparse.io.formats.corpora.parsed import has_parses, is_word_table, json_sentences, parsed_parts, table_sentences
from lexparse.io.formats.corpora.records import Table, line_table, record_parts
from lexparse.io.formats.frames import Part
from lexparse.io.streams.chunks import after_last_line, chunks_of
from lexparse.io.streams.opening import Blocks
from lexparse.io.streams.paths import source_name


def corpus_parts(blocks: Blocks, input_format: str, file_number: int, size: int, wants_trees: bool) -> Iterator[Part]:
    """Read a file of records in parts, each with about `size` bytes of their text."""
    found = _table_or_parts(blocks, input_format, wants_trees)
    yield from (
        record_parts(found, file_number, 0 if blocks.path.is_immediate else size) if isinstance(found, Table) else found
    )


def _table_or_parts(blocks: Blocks, input_format: str, wants_trees: bool) -> Table | Iterable[Part]:
    """Open a file as a table. What lexparse wrote gives its sentences, unless its texts are there and wanted."""
    path, source = blocks.path, source_name(blocks.path)
    wanted = path.text_field, path.id_field
    if input_format == "parquet":
        parquet = ParquetFile(blocks.seekable(), source, path.advance, path.name)
        if is_word_table(parquet.names) and not path.text_field:
            return parsed_parts(table_sentences(parquet.rows(), source, is_guarded=False), source)
        fields = choose_fields(parquet.names, parquet.strings, wanted, (source, 1))
        return Table(source, parquet.rows(), *fields, types=parquet.types)

    if input_format in ("xlsx", "ods"):
        from lexparse.io.formats.corpora.workbooks import workbook_table

        return workbook_table(blocks) or ()
    if input_format in ("json", "jsonl"):
        return _json_table_or_parts(blocks, input_format, wants_trees)

    is_delimited = input_format in ("csv", "tsv")
    chunks = chunks_of(blocks, after_last_line, as_typed=is_delimited, of_records=True)
    if not is_delimited:
        return line_table(chunks, source, has_ids=input_format == "numbered")
    file = DelimitedFile(chunks, "\t" if input_format == "tsv" else DELIMITERS, path.text_field)
    if is_word_table(file.names) and not path.text_field:
        return parsed_parts(table_sentences(file.rows(), source, is_guarded=True), source)
    return file.table(wanted) if file.names else ()


def _json_table_or_parts(blocks: Blocks, input_format: str, wants_trees: bool) -> Table | Iterable[Part]:
    path, source, text_field = blocks.path, source_name(blocks.path), blocks.path.text_field
    rows = (
        json_values(blocks)
        if input_format == "json"
        else json_rows(chunks_of(blocks, after_last_line, of_records=True))
    )
    if not path.is_immediate:
        rows, text_field = unwrapped(rows, source, text_field)
    sample, rows = sampled(rows, path.is_immediate)
    records = [record for _, record, _ in sample]
    if has_parses(records) and (wants_trees or not (text_field or "text" in records[0])):
        return parsed_parts(json_sentences(rows, source, path.id_field), source)
    return json_table(sample, rows, source, (text_field, path.id_field))
