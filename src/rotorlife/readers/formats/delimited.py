"""Delimited text, Campbell TOA5 and OpenFAST .out.

Each block of lines goes to pyarrow, which parses only the columns asked for and the one that shows
whether a row is data. A block with any line in doubt is read line by line, which is slower but allows for
what people do to files, and can name the line. The two ways give exactly the same.
"""

import itertools
import re
import zlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.csv

from rotorlife.readers import limits, packed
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
from rotorlife.readers.text import header, numbers
from rotorlife.readers.text.encoding import decode
from rotorlife.readers.text.lines import check_line, first_lines, line_blocks, line_count, smaller_blocks
from rotorlife.readers.text.rows import Row, RowSorter
from rotorlife.readers.text.serial import stated_time_unit
from rotorlife.readers.text.times import TimeReader
from rotorlife.readers.text.totals import rows_of_totals

_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d(?::[\d.]+)?(Z|[+-]\d\d:?\d\d)?")
_CLOCK = re.compile(r"\d\d:\d\d:\d\d(?:\.\d+)?")
_NULLS = ["", "NA", "N/A", "n/a", "null", "NULL", "NaT", "#N/A"]  # pyarrow reads NaN as a number
_PART_BYTES = 2**17
_QUICK_LINES = 4  # enough to know a clean file by
_KNOWN_LINES = 50


@dataclass(frozen=True)
class _Reading:
    """What one pass through a file is asked for, and what it has gathered."""

    columns: Sequence[int]
    time: Sequence[int]
    times: TimeReader
    sorter: RowSorter
    faults: dict[int, str] = field(default_factory=dict)


class Delimited(Source):
    """A table in text. `known` is the layout of a file whose header is elsewhere."""

    format = "delimited text"

    def __init__(
        self, file: File, options: ReadOptions, hints: Sequence[str] = (), known: header.Header | None = None
    ) -> None:
        # Numbers that stand for a missing sample are found by their value, later.
        words = tuple(word for word in options.missing if not numbers.missing_numbers([word]))
        self._file, self._options = file, (options := replace(options, missing=words))
        self._missing = numbers.missing_words(options.missing)
        self._blocks = line_blocks(file, options.encoding)
        self._head, self._encoding = next(self._blocks, (b"", None))
        above = known.skip if known else options.header_line or 0
        lines = self._lines(self._head, above + (_KNOWN_LINES if known else _QUICK_LINES))
        found = known or (header.clean_layout(lines, self._missing, hints) if above < 2 else None)
        if found is None:
            lines = self._lines(self._head, above + header.SAMPLE_LINES)
            found = header.find_layout(lines, self._missing, hints, options.header_line)
        self._layout, self._first_lines = found, lines
        self.names, self.units = found.names, found.units
        self._decimal = (found.decimal or ".") if options.decimal == "auto" else options.decimal

    def _lines(self, block: bytes, count: int) -> list[str]:
        lines = first_lines(block, count)[0]
        check_line(max(map(len, lines), default=0))
        return [decode(line, self._encoding).lstrip("\ufeff") for line in lines]

    def read(self, columns: Sequence[int], time: Sequence[int]) -> Samples:
        """See `Source.read`."""
        times = TimeReader(
            self._options, stated_time_unit(self.names[time[0]], self.unit(time[0])) if time else "s"
        )
        reading = _Reading(columns, time, times, RowSorter(self._layout, self._first_lines, self._missing))
        parts: list[list[np.ndarray]] = [[] for _ in columns]
        rows = 0
        for line, size, values in self._parts(reading):
            for part, array in zip(parts, values, strict=True):
                part.append(array)
            rows += values[0].size if values else 0
            limits.check_shape(0, rows, len(columns) + bool(time))
            limits.check_lines(line, rows if values else line, size)
        joined = {}
        for index, part in zip(columns, parts, strict=True):
            joined[index] = part[0] if len(part) == 1 else np.concatenate([np.empty(0), *part])
            part.clear()
        totals = [row for values in joined.values() for row in rows_of_totals(values)]
        kept = np.delete(np.arange(rows), totals) if totals else slice(None)
        clock = None
        if time:
            stamp = header.stated_stamp(self._first_lines[: self._layout.skip], self.names)
            clock = replace(clock := times.clock(), seconds=clock.times(rows)[kept], stamp=stamp)
        return Samples({index: values[kept] for index, values in joined.items()}, clock, reading.faults)

    def _parts(self, reading: _Reading) -> Iterator[tuple[int, int, list[np.ndarray]]]:
        """The columns of each part of the file, after a line that it has reached and the bytes that took."""
        start, line = first_lines(self._head, self._layout.skip)[1], self._layout.skip + 1
        previous, size = b"", 0
        for block, _ in itertools.chain([(self._head, None)], self._blocks):
            if previous:
                line, start = line + line_count(previous[start:]), 0
                size += _packed_size(previous) if packed.packing(self._file) else len(previous)
                if not block.endswith((b"\n", b"\r")):
                    self._check_last_line(block, previous, line)
            previous = block
            if (values := self._quickly(block, start, reading)) is not None:
                yield line, size, values
                continue
            first = line
            for part in smaller_blocks(block[start:], _PART_BYTES):  # one odd line slows only its part
                values = self._quickly(part, 0, reading)
                if values is None:
                    values = self._line_by_line(reading.sorter.rows(part, first), reading)
                yield (first := first + line_count(part)), size + len(block), values
        if last := reading.sorter.last_rows():
            yield line, size, self._line_by_line(last, reading)

    def _check_last_line(self, last: bytes, before: bytes, line: int) -> None:
        """A last line with no line end is fine, unless it stops short."""
        row = header.split(text := last.decode("latin-1").rstrip("\x1a"), self._layout.separator)
        if "\0" in text:
            raise Truncated(f"line {line} has zero bytes in place of text")
        if not re.match(r'[\s"]*[-+.]?\d(?!.* [A-Za-z]{4})', text):  # a comment, a total or a footer
            return
        if len(row) < min(self._layout.width, len(self.names)) or text.count('"') % 2:
            raise Truncated(f"line {line} stops after {len(row)} of {self._layout.width} cells")
        # Where every number of the last column has the same decimals, one with fewer was cut.
        ends = [
            re.search(rb"(?:\.\d*)?(?:[eE][-+]?\d*)?$", end[-40:])
            for end in before[-100_000:].splitlines()[1:]
        ]
        lengths = {len(match[0]) for match in ends[-300:] if match}
        cut = re.search(rb"[-\d](\.\d*)?([eE][-+]?\d*)?$", last[-40:])
        if len(ends) >= 200 and len(lengths) == 1 and cut and len(cut[0]) - 1 < lengths.pop():
            raise Truncated(f"line {line} stops in the middle of a number")

    def _quickly(self, block: bytes, start: int, reading: _Reading) -> list[np.ndarray] | None:
        """The columns of a block from byte `start` by pyarrow, or None unless every line is plainly data."""
        sorter, time = reading.sorter, reading.time
        types = dict.fromkeys([*range(sorter.key), *reading.columns], pa.float64())
        for index in time:
            if (
                types.setdefault(index, kind := _type(sorter, index) if len(time) == 1 else pa.string())
                != kind
            ):
                return None
        types.setdefault(sorter.key, _type(sorter, sorter.key))
        view = memoryview(block)[start:]
        if not (sorter.settled and sorter.ends_plainly(view)) or self._may_repeat_heading(
            block, start, sorter
        ):
            return None
        separator = self._layout.separator
        if separator == header.SPACES:
            if not (text := bytes(view)).isascii():
                return None
            separator, view = (
                "\t",
                memoryview(b"\n".join([b"\t".join(line.split()) for line in text.splitlines()])),
            )
        try:
            table = pyarrow.csv.read_csv(
                pa.BufferReader(view),
                pyarrow.csv.ReadOptions(
                    use_threads=False,
                    column_names=[f"c{i}" for i in range(self._layout.width)],
                    block_size=len(view) + 1,  # in one piece it is a tenth quicker
                ),
                pyarrow.csv.ParseOptions(delimiter=separator),
                pyarrow.csv.ConvertOptions(
                    column_types={f"c{index}": kind for index, kind in types.items()},
                    include_columns=[f"c{index}" for index in types],
                    null_values=[*_NULLS, *self._options.missing],
                    decimal_point=self._decimal,
                ),
            )
            key = table[f"c{sorter.key}"]
            if key.null_count or (key.type == pa.string() and any(map(sorter.is_label, arrow.words(key)))):
                return None
            if block.find(b'"', start) >= 0 and not _has_lines(view, table.num_rows):
                return None  # an open quote has swallowed some
            if time:
                arrow.add_times(reading.times, [table[f"c{index}"] for index in time], self._decimal)
        except (ValueError, KeyError):  # ArrowInvalid and UnreadableTime among them
            return None
        return [without_infinities(arrow.floats(table[f"c{index}"])) for index in reading.columns]

    def _may_repeat_heading(self, block: bytes, start: int, sorter: RowSorter) -> bool:
        """Whether a line above the data that could pass for a row is there again."""
        rows = ((line, header.split(line, self._layout.separator)) for line in sorter.heading)
        passing = [
            line
            for line, row in rows
            if len(row) == self._layout.width and not sorter.is_label(row[sorter.key])
        ]
        return any(not line.isascii() or block.find(line.encode(), start) >= 0 for line in passing)

    def _line_by_line(self, given: Iterable[Row], reading: _Reading) -> list[np.ndarray]:
        columns, time, faults = reading.columns, reading.time, reading.faults
        table: dict[int, list[str]] = {index: [] for index in [*columns, *time]}
        lines: list[int] = []
        ragged, labelled = {}, []
        for line, cells, fits in given:
            if not fits:
                ragged[len(lines)] = len(cells)
            elif not time and reading.sorter.lacks_its_time(cells):
                labelled.append(len(lines))
            lines.append(line)
            for index, column in table.items():
                column.append(numbers.tidy(cells[index]) if fits and index < len(cells) else "")
        if time:
            texts = arrow.joined([table[index] for index in time])
            reading.times.add_texts(texts, self._decimal_of(texts, time[0]), lines)
        arrays = []
        for index in columns:
            values = numbers.numbers(table[index], self._decimal_of(table[index], index), self._missing)
            array = np.array([UNREADABLE if value is None else value for value in values], dtype=float)
            array[[row for row in labelled if values[row] is not None]] = np.nan
            if None in values:
                row = values.index(None)
                faults.setdefault(
                    index,
                    f"line {lines[row]}: '{table[index][row][:40]}' in column '{self.names[index]}' is not a "
                    "number; correct it, or list it under `missing`",
                )
            for row, count in ragged.items():
                array[row] = UNREADABLE
                message = (
                    f"line {lines[row]} has {count} cells where others have {self._layout.width}; correct it"
                )
                faults.setdefault(index, message)
            arrays.append(array)
        return arrays

    def _decimal_of(self, column: list[str], index: int) -> str:
        if self._options.decimal != "auto":
            return self._options.decimal
        return numbers.column_decimal(column, self._layout.decimal, self._layout.separator, self.names[index])


def _type(sorter: RowSorter, index: int) -> Any:
    """What pyarrow can read a column as, going by one of its cells."""
    cell = sorter.sample[index] if index < len(sorter.sample) else ""
    if match := _ISO.fullmatch(cell):
        return pa.timestamp("ns", "UTC" if match[1] else None)
    if _CLOCK.fullmatch(cell):
        return pa.time64("ns")
    return pa.float64() if numbers.looks_numeric(cell) or cell.lower() == "nan" else pa.string()


def _packed_size(block: bytes) -> int:
    """About how small a block packs, going by its start."""
    return len(zlib.compress(start := block[: _PART_BYTES // 4])) * len(block) // len(start)


def _has_lines(block: memoryview, count: int) -> bool:
    """Whether a block has `count` lines that are not empty."""
    codes = np.frombuffer(block, np.uint8)
    ends = sum(
        np.count_nonzero(codes[at : at + _PART_BYTES] == ord("\n"))
        for at in range(0, codes.size, _PART_BYTES)
    )
    return (ends == count and block[-1:] == b"\n") or sum(map(bool, bytes(block).splitlines())) == count
