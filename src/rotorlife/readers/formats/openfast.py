"""OpenFAST and FAST binary output, in each of its four kinds."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from rotorlife.errors import InputError
from rotorlife.readers import limits
from rotorlife.readers.formats.fields import Fields
from rotorlife.readers.source import Clock, File, ReadOptions, Samples, Source, without_infinities
from rotorlife.readers.text.encoding import decode
from rotorlife.readers.text.serial import numeric_clock

WITH_TIME, WITHOUT_TIME, UNPACKED, WITH_NAME_LENGTH = 1, 2, 3, 4


class OpenFastBinary(Source):
    """An .outb file. Packed samples are int16: value = (packed - offset) / scale."""

    format = "OpenFAST binary"

    def __init__(self, file: File, options: ReadOptions) -> None:
        self._file, self._options, fields = file, options, Fields(file)
        (self._kind,) = fields.take("h")
        if not WITH_TIME <= self._kind <= WITH_NAME_LENGTH:
            raise InputError(
                f"it is not OpenFAST binary output (its kind is {self._kind}, not 1 to 4); check the name"
            )
        (length,) = fields.take("h") if self._kind == WITH_NAME_LENGTH else (10,)
        # The last two are the time's scale and offset in the first kind, else its start and step.
        self._width, self._rows, *self._time = fields.take("iidd")
        if self._width < 0 or self._rows < 0 or length < 1:
            raise InputError("its header is damaged (a size is negative); copy it again")
        limits.check_shape(self._width, self._rows)
        self._packing = fields.take(f"{2 * self._width}f") if self._kind != UNPACKED else ()
        (description,) = fields.take("I")
        fields.at += description
        labels = _labels(fields.take(f"{2 * length * (self._width + 1)}s")[0], length)
        self._at = fields.at
        self.names, self.units = labels[: self._width + 1], labels[self._width + 1 :]

    def read(self, columns: Sequence[int], time: Sequence[int]) -> Samples:
        """See `Source.read`."""
        limits.check_shape(0, self._rows, len(columns))
        stored = [index - 1 for index in dict.fromkeys([*columns, *time[:1]]) if index]
        start = self._at + 4 * self._rows * (self._kind == WITH_TIME)
        arrays = self._file.row_major(
            start, "<i2" if self._packing else "<f8", self._rows, self._width, stored
        )
        values = {
            index + 1: self._unpacked(array, index) for index, array in zip(stored, arrays, strict=True)
        }
        clock = self._clock()
        if 0 in columns:
            values[0] = without_infinities(clock.times(self._rows).copy())
        if time and time[0]:
            clock = numeric_clock(values[time[0]].copy(), self._options.time_unit)
        return Samples({index: values[index] for index in columns}, clock if time else None)

    def _unpacked(self, values: np.ndarray, index: int) -> np.ndarray:
        if not self._packing:
            return without_infinities(values)
        scale, offset = self._packing[index], self._packing[self._width + index]
        if not (0 < abs(scale) < np.inf and abs(offset) < np.inf):  # the simulation wrote NaN
            return np.full(values.size, np.nan)
        values -= offset
        values /= scale
        return values

    def _clock(self) -> Clock:
        if self._kind != WITH_TIME:
            return Clock("elapsed", start=self._time[0], step=self._time[1])
        (packed,) = self._file.row_major(self._at, "<i4", self._rows, 1, [0])
        with np.errstate(all="ignore"):
            return Clock("elapsed", without_infinities((packed - self._time[1]) / self._time[0]))


@lru_cache(maxsize=8)
def _labels(block: bytes, length: int) -> tuple[str, ...]:
    return tuple(decode(block[at : at + length]).strip(" \0") for at in range(0, len(block), length))
