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
        separator = "," if lines[0].startswith("LabVIEW Measurement,") else "\t"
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
            seconds = self._seconds(
                index + (index in self.times), table.columns.get(master), table.columns[index]
            )
            kept = ~np.isnan(seconds)
            first = float(seconds[kept][:1].sum())
            start = self._start(self._segments[0], index + (index in self.times))
            clock = from_date(Clock("elapsed", seconds[kept]), first, start)
            signals[index] = Signal(table.columns[index][kept], clock, table.faults.get(index, ""))
        return signals

    def _seconds(self, column: int, stored: np.ndarray | None, values: np.ndarray) -> np.ndarray:
        """The time of each row for one channel, and NaN in the rows that only longer channels fill."""
        parts: list[np.ndarray] = []
        done, end = 0, -np.inf
        for segment in self._segments:
            rows = slice(done, done := done + segment.rows)
            step = segment.number("Delta_X", column)
            # One X column is the first channel's, and another channel may have another rate.
            shared = len(self.times) > 1 or step == segment.number("Delta_X", 1)
            if stored is not None and shared:
                seconds = stored[rows].copy()
            elif step:
                seconds = (segment.number("X0", column) or 0.0) + step * np.arange(segment.rows)
                size = segment.number("Samples", column) or segment.rows
                if 0 < size < segment.rows and np.isnan(values[rows][int(size) :]).all():
                    seconds[int(size) :] = np.nan
            else:
                raise InputError("it has neither an X column nor a Delta_X; save it with an X column")
            if parts and seconds[0] <= end:  # its X starts again, so its date must place it
                dates = self._start(self._segments[0], column), self._start(segment, column)
                if dates[0] is not None and dates[1] is not None and step:
                    start = parts[0][0] + dates[1] - dates[0]
                    seconds += (end + step if abs(start - end - step) < step else start) - seconds[0]
            parts.append(seconds)
            end = np.fmax.reduce(seconds, initial=end)
        return np.concatenate(parts)

    def _start(self, segment: _Segment, column: int) -> float | None:
        date, clock = (segment.note(key, column) for key in ("Date", "Time"))
        return start_date(f"{date} {clock[:18].replace(',', '.')}", self.options)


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
