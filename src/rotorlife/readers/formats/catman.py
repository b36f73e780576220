"""HBM catman: its binary .bin files, and its text export with channel notes."""

import re
import struct
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rotorlife.errors import InputError
from rotorlife.readers import limits
from rotorlife.readers.formats.channels import Channels, Signal, from_date
from rotorlife.readers.formats.delimited import Delimited
from rotorlife.readers.formats.fields import Fields, damaged_header
from rotorlife.readers.formats.headed import head_lines, start_date
from rotorlife.readers.source import Clock, File, ReadOptions
from rotorlife.readers.text import numbers
from rotorlife.readers.text.header import Header
from rotorlife.readers.text.serial import SERIAL_DAYS, kind_of, numeric_clock
from rotorlife.units import SECONDS_PER_DAY

_TIME = re.compile(r"(?:time|zeit|temps)\b", re.IGNORECASE)
_STEP = re.compile(r"dt ?= ?(\S+?) ?(ms|s|[u\u00b5\u03bc]s)\s*")
_FIRST_VERSION = 5012
_EXPORT_FORMAT = 140  # the byte of a channel's further header that says how its samples are stored
_STORED = ("<f8", "<f4", "<u2")


def _time_channels(names: Sequence[str], units: Sequence[str]) -> list[int]:
    return [at for at, name in enumerate(names) if _TIME.match(name) and units[at].strip() in ("s", "ms")]


def _nearest_before(index: int, times: list[int]) -> int | None:
    """Each rate's channels follow its time channel."""
    return max((at for at in times if at <= index), default=times[0] if times else None)


@dataclass(frozen=True)
class _Channel:
    size: int
    offset: int
    dtype: str | None  # None for texts
    start: float | None  # seconds from 1970
    step: float


class CatmanBinary(Channels):
    """Channel after channel, as doubles, singles, or 16-bit steps from the least value to the greatest."""

    format = "catman binary"

    def __init__(self, file: File, options: ReadOptions) -> None:
        self._file, self.options = file, options
        fields = Fields(file)
        version, offset = fields.take("HI")
        if version < _FIRST_VERSION:
            raise InputError("it is from catman before version 5; save it again with a later one, or as text")
        for _ in range(33):  # a comment, and 32 that are reserved
            fields.block()
        (count,) = fields.take("H")
        limits.check_shape(count)
        fields.take(f"{count + 2}i")
        names, units, self._channels = [], [], []
        for _ in range(count):
            (_, size), name, unit, _ = fields.take("hI"), fields.text(), fields.text(), fields.text()
            (kind, width, _), further = fields.take("hHd"), fields.block("I").ljust(_EXPORT_FORMAT + 1, b"\0")
            fields.take(
                f"{fields.take('3B')[2]}dh"
            )  # a table and a thermocouple's type, which catman has applied
            fields.block(), fields.block("I")  # a formula, and notes on the sensor
            if further[_EXPORT_FORMAT] >= len(_STORED):
                raise damaged_header(f"channel '{name[:40]}' is stored in no known way")
            dtype = None if kind else _STORED[further[_EXPORT_FORMAT]]
            day, milliseconds = struct.unpack_from("<dd", further)
            start = (day - SERIAL_DAYS["excel"]) * SECONDS_PER_DAY
            if size:
                names.append(name)
                units.append(unit)
                dated = start if kind_of(start) == "dated" else None
                self._channels.append(
                    _Channel(size, offset, dtype, dated, float(f"{milliseconds / 1000:.7g}"))
                )
                offset += size * (np.dtype(dtype).itemsize if dtype else width) + 16 * (dtype == "<u2")
        if not names:
            raise InputError("none of its channels has samples; export it again")
        file.bytes(offset, 0)
        self.times = _time_channels(names, units)
        self.implied = None if self.times else len(names)
        self.names, self.units = (*names, *["Time"] * (not self.times)), (*units, "s")

    def signals(self, indices: list[int]) -> dict[int, Signal]:
        """See `Channels.signals`."""
        limits.check_shape(0, max(self._channels[index].size for index in indices), len(indices))
        return {index: Signal.of(self._values(index), self._clock(index)) for index in indices}

    def _values(self, index: int) -> np.ndarray:
        channel = self._channels[index]
        if channel.dtype is None:
            return np.full(channel.size, "")
        if channel.dtype != "<u2":
            return self._file.row_major(channel.offset, channel.dtype, channel.size, 1, [0])[0]
        least, greatest = struct.unpack("<dd", self._file.bytes(channel.offset, 16))
        (steps,) = self._file.row_major(channel.offset + 16, "<u2", channel.size, 1, [0])
        return least + steps * ((greatest - least) / 32767)

    def _clock(self, index: int) -> Clock | None:
        """By the header's step, since a time channel is rounded, unless that channel shows a pause."""
        channel = self._channels[index]
        alike = [
            at for at in self.times if self._channels[at].size == channel.size and self._channels[at].dtype
        ]
        clock, first = Clock("elapsed", step=channel.step), 0.0
        if (time := _nearest_before(index, alike)) is not None:
            clock = numeric_clock(self._values(time), self.unit(time))
            first, last = clock.times(0)[[0, -1]].tolist()
            if abs(last - first - channel.step * (channel.size - 1)) < channel.step + 1e-6 * abs(last):
                clock = Clock(clock.kind, start=first, step=channel.step)
        elif not channel.step > 0:
            return None
        return from_date(clock, first, channel.start)


class CatmanText(Channels):
    """Names, units and notes stand in rows above the samples. Each rate has a time channel."""

    format = "catman text"

    def __init__(self, file: File, options: ReadOptions) -> None:
        self.options = options
        lines = head_lines(file, options)
        stated = next(filter(None, (re.match(r"SEPARATOR: *(\d{1,3})", line) for line in lines[:10])), None)
        separator = chr(int(stated[1])) if stated else "\t"
        rows = [[cell.strip() for cell in line.split(separator)] for line in lines]
        top = next((at + 1 for at, line in enumerate(lines[:10]) if line.startswith("MAXLINES")), len(rows))
        top = next((at for at in range(top, len(rows)) if any(rows[at])), len(rows))
        skip = next((at for at in range(top + 1, len(rows)) if _all_numbers(rows[at])), None)
        if skip is None or separator not in "\t;,|":
            raise InputError("it has no table of samples below its catman header; export it again")
        names = rows[top][: max(at + 1 for at, cell in enumerate(rows[top]) if cell)]
        notes = [(row + [""] * len(names))[: len(names)] for row in rows[top + 1 : skip]]
        self.names, self.units = tuple(names), tuple(notes[0] if notes else [""] * len(names))
        self.times = _time_channels(self.names, self.units)
        self._steps = next(([_step(cell) for cell in row] for row in notes if _STEP.fullmatch(row[0])), None)
        self._starts = next((row for row in notes if row[0].startswith("T0")), None)
        decimal = numbers.shown_decimal(cell for row in rows[skip : skip + 50] for cell in row)
        self._file, self._layout = (
            file,
            Header(separator, self.names, len(rows[skip]), skip, self.units, decimal),
        )

    def signals(self, indices: list[int]) -> dict[int, Signal]:
        """See `Channels.signals`."""
        masters = {index: self._time_of(index) for index in indices}
        times = {at for at in masters.values() if at is not None}
        table = Delimited(self._file, self.options, known=self._layout).read(sorted({*indices, *times}), [])
        clocks, sizes = {}, {}
        for at in times:
            if at in table.faults:
                raise InputError(table.faults[at])
            sizes[at] = int(np.flatnonzero(~np.isnan(table.columns[at])).max(initial=-1)) + 1
            clocks[at] = self._dated(numeric_clock(table.columns[at][: sizes[at]].copy(), self.unit(at)), at)
        signals = {}
        for index, master in masters.items():
            values, clock = table.columns[index], None
            if master is not None:
                values, clock = values[: sizes[master]], clocks[master]
            elif self._steps and self._steps[index]:
                clock = self._dated(Clock("elapsed", step=self._steps[index]), index)
            signals[index] = Signal(values, clock, table.faults.get(index, ""))
        return signals

    def _time_of(self, index: int) -> int | None:
        step = self._steps[index] if self._steps else 0.0
        alike = [at for at in self.times if not (self._steps and step) or self._steps[at] in (step, 0.0)]
        return _nearest_before(index, alike)

    def _dated(self, clock: Clock, index: int) -> Clock:
        start = start_date(self._starts[index].partition("=")[2], self.options) if self._starts else None
        return from_date(clock, float(clock.times(1)[:1].sum()), start)


def _all_numbers(row: list[str]) -> bool:
    return any(row) and all(numbers.looks_numeric(cell) or cell.lower() == "nan" for cell in row if cell)


def _step(note: str) -> float:
    """Seconds from a note such as `dt =20 ms`, or 0."""
    match = _STEP.fullmatch(note)
    value = numbers.number(match[1].replace(",", "."), ".") if match else None
    return value * {"s": 1.0, "ms": 1e-3}.get(match[2], 1e-6) if match and value else 0.0
