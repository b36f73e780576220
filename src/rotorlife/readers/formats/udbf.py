"""Gantner's Universal Data Bin File, versions 1.02 to 1.07: a header, then one row for each time."""

import numpy as np

from rotorlife.errors import InputError
from rotorlife.readers import limits
from rotorlife.readers.formats.channels import Channels, Signal
from rotorlife.readers.formats.fields import Fields, damaged_header
from rotorlife.readers.source import Clock, File, ReadOptions, Truncated
from rotorlife.readers.text.serial import SERIAL_DAYS, kind_of
from rotorlife.units import SECONDS_PER_DAY

# By the format's code, from 1. Those of 9, 10, 11 and 15 are sets of bits.
_TYPES = ("u1", "i1", "u1", "i2", "u2", "i4", "u4", "f4", "u1", "u2", "u4", "f8", "i8", "u8", "u8")
_UINT32 = 7
_INPUTS = (0, 2)  # the directions of variables that have samples
_BLOCK_BYTES = 8 * 2**20


class Udbf(Channels):
    """Column 1 is Time. Values are as stored."""

    format = "Gantner UDBF"
    implied = 0

    def __init__(self, file: File, options: ReadOptions) -> None:
        self._file, self.options = file, options
        self._order = ">" if file.bytes(0, 1)[0] else "<"
        fields = Fields(file, self._order, 1)
        (version,) = fields.take("H")
        if not 102 <= version <= 107:
            raise InputError(
                f"it is not UDBF of version 1.02 to 1.07 (it says {version / 100:.2f}); export it as CSV"
            )
        fields.block()  # the vendor
        (has_checksum,) = fields.take("B")
        fields.block()  # notes on the module
        (to_days,) = fields.take("d")
        (time_type,) = fields.take("H") if version >= 107 else (_UINT32,)
        self._to_seconds, start, self._rate, count = fields.take("dddH")
        self._origin = (start * to_days - SERIAL_DAYS["excel"]) * SECONDS_PER_DAY
        limits.check_shape(count)
        self._stamped = bool(time_type and self._to_seconds > 0)
        names, units, layout = ["Time"], ["s"], [("0", self._type(time_type))] if self._stamped else []
        for _ in range(count):
            name, (direction, kind, _width, _decimals), unit = fields.text(), fields.take("4H"), fields.text()
            fields.block()  # notes on the variable
            if direction in _INPUTS and kind:
                layout.append((str(len(names)), self._type(kind)))
                names.append(name)
                units.append(unit)
        self.names, self.units, self._row = tuple(names), tuple(units), np.dtype(layout)
        self._start = -(-(fields.at + 8) // 16) * 16  # after at least eight stars, at a multiple of 16
        if len(names) == 1 or fields.take("8s")[0] != b"*" * 8:
            raise damaged_header("its variables do not end where they should")
        self._rows, rest = divmod(file.size - self._start - 4 * bool(has_checksum), self._row.itemsize)
        if rest or self._rows < 1:
            raise Truncated("it does not end with a whole row")

    def _type(self, code: int) -> str:
        if code > len(_TYPES):
            raise damaged_header(f"{code} is no type of variable")
        return self._order + _TYPES[code - 1]

    def signals(self, indices: list[int]) -> dict[int, Signal]:
        """See `Channels.signals`."""
        limits.check_shape(0, self._rows, len(indices))
        columns = {index: np.empty(self._rows) for index in [*indices, *[0] * self._stamped]}
        size = self._row.itemsize
        for first in range(0, self._rows, step := max(_BLOCK_BYTES // size, 1)):
            count = min(step, self._rows - first)
            block = np.frombuffer(self._file.bytes(self._start + first * size, count * size), self._row)
            for index, column in columns.items():
                column[first : first + count] = block[str(index)]
        clock = self._clock(columns.pop(0, None))
        return {index: Signal.of(column, clock) for index, column in columns.items()}

    def _clock(self, ticks: np.ndarray | None) -> Clock:
        """Dated, unless the logger's calendar was never set."""
        first = 0.0 if ticks is None else ticks[0] * self._to_seconds
        kind = kind_of(self._origin + first)
        origin = self._origin if kind == "dated" else 0.0
        if ticks is None:
            return Clock(kind, start=origin, step=1 / self._rate if self._rate > 0 else 0.0)
        return Clock(kind, origin + ticks * self._to_seconds)
