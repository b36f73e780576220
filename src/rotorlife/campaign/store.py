"""What counting and collecting keep: rows of statistics, and each record's arrays, in Parquet.

Arrays go to and from Arrow as buffers, because pyarrow's conversions would import pandas.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager
from functools import partial
from itertools import chain, repeat
from pathlib import Path
from typing import Any, Self

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from rotorlife.readers.formats.arrow import floats
from rotorlife.tables.intermediates import METADATA, VERSION_KEY, check_version

GROUP_VALUES = 2**19  # a row group is written once it has this many, so it holds whole records


def _numbers(values: Any) -> Any:
    array = np.ascontiguousarray(values, dtype=float)
    return pa.Array.from_buffers(pa.float64(), array.size, [None, pa.py_buffer(array)])


def _as_array(column: Any) -> np.ndarray:
    """A column that has just been read, in its own memory where Arrow lets that be written to."""
    if column.num_chunks == 1 and not column.null_count and (data := column.chunk(0).buffers()[1]).is_mutable:
        return np.frombuffer(data, float, len(column), 8 * column.chunk(0).offset)
    return floats(column)


def _texts(values: Sequence[str]) -> Any:
    encode = partial(str.encode, errors="backslashreplace")  # a file's name may not be Unicode
    joined = "".join(values)
    sizes = map(len, values if joined.isascii() else map(encode, values))
    offsets = np.fromiter(chain([0], sizes), np.int64).cumsum()
    return pa.Array.from_buffers(
        pa.large_string(), len(values), [None, pa.py_buffer(offsets), pa.py_buffer(encode(joined))]
    )


class Store(ABC):
    """Named Parquet files: a job's folder, or the same bytes in memory."""

    name = ""  # tells stores on a disk apart, from one run to the next

    def __init__(self) -> None:
        self._footers: dict[str, Any] = {}

    @abstractmethod
    def create(self, name: str) -> AbstractContextManager[Any]:
        """A stream to write the file to."""

    @abstractmethod
    def open(self, name: str) -> Any:
        """An Arrow file to read it from."""

    def write_rows(
        self, name: str, rows: Sequence[dict[str, Any]], texts: Sequence[str], numbers: Sequence[str]
    ) -> None:
        """Write a table without pandas. What a row lacks is "" or NaN."""
        # Row by row, since a pass over all the rows for each column runs out of the processor's cache.
        words = list(chain.from_iterable(map(row.get, texts, repeat("")) for row in rows))
        values = chain.from_iterable(map(row.get, numbers, repeat(np.nan)) for row in rows)
        table = np.fromiter(values, float, len(rows) * len(numbers)).reshape(len(rows), len(numbers))
        columns = [_texts(words[at :: len(texts)]) for at in range(len(texts))]
        columns += [_numbers(column) for column in table.T]
        self._write(name, pa.Table.from_arrays(columns, [*texts, *numbers]))

    def write_frame(self, name: str, frame: Any) -> None:
        """Write a DataFrame."""
        self._write(name, pa.Table.from_pandas(frame, preserve_index=False))

    def read_frame(self, name: str) -> Any:
        """A table as a DataFrame."""
        with self.open(name) as file:
            return self._parquet(name, file).read().to_pandas()

    def read_group(self, name: str, group: int, columns: Sequence[str]) -> list[np.ndarray]:
        """The named columns of one row group of an `ArrayWriter`'s file."""
        with self.open(name) as file:
            table = self._parquet(name, file).read_row_group(group, list(columns), use_threads=False)
        return [_as_array(column) for column in table.columns]

    def _write(self, name: str, table: Any) -> None:
        with self.create(name) as file:
            pq.write_table(table.replace_schema_metadata({**(table.schema.metadata or {}), **METADATA}), file)

    def _parquet(self, name: str, file: Any) -> Any:
        """The last file's footer is remembered, as its row groups are read one after another."""
        parquet = pq.ParquetFile(file, metadata=self._footers.get(name), pre_buffer=False)
        if name not in self._footers:
            check_version(name, (parquet.schema_arrow.metadata or {}).get(VERSION_KEY))
            self._footers = {name: parquet.metadata}
        return parquet


class FolderStore(Store):
    """Files in a folder."""

    def __init__(self, folder: Path) -> None:
        super().__init__()
        self.folder, self.name = folder, folder.name

    def create(self, name: str) -> AbstractContextManager[Any]:
        return (self.folder / name).open("wb")

    def open(self, name: str) -> Any:
        return pa.OSFile(str(self.folder / name))


class MemoryStore(Store):
    """Files that are never written to a disk."""

    def __init__(self) -> None:
        super().__init__()
        self._files: dict[str, Any] = {}

    @contextmanager
    def create(self, name: str) -> Iterator[Any]:
        stream = pa.BufferOutputStream()
        yield stream
        self._files[name] = stream.getvalue()

    def open(self, name: str) -> Any:
        return pa.BufferReader(self._files[name])


class ArrayWriter:
    """Appends records' arrays to the float columns of one Parquet file, which is made on first use."""

    def __init__(
        self, store: Store, name: str, names: Sequence[str], group_values: int = GROUP_VALUES
    ) -> None:
        self._store, self._name, self._group_values = store, name, group_values
        self._schema = pa.schema([pa.field(each, pa.float64(), nullable=False) for each in names], METADATA)
        self._open = ExitStack()
        self._writer: Any = None
        self._buffer = np.empty((len(names), 0))  # a row for each column; every row group uses it again
        self._group = self._size = 0

    def add(self, *arrays: np.ndarray) -> tuple[int, int]:
        """Store a copy of one array for each column. Returns their row group, and their offset in it."""
        if self._size >= self._group_values:
            self._flush()
        start, end = self._size, self._size + arrays[0].size
        if end > self._buffer.shape[1]:
            held, room = self._buffer, min(4 * end, self._group_values) + 2 * arrays[0].size
            self._buffer = np.empty((len(held), room))
            self._buffer[:, :start] = held[:, :start]
        for column, array in enumerate(arrays):
            self._buffer[column, start:end] = array
        self._size = end
        return self._group, start

    def _flush(self) -> None:
        if self._writer is None:
            file = self._open.enter_context(self._store.create(self._name))
            # Cycles hardly compress, and are read many times.
            options = {"compression": "none", "use_dictionary": False, "write_statistics": False}
            self._writer = self._open.enter_context(pq.ParquetWriter(file, self._schema, **options))
        columns = [_numbers(column) for column in self._buffer[:, : self._size]]
        self._writer.write_table(
            pa.Table.from_arrays(columns, schema=self._schema), row_group_size=self._size
        )
        self._group, self._size = self._group + 1, 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        with self._open:
            if self._size and not failure:
                self._flush()
        self._buffer = self._buffer[:, :0].copy()
