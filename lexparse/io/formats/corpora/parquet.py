"""Reading the rows of a Parquet file. A row's number stands for its line."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import IO
from urllib.parse import unquote

from lexparse.errors import LexparseError
from lexparse.io.formats.corpora.records import Row
from lexparse.util.extras import import_extra

_MOST_ROWS = 2048
_MOST_BYTES = 1 << 20  # of the rows that are made into objects at once


def _partitions(name: str) -> dict[str, str | None]:
    """Find the columns that a data set keeps in the names of its folders, as in `year=2020/part-0.parquet`."""
    pairs = (map(unquote, folder.split("=", 1)) for folder in name.split("/")[:-1] if "=" in folder[1:])
    return {key: None if value == "__HIVE_DEFAULT_PARTITION__" else value for key, value in pairs}


class ParquetFile:
    """An open Parquet file. `name` is its path within a folder, if it is in one."""

    def __init__(
        self, stream: IO[bytes], source: str, advance: Callable[[int], object] | None, name: str | None
    ) -> None:
        self._arrow, self._source, self._advance = import_extra("pyarrow", "tables"), source, advance
        self._size = stream.seek(0, 2)
        with self._naming_damage():
            # Without a buffer, a whole row group would be read at once, and many files have only one.
            parquet = import_extra("pyarrow.parquet", "tables")
            self._file = parquet.ParquetFile(stream, buffer_size=1 << 16, pre_buffer=False)
            self.types = {field.name: field.type for field in self._file.schema_arrow}
        if len(self.types) < len(self._file.schema_arrow):
            raise LexparseError(f"{source}: two columns have the same name")
        self._partitions = {key: value for key, value in _partitions(name or "").items() if key not in self.types}
        self.names = [*self.types, *self._partitions]

    @contextmanager
    def _naming_damage(self) -> Iterator[None]:
        try:
            yield
        except (self._arrow.ArrowException, OSError, ValueError, OverflowError) as error:
            raise LexparseError(f"{self._source}: cannot read this as Parquet: {error}") from None

    @property
    def strings(self) -> list[str]:
        """The columns that may hold text."""
        kinds = {name: str(getattr(kind, "value_type", kind)) for name, kind in self.types.items()}
        return [name for name, kind in kinds.items() if "string" in kind or "binary" in kind or kind == "null"]

    def rows(self) -> Iterator[Row]:
        number, told, metadata = 0, 0, self._file.metadata
        with self._naming_damage():
            for group in range(metadata.num_row_groups):
                sizes = metadata.row_group(group)
                count = min(_MOST_ROWS, 1 + _MOST_BYTES * sizes.num_rows // max(sizes.total_byte_size, 1))
                for batch in self._file.iter_batches(count, [group], use_threads=False):
                    for record in batch.to_pylist():
                        number += 1
                        yield number, record | self._partitions, ""
                    if self._advance:
                        position = self._size * number // max(metadata.num_rows, 1)
                        self._advance(position - told)
                        told = position
