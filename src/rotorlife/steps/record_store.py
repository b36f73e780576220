"""What the count and collect steps keep: rows of statistics, and each record's arrays, in Parquet.

Arrays go to and from Arrow as buffers, because pyarrow's conversions would import pandas.
"""

from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any, Self

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from rotorlife.records.formats.arrow import floats
from rotorlife.steps.storage import METADATA, VERSION_KEY, check_version

GROUP_VALUES = 2**19  # a row group is written once it has this many, so it holds whole records


def _numbers(values: Any) -> Any:
    array = np.ascontiguousarray(values, dtype=float)
    return pa.Array.from_buffers(pa.float64(), array.size, [None, pa.py_buffer(array)])


def _texts(values: Sequence[str]) -> Any:
    encoded = [
        value.encode(errors="backslashreplace") for value in values
    ]  # a file's name may not be Unicode
    offsets = np.cumsum([0, *map(len, encoded)], dtype=np.int64)
    return pa.Array.from_buffers(
        pa.large_string(), len(values), [None, pa.py_buffer(offsets), pa.py_buffer(b"".join(encoded))]
    )


def write_rows(
    path: Path, rows: Sequence[Mapping[str, Any]], texts: Sequence[str], numbers: Sequence[str]
) -> None:
    """Write a table for `storage.read_frame`. What a row lacks is "" or NaN."""
    columns = [_texts([row.get(name, "") for row in rows]) for name in texts]
    columns += [_numbers([row.get(name, np.nan) for row in rows]) for name in numbers]
    with path.open("wb") as file:
        pq.write_table(pa.Table.from_arrays(columns, [*texts, *numbers], metadata=METADATA), file)


class ArrayWriter:
    """Appends records' arrays to the float columns of one Parquet file, which is made on first use."""

    def __init__(self, path: Path, names: Sequence[str], group_values: int = GROUP_VALUES) -> None:
        self._path, self._group_values = path, group_values
        self._schema = pa.schema([pa.field(name, pa.float64(), nullable=False) for name in names], METADATA)
        self._open = ExitStack()
        self._writer: Any = None
        self._parts: list[Sequence[np.ndarray]] = []
        self._group = self._size = 0

    def add(self, *arrays: np.ndarray) -> tuple[int, int]:
        """Store one array for each column. Returns their row group, and their offset in it."""
        if self._size >= self._group_values:
            self._flush()
        place = self._group, self._size
        self._parts.append(arrays)
        self._size += arrays[0].size
        return place

    def _flush(self) -> None:
        if self._writer is None:
            file = self._open.enter_context(self._path.open("wb"))
            # Cycles hardly compress, and are read many times.
            options = {"compression": "none", "use_dictionary": False, "write_statistics": False}
            self._writer = self._open.enter_context(pq.ParquetWriter(file, self._schema, **options))
        columns = [_numbers(np.concatenate(parts)) for parts in zip(*self._parts, strict=True)]
        self._writer.write_table(
            pa.Table.from_arrays(columns, schema=self._schema), row_group_size=self._size
        )
        self._parts, self._group, self._size = [], self._group + 1, 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        with self._open:
            if self._size and not failure:
                self._flush()


class ArrayReader:
    """Reads the row groups of `ArrayWriter`'s files, remembering the last few files' footers."""

    def __init__(self) -> None:
        self._footers: dict[Path, Any] = {}

    def read(self, path: Path, group: int, names: Sequence[str]) -> list[np.ndarray]:
        """The named columns of one row group."""
        with pa.OSFile(str(path)) as file:
            parquet = pq.ParquetFile(file, metadata=self._footers.get(path))
            if path not in self._footers:
                check_version(path, (parquet.schema_arrow.metadata or {}).get(VERSION_KEY))
                self._footers = {**dict(list(self._footers.items())[-7:]), path: parquet.metadata}
            table = parquet.read_row_group(group, list(names), use_threads=False)
        return [floats(column) for column in table.columns]
