"""LabVIEW measurement files (.lvm): a header, then segments of rows that may each have a header too."""

import re
from dataclasses import dataclass

import numpy as np

from rotorlife.errors import InputError
from rotorlife.readers import limits
from rotorlife.readers.formats.channels import Channels, Signal, from_date
from rotorlife.readers.formats.delimited import Delimited
from rotorlife.readers.formats.headed import start_date
from rotorlife.readers.source import Clock, File, ReadOptions, Truncated
from rotorlife.readers.text import numbers
from rotorlife.readers.text.encoding import decode
from rotorlife.readers.text.header import Header
from rotorlife.readers.text.lines import LINE_END, line_blocks
from rotorlife.readers.text.serial import kind_of

_X = "X_Value"
_ROW = re.compile(r"[\t, ]*(?:[-+.\d]|(?:NaN|Inf)\b)")


@dataclass
class _Segment:
    """`notes` has the rows of its header by their first cell, so that a channel's cell is in its column."""

    notes: dict[str, list[str]]
    rows: int = 0

    def note(self, key: str, column: int = 1) -> str:
        cells = self.notes.get(key, [])
        return cells[column] if column < len(cells) else ""

    def number(self, key: str, column: int) -> float | None:
        return numbers.number(self.note(key, column).replace(",", "."), ".")


class LabView(Channels):
    """`X_Value` is the time, whether the file has one such column, one for each channel, or none."""

    format = "LabVIEW measurement"

    def __init__(self, file: File, options: ReadOptions) -> None:
        self.options = options
        content, encoding = bytearray(), None
        for block, encoding in line_blocks(file, options.encoding):  # noqa: B007
            content += block
            limits.check_size(len(content), limits.SMALL_FILE_BYTES)
        lines = decode(LINE_END.sub(b"\n", content), encoding).split("\n")
        separator = (
            "," if any(line.startswith("Separator,") for line in lines[:9]) or "," in lines[0] else "\t"
        )
        self._segments = _segments(lines, separator)
        first = self._segments[0]
        heading = [name for name in first.notes[_X] if name]
        if any([name for name in each.notes[_X] if name] != heading for each in self._segments):
            raise InputError(
                "its segments have different channels; save each set of channels in its own file"
            )
        width = len(heading) - (heading[-1] == "Comment")
        self._stored_x = first.note("X_Columns") != "No"
        self.times = [at for at, name in enumerate(heading) if name == _X]
        self.implied = None if self._stored_x else 0
        # Only the first X_Value keeps its name, since any of them stands for each channel's own time.
        self.names = tuple(
            f"{_X} {at + 1}" if at and name == _X else name for at, name in enumerate(heading[:width])
        )
        self.units = tuple("s" if at in self.times else first.note("Y_Unit_Label", at) for at in range(width))
        top = next(at for at, line in enumerate(lines) if line)
        cells = (cell for line in lines[top : top + 50] for cell in line.split(separator))
        decimal = first.note("Decimal_Separator") or numbers.shown_decimal(cells)
        self._layout = Header(separator, tuple(heading), width, top, self.units, decimal)
        table = "\n".join(lines).encode()
        self._table = File(file.path, len(table), table)

    def signals(self, indices: list[int]) -> dict[int, Signal]:
        """See `Channels.signals`."""
        masters = {index: max(at for at in self.times if at <= index) for index in indices}
        wanted = sorted({*indices, *(masters.values() if self._stored_x else ())})
        plain = ReadOptions(missing=self.options.missing, decimal=self.options.decimal)
        table = Delimited(self._table, plain, known=self._layout).read(wanted, [])
        if table.columns[wanted[0]].size != sum(segment.rows for segment in self._segments):
            raise InputError("some of its rows are not samples; save it again")
        signals = {}
        for index, master in masters.items():
            if master in table.faults:
                raise InputError(table.faults[master])
            column, values = index + (index in self.times), table.columns[index]
            seconds = self._seconds(column, table.columns.get(master), values)
            clock = None
            if seconds is not None:
                kept = ~np.isnan(seconds)
                seconds, values = seconds[kept], values[kept]
                start = self._start(self._segments[0], column)
                clock = from_date(Clock("elapsed", seconds), float(seconds[:1].sum()), start)
            signals[index] = Signal(values, clock, table.faults.get(index, ""))
        return signals

    def _seconds(self, column: int, stored: np.ndarray | None, values: np.ndarray) -> np.ndarray | None:
        """The time of each row for one channel, and NaN in the rows that only longer channels fill."""
        parts: list[np.ndarray] = []
        done, end = 0, -np.inf
        for segment in self._segments:
            rows = slice(done, done := done + segment.rows)
            # One X column is the first channel's. Without any, the rows are those of the longest.
            sizes = [segment.number("Samples", at) or 0 for at in range(len(self.names))]
            lead = (
                column if len(self.times) > 1 else 1 if stored is not None else max(int(np.argmax(sizes)), 1)
            )
            step, lone = segment.number("Delta_X", lead) or 0.0, max(sizes) == 1
            if stored is not None:
                seconds = stored[rows].copy()
            elif not step or (lone and step == 1 and segment.rows > 1):  # LabVIEW's 1 s for a bare number
                return None
            else:
                seconds = (segment.number("X0", lead) or 0.0) + step * np.arange(segment.rows)
            if parts and seconds[0] <= end:  # its X starts again, so its date must place it
                dates = self._start(self._segments[0], lead), self._start(segment, lead)
                if dates[0] is not None and dates[1] is not None:
                    start = parts[0][0] + dates[1] - dates[0]
                    follows = not lone and abs(start - end - step) < step
                    seconds += (end + step if follows else start) - seconds[0]
            end = np.fmax.reduce(seconds, initial=end)
            if lead != column:
                seconds = _in_blocks(
                    seconds, values[rows], sizes[column], max(sizes), segment.number("Delta_X", column)
                )
            parts.append(seconds)
        return np.concatenate(parts)

    def _start(self, segment: _Segment, column: int) -> float | None:
        """A channel's date, or else the first channel's: LabVIEW's year 1904 stands for none."""
        for at in (column, 1):
            clock = segment.note("Time", at)[:18].replace(",", ".")
            start = start_date(f"{segment.note('Date', at)} {clock}", self.options)
            if start is not None and kind_of(start) == "dated":
                return start
        return None


def _in_blocks(
    seconds: np.ndarray, values: np.ndarray, size: float, block: float, step: float | None
) -> np.ndarray:
    """The times of a slower channel, which fills the first `size` rows of each `block` that is written."""
    if not (1 <= size < block < 2**31 and step):
        return seconds
    row = np.arange(seconds.size)
    place = row % int(block)
    if not np.isnan(values[place >= size]).all():  # the blocks are not all alike
        return np.where(np.isnan(values), np.nan, seconds)
    return np.where(place < size, seconds[row - place] + place * step, np.nan)


def _segments(lines: list[str], separator: str) -> list[_Segment]:
    """The segments that have rows. Empties all other `lines`, which keeps the rows' numbers for messages."""
    segments: list[_Segment] = []
    notes: dict[str, list[str]] = {}
    in_rows = special = False
    for at, line in enumerate(lines):
        if in_rows and not special and _ROW.match(line):
            segments[-1].rows += 1
            continue
        cells = [cell.strip() for cell in line.split(separator)]
        if cells[0] in ("***Start_Special***", "***End_Special***"):
            special = "Start" in cells[0]
        elif cells[0] == _X:
            notes = notes | {_X: cells}
            segments.append(_Segment(notes))
            in_rows = True
        elif in_rows and not special and any(cells) and cells[0] not in notes and cells[0] != "Notes":
            segments[-1].rows += 1  # not a header's key, so a row that the table's reader will name
            continue
        elif cells[0] and not special:
            notes, in_rows = notes | {cells[0]: cells}, False
        lines[at] = ""
    if not (segments := [segment for segment in segments if segment.rows]):
        raise Truncated("it has no rows below an X_Value heading")
    return segments
