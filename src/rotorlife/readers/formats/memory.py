"""A record that is already in memory: a DataFrame, or a mapping of names to arrays."""

import contextlib
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from rotorlife.errors import InputError, SetupError
from rotorlife.readers import limits
from rotorlife.readers.formats.vectors import clock_of, equal_columns
from rotorlife.readers.source import ReadOptions, Samples, Source


class InMemory(Source):
    """The given columns, and a DataFrame's index if that has a name. They are never changed."""

    format = "arrays in memory"

    def __init__(self, table: Any, options: ReadOptions) -> None:
        if not (isinstance(table, Mapping) or hasattr(table, "columns")):
            raise InputError(
                f"a record is a {type(table).__name__}; give a list of DataFrames, or of dicts of arrays"
            )
        columns = list(table.items())
        if getattr(getattr(table, "index", None), "name", None) is not None:
            columns.append((table.index.name, table.index.to_series()))
        self.names = tuple(str(name) for name, _ in columns)
        self._columns, self._options = [column for _, column in columns], options

    def read(self, columns: Sequence[int], time: Sequence[int]) -> Samples:
        """See `Source.read`."""
        vectors = {index: self._vector(index) for index in {*columns, *time}}
        return equal_columns(
            self, vectors, columns, clock_of(self, vectors, time, self._options) if time else None
        )

    def _vector(self, index: int) -> np.ndarray:
        column = self._columns[index]
        if getattr(getattr(column, "dtype", None), "tz", None) is not None:
            column = getattr(column, "dt", column).tz_convert(None)
        if isinstance(column, np.ma.MaskedArray):
            column = np.ma.filled(column.astype(float), np.nan)
        vector = np.array(column)
        if vector.ndim != 1:
            raise InputError(f"column '{self.names[index]}' has {vector.ndim} dimensions; give it one")
        if vector.dtype == object:
            with contextlib.suppress(TypeError, ValueError):
                return vector.astype(float)
        return vector


class FromReader(InMemory):
    """What a user's own reader returned. A DataFrame's `attrs["units"]` may give units by column name."""

    def __init__(self, table: Any, options: ReadOptions) -> None:
        if not (isinstance(table, Mapping) or hasattr(table, "columns")):
            raise SetupError(
                f"the reader {options.reader} returned a {type(table).__name__}; "
                "return a DataFrame, a dict of arrays, or None"
            )
        super().__init__(table, options)
        limits.check_shape(len(self.names))
        stated = getattr(table, "attrs", {}).get("units", {})
        self.format, self.units = (
            f"read by {options.reader}",
            tuple(str(stated.get(name, "")) for name in self.names),
        )
