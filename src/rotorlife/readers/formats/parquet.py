"""Parquet and Feather, the two files of Arrow's tables."""

from collections.abc import Sequence
from typing import Any, BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from rotorlife.errors import InputError
from rotorlife.readers import limits
from rotorlife.readers.formats import arrow
from rotorlife.readers.source import (
    UNREADABLE,
    File,
    ReadOptions,
    Samples,
    Source,
    Truncated,
    without_infinities,
)
from rotorlife.readers.text import numbers
from rotorlife.readers.text.serial import stated_time_unit
from rotorlife.readers.text.times import TimeReader


class Parquet(Source):
    """A Parquet file, of which only the columns asked for are read."""

    format = "Parquet"

    def __init__(self, file: File, options: ReadOptions) -> None:
        if file.size < 12 or file.bytes(file.size - 4, 4) != b"PAR1":
            raise Truncated("it lacks the footer of a Parquet file")
        self._file, self._options = file, options
        with file.open() as stream:
            parquet = pq.ParquetFile(stream)
            self.names, self._rows = tuple(parquet.schema_arrow.names), parquet.metadata.num_rows
        limits.check_shape(len(self.names))

    def read(self, columns: Sequence[int], time: Sequence[int]) -> Samples:
        """See `Source.read`."""
        limits.check_shape(0, self._rows, len(columns))
        values, faults, clock = {}, {}, None
        with self._file.open() as stream:
            parquet = self._opened(stream)
            for index in columns:
                values[index], fault = self._floats(self._column(parquet, index), self.names[index])
                if fault:
                    faults[index] = fault
            if time:
                times = TimeReader(self._options, stated_time_unit(self.names[time[0]]))
                arrow.add_times(times, [self._column(parquet, index) for index in time])
                clock = times.clock()
        return Samples(values, clock, faults)

    def _opened(self, stream: BinaryIO) -> Any:
        return pq.ParquetFile(stream)

    def _stored(self, parquet: Any, index: int) -> Any:
        name = self.names[index]
        return parquet.read([name], use_threads=False).column(self.names[:index].count(name))

    def _column(self, parquet: Any, index: int) -> Any:
        name, column = self.names[index], self._stored(parquet, index)
        if len(column) != self._rows:
            raise InputError(f"the file is damaged: column '{name}' lacks rows; copy it again")
        kind = column.type
        numeric = (
            pa.types.is_integer,
            pa.types.is_floating,
            pa.types.is_boolean,
            pa.types.is_decimal,
            pa.types.is_null,
        )
        if kind != pa.float64() and any(test(kind) for test in numeric):
            return column.cast(pa.float64(), safe=False)
        return column

    def _floats(self, column: Any, name: str) -> tuple[np.ndarray, str]:
        if column.type == pa.float64():
            return without_infinities(arrow.floats(column)), ""
        texts = arrow.texts(column)
        decimal = self._options.decimal
        decimal = numbers.column_decimal(texts, None, None, name) if decimal == "auto" else decimal
        values = numbers.numbers(texts, decimal, numbers.missing_words(self._options.missing))
        fault = ""
        if None in values:
            row = values.index(None)
            fault = f"row {row + 1}: '{texts[row][:40]}' in column '{name}' is not a number; correct it"
        return np.array([UNREADABLE if value is None else value for value in values], dtype=float), fault


class Feather(Parquet):
    """A Feather or Arrow IPC file, of which only the columns asked for are unpacked."""

    format = "Feather"

    def __init__(self, file: File, options: ReadOptions) -> None:
        if file.bytes(0, 4) == b"FEA1":
            raise InputError("it is Feather of version 1; save it again with a present-day pandas or R")
        if file.size < 12 or file.bytes(file.size - 6, 6) != b"ARROW1":
            raise Truncated("it lacks the footer of a Feather file")
        self._file, self._options = file, options
        with file.open() as stream:
            self.names = tuple(pa.ipc.open_file(stream).schema.names)
            limits.check_shape(len(self.names))
            self._rows = len(self._stored(stream, 0))

    def _opened(self, stream: BinaryIO) -> Any:
        return stream

    def _stored(self, stream: Any, index: int) -> Any:
        reader = pa.ipc.open_file(
            stream, options=pa.ipc.IpcReadOptions(included_fields=[index], use_threads=False)
        )
        chunks, rows = [], 0
        for number in range(reader.num_record_batches):
            chunks.append(reader.get_batch(number).column(0))
            chunks[-1].validate(full=True)
            limits.check_shape(0, rows := rows + len(chunks[-1]))
        return pa.chunked_array(chunks, reader.schema.types[0])
