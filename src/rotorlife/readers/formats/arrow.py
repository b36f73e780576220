"""Arrow columns as numpy arrays. pyarrow's own conversions import pandas, which a count job does without."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pyarrow as pa

from rotorlife.readers.text import numbers
from rotorlife.readers.text.times import TimeReader
from rotorlife.units import SECONDS_PER_DAY

_PER_SECOND = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}


def floats(column: Any, convert: Callable[[np.ndarray], np.ndarray] = np.asarray) -> np.ndarray:
    """A chunked column of float64, int64 or 64-bit times as a new float array, with NaN for nulls."""
    values = np.empty(len(column))
    stored = np.float64 if column.type == pa.float64() else np.int64
    start = 0
    for chunk in column.chunks:
        if not len(chunk):
            continue
        part = values[start : start + len(chunk)]
        valid, data = chunk.buffers()
        part[:] = convert(np.frombuffer(data, stored, len(chunk), 8 * chunk.offset))
        if chunk.null_count:
            bits = np.unpackbits(np.frombuffer(valid, np.uint8), bitorder="little")
            part[bits[chunk.offset : chunk.offset + len(chunk)] == 0] = np.nan
        start += len(chunk)
    return values


def texts(column: Any) -> list[str]:
    """A column as tidy cells."""
    return ["" if cell is None else numbers.tidy(str(cell)) for cell in column.to_pylist()]


def words(column: Any) -> set[str]:
    """The distinct cells of a column of text, or none if they all begin with a digit."""
    for chunk in filter(len, column.chunks):
        _, offsets, data = chunk.buffers()
        edges = np.frombuffer(offsets, np.int32, len(chunk) + 1, 4 * chunk.offset)
        if not np.diff(edges).all() or (np.frombuffer(data, np.uint8)[edges[:-1]] - ord("0") > 9).any():
            return set(column.to_pylist())
    return set()


def add_times(reader: TimeReader, columns: list[Any], decimal: str = ".") -> None:
    """Give `reader` one time column of any type, or a date and a time of day."""
    kind = columns[0].type
    if len(columns) == 1 and kind == pa.float64():
        reader.add(floats(columns[0]), "number")
    elif len(columns) == 1 and (
        pa.types.is_timestamp(kind) or pa.types.is_time64(kind) or pa.types.is_duration(kind)
    ):
        name = "dated" if pa.types.is_timestamp(kind) else "clock" if pa.types.is_time64(kind) else "elapsed"
        reader.add(_seconds(columns[0]), name)
    else:
        reader.add_texts(joined([texts(column) for column in columns]), decimal)


def _seconds(column: Any) -> np.ndarray:
    """Times as seconds. A float cannot hold nanoseconds from 1970, so the time of day is divided apart."""
    per_second = _PER_SECOND[column.type.unit]
    per_day = int(SECONDS_PER_DAY) * per_second

    def convert(ticks: np.ndarray) -> np.ndarray:
        days = ticks // per_day
        return (ticks - days * per_day) / per_second + days * SECONDS_PER_DAY

    return floats(column, convert)


def joined(columns: list[list[str]]) -> list[str]:
    """One column of times from one, or from a date and a time of day."""
    if len(columns) == 1:
        return columns[0]
    return [
        f"{date.removesuffix(' 00:00:00')} {clock}" if date and clock else ""
        for date, clock in zip(*columns, strict=True)
    ]
